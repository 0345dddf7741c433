//! `size`.

use super::arguments::{Format, Size};
use super::batch::{self, Job};
use super::output::{Part, write_parts};
use super::pending::{self, Pending};
use super::rewrite::{self, Original};
use super::{Failure, Outcome};
use crate::analysis::sizing::{Sizing, SizingMethod};
use crate::analysis::{Discipline, NetworkResult};
use crate::export::report::{Report, SIZING_LISTS};
use crate::workspace::Snapshot;

pub fn run(arguments: &Size, discipline: &'static dyn Discipline) -> Result<Outcome, Failure> {
    let models = &arguments.models;
    let jobs = if arguments.apply { rewrite::jobs(models)? } else { batch::jobs(models)? };
    let (results, outcome) = pending::each(&jobs, |name, job| size(arguments, discipline, name, job));
    let (parts, fails): (Vec<Part>, Vec<bool>) = results.into_iter().unzip();
    if !(arguments.apply && rewrite::takes_stdout(models, &jobs)) {
        let json = (arguments.format == Format::Json).then_some(SIZING_LISTS);
        write_parts(models.output.as_deref().filter(|_| !arguments.apply), &parts, json, "\n", "")?;
    }
    Ok(outcome.max(if fails.contains(&true) && !arguments.exit_zero { Outcome::Faulty } else { Outcome::Clean }))
}

/// One model's part, with whether a terminal still fails.
fn size(
    arguments: &Size,
    discipline: &'static dyn Discipline,
    name: &str,
    job: &Job,
) -> Result<((Part, bool), Pending), Failure> {
    let method = discipline.sizing().expect("no other discipline has the command");
    let render = |after: Report, sizings: &[Sizing]| {
        let part = match arguments.format {
            Format::Text => Part::Text(after.sizing_text(method, sizings, arguments.apply)),
            Format::Json => Part::Json(after.sizing_json(sizings)),
        };
        (part, after.failing() > 0)
    };
    if arguments.apply {
        let original = Original::read(job)?;
        let before = original.document.snapshot(true);
        let (sizings, _) = propose(discipline, method, &before);
        let edits = before.resize(discipline, &sizings)?;
        // The terminals are reported from the model as it was written, not as it was meant to be.
        let (document, pending) = original.prepare(job, arguments.models.output.as_deref(), &edits)?;
        return Ok((render(Report::of(name, &document.snapshot(true), discipline), &sizings), pending));
    }
    let document = job.open()?;
    batch::require_whole(&document)?;
    let snapshot = &document.snapshot(true);
    let (sizings, mut after) = propose(discipline, method, snapshot);
    after.extend(sizings.iter().map(|sizing| &*sizing.after));
    Ok((render(Report::with(name, snapshot, discipline, after), &sizings), Pending::default()))
}

/// With the networks that need no change.
fn propose<'a>(
    discipline: &'static dyn Discipline,
    method: &SizingMethod,
    snapshot: &'a Snapshot,
) -> (Vec<Sizing>, Vec<&'a NetworkResult>) {
    let (mut sizings, mut unchanged) = (Vec::new(), Vec::new());
    for result in snapshot.results_of(discipline) {
        match snapshot.size(method, result) {
            Some(sizing) => sizings.push(sizing),
            None => unchanged.push(&**result),
        }
    }
    (sizings, unchanged)
}
