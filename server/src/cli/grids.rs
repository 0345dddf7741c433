//! `grids`.

use super::arguments::{Grids, GridsFormat};
use super::batch::{self, Job};
use super::output::{Part, write_parts};
use super::pending::{self, Pending};
use super::rewrite::{self, Original};
use super::{Failure, Outcome};
use crate::base::words;
use crate::export::{Files, grids as export};
use crate::workspace::{Document, NoInsertion};

pub fn run(&Grids { ref models, format, apply }: &Grids) -> Result<Outcome, Failure> {
    let jobs = if apply { rewrite::jobs(models)? } else { batch::jobs(models)? };
    if format == GridsFormat::Svg && jobs.len() > 1 {
        return Err("--format svg draws one building; name one model, or join them with --federate".into());
    }
    let (parts, outcome) = pending::each(&jobs, |name, job| {
        if !apply {
            let document = job.open()?;
            return batch::require_whole(&document)
                .map(|()| (render(format, name, job, &document), Pending::default()));
        }
        let original = Original::read(job)?;
        let part = render(format, name, job, &original.document);
        Ok((part, insert(original, name, job, models.output.as_deref())?))
    });
    if !(apply && rewrite::takes_stdout(models, &jobs)) {
        let lists = (format == GridsFormat::Json).then_some(export::LISTS);
        write_parts(models.output.as_deref().filter(|_| !apply), &parts, lists, "\n", "")?;
    }
    Ok(outcome)
}

fn render(format: GridsFormat, name: &str, job: &Job, document: &Document) -> Part {
    let files = Files::new(name, document.files());
    match format {
        GridsFormat::Text => Part::Text(export::text(files, document.grid(), &job.settings.grids)),
        GridsFormat::Json => Part::Json(export::json(files, document.grid())),
        GridsFormat::Svg => {
            let findings = document.all_findings(usize::MAX);
            let off = findings.iter().filter(|shown| shown.finding.rule.code == "off-grid");
            Part::Text(export::svg(files, document.grid(), &off.filter_map(|shown| shown.entity()).collect()))
        }
    }
}

/// Into the first file that was asked for.
fn insert(original: Original, name: &str, job: &Job, output: Option<&std::path::Path>) -> Result<Pending, Failure> {
    let (document, mut edits) = (&original.document, vec![Vec::new(); job.members.len()]);
    let said = match document.insert_grid(job.first_asked()) {
        Ok(own) => {
            edits[job.first_asked().index()] = own;
            let grid = document.grid();
            format!("added {} with {} axes", words::count(grid.wings.len(), "IfcGrid"), grid.lines().count())
        }
        Err(damage @ NoInsertion::Damaged) => return Err(damage.into()),
        Err(reason) => format!("nothing is added: {reason}"),
    };
    let (_, mut pending) = original.prepare(job, output, &edits)?;
    pending.announcements.push(format!("{name}: {said}."));
    Ok(pending)
}
