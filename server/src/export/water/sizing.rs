//! `size water`.

use super::{json::add_terminals, terminals_of, text::overview};
use crate::analysis::water::sizing::{Enlargement, Sizing};
use crate::analysis::water::{SourceKind, Water};
use crate::analysis::{PressureUnit, Status};
use crate::base::words;
use crate::export::json::{Named, rounded};
use crate::export::{Lists, table};
use crate::model::Metres;
use crate::workspace::Snapshot;
use serde::Serialize;

pub const LISTS: &[&str] = &["changes", "terminals", "shortfalls"];

#[derive(Serialize)]
struct Change<'a> {
    #[serde(flatten)]
    element: Named<'a>,
    /// Outer diameters in mm.
    from: f64,
    to: f64,
    bore_mm: f64,
}

#[derive(Serialize)]
struct Shortfall<'a> {
    file: &'a str,
    terminals: usize,
    head_m: f64,
    head_with_largest_pipes_m: f64,
    message: String,
}

/// `after` are the model's networks with the changes.
pub fn json(file: &str, snapshot: &Snapshot, sizings: &[Sizing], after: Vec<&Water>) -> Lists {
    let mut lists = Lists::new(LISTS);
    for Enlargement { element, from, to } in sizings.iter().flat_map(|sizing| &sizing.changes) {
        lists.push(
            "changes",
            Change {
                element: Named::new(file, element),
                from: from.size_mm(),
                to: to.size_mm(),
                bore_mm: to.bore.value.mm(),
            },
        );
    }
    add_terminals(&mut lists, file, snapshot, terminals_of(after.into_iter()));
    for sizing in sizings {
        let Some((lack, message)) = sizing.shortfall.as_ref().zip(advice(snapshot, sizing)) else { continue };
        let failing = sizing.after.terminals.iter().min_by_key(|terminal| terminal.status);
        let file = failing.map_or(file, |terminal| terminal.element.id.path_or(file));
        let (head_m, head_with_largest_pipes_m) = (rounded(lack.as_sized.0), rounded(lack.at_best.0));
        lists.push(
            "shortfalls",
            Shortfall { file, terminals: lack.terminals, head_m, head_with_largest_pipes_m, message },
        );
    }
    lists
}

pub fn text(file: &str, snapshot: &Snapshot, sizings: &[Sizing], after: Vec<&Water>, is_applied: bool) -> String {
    let (file, tables, terminals) = (words::printable(file), &snapshot.settings.water, terminals_of(after.into_iter()));
    if terminals.is_empty() {
        return format!("{file}: no drinking-water terminals.\n");
    }
    let row = |Enlargement { element, from, to }: &Enlargement| {
        let tag = crate::export::report::tag(element);
        vec![element.short_label(), tag, format!("{} mm", from.size_mm()), format!("{} mm", to.size_mm())]
    };
    let rows: Vec<Vec<String>> = sizings.iter().flat_map(|sizing| &sizing.changes).map(row).collect();
    let (method, pipes) = (tables.method(), words::count(rows.len(), "pipe"));
    let mut text = match rows.is_empty() {
        true if sizings.is_empty() => {
            format!("{file}: no terminal is known to fail, so no pipe needs to change, by {method}\n\n")
        }
        true => format!("{file}: no change of size helps, by {method}\n\n"),
        false => format!(
            "{file}: enlarge {pipes}, by {method}\n\n{}\nAfter that:\n\n",
            table::render(&["Pipe", "Tag", ">From", ">To"], &rows)
        ),
    };
    text += &overview(snapshot, &terminals);
    sizings.iter().filter_map(|sizing| advice(snapshot, sizing)).for_each(|advice| text += &(advice + "\n"));
    match (rows.is_empty(), is_applied) {
        (true, _) => text,
        (false, true) => {
            text + "The pipes' profiles and size properties are rewritten. The bodies of fittings are not redrawn.\n"
        }
        (false, false) => text + "`--apply` writes these sizes into the model.\n",
    }
}

fn advice(snapshot: &Snapshot, sizing: &Sizing) -> Option<String> {
    let (lack, unit) = (sizing.shortfall.as_ref()?, snapshot.settings.water.unit);
    let in_pressure =
        |head: Metres| if unit == PressureUnit::Metre { PressureUnit::Kilopascal } else { unit }.show_rounded_up(head);
    let has_tank = sizing.after.sources.iter().any(|source| source.kind == SourceKind::Tank);
    let raise = if has_tank {
        format!("raise the tank by {} or ", PressureUnit::Metre.show_rounded_up(lack.as_sized))
    } else {
        String::new()
    };
    let at_best = if lack.at_best.0 > 0.0 {
        format!(" Even with the largest pipes, {} would be lacking.", unit.show_rounded_up(lack.at_best))
    } else {
        String::new()
    };
    let mut failing = sizing.after.terminals.iter().filter(|terminal| terminal.status == Status::Fail);
    let remedy = match failing.find_map(|terminal| sizing.after.limiting_valve(terminal)) {
        Some(valve) => format!("raise the setting of {} by {}", valve.label(), in_pressure(lack.as_sized)),
        None => format!("{raise}add a booster of {}", in_pressure(lack.as_sized)),
    };
    Some(format!("No pipe size is enough for {}: {remedy}.{at_best}", words::count(lack.terminals, "terminal")))
}
