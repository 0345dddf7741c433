//! `graph`.

use super::arguments::{Graph, GraphFormat, Models};
use super::output::{Part, write_parts, write_text};
use super::{Failure, Outcome, batch};
use crate::export::{graph, view};
use std::path::Path;

pub fn run(&Graph { ref models, format }: &Graph) -> Result<Outcome, Failure> {
    if format == GraphFormat::Html {
        return write_page(models);
    }
    let (parts, outcome) = batch::run(models, |name, document| {
        batch::require_whole(document)?;
        let snapshot = document.snapshot(true);
        Ok(if format == GraphFormat::Json {
            Part::Json(graph::json(name, &snapshot))
        } else {
            Part::Text(graph::text(name, &snapshot.parts))
        })
    })?;
    write_parts(models.output.as_deref(), &parts, (format == GraphFormat::Json).then_some(graph::LISTS), "\n", "")?;
    Ok(outcome)
}

fn write_page(models: &Models) -> Result<Outcome, Failure> {
    let (scenes, outcome) = batch::run(models, |name, document| {
        batch::require_whole(document)?;
        // The page is for sending on, and the folders above the model are nobody else's business.
        let name = Path::new(name).file_name().map_or(name.into(), |name| name.to_string_lossy());
        Ok((name.into_owned(), view::scene(&document.snapshot(true), &document.findings(usize::MAX))))
    })?;
    if !scenes.is_empty() {
        write_text(models.output.as_deref(), &view::page(&scenes))?;
    }
    Ok(outcome)
}
