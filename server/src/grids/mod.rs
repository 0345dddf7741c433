//! The building's grid and levels: declared, or recovered from its columns and walls.
//!
//! The method is that of Wu, Esser, Nousias and Borrmann; tables/grids.toml names the paper. They search all triples of
//! columns. Here the directions are found first, and each is one sort.

mod directions;
mod feature;
mod levels;
mod lines;
mod locate;
mod names;
mod thresholds;

pub use feature::{Feature, Kind, Member};
pub use locate::GridLocation;
pub use thresholds::Thresholds;

use crate::model::{EntityRef, Unknown};
use glam::DVec2;
use levels::Levels;
use std::collections::BTreeMap;
use std::sync::Arc;

/// In the coordinates that the files of the building share, in metres.
#[derive(Debug, Default)]
pub struct Grid {
    /// By ascending id.
    pub members: Vec<Member>,
    /// The columns and walls that could not be used.
    pub unread: Vec<(EntityRef, Unknown)>,
    /// Every IfcGrid.
    pub declared: Vec<EntityRef>,
    pub families: Vec<Family>,
    /// The families that cross each other, by their indices in `families`.
    pub wings: Vec<Vec<usize>>,
    pub levels: Levels,
}

/// Parallel lines.
#[derive(Debug)]
pub struct Family {
    pub heading: DVec2,
    /// Square to the heading: to the east, or for lines that run nearer east than north, to the north.
    pub across: DVec2,
    /// By ascending `at`.
    pub lines: Vec<Line>,
}

#[derive(Debug)]
pub struct Line {
    pub name: String,
    /// How far it is from the origin, across its family.
    pub at: f64,
    /// Where it starts and ends along its family's heading.
    pub span: (f64, f64),
    pub is_structural: bool,
    pub is_declared: bool,
    /// By ascending member.
    pub seats: Vec<Seat>,
}

/// A member on a line.
#[derive(Clone, Copy, Debug)]
pub struct Seat {
    /// Its index in [`Grid::members`].
    pub member: usize,
    /// Of its centre, across the line's family.
    pub offset: f64,
}

impl Grid {
    pub fn recover(features: &BTreeMap<EntityRef, Arc<Feature>>, thresholds: &Thresholds) -> Grid {
        let (mut grid, mut axes, mut storeys) = (Grid::default(), Vec::new(), Vec::new());
        for (&id, feature) in features {
            match &**feature {
                Feature::Member(Ok(member)) => grid.members.push(*member),
                Feature::Member(Err(unknown)) => grid.unread.push((id, *unknown)),
                Feature::Axes(own) => {
                    grid.declared.push(id);
                    axes.extend(own);
                }
                Feature::Level(level) => storeys.push(level.clone()),
            }
        }
        if grid.members.is_empty() && axes.is_empty() {
            return grid;
        }
        grid.levels = Levels::new(storeys);
        let floors = grid.levels.floors(&grid.members);
        let directions = directions::find(&grid.members, &floors, &axes, thresholds);
        grid.families = lines::draw(&grid.members, &floors, &directions, thresholds);
        grid.wings = names::wings(&mut grid.families, &grid.members, thresholds);
        grid
    }

    pub fn lines(&self) -> impl Iterator<Item = (&Family, &Line)> {
        let families = self.wings.iter().flatten().map(|&index| &self.families[index]);
        families.flat_map(|family| family.lines.iter().map(move |line| (family, line)))
    }

    pub fn member(&self, id: EntityRef) -> Option<(usize, &Member)> {
        let index = self.members.binary_search_by_key(&id, |member| member.id).ok()?;
        Some((index, &self.members[index]))
    }

    /// The lines that a member is on, with its offset from each.
    pub fn lines_of(&self, member: usize) -> impl Iterator<Item = (&Family, &Line, f64)> {
        self.lines().filter_map(move |(family, line)| {
            let index = line.seats.binary_search_by_key(&member, |seat| seat.member).ok()?;
            Some((family, line, line.seats[index].offset))
        })
    }
}

impl Family {
    pub fn ends(&self, line: &Line) -> [DVec2; 2] {
        [line.span.0, line.span.1].map(|along| self.across * line.at + self.heading * along)
    }

    /// Anticlockwise from the X axis, from 0 up to 180.
    pub fn degrees(&self) -> f64 {
        ((self.heading.to_angle().to_degrees() * 1e6).round() / 1e6).rem_euclid(180.0) + 0.0
    }

    /// From the line before.
    pub fn spacing(&self, line: &Line) -> Option<f64> {
        Some(line.at - self.lines[..self.lines.partition_point(|other| other.at < line.at)].last()?.at)
    }

    /// Where an offset points, in the model's own axes.
    pub fn side(&self, offset: f64) -> &'static str {
        match (self.runs_north(), offset > 0.0) {
            (true, true) => "+X",
            (true, false) => "−X",
            (false, true) => "+Y",
            (false, false) => "−Y",
        }
    }

    fn runs_north(&self) -> bool {
        directions::runs_north(self.heading)
    }
}
