//! All that a document has derived, as text to compare.

use super::{Document, Shown};
use crate::model::Model;
use crate::rules::Finding;
use std::collections::BTreeMap;
use std::fmt::Write;

impl Document {
    /// The index, the facts, the graph, the analyses and the findings as text. After any edits it equals that of a fresh load.
    pub fn describe(&self) -> String {
        let mut text: String = self.models().iter().map(Model::describe).collect();
        // Writing to a string cannot fail.
        _ = self.describe_derived(&mut text);
        text
    }

    fn describe_derived(&self, text: &mut String) -> std::fmt::Result {
        self.derived.describe_facts(text)?;
        self.derived.describe_networks(text)?;
        let grid = self.grid();
        writeln!(text, "{:?}\n{:?}\n{:?}", grid.members, grid.unread, grid.families)?;
        let snapshot = self.snapshot(true);
        for space in &snapshot.spaces().all {
            let extent = space.volume.as_ref().map(|volume| volume.extent);
            writeln!(text, "{:?} {:?} {:?} {:?} {extent:?}", space.id, space.title(), space.storey, space.floor_area)?;
        }
        for (id, spaces) in BTreeMap::from_iter(snapshot.spaces_by_element()) {
            for it in spaces {
                writeln!(text, "{id:?} {:?} {:?} {:?}", it.space.id, it.declared, it.overlap)?;
            }
        }
        for Shown { finding, file, repeats, grid_location, kin, global_id, .. } in self.all_findings(usize::MAX) {
            let model = &self.models()[file.index()];
            let related: Vec<_> =
                finding.related.iter().map(|related| (related.location.range(model), &related.message)).collect();
            let Finding { rule, severity, location, message, notes, fix, spots, explained, .. } = &*finding;
            writeln!(
                text,
                "{rule:?} {severity:?} {:?} {message} {notes:?} {related:?} {fix:?} {repeats} {grid_location:?} {kin:?} {global_id:?} {spots:?} {explained:?}",
                location.range(model)
            )?;
        }
        Ok(())
    }
}
