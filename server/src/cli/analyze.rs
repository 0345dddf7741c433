//! `analyze`.

use super::arguments::{Analyze, ReportFormat};
use super::output::{self, Part, write_parts};
use super::{Failure, Outcome, batch};
use crate::export::calculation::Calculation;
use crate::export::cells::{self, Table};
use crate::export::{report::page, water};
use crate::workspace::Snapshot;
use std::io::IsTerminal;

pub fn run(arguments: &Analyze, discipline: &dyn Calculation) -> Result<Outcome, Failure> {
    let output = arguments.models.output.as_deref();
    let bytes = |content: &[u8]| output::write(output, |out| out.write_all(content));
    let tables = |name: &str, snapshot: &Snapshot| discipline.tables(name, snapshot);
    match arguments.format {
        ReportFormat::Text => {
            let render =
                |name: &str, snapshot: &Snapshot| discipline.text(name, snapshot, arguments.sheet).map(Part::Text);
            report(arguments, discipline, render, |parts| write_parts(output, &parts, None, "\n", ""))
        }
        ReportFormat::Json => {
            let render = |name: &str, snapshot: &Snapshot| Ok(Part::Json(discipline.json(name, snapshot)));
            report(arguments, discipline, render, |parts| write_parts(output, &parts, Some(water::LISTS), "", ""))
        }
        ReportFormat::Csv => report(arguments, discipline, tables, |parts| {
            bytes(&joined(parts)?[1].csv().map_err(|error| error.to_string())?)
        }),
        ReportFormat::Xlsx if output.is_none() && std::io::stdout().is_terminal() => {
            Err("a workbook is not text, so give it a file with --output".into())
        }
        ReportFormat::Xlsx => report(arguments, discipline, tables, |parts| {
            bytes(&cells::xlsx(&joined(parts)?).map_err(|error| error.to_string())?)
        }),
        ReportFormat::Html => {
            let render = |name: &str, snapshot: &Snapshot| Ok(discipline.html(name, snapshot));
            let title = format!("{} calculation", discipline.title());
            report(arguments, discipline, render, |parts| bytes(page(&title, &parts).as_bytes()))
        }
        ReportFormat::Epanet => {
            let render = discipline.epanet().ok_or("--format epanet is only for `analyze water`")?;
            if batch::jobs(&arguments.models)?.len() > 1 {
                return Err("--format epanet takes one model at a time".into());
            }
            report(arguments, discipline, render, |parts| bytes(parts.concat().as_bytes()))
        }
    }
}

fn report<T: Send>(
    arguments: &Analyze,
    discipline: &dyn Calculation,
    render: impl Fn(&str, &Snapshot) -> Result<T, Failure> + Sync,
    write: impl FnOnce(Vec<T>) -> Result<(), Failure>,
) -> Result<Outcome, Failure> {
    let (results, outcome) = batch::run(&arguments.models, |name, document| {
        batch::require_whole(document)?;
        let snapshot = document.snapshot(true);
        Ok((render(name, &snapshot)?, discipline.has_failure(&snapshot)))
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
