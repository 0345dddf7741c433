//! `grids`: the lines with their spacings, and each member's offset.

mod svg;

pub use svg::svg;

use super::json::rounded;
use super::{Lists, table};
use crate::base::words;
use crate::export::Files;
use crate::grids::{Family, Grid, Kind, Line, Thresholds};
use crate::model::{EntityRef, Labels};
use crate::step::StepId;
use serde::Serialize;
use std::fmt::Write;

pub const LISTS: &[&str] = &["lines", "unused"];
/// Of the members that are off a line, and of those that are not used, how many the text names.
const MAX_LISTED: usize = 4;

#[derive(Serialize)]
struct JsonLine<'a> {
    file: &'a str,
    name: &'a str,
    structural: bool,
    declared: bool,
    direction_deg: f64,
    from_m: [f64; 2],
    to_m: [f64; 2],
    spacing_m: Option<f64>,
    elements: Vec<JsonSeat<'a>>,
}

#[derive(Serialize)]
struct JsonSeat<'a> {
    file: &'a str,
    entity: StepId,
    offset_m: f64,
    position_from: &'static str,
}

#[derive(Serialize)]
struct Unused<'a> {
    file: &'a str,
    entity: StepId,
    reason: String,
}

pub fn json(files: Files, grid: &Grid) -> Lists {
    let Files { name: file, labels } = files;
    let mut lists = Lists::new(LISTS);
    for (family, line) in grid.lines() {
        let [from_m, to_m] = family.ends(line).map(|end| end.to_array().map(rounded));
        let seats = line.seats.iter().map(|seat| {
            let member = &grid.members[seat.member];
            let (entity, offset_m) = (member.id, rounded(seat.offset));
            JsonSeat { file: files.path(entity), entity: entity.id, offset_m, position_from: member.footprint.by }
        });
        let line = JsonLine {
            file,
            name: &line.name,
            structural: line.is_structural,
            declared: line.is_declared,
            direction_deg: family.degrees(),
            from_m,
            to_m,
            spacing_m: family.spacing(line).map(rounded),
            elements: seats.collect(),
        };
        lists.push("lines", line);
    }
    for (entity, reason) in unused(grid, labels) {
        lists.push("unused", Unused { file: files.path(entity), entity: entity.id, reason });
    }
    lists
}

pub fn text(files: Files, grid: &Grid, thresholds: &Thresholds) -> String {
    let Files { name: file, labels } = files;
    let (all, declared) = (grid.lines().count(), grid.lines().filter(|(_, line)| line.is_declared).count());
    let columns = grid.members.iter().filter(|member| member.kind == Kind::Column).count();
    let from =
        format!("{} and {}", words::count(columns, "column"), words::count(grid.members.len() - columns, "wall"));
    let mut text = format!("{}: ", words::printable(file));
    _ = match (all, declared) {
        (0, _) if grid.members.is_empty() => {
            writeln!(text, "no grid, and no column or straight wall to recover one from")
        }
        (0, _) => writeln!(text, "no grid, and no line in its {from}"),
        (_, 0) => writeln!(text, "{} recovered from {from}", words::count(all, "line")),
        _ => writeln!(
            text,
            "{} declared, and {} more recovered from {from}",
            words::count(declared, "line"),
            all - declared
        ),
    };
    for family in grid.wings.iter().flatten().map(|&index| &grid.families[index]) {
        let rows: Vec<_> = family.lines.iter().map(|line| row(grid, family, line, thresholds, labels)).collect();
        let headings = ["Line", "Kind", ">Spacing m", ">Columns", ">Walls", "Off the line, in mm"];
        _ = write!(
            text,
            "\nAt {:.2}°, in order towards {}\n{}",
            family.degrees(),
            family.side(1.0),
            table::render(&headings, &rows)
        );
    }
    let unused = unused(grid, labels);
    if !unused.is_empty() {
        _ = writeln!(text, "\nNot on any line: {} of the columns and walls", unused.len());
        for (id, reason) in unused.iter().take(MAX_LISTED) {
            _ = writeln!(text, "  {}: {reason}", labels.id(*id));
        }
        if unused.len() > MAX_LISTED {
            text += "  `--format json` lists them all\n";
        }
    }
    text
}

fn row(grid: &Grid, family: &Family, line: &Line, thresholds: &Thresholds, labels: Labels) -> Vec<String> {
    let seated = || line.seats.iter().map(|seat| (&grid.members[seat.member], seat.offset));
    let columns = seated().filter(|(member, _)| member.kind == Kind::Column).count();
    let off: Vec<_> = seated().filter(|(member, offset)| offset.abs() > thresholds.tolerance(member.kind)).collect();
    let listed =
        off.iter().take(MAX_LISTED).map(|(member, offset)| format!("{} {:+.0}", labels.id(member.id), offset * 1000.0));
    let rest = (off.len() > MAX_LISTED).then(|| format!("{} more", off.len() - MAX_LISTED));
    let kind = match (line.is_declared, line.is_structural) {
        (true, _) => "declared",
        (false, true) => "structural",
        (false, false) => "partition",
    };
    vec![
        words::excerpt(&line.name, 20),
        kind.into(),
        family.spacing(line).map_or(String::new(), |spacing| format!("{spacing:.3}")),
        columns.to_string(),
        (line.seats.len() - columns).to_string(),
        listed.chain(rest).collect::<Vec<_>>().join(", "),
    ]
}

/// The columns and walls that are on no line, with the reason. Those that could not be read come first.
fn unused(grid: &Grid, labels: Labels) -> Vec<(EntityRef, String)> {
    let mut is_seated = vec![false; grid.members.len()];
    for seat in grid.lines().flat_map(|(_, line)| &line.seats) {
        is_seated[seat.member] = true;
    }
    let alone = grid.members.iter().zip(is_seated).filter(|(_, is_seated)| !is_seated).map(|(member, _)| {
        let reason = if member.kind == Kind::Column {
            "too few columns are in line with it"
        } else {
            "too little wall is in line with it"
        };
        (member.id, reason.to_string())
    });
    grid.unread.iter().map(|(id, unknown)| (*id, labels.reason(*unknown))).chain(alone).collect()
}
