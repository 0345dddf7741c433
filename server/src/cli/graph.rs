//! `graph`.

use super::arguments::{Format, Models};
use super::output::{Part, write_parts};
use super::{Failure, Outcome, batch};
use crate::export::graph;

pub fn run(models: &Models) -> Result<Outcome, Failure> {
    let (parts, outcome) = batch::run(models, |name, document| {
        batch::require_whole(document)?;
        let parts = document.snapshot(true).parts;
        Ok(match models.format {
            Format::Text => Part::Text(graph::text(name, &parts)),
            Format::Json => Part::Json(graph::json(name, &parts)),
        })
    })?;
    write_parts(models.output.as_deref(), &parts, (models.format == Format::Json).then_some(graph::LISTS), "\n", "")?;
    Ok(outcome)
}
