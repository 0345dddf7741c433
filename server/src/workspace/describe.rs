//! All that a document has derived, as text to compare.

use super::refresh::Derived;
use super::{Document, Shown};
use crate::model::Model;
use crate::rules::Finding;
use std::fmt::Write;

impl Document {
    /// The index, the graph, the analyses and the findings as text. After any edits it equals that of a fresh load.
    pub fn describe(&self) -> String {
        let Derived { parts, water, graph, grid, .. } = &self.derived;
        let mut text: String = self.models().iter().map(Model::describe).collect();
        parts.ports.values().for_each(|port| _ = writeln!(text, "{port:?}"));
        parts.elements.values().for_each(|element| _ = writeln!(text, "{element:?}"));
        _ = writeln!(text, "{:?}\n{:?}", parts.network_of.iter().collect::<Vec<_>>(), graph.edges());
        for (id, water) in water.iter() {
            water.terminals.iter().for_each(|terminal| {
                _ = writeln!(
                    text,
                    "{id:?} {} {:?} {:?} {:?}",
                    terminal.element.id, terminal.status, terminal.head, terminal.gap
                )
            });
            water.passages.iter().for_each(|passage| {
                _ = writeln!(text, "{} {:?} {:?} {:?}", passage.label(), passage.flow, passage.loss, passage.gap)
            });
        }
        for study in self.derived.studies.values().flat_map(|studies| studies.iter()) {
            study
                .terminals
                .iter()
                .for_each(|own| _ = writeln!(text, "{} {:?} {:?}", own.element.id, own.status, own.figures));
            study
                .steps
                .iter()
                .for_each(|step| _ = writeln!(text, "{} {:?} {:?}", step.label(), step.figures, step.so_far));
        }
        _ = writeln!(text, "{:?}\n{:?}\n{:?}", grid.members, grid.unread, grid.families);
        let snapshot = self.snapshot(true);
        for space in &snapshot.spaces().all {
            let extent = space.volume.as_ref().map(|volume| volume.extent);
            _ = writeln!(text, "{} {:?} {:?} {:?} {extent:?}", space.id, space.title(), space.storey, space.floor_area);
        }
        for (id, spaces) in std::collections::BTreeMap::from_iter(snapshot.spaces_by_element()) {
            spaces.iter().for_each(|it| _ = writeln!(text, "{id} {} {:?} {:?}", it.space.id, it.declared, it.overlap));
        }
        for Shown { finding, file, repeats, location, kin, global_id, .. } in self.all_findings(usize::MAX) {
            let model = &self.models()[file.rank()];
            let related: Vec<_> =
                finding.related.iter().map(|related| (related.place.range(model), &related.message)).collect();
            let Finding { rule, severity, place, message, notes, fix, spots, explained, .. } = &*finding;
            _ = writeln!(
                text,
                "{rule:?} {severity:?} {:?} {message} {notes:?} {related:?} {fix:?} {repeats} {location:?} {kin:?} {global_id:?} {spots:?} {explained:?}",
                place.range(model)
            );
        }
        text
    }
}
