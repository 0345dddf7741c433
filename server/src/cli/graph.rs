//! `graph`.

use super::arguments::{Graph, GraphFormat, Models};
use super::output::{Part, write_parts, write_text};
use super::{Failure, Outcome, batch};
use crate::export::graph::{self, Prefixes, dot, graphml, turtle};
use crate::export::view;
use std::path::Path;

pub fn run(&Graph { ref models, format, reduce, ref base_iri }: &Graph) -> Result<Outcome, Failure> {
    let (start, between, end) = match format {
        GraphFormat::Html => return write_page(models, reduce),
        GraphFormat::Text | GraphFormat::Json => (String::new(), "\n", ""),
        GraphFormat::Dot => (dot::START.into(), "", dot::END),
        GraphFormat::Graphml => (graphml::start(), "", graphml::END),
        GraphFormat::Ttl => (turtle::START.into(), "", ""),
    };
    let prefixes =
        Prefixes::new(batch::jobs(models)?.iter().flat_map(|job| &job.members).map(|member| member.path.as_path()));
    let (mut parts, outcome) = batch::run(models, |name, document| {
        batch::require_whole(document)?;
        let snapshot = document.snapshot(true);
        let graph = graph::Graph::new(name, &snapshot, reduce);
        let base_iri = base_iri.as_ref().unwrap_or(&snapshot.settings.base_iri);
        Ok(match format {
            GraphFormat::Json => Part::Json(graph::json(&graph)),
            GraphFormat::Dot => Part::Text(dot::part(&graph, &prefixes)),
            GraphFormat::Graphml => Part::Text(graphml::part(&graph, &prefixes)),
            GraphFormat::Ttl => Part::Text(turtle::part(&graph, &prefixes, base_iri)),
            GraphFormat::Text | GraphFormat::Html => Part::Text(graph::text(&graph)),
        })
    })?;
    if let Some(Part::Text(first)) = parts.first_mut() {
        first.insert_str(0, &start);
    }
    let lists = (format == GraphFormat::Json).then_some(graph::LISTS);
    write_parts(models.output.as_deref(), &parts, lists, between, end)?;
    Ok(outcome)
}

fn write_page(models: &Models, is_reduced: bool) -> Result<Outcome, Failure> {
    let (scenes, outcome) = batch::run(models, |name, document| {
        batch::require_whole(document)?;
        // The page is for sending on, and the folders above the model are nobody else's business.
        let name = Path::new(name).file_name().map_or(name.into(), |name| name.to_string_lossy());
        let findings = document.all_findings(usize::MAX);
        Ok((name.into_owned(), view::scene(&document.snapshot(true), &findings, &document.causes(&findings))))
    })?;
    if !scenes.is_empty() {
        write_text(models.output.as_deref(), &view::page(&scenes, is_reduced))?;
    }
    Ok(outcome)
}
