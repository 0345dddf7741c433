//! Makes lines of the members that stand in a row, aligns and merges the near ones, and seats each member.

use super::directions::{Direction, Directions, SAME_POST, angle_of, apart, runs_north};
use super::{Family, Kind, Line, Member, Seat, Thresholds};
use crate::geometry::span;
use glam::DVec2;
use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

/// A member as one direction sees it.
#[derive(Clone, Copy)]
struct Entry {
    member: usize,
    kind: Kind,
    floor: usize,
    at: f64,
    along: f64,
    length: f64,
    /// Half a wall's thickness.
    skin: f64,
    /// Otherwise it only joins the lines that others make.
    may_found: bool,
}

/// Members of one kind that are in line, or a declared axis.
struct Row {
    line: Line,
    kind: Kind,
    weight: f64,
    skin: f64,
}

/// By their offsets across the direction, in micrometres.
type Rows = BTreeMap<i64, Row>;

/// In metres: axes that are nearer are one, repeated on another storey.
const SAME_AXIS: f64 = 0.001;
/// In metres: a thicker wall does not draw lines to itself from further away.
const MAX_SKIN_THICKNESS: f64 = 0.5;

/// One family for each direction that has lines.
pub fn draw(members: &[Member], floors: &[usize], directions: &Directions, thresholds: &Thresholds) -> Vec<Family> {
    let (mut families, mut lines_taken) = (Vec::new(), vec![0; members.len()]);
    for direction in &directions.all {
        let heading = DVec2::from_angle(direction.angle);
        let heading = heading * if runs_north(heading) { 1.0 } else { heading.x.signum() };
        let across = if runs_north(heading) { -heading.perp() } else { heading.perp() };
        let mut family = Family { heading, across, lines: Vec::new() };
        let entry = |(index, member): (usize, &Member)| {
            let may_found = standing(member, &directions.votes[index], lines_taken[index], direction, thresholds)?;
            let centre = member.footprint.centre;
            Some(Entry {
                member: index,
                kind: member.kind,
                floor: floors[index],
                at: centre.dot(across),
                along: centre.dot(heading),
                length: member.length(),
                skin: if member.kind == Kind::Column {
                    0.0
                } else {
                    member.footprint.arms[1].length().min(MAX_SKIN_THICKNESS)
                },
                may_found,
            })
        };
        let entries: Vec<Entry> = members.iter().enumerate().filter_map(entry).collect();
        let mut rows = declared_rows(direction, &family);
        for row in founded_rows(&entries, thresholds) {
            if nearest(&rows, row.line.at, row.kind, row.skin, thresholds).is_none() {
                rows.insert(key(row.line.at), row);
            }
        }
        for entry in &entries {
            let found = nearest(&rows, entry.at, entry.kind, entry.skin, thresholds);
            let Some(Row { line, .. }) = found.and_then(|key| rows.get_mut(&key)) else { continue };
            line.seats.push(Seat { member: entry.member, offset: entry.at - line.at });
            line.is_structural |= line.is_declared && entry.kind.is_structural();
            lines_taken[entry.member] += 1;
        }
        family.lines = rows.into_values().map(|row| row.line).collect();
        if !family.lines.is_empty() {
            families.push(family);
        }
    }
    families
}

/// Whether a member may found a line in a direction, or only join one. `None` if it has no part in it.
///
/// A column keeps to the directions of its own wing, and to two lines. Else the diagonals of one wing would be
/// taken for the rows of another.
fn standing(member: &Member, votes: &[f64], taken: u8, direction: &Direction, thresholds: &Thresholds) -> Option<bool> {
    let is_along = |angle: f64| apart(angle, direction.angle) <= thresholds.angle;
    let is_square = votes.iter().any(|vote| is_along(vote + FRAC_PI_2));
    match member.kind {
        Kind::Column if taken >= 2 => None,
        Kind::Column if votes.is_empty() || votes.iter().copied().any(is_along) => Some(true),
        Kind::Column => (is_square || !direction.axes.is_empty()).then_some(is_square && votes.len() < 2),
        _ => (taken == 0 && is_along(angle_of(member.footprint.arms[0]))).then_some(true),
    }
}

fn declared_rows(direction: &Direction, family: &Family) -> Rows {
    let mut rows = Rows::new();
    for axis in &direction.axes {
        let at = axis.ends[0].midpoint(axis.ends[1]).dot(family.across);
        let own = span(axis.ends.iter().map(|end| end.dot(family.heading)));
        match rows.range_mut(key(at - SAME_AXIS)..=key(at + SAME_AXIS)).next() {
            Some((_, Row { line, .. })) => line.span = (line.span.0.min(own.0), line.span.1.max(own.1)),
            None => {
                let line =
                    Line { name: axis.tag.clone().unwrap_or_default(), span: own, is_declared: true, ..line_at(at) };
                rows.insert(key(at), Row { line, kind: Kind::Column, weight: 0.0, skin: 0.0 });
            }
        }
    }
    rows
}

/// The rows that some floor has enough members for, the one that others should give way to first.
fn founded_rows(entries: &[Entry], thresholds: &Thresholds) -> Vec<Row> {
    let mut founders: Vec<Entry> = entries.iter().copied().filter(|entry| entry.may_found).collect();
    founders.sort_by(|a, b| a.kind.cmp(&b.kind).then(a.at.total_cmp(&b.at)));
    let mut rows = Vec::new();
    for in_line in founders.chunk_by_mut(|a, b| a.kind == b.kind && b.at - a.at <= thresholds.tolerance(a.kind)) {
        let weight_of = |entry: &Entry| if entry.kind == Kind::Column { 1.0 } else { entry.length };
        let weight: f64 = in_line.iter().map(weight_of).sum();
        let sums = in_line.iter().scan(0.0, |sum, entry| Some(std::mem::replace(sum, *sum + weight_of(entry))));
        let median = in_line[sums.take_while(|&before| before < weight / 2.0).count().saturating_sub(1)];
        in_line.sort_by(|a, b| a.floor.cmp(&b.floor).then(a.along.total_cmp(&b.along)));
        if in_line.chunk_by(|a, b| a.floor == b.floor).any(|on_floor| is_enough(on_floor, thresholds)) {
            let line = Line { is_structural: median.kind.is_structural(), ..line_at(median.at) };
            rows.push(Row { line, kind: median.kind, weight, skin: median.skin });
        }
    }
    rows.sort_by(|a, b| a.kind.cmp(&b.kind).then(b.weight.total_cmp(&a.weight)));
    rows
}

/// `on_floor` are of one kind, in their order along the line.
fn is_enough(on_floor: &[Entry], thresholds: &Thresholds) -> bool {
    let length: f64 = on_floor.iter().map(|entry| entry.length).sum();
    match on_floor[0].kind {
        Kind::Column => on_floor.chunk_by(|a, b| b.along - a.along <= SAME_POST).count() >= thresholds.min_columns,
        Kind::BearingWall => on_floor.len() >= thresholds.min_walls,
        Kind::Wall => on_floor.len() >= thresholds.min_walls && length >= thresholds.min_wall_length,
    }
}

/// The row that something aligns with or merges into. Walls that touch are layers of one, however thick they are.
fn nearest(rows: &Rows, at: f64, kind: Kind, skin: f64, thresholds: &Thresholds) -> Option<i64> {
    let reach = |row: &Row| {
        let stated =
            if row.kind.is_structural() && !kind.is_structural() { thresholds.merge } else { thresholds.align };
        stated.max(row.skin + skin + thresholds.tolerance(kind))
    };
    let beside = [rows.range(..key(at)).next_back(), rows.range(key(at)..).next()].into_iter().flatten();
    let within = beside
        .map(|(key, row)| (*key, (row.line.at - at).abs(), reach(row)))
        .filter(|(_, distance, reach)| distance <= reach);
    within.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(key, ..)| key)
}

fn line_at(at: f64) -> Line {
    Line { name: String::new(), at, span: (0.0, 0.0), is_structural: false, is_declared: false, seats: Vec::new() }
}

fn key(at: f64) -> i64 {
    (at * 1e6).round() as i64
}
