//! `size`.

use super::arguments::{Format, Size};
use super::batch::{self, Job};
use super::output::{Part, write_parts};
use super::rewrite::{self, Original};
use super::{Failure, Outcome};
use crate::analysis::{self, Status};
use crate::export::calculation::DrinkingWater;
use crate::export::{services, water};
use crate::network::Service;
use crate::workspace::{Edits, Snapshot};

pub trait Sizer: Sync {
    type Sizing;

    /// With each of the discipline's networks in turn, `None` where nothing needs to change.
    fn size(&self, snapshot: &Snapshot) -> Vec<Option<Self::Sizing>>;

    fn edits(&self, snapshot: &Snapshot, sizings: &[Option<Self::Sizing>]) -> Result<Edits, Failure>;

    /// With whether a terminal still fails. Under `--apply` the snapshot has the changes, and otherwise only the sizings do.
    fn render(
        &self,
        arguments: &Size,
        name: &str,
        snapshot: &Snapshot,
        sizings: Vec<Option<Self::Sizing>>,
    ) -> (Part, bool);
}

pub fn run(arguments: &Size, discipline: &impl Sizer) -> Result<Outcome, Failure> {
    let models = &arguments.models;
    let jobs = if arguments.apply { rewrite::jobs(models)? } else { batch::jobs(models)? };
    let (results, outcome) = batch::each(&jobs, |name, job| size(arguments, discipline, name, job));
    let (parts, fails): (Vec<Part>, Vec<bool>) = results.into_iter().unzip();
    if !(arguments.apply && rewrite::takes_stdout(models, &jobs)) {
        let json = (arguments.format == Format::Json).then_some(water::sizing::LISTS);
        write_parts(models.output.as_deref().filter(|_| !arguments.apply), &parts, json, "\n", "")?;
    }
    Ok(outcome.max(if fails.contains(&true) && !arguments.exit_zero { Outcome::Faulty } else { Outcome::Clean }))
}

fn size(arguments: &Size, discipline: &impl Sizer, name: &str, job: &Job) -> Result<(Part, bool), Failure> {
    if !arguments.apply {
        let document = job.open()?;
        batch::require_whole(&document)?;
        let snapshot = document.snapshot(true);
        return Ok(discipline.render(arguments, name, &snapshot, discipline.size(&snapshot)));
    }
    let original = Original::read(job)?;
    let before = original.document.snapshot(true);
    let sizings = discipline.size(&before);
    let edits = discipline.edits(&before, &sizings)?;
    // The terminals are reported from the model as it was written, not as it was meant to be.
    let after = original.save(job, arguments.models.output.as_deref(), &edits)?.snapshot(true);
    Ok(discipline.render(arguments, name, &after, sizings))
}

/// The networks that the sizings do not replace, and the sizings.
fn split<N, S>(networks: impl Iterator<Item = N>, sizings: Vec<Option<S>>, is_applied: bool) -> (Vec<N>, Vec<S>) {
    let stands = |(place, _): &(usize, N)| is_applied || sizings[*place].is_none();
    let standing = networks.enumerate().filter(stands).map(|(_, network)| network).collect();
    (standing, sizings.into_iter().flatten().collect())
}

impl Sizer for DrinkingWater {
    type Sizing = analysis::water::sizing::Sizing;

    fn size(&self, snapshot: &Snapshot) -> Vec<Option<Self::Sizing>> {
        snapshot.water.values().map(|water| snapshot.size(water)).collect()
    }

    fn edits(&self, snapshot: &Snapshot, sizings: &[Option<Self::Sizing>]) -> Result<Edits, Failure> {
        snapshot.resize(sizings.iter().flatten().flat_map(|sizing| &sizing.changes))
    }

    fn render(
        &self,
        arguments: &Size,
        name: &str,
        snapshot: &Snapshot,
        sizings: Vec<Option<Self::Sizing>>,
    ) -> (Part, bool) {
        let (mut after, sizings) = split(snapshot.water.values().map(|water| &**water), sizings, arguments.apply);
        after.extend(sizings.iter().filter(|_| !arguments.apply).map(|sizing| &*sizing.after));
        let fails = after.iter().flat_map(|water| &water.terminals).any(|terminal| terminal.status == Status::Fail);
        let part = match arguments.format {
            Format::Text => Part::Text(water::sizing::text(name, snapshot, &sizings, after, arguments.apply)),
            Format::Json => Part::Json(water::sizing::json(name, snapshot, &sizings, after)),
        };
        (part, fails)
    }
}

impl Sizer for Service {
    type Sizing = analysis::services::sizing::Sizing;

    fn size(&self, snapshot: &Snapshot) -> Vec<Option<Self::Sizing>> {
        snapshot.studies_of(*self).map(|study| snapshot.size_service(study)).collect()
    }

    fn edits(&self, snapshot: &Snapshot, sizings: &[Option<Self::Sizing>]) -> Result<Edits, Failure> {
        snapshot.resize_service(*self, sizings.iter().flatten().flat_map(|sizing| &sizing.changes))
    }

    fn render(
        &self,
        arguments: &Size,
        name: &str,
        snapshot: &Snapshot,
        sizings: Vec<Option<Self::Sizing>>,
    ) -> (Part, bool) {
        let (mut studies, sizings) = split(snapshot.studies_of(*self), sizings, arguments.apply);
        studies.extend(sizings.iter().filter(|_| !arguments.apply).map(|sizing| &sizing.after));
        let after = services::Results::with(snapshot, *self, studies);
        let part = match arguments.format {
            Format::Text => Part::Text(services::sizing::text(name, &sizings, &after, arguments.apply)),
            Format::Json => Part::Json(services::sizing::json(name, &sizings, &after)),
        };
        (part, after.has_failure())
    }
}
