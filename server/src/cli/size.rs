//! `size`.

use super::arguments::{Format, Size};
use super::batch::{self, Job};
use super::output::{Part, write_parts};
use super::rewrite::{self, Original};
use super::{Failure, Outcome};
use crate::analysis::Status;
use crate::analysis::water::Water;
use crate::analysis::water::sizing::Sizing;
use crate::export::services::{self, Results};
use crate::export::water::sizing as export;
use crate::network::Service;
use crate::workspace::Snapshot;

/// With no `service`, it is drinking water.
pub fn run(arguments: &Size, service: Option<Service>) -> Result<Outcome, Failure> {
    let models = &arguments.models;
    let jobs = if arguments.apply { rewrite::jobs(models)? } else { batch::jobs(models)? };
    let (results, outcome) = batch::each(&jobs, |name, job| match service {
        Some(service) => size_service(arguments, service, name, job),
        None if arguments.apply => apply(arguments, name, job),
        None => propose(arguments, name, job),
    });
    let (parts, fails): (Vec<Part>, Vec<bool>) = results.into_iter().unzip();
    if !(arguments.apply && rewrite::takes_stdout(models, &jobs)) {
        let json = (arguments.format == Format::Json).then_some(export::LISTS);
        write_parts(models.output.as_deref().filter(|_| !arguments.apply), &parts, json, "\n", "")?;
    }
    Ok(outcome.max(if fails.contains(&true) && !arguments.exit_zero { Outcome::Faulty } else { Outcome::Clean }))
}

fn propose(arguments: &Size, name: &str, job: &Job) -> Result<(Part, bool), Failure> {
    let document = job.open()?;
    batch::require_whole(&document)?;
    let snapshot = document.snapshot(true);
    let sized: Vec<_> = snapshot.water.values().map(|water| (water, snapshot.size(water))).collect();
    let after: Vec<_> =
        sized.iter().map(|(water, sizing)| sizing.as_ref().map_or(*water, |sizing| &sizing.after).clone()).collect();
    let sizings: Vec<Sizing> = sized.into_iter().filter_map(|(_, sizing)| sizing).collect();
    Ok(render(arguments, name, &snapshot, &sizings, after.iter().map(|water| &**water).collect()))
}

/// The terminals are reported from the model as it was written, not as it was meant to be.
fn apply(arguments: &Size, name: &str, job: &Job) -> Result<(Part, bool), Failure> {
    let original = Original::read(job)?;
    let before = original.document.snapshot(true);
    let sizings: Vec<Sizing> = before.water.values().filter_map(|water| before.size(water)).collect();
    let edits = before.resize(sizings.iter().flat_map(|sizing| &sizing.changes))?;
    let after = original.save(job, arguments.models.output.as_deref(), &edits)?.snapshot(true);
    Ok(render(arguments, name, &after, &sizings, after.water.values().map(|water| &**water).collect()))
}

/// With whether a terminal still fails.
fn render(arguments: &Size, name: &str, snapshot: &Snapshot, sizings: &[Sizing], after: Vec<&Water>) -> (Part, bool) {
    let fails = after.iter().flat_map(|water| &water.terminals).any(|terminal| terminal.status == Status::Fail);
    let part = match arguments.format {
        Format::Text => Part::Text(export::text(name, snapshot, sizings, after, arguments.apply)),
        Format::Json => Part::Json(export::json(name, snapshot, sizings, after)),
    };
    (part, fails)
}

fn size_service(arguments: &Size, service: Service, name: &str, job: &Job) -> Result<(Part, bool), Failure> {
    let render = |sizings: &[_], after: Results| {
        let part = match arguments.format {
            Format::Text => Part::Text(services::sizing::text(name, sizings, &after, arguments.apply)),
            Format::Json => Part::Json(services::sizing::json(name, sizings, &after)),
        };
        Ok((part, after.has_failure()))
    };
    if arguments.apply {
        let original = Original::read(job)?;
        let before = original.document.snapshot(true);
        let sizings: Vec<_> = before.studies_of(service).filter_map(|study| before.size_service(study)).collect();
        let edits = before.resize_service(service, sizings.iter().flat_map(|sizing| &sizing.changes))?;
        let after = original.save(job, arguments.models.output.as_deref(), &edits)?.snapshot(true);
        return render(&sizings, Results::of(&after, service));
    }
    let document = job.open()?;
    batch::require_whole(&document)?;
    let (snapshot, mut sizings, mut unchanged) = (document.snapshot(true), Vec::new(), Vec::new());
    for study in snapshot.studies_of(service) {
        match snapshot.size_service(study) {
            Some(sizing) => sizings.push(sizing),
            None => unchanged.push(study),
        }
    }
    unchanged.extend(sizings.iter().map(|sizing| &sizing.after));
    render(&sizings, Results::with(&snapshot, service, unchanged))
}
