//! One model with all that is derived from it. The command line and the server both use this.

use super::findings::{Findings, Shown};
use super::refresh::Derived;
use super::{Movement, Settings};
use crate::analysis::Circumstances;
use crate::analysis::services::Study;
use crate::analysis::water::Water;
use crate::base::SharedMap;
use crate::model::{Changes, Model};
use crate::network::{NetworkId, Parts, Service, Spaces};
use crate::rules::Finding;
use crate::step::input::Input;
use crate::step::{ColumnUnit, EntityId, Position, limits};
use std::fmt::Write;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub struct Document {
    model: Model,
    settings: Arc<Settings>,
    derived: Derived,
    /// What edits have done since the last refresh.
    changes: Changes,
    movement: Movement,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    /// It is never edited, so nothing needs to remember what it read.
    Once,
    Editing,
}

pub enum Edit {
    Bytes(Range<usize>, String),
    Positions(Range<Position>, ColumnUnit, String),
    Whole(String),
}

/// A document at one moment, for reading while the document itself moves on.
#[derive(Clone)]
pub struct Snapshot {
    pub model: Model,
    pub settings: Arc<Settings>,
    pub parts: Parts,
    pub water: SharedMap<NetworkId, Arc<Water>>,
    pub studies: SharedMap<NetworkId, Arc<[Study]>>,
    /// False while `parts` and the analyses are still those of an older text.
    pub is_current: bool,
    pub circumstances: Circumstances,
    pub(super) spaces: Arc<OnceLock<Spaces>>,
}

/// Counts work, which is how tests tell that an edit stayed local.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Work {
    pub instances_reindexed: usize,
    pub instances_checked: usize,
    pub ports_derived: usize,
    pub elements_derived: usize,
    pub elements_analysed: usize,
}

impl Document {
    /// Indexes the text. Nothing is derived until [`Document::refresh`].
    pub fn new(input: Input, settings: Arc<Settings>, usage: Use) -> Document {
        let model = Model::new(input, settings.schema);
        Document {
            derived: Derived::new(&model, usage),
            movement: Movement::new(&model.text),
            model,
            settings,
            changes: Changes::default(),
        }
    }

    /// A document that is fully checked.
    pub fn checked(input: Input, settings: Arc<Settings>, usage: Use) -> Document {
        let mut document = Document::new(input, settings, usage);
        document.refresh(&|| false);
        document
    }

    /// Applies edits in order, each to the text that the one before left. One that would pass the size limit is dropped.
    pub fn edit(&mut self, edits: impl IntoIterator<Item = Edit>) {
        let (mut text, mut touched) = (self.model.text.clone(), Vec::new());
        for edit in edits {
            let (range, new) = match &edit {
                Edit::Bytes(range, new) => (range.clone(), new.as_str()),
                Edit::Positions(range, unit, new) => (
                    text.offset(range.start.min(range.end), *unit)..text.offset(range.start.max(range.end), *unit),
                    new.as_str(),
                ),
                Edit::Whole(new) => text.difference(new),
            };
            if (text.len().saturating_sub(range.len()) + new.len()) as u64 <= limits::TEXT_BYTES {
                self.movement.before_edit(&text, &range);
                touched.extend(text.edit(range, new));
            }
        }
        touched.sort_unstable();
        touched.dedup();
        self.movement.after_edits(&text, &touched);
        self.derived.work.instances_reindexed += touched.len();
        if !self.model.update(text, &touched, &mut self.changes) {
            self.start_over();
        }
    }

    pub fn use_settings(&mut self, settings: Arc<Settings>) {
        self.model.use_schema(settings.schema);
        self.settings = settings;
        self.start_over();
    }

    /// Works out what the edits so far have outdated. `turns_long` hears if checking that will take long.
    pub fn plan(&mut self, turns_long: &mut dyn FnMut()) {
        self.derived.invalidate(&self.model, &std::mem::take(&mut self.changes), turns_long);
    }

    /// Brings the findings up to date. If it gives way, it returns false, and the next call goes on where it stopped.
    pub fn refresh(&mut self, give_way: &dyn Fn() -> bool) -> bool {
        self.plan(&mut || {});
        self.derived.refresh(&self.model, &self.settings, give_way)
    }

    /// What edits have done to the lines of the text since the last call.
    pub fn take_movement(&mut self) -> Movement {
        std::mem::replace(&mut self.movement, Movement::new(&self.model.text))
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn snapshot(&self, is_current: bool) -> Snapshot {
        Snapshot {
            model: self.model.clone(),
            settings: self.settings.clone(),
            parts: self.derived.parts.clone(),
            water: self.derived.water.clone(),
            studies: self.derived.studies.clone(),
            is_current,
            // Until the edits are worked through, those that are kept may be of an older text.
            spaces: if is_current { self.derived.spaces.clone() } else { Arc::default() },
            circumstances: self.derived.circumstances(),
        }
    }

    /// Up to `limit` findings of each rule.
    pub fn findings(&self, limit: usize) -> Vec<Shown> {
        self.store().shown(&self.model, limit)
    }

    pub fn parts(&self) -> &Parts {
        &self.derived.parts
    }

    pub fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.derived.work)
    }

    /// The index, the graph, the analyses and the findings as text. After any edits it equals that of a fresh load.
    pub fn describe(&self) -> String {
        let Derived { parts, water, graph, .. } = &self.derived;
        let mut text = self.model.describe();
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
        let snapshot = self.snapshot(true);
        for space in &snapshot.spaces().all {
            let extent = space.volume.as_ref().map(|volume| volume.extent);
            _ = writeln!(text, "{} {:?} {:?} {:?} {extent:?}", space.id, space.title(), space.storey, space.floor_area);
        }
        for (id, spaces) in std::collections::BTreeMap::from_iter(snapshot.spaces_by_element()) {
            spaces.iter().for_each(|it| _ = writeln!(text, "{id} {} {:?} {:?}", it.space.id, it.declared, it.overlap));
        }
        for Shown { finding, repeats, .. } in self.findings(usize::MAX) {
            let related: Vec<_> =
                finding.related.iter().map(|related| (related.place.range(&self.model), &related.message)).collect();
            let Finding { rule, severity, place, message, notes, fix, .. } = &*finding;
            _ = writeln!(
                text,
                "{rule:?} {severity:?} {:?} {message} {notes:?} {related:?} {fix:?} {repeats}",
                place.range(&self.model)
            );
        }
        text
    }

    pub(super) fn store(&self) -> &Findings {
        &self.derived.findings
    }

    fn start_over(&mut self) {
        self.changes = Changes::default();
        self.derived = Derived::new(&self.model, self.derived.usage);
    }
}

impl Snapshot {
    pub fn studies_of(&self, service: Service) -> impl Iterator<Item = &Study> {
        self.studies.values().flat_map(|studies| studies.iter()).filter(move |study| study.service == service)
    }

    /// Those of the network that an element is in.
    pub fn studies_around(&self, element: EntityId) -> &[Study] {
        self.parts.network_of.get(element).and_then(|&network| self.studies.get(network)).map_or(&[], |studies| studies)
    }

    /// The water analysis of the network that an element is in.
    pub fn water_around(&self, element: EntityId) -> Option<&Water> {
        self.water.get(*self.parts.network_of.get(element)?).map(Arc::as_ref)
    }
}
