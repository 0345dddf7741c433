//! `analyze`.

use super::arguments::{Analyze, ReportFormat};
use super::output::{self, Part, write_parts};
use super::{Failure, Outcome, batch};
use crate::analysis::Discipline;
use crate::analysis::disciplines::water::Water;
use crate::export::cells::{self, Table};
use crate::export::report::{self, Report};
use std::io::IsTerminal;

pub fn run(arguments: &Analyze, discipline: &'static dyn Discipline) -> Result<Outcome, Failure> {
    let output = arguments.models.output.as_deref();
    let bytes = |content: &[u8]| output::write(output, |out| out.write_all(content));
    let tables = |report: &Report| Ok(report.tables()?);
    match arguments.format {
        ReportFormat::Text => {
            let render = |report: &Report| Ok(Part::Text(report.text(arguments.sheet)?));
            each_model(arguments, discipline, render, |parts| write_parts(output, &parts, None, "\n", ""))
        }
        ReportFormat::Json => {
            let render = |report: &Report| Ok(Part::Json(report.json()));
            each_model(arguments, discipline, render, |parts| write_parts(output, &parts, Some(report::LISTS), "", ""))
        }
        ReportFormat::Csv => each_model(arguments, discipline, tables, |parts| bytes(&joined(parts)?[1].csv()?)),
        ReportFormat::Xlsx if output.is_none() && std::io::stdout().is_terminal() => {
            Err("a workbook is not text, so give it a file with --output".into())
        }
        ReportFormat::Xlsx => each_model(arguments, discipline, tables, |parts| bytes(&cells::xlsx(&joined(parts)?)?)),
        ReportFormat::Html => each_model(
            arguments,
            discipline,
            |report| Ok((report.title(), report.html())),
            |parts| {
                let (titles, parts): (Vec<String>, Vec<String>) = parts.into_iter().unzip();
                bytes(report::page(&titles[0], &parts).as_bytes())
            },
        ),
        ReportFormat::Epanet if discipline.table() != Water.table() => {
            Err("--format epanet is only for `analyze water`".into())
        }
        ReportFormat::Epanet if batch::jobs(&arguments.models)?.len() > 1 => {
            Err("--format epanet takes one model at a time".into())
        }
        ReportFormat::Epanet => {
            let render = |report: &Report| Ok(report.epanet()?);
            each_model(arguments, discipline, render, |parts| bytes(parts.concat().as_bytes()))
        }
    }
}

/// `write` gets at least one part.
fn each_model<T: Send>(
    arguments: &Analyze,
    discipline: &'static dyn Discipline,
    render: impl Fn(&Report) -> Result<T, Failure> + Sync,
    write: impl FnOnce(Vec<T>) -> Result<(), Failure>,
) -> Result<Outcome, Failure> {
    let (results, outcome) = batch::run(&arguments.models, |name, document| {
        batch::require_whole(document)?;
        let snapshot = document.snapshot(true);
        let report = Report::of(name, &snapshot, discipline);
        Ok((render(&report)?, report.failing() > 0))
    })?;
    let (parts, fails): (Vec<T>, Vec<bool>) = results.into_iter().unzip();
    if !parts.is_empty() {
        write(parts)?;
    }
    Ok(outcome.max(if fails.contains(&true) && !arguments.exit_zero { Outcome::Faulty } else { Outcome::Clean }))
}

fn joined(parts: Vec<[Table; 3]>) -> Result<[Table; 3], Failure> {
    let mut parts = parts.into_iter();
    let mut whole = parts.next().unwrap_or_default();
    for (table, more) in parts.flat_map(|part| part.into_iter().enumerate()) {
        if whole[table].headings != more.headings {
            return Err("these models have different standards or units, so they do not fit in one table".into());
        }
        whole[table].rows.extend(more.rows);
    }
    Ok(whole)
}
