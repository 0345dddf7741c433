//! What `analyze` and `size` report of a discipline, in each format.

mod chart;
mod epanet;
mod epanet_map;
mod html;
mod json;
mod sheet;
mod sizing;
mod text;

pub use html::page;
pub use json::LISTS;
pub use sizing::SIZING_LISTS;

use super::Files;
use super::spaces::Rooms;
use crate::analysis::{Discipline, NetworkResult, Presenter, Status, Terminal};
use crate::base::words;
use crate::workspace::Snapshot;
use std::collections::BTreeSet;

/// One discipline of one model.
pub struct Report<'a> {
    files: Files<'a>,
    snapshot: &'a Snapshot,
    discipline: &'static dyn Discipline,
    presenter: Presenter<'a>,
    results: Vec<&'a NetworkResult>,
    /// By ascending id.
    terminals: Vec<Judged<'a>>,
}

type Judged<'a> = (&'a NetworkResult, &'a Terminal);

impl<'a> Report<'a> {
    pub fn of(file: &'a str, snapshot: &'a Snapshot, discipline: &'static dyn Discipline) -> Report<'a> {
        Report::with(file, snapshot, discipline, snapshot.results_of(discipline).map(|result| &**result).collect())
    }

    /// With other results than the snapshot's own.
    pub fn with(
        file: &'a str,
        snapshot: &'a Snapshot,
        discipline: &'static dyn Discipline,
        results: Vec<&'a NetworkResult>,
    ) -> Report<'a> {
        let mut terminals: Vec<_> =
            results.iter().flat_map(|&result| result.terminals.iter().map(move |own| (result, own))).collect();
        terminals.sort_by_key(|(_, terminal)| terminal.element.id);
        Report {
            files: Files::new(file, &snapshot.files),
            snapshot,
            discipline,
            presenter: snapshot.presenter(discipline),
            results,
            terminals,
        }
    }

    pub fn failing(&self) -> usize {
        self.terminals.iter().filter(|(_, terminal)| terminal.status == Status::Fail).count()
    }

    pub fn title(&self) -> String {
        format!("{} calculation", self.presenter.layout.title)
    }

    fn has_heads(&self) -> bool {
        self.presenter.layout.head_unit.is_some()
    }

    fn rooms(&self, terminals: &[Judged]) -> Rooms {
        Rooms::of(self.snapshot, terminals.iter().map(|(_, terminal)| &terminal.element))
    }

    fn totals(&self) -> String {
        let count = words::count(self.terminals.len(), self.presenter.layout.terminal_in_report);
        format!("{count}: {}.", Status::tally(self.terminals.iter().map(|(_, terminal)| terminal.status)))
    }

    /// What a reader must know beside the figures: the discipline's own remarks, every assumption, and the keys of its
    /// settings that match nothing. `assumed` goes before an assumption.
    fn remarks(&self, assumed: &str) -> Vec<String> {
        let (wording, mut remarks) = (self.presenter.wording, Vec::new());
        remarks.extend(wording.report_remarks(&self.presenter, &self.results, &self.snapshot.parts));
        let of_model = wording.model_assumption(&self.presenter, &self.results);
        let assumptions: BTreeSet<_> = self.results.iter().flat_map(|result| wording.all_assumptions(result)).collect();
        for assumption in
            of_model.as_deref().into_iter().chain(assumptions.into_iter().map(|assumption| assumption.sentence()))
        {
            remarks.push(format!("{assumed}{assumption}."));
        }
        for unused in self.snapshot.unused_settings.iter() {
            if unused.path.split('.').next() == Some(self.discipline.name()) {
                remarks.push(format!("Not used: {} {}.", unused.path, unused.reason));
            }
        }
        remarks
    }
}

const ASSUMED: &str = "Assumed: ";
