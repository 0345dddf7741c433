//! The files of one building with all that is derived from them. The command line and the server both use this.

use super::findings::{Findings, Shown};
use super::refresh::Derived;
use super::{Movement, Settings};
use crate::analysis::{Circumstances, Discipline, NetworkResult, Presenter};
use crate::base::SharedMap;
use crate::grids::Grid;
use crate::model::{Changes, EntityRef, FileId, FileTable, Labels, Model, Readers};
use crate::network::{Element, NetworkId, Parts, Spaces};
use crate::rules::{Location, UnusedSetting};
use crate::step::encoding::Encoding;
use crate::step::input::Input;
use crate::step::{ColumnUnit, Position, limits};
use rayon::prelude::*;
use std::char::REPLACEMENT_CHARACTER;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// The files of a federation make one graph. What concerns a text, such as an edit, a finding or a fix, names its file.
pub struct Document {
    models: Vec<Model>,
    files: FileTable,
    settings: Arc<Settings>,
    pub(super) derived: Derived,
    /// What edits have done to each file since the last refresh.
    changes: Vec<Changes>,
    movements: Vec<Movement>,
    are_files_positioned: bool,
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
    pub files: FileTable,
    /// Every file of the building, in the order of the table. `parts` and the analyses are of them all.
    pub models: Arc<[Model]>,
    pub settings: Arc<Settings>,
    pub parts: Parts,
    /// One for each discipline that a network has, in the order of the registry.
    pub results: SharedMap<NetworkId, Arc<[Arc<NetworkResult>]>>,
    pub grid: Arc<Grid>,
    /// False while `parts` and the analyses are still those of an older text.
    pub is_current: bool,
    pub circumstances: Circumstances,
    pub unused_settings: Arc<[UnusedSetting]>,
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
    pub grids_recovered: usize,
    pub subjects_checked: usize,
}

impl Document {
    /// Indexes one or more files, in the order of the table. Nothing is derived until [`Document::refresh`].
    pub fn of_files(files: FileTable, inputs: Vec<Input>, settings: Arc<Settings>, usage: Use) -> Document {
        let models: Vec<Model> = inputs
            .into_par_iter()
            .enumerate()
            .map(|(file, input)| Model::new(FileId::new(file), input, settings.schema))
            .collect();
        Document {
            derived: Derived::new(&files, &models, &settings, usage),
            changes: models.iter().map(|_| Changes::default()).collect(),
            movements: models.iter().map(|model| Movement::new(&model.text)).collect(),
            models,
            files,
            settings,
            are_files_positioned: false,
        }
    }

    /// Puts another text in place of that of a file. `files` may spell its path anew.
    pub fn replace(&mut self, files: &FileTable, file: FileId, input: Input) {
        let old = &self.models[file.index()];
        if *files == self.files && old.encoding == input.encoding && old.text.is(&input.rope) {
            return;
        }
        let model = Model::new(file, input, self.settings.schema);
        self.files = files.clone();
        self.movements[file.index()] = Movement::new(&model.text);
        self.models[file.index()] = model;
        self.start_over();
    }

    /// Applies edits in order, each to the text that the one before left. One that would pass the size limit is dropped.
    pub fn edit(&mut self, file: FileId, edits: impl IntoIterator<Item = Edit>) {
        let (mut text, mut touched) = (self.model(file).text.clone(), Vec::new());
        let (old_encoding, mut moves_lost_character) = (self.model(file).encoding, false);
        let movement = &mut self.movements[file.index()];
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
                moves_lost_character |= match old_encoding {
                    Encoding::Utf8 => new.contains(REPLACEMENT_CHARACTER),
                    Encoding::Misread => text.slice(range.clone()).contains(REPLACEMENT_CHARACTER),
                    _ => false,
                };
                movement.before_edit(&text, &range);
                touched.extend(text.edit(range, new));
            }
        }
        touched.sort_unstable();
        touched.dedup();
        movement.after_edits(&text, &touched);
        self.derived.work.instances_reindexed += touched.len();
        self.are_files_positioned = false;
        let model = &mut self.models[file.index()];
        // An editor that reopens a file in another encoding sends that as an edit.
        if moves_lost_character {
            model.encoding = if text.has_lost_character() { Encoding::Misread } else { Encoding::Utf8 };
        }
        if !model.update(text, &touched, &mut self.changes[file.index()]) || model.encoding != old_encoding {
            self.start_over();
        }
    }

    pub fn use_settings(&mut self, settings: Arc<Settings>) {
        for model in &mut self.models {
            model.use_schema(settings.schema);
        }
        self.settings = settings;
        self.start_over();
    }

    /// Works out what the edits so far have outdated. `turns_long` hears if checking that will take long.
    pub fn plan(&mut self, turns_long: &mut dyn FnMut()) {
        if !std::mem::replace(&mut self.are_files_positioned, true) {
            self.derived.position_files(&mut self.models, &self.settings);
        }
        for (model, changes) in self.models.iter().zip(&mut self.changes) {
            self.derived.invalidate(model, &std::mem::take(changes), turns_long);
        }
    }

    /// Brings the findings up to date. If it gives way, it returns false, and the next call goes on where it stopped.
    pub fn refresh(&mut self, give_way: &dyn Fn() -> bool) -> bool {
        self.plan(&mut || {});
        self.derived.refresh(&mut self.models, &self.settings, give_way)
    }

    /// What edits have done to the lines of each file since the last call.
    pub fn take_movements(&mut self) -> Vec<Movement> {
        std::mem::replace(&mut self.movements, self.models.iter().map(|model| Movement::new(&model.text)).collect())
    }

    pub fn model(&self, file: FileId) -> &Model {
        &self.models[file.index()]
    }

    /// The file that a place is in, for a finding of `file`.
    pub fn model_at(&self, file: FileId, location: Location) -> &Model {
        self.model(location.entity().map_or(file, |entity| entity.file))
    }

    pub fn files(&self) -> &FileTable {
        &self.files
    }

    pub fn models(&self) -> &[Model] {
        &self.models
    }

    pub fn snapshot(&self, is_current: bool) -> Snapshot {
        Snapshot {
            files: self.files.clone(),
            models: self.models.as_slice().into(),
            settings: self.settings.clone(),
            parts: self.derived.parts.clone(),
            results: self.derived.results.clone(),
            grid: self.derived.grid.clone(),
            is_current,
            // Until the edits are worked through, those that are kept may be of an older text.
            spaces: if is_current { self.derived.spaces.clone() } else { Arc::default() },
            circumstances: self.derived.circumstances(),
            unused_settings: self.derived.unused_settings.clone(),
        }
    }

    /// The findings of up to `limit` causes of each rule.
    pub fn findings(&self, file: FileId, limit: usize) -> Vec<Shown> {
        self.shown_in(self.model(file), limit)
    }

    /// The same for every file.
    pub fn all_findings(&self, limit: usize) -> Vec<Shown> {
        self.models.iter().flat_map(|model| self.shown_in(model, limit)).collect()
    }

    pub fn parts(&self) -> &Parts {
        &self.derived.parts
    }

    pub fn grid(&self) -> &Grid {
        &self.derived.grid
    }

    pub fn take_work(&mut self) -> Work {
        std::mem::take(&mut self.derived.work)
    }

    pub(super) fn store(&self) -> &Findings {
        &self.derived.findings
    }

    fn shown_in(&self, model: &Model, limit: usize) -> Vec<Shown> {
        let mut findings = self.store().shown(model, limit);
        // A fault in the text is mended in the text, and a habit is everywhere.
        for shown in findings.iter_mut().filter(|it| it.finding.rule.is_on_services() && it.finding.habit.is_none()) {
            let locate = |id| super::locate(self.grid(), self.parts(), id);
            shown.grid_location = shown.entity().and_then(locate).or_else(|| locate(shown.finding.element?));
            let element = shown.finding.element.or(shown.entity()).and_then(|id| self.parts().elements.get(id));
            let is_unclear =
                |element: &&Arc<Element>| self.derived.counts.tags(element.id.file.index()).is_repeated(element);
            shown.global_id = element.filter(is_unclear).and_then(|element| element.global_id.clone());
        }
        findings
    }

    fn start_over(&mut self) {
        self.changes.fill_with(Changes::default);
        self.derived = Derived::new(&self.files, &self.models, &self.settings, self.derived.usage);
        self.are_files_positioned = false;
    }
}

impl Snapshot {
    pub fn model(&self, file: FileId) -> &Model {
        &self.models[file.index()]
    }

    pub fn model_of(&self, entity: EntityRef) -> &Model {
        self.model(entity.file)
    }

    /// For reading what any id of the graph names, in its own file's units and the building's coordinates.
    pub fn readers(&self) -> Readers<'_> {
        Readers::new(&self.models)
    }

    pub fn labels(&self) -> Labels<'_> {
        self.files.labels()
    }

    pub fn presenter(&self, discipline: &'static dyn Discipline) -> Presenter<'_> {
        discipline.presenter(&self.settings.tables, self.labels())
    }

    pub fn results_of(&self, discipline: &'static dyn Discipline) -> impl Iterator<Item = &Arc<NetworkResult>> {
        self.results.values().flat_map(|results| results.iter()).filter(move |result| discipline.owns(result))
    }

    /// Those of the network that an element is in.
    pub fn result_around(
        &self,
        element: EntityRef,
        discipline: &'static dyn Discipline,
    ) -> Option<&Arc<NetworkResult>> {
        self.results_around(element).iter().find(|result| discipline.owns(result))
    }

    pub fn results_around(&self, element: EntityRef) -> &[Arc<NetworkResult>] {
        self.parts.network_of.get(element).and_then(|&network| self.results.get(network)).map_or(&[], |results| results)
    }
}
