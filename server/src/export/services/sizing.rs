//! `size air` and `size power`.

use super::text::{overview, without_terminals};
use super::{Results, json::add_terminals};
use crate::analysis::Status;
use crate::analysis::services::figure;
use crate::analysis::services::sizing::{Change, Sizing};
use crate::base::words;
use crate::export::json::Named;
use crate::export::water::sizing::LISTS;
use crate::export::{Lists, report, table};
use crate::network::Service;
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Serialize)]
struct Row<'a> {
    #[serde(flatten)]
    element: Named<'a>,
    from: f64,
    to: f64,
    /// Each new size by its own name.
    #[serde(flatten)]
    sizes: BTreeMap<&'static str, f64>,
}

/// `after` is the model with the changes.
pub fn json(file: &str, sizings: &[Sizing], after: &Results) -> Lists {
    let mut lists = Lists::new(LISTS);
    for Change { element, figure: [from, to], sizes } in sizings.iter().flat_map(|sizing| &sizing.changes) {
        let sizes = sizes.iter().map(|(input, [_, to])| (input.key(), *to)).collect();
        lists.push("changes", Row { element: Named::new(file, element), from: *from, to: *to, sizes });
    }
    add_terminals(&mut lists, file, after);
    lists
}

pub fn text(file: &str, sizings: &[Sizing], after: &Results, is_applied: bool) -> String {
    let (file, is_air) = (words::printable(file), after.service == Service::Air);
    if after.terminals.is_empty() {
        return without_terminals(&file, after);
    }
    let row = |change: &Change| {
        let size = |when: usize| {
            let sizes: Vec<String> =
                change.sizes.iter().map(|(_, sizes)| format!("{}", (sizes[when] * 100.0).round() / 100.0)).collect();
            format!("{} {}", sizes.join(" × "), figure::of_size(change.sizes[0].0).unit)
        };
        vec![change.element.short_label(), report::tag(&change.element), size(0), size(1)]
    };
    let rows: Vec<Vec<String>> = sizings.iter().flat_map(|sizing| &sizing.changes).map(row).collect();
    let (noun, rate) = (
        if is_air { "duct" } else { "conductor" },
        sizings.iter().filter_map(|sizing| sizing.friction).reduce(f64::min),
    );
    let method =
        rate.map_or(after.layout().method.into(), |rate| format!("equal friction at {}", figure::FRICTION.show(rate)));
    let mut text = match rows.len() {
        0 => format!("{file}: no {noun} is known to need another size, by {method}\n\n"),
        count => {
            let changes = table::render(&["Segment", "Tag", ">From", ">To"], &rows);
            format!("{file}: enlarge {}, by {method}\n\n{changes}\nAfter that:\n\n", words::count(count, noun))
        }
    };
    text += &overview(after);
    if let failing @ 1.. = after.terminals.iter().filter(|(_, terminal)| terminal.status == Status::Fail).count() {
        let remedy = if is_air { "choose a stronger fan" } else { "shorten or split the circuit" };
        text += &format!("No size is enough for {}: {remedy}.\n", words::count(failing, after.layout().terminal));
    }
    text += if is_air { "" } else { "Only the voltage drop is sized, not the current that a cable can carry.\n" };
    match (rows.is_empty(), is_applied) {
        (true, _) => text,
        (false, true) if is_air => {
            text + "The ducts' profiles and size properties are rewritten. The bodies of fittings are not redrawn.\n"
        }
        (false, true) => text + "The conductors' CrossSectionalArea is rewritten.\n",
        (false, false) => text + "`--apply` writes these sizes into the model.\n",
    }
}
