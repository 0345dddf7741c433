//! `trace`: the elements along a trace, with its valves and terminals.

use super::Lists;
use super::json::Named;
use crate::analysis::trace::Trace;
use crate::base::words;
use crate::export::Files;
use crate::network::Element;
use serde::Serialize;
use std::fmt::Write;
use std::sync::Arc;

pub const LISTS: &[&str] = &["elements", "valves", "terminals", "traces"];

#[derive(Serialize)]
struct Overview<'a> {
    file: &'a str,
    summary: &'a str,
    notes: &'a [String],
    inferred_links: usize,
    undecided_links: usize,
}

pub fn json(files: Files, trace: &Trace) -> Lists {
    let mut lists = Lists::new(LISTS);
    for (list, elements) in LISTS.iter().zip([&trace.elements, &trace.valves, &trace.terminals]) {
        for element in elements {
            lists.push(list, Named::new(files, element));
        }
    }
    let Trace { summary, notes, inferred_links, undecided_links, .. } = trace;
    let file = trace.elements.first().map_or(files.name, |start| files.path(start.id));
    lists.push(
        "traces",
        Overview { file, summary, notes, inferred_links: *inferred_links, undecided_links: *undecided_links },
    );
    lists
}

pub fn text(files: Files, trace: &Trace, isolates: bool) -> String {
    let mut text = format!("{}: {}.\n", words::printable(files.name), trace.summary);
    let mut list = |heading: &str, elements: &[Arc<Element>]| {
        if !elements.is_empty() {
            _ = writeln!(text, "{heading}");
            for element in elements {
                _ = writeln!(text, "  {}", element.label(files.labels));
            }
        }
    };
    if isolates {
        list("\nClose:", &trace.valves);
        list("\nGoing dry:", &trace.terminals);
    } else {
        list("", &trace.elements);
    }
    if !trace.notes.is_empty() {
        _ = writeln!(text, "\n{}", trace.notes.join("\n"));
    }
    text
}
