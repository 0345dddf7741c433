//! Says where a point is as people on site would.

use super::{Family, Grid, Line};
use crate::base::words;
use crate::model::EntityRef;
use glam::{DVec2, DVec3};
use std::fmt;

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct GridLocation {
    pub storey: Option<String>,
    /// The nearest crossing, such as `C/4`.
    pub near: String,
    /// The lines have this program's names, which no drawing has.
    pub is_recovered: bool,
}

/// In metres: what is further from a line is not near it.
const NEAR: f64 = 10.0;
/// The sine of the smallest angle at which two lines make a crossing.
const CROSSING: f64 = 0.25;
/// Fewer lines each way than this are a few walls and no grid, unless they are structural.
const MIN_LINES: usize = 3;
const MAX_CHARACTERS: usize = 40;

impl Grid {
    /// `None` if there is no grid to speak of, or none near. Where any axis is declared, only those count.
    pub fn locate(&self, element: EntityRef, point: DVec3) -> Option<GridLocation> {
        let near = |is_declared: bool| {
            let crossings = self.wings.iter().filter_map(|wing| self.crossing(wing, point.truncate(), is_declared));
            crossings.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, lines)| lines)
        };
        let is_recovered = self.declared.is_empty();
        let names = near(!is_recovered)?.map(|line| words::excerpt(&line.name, MAX_CHARACTERS));
        let storey = self.levels.at(element, point.z).and_then(|level| level.name.as_deref());
        Some(GridLocation {
            storey: storey.map(|name| words::excerpt(name, MAX_CHARACTERS)),
            near: names.join("/"),
            is_recovered,
        })
    }

    /// The nearest lines of a wing's first two families, and how far they are.
    fn crossing(&self, wing: &[usize], point: DVec2, is_declared: bool) -> Option<(f64, [&Line; 2])> {
        let [first, second] = wing.first_chunk()?.map(|index| &self.families[index]);
        let cross = first.heading.perp_dot(second.heading).abs() >= CROSSING;
        if !cross {
            return None;
        }
        let (a, b) = (nearest(first, point, is_declared)?, nearest(second, point, is_declared)?);
        Some((a.0.hypot(b.0), [a.1, b.1]))
    }
}

fn nearest(family: &Family, point: DVec2, is_declared: bool) -> Option<(f64, &Line)> {
    let has_frame = family.lines.iter().filter(|line| line.is_structural).nth(1).is_some();
    let counts = |line: &&Line| match (is_declared, has_frame) {
        (true, _) => line.is_declared,
        (false, true) => line.is_structural,
        (false, false) => family.lines.len() >= MIN_LINES,
    };
    let (at, along) = (point.dot(family.across), point.dot(family.heading));
    let from = family.lines.partition_point(|line| line.at < at - NEAR);
    let lines = family.lines[from..].iter().take_while(|line| line.at <= at + NEAR).filter(counts);
    let distance = |line: &Line| (line.at - at).hypot((line.span.0 - along).max(along - line.span.1).max(0.0));
    lines.map(|line| (distance(line), line)).filter(|(far, _)| *far <= NEAR).min_by(|a, b| a.0.total_cmp(&b.0))
}

impl fmt::Display for GridLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let storey = self.storey.as_ref().map_or(String::new(), |name| format!("{name}, "));
        write!(f, "{storey}near {}{}", self.near, if self.is_recovered { " (recovered grid)" } else { "" })
    }
}
