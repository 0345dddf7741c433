//! `analyze`.

use super::arguments::{Analyze, ReportFormat};
use super::output::{self, Part, write_parts};
use super::{Failure, Outcome, batch};
use crate::analysis::Status;
use crate::analysis::services::figure::Layout;
use crate::export::cells::{self, Table};
use crate::export::services::{self, Results};
use crate::export::{report::page, water};
use crate::network::Service;
use crate::workspace::Snapshot;
use std::io::IsTerminal;

/// With no `service`, it is drinking water.
pub fn run(arguments: &Analyze, service: Option<Service>) -> Result<Outcome, Failure> {
    let output = arguments.models.output.as_deref();
    let bytes = |content: &[u8]| output::write(output, |out| out.write_all(content));
    let tables = |name: &str, snapshot: &Snapshot| match service {
        Some(service) => services::tables(name, &Results::of(snapshot, service)),
        None => water::sheet::tables(name, snapshot),
    };
    match arguments.format {
        ReportFormat::Text => {
            let render = |name: &str, snapshot: &Snapshot| match service {
                Some(service) => services::text(name, &Results::of(snapshot, service), arguments.sheet).map(Part::Text),
                None => water::text(name, snapshot, arguments.sheet).map(Part::Text),
            };
            report(arguments, service, render, |parts| write_parts(output, &parts, None, "\n", ""))
        }
        ReportFormat::Json => {
            let render = |name: &str, snapshot: &Snapshot| match service {
                Some(service) => Ok(Part::Json(services::json(name, &Results::of(snapshot, service)))),
                None => Ok(Part::Json(water::json(name, snapshot))),
            };
            report(arguments, service, render, |parts| write_parts(output, &parts, Some(water::LISTS), "", ""))
        }
        ReportFormat::Csv => report(arguments, service, tables, |parts| {
            bytes(&joined(parts)?[1].csv().map_err(|error| error.to_string())?)
        }),
        ReportFormat::Xlsx if output.is_none() && std::io::stdout().is_terminal() => {
            Err("a workbook is not text, so give it a file with --output".into())
        }
        ReportFormat::Xlsx => report(arguments, service, tables, |parts| {
            bytes(&cells::xlsx(&joined(parts)?).map_err(|error| error.to_string())?)
        }),
        ReportFormat::Html => {
            let render = |name: &str, snapshot: &Snapshot| match service {
                Some(service) => Ok(services::html(name, &Results::of(snapshot, service))),
                None => Ok(water::html::part(name, snapshot)),
            };
            let title = format!("{} calculation", service.map_or("Water supply", |service| Layout::of(service).title));
            report(arguments, service, render, |parts| bytes(page(&title, &parts).as_bytes()))
        }
        ReportFormat::Epanet if service.is_some() => Err("--format epanet is only for `analyze water`".into()),
        ReportFormat::Epanet if batch::jobs(&arguments.models)?.len() > 1 => {
            Err("--format epanet takes one model at a time".into())
        }
        ReportFormat::Epanet => report(arguments, None, water::epanet::inp, |parts| bytes(parts.concat().as_bytes())),
    }
}

fn report<T: Send>(
    arguments: &Analyze,
    service: Option<Service>,
    render: impl Fn(&str, &Snapshot) -> Result<T, Failure> + Sync,
    write: impl FnOnce(Vec<T>) -> Result<(), Failure>,
) -> Result<Outcome, Failure> {
    let (results, outcome) = batch::run(&arguments.models, |name, document| {
        batch::require_whole(document)?;
        let snapshot = document.snapshot(true);
        let fails = match service {
            Some(service) => Results::of(&snapshot, service).has_failure(),
            None => water::terminals(&snapshot).iter().any(|(_, terminal)| terminal.status == Status::Fail),
        };
        Ok((render(name, &snapshot)?, fails))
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
