//! The directions that the building runs in.
//!
//! Walls vote by their length. A column votes for the way to its nearest neighbour, and to the nearest that is not in
//! that row. In a raster those are never diagonal.

use super::{Kind, Member, Thresholds};
use crate::base::parallel;
use crate::geometry::GridAxis;
use glam::DVec2;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

pub struct Directions<'a> {
    /// The declared ones, then the strongest, then those that are only square to another.
    pub all: Vec<Direction<'a>>,
    /// For each member, the angles that it voted for.
    pub votes: Vec<SmallVec<[f64; 2]>>,
}

pub struct Direction<'a> {
    pub angle: f64,
    pub axes: Vec<&'a GridAxis>,
}

struct Vote {
    angle: f64,
    weight: f64,
    member: usize,
}

type Columns = RTree<GeomWithData<[f64; 2], usize>>;

const MAX_RECOVERED: usize = 16;
const MAX_DECLARED: usize = 64;
/// A direction needs this many members, or this share of all the weight.
const MIN_VOTERS: usize = 3;
const MIN_SHARE: f64 = 0.1;
/// In radians: axes that are drawn parallel differ by no more, and nor do votes that count towards the exact angle.
const PARALLEL: f64 = 2e-4;
const AGREEING: f64 = 1e-3;
/// The sine of the angle from which a neighbour is in another row.
const OTHER_ROW: f64 = 0.35;
const MAX_NEIGHBOURS: usize = 64;
/// In metres: columns that are nearer are one post.
pub const SAME_POST: f64 = 0.6;

pub fn find<'a>(
    members: &[Member],
    floors: &[usize],
    axes: &[&'a GridAxis],
    thresholds: &Thresholds,
) -> Directions<'a> {
    let mut votes = column_votes(members, floors, thresholds.angle);
    votes.extend(members.iter().enumerate().filter(|(_, wall)| wall.kind != Kind::Column).map(|(member, wall)| Vote {
        angle: angle_of(wall.footprint.arms[0]),
        weight: wall.length(),
        member,
    }));
    let mut found = Directions { all: declared(axes), votes: vec![SmallVec::new(); members.len()] };
    let total: f64 = votes.iter().map(|vote| vote.weight).sum();
    let mut take = |votes: &mut Vec<Vote>, angle: f64| {
        for vote in votes.extract_if(.., |vote| apart(vote.angle, angle) <= thresholds.angle) {
            found.votes[vote.member].push(angle);
        }
    };
    for direction in &found.all {
        take(&mut votes, direction.angle);
    }
    votes.sort_by(|a, b| a.angle.total_cmp(&b.angle));
    for _ in 0..MAX_RECOVERED {
        let peak = peak(&votes, thresholds.angle);
        let weight: f64 = peak.iter().map(|vote| vote.weight).sum();
        if weight <= 0.0 {
            break;
        }
        let angle = middle(&peak, weight);
        if peak.len() >= MIN_VOTERS || weight >= MIN_SHARE * total {
            take(&mut votes, angle);
            found.all.push(Direction { angle, axes: Vec::new() });
        } else {
            votes.retain(|vote| apart(vote.angle, angle) > thresholds.angle);
        }
    }
    for index in 0..found.all.len().min(MAX_RECOVERED) {
        let angle = (found.all[index].angle + FRAC_PI_2) % PI;
        if found.all.iter().all(|other| apart(other.angle, angle) > thresholds.angle) {
            found.all.push(Direction { angle, axes: Vec::new() });
        }
    }
    found
}

/// The angle between two lines.
pub fn apart(a: f64, b: f64) -> f64 {
    turn(a, b).abs()
}

pub fn angle_of(heading: DVec2) -> f64 {
    heading.to_angle().rem_euclid(PI)
}

/// At 45°, it is the line that rises to the east.
pub fn runs_north(heading: DVec2) -> bool {
    apart(angle_of(heading), FRAC_PI_2 - 1e-6) < PI / 4.0
}

fn turn(from: f64, to: f64) -> f64 {
    (to - from + FRAC_PI_2).rem_euclid(PI) - FRAC_PI_2
}

fn declared<'a>(axes: &[&'a GridAxis]) -> Vec<Direction<'a>> {
    let mut directions: Vec<Direction> = Vec::new();
    for &axis in axes {
        let angle = angle_of(axis.ends[1] - axis.ends[0]);
        match directions.iter().position(|direction| apart(direction.angle, angle) <= PARALLEL) {
            Some(index) => directions[index].axes.push(axis),
            None if directions.len() < MAX_DECLARED => directions.push(Direction { angle, axes: vec![axis] }),
            None => {}
        }
    }
    directions
}

fn column_votes(members: &[Member], floors: &[usize], tolerance: f64) -> Vec<Vote> {
    let mut by_floor: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for (index, column) in members.iter().enumerate().filter(|(_, member)| member.kind == Kind::Column) {
        by_floor.entry(floors[index]).or_default().push(GeomWithData::new(column.footprint.centre.to_array(), index));
    }
    let trees: BTreeMap<usize, Columns> =
        by_floor.into_iter().map(|(floor, columns)| (floor, RTree::bulk_load(columns))).collect();
    let votes = parallel::map(members.len(), 256, |member| {
        let columns = trees.get(&floors[member]).filter(|_| members[member].kind == Kind::Column);
        let ways = columns.map(|columns| ways(columns, members[member].footprint.centre, tolerance));
        ways.into_iter().flatten().flatten().map(move |way| Vote { angle: angle_of(way), weight: way.length(), member })
    });
    votes.into_iter().flatten().collect()
}

/// To the neighbours that show a row: the two are square, a third column continues it, or there is no third.
fn ways(columns: &Columns, centre: DVec2, tolerance: f64) -> [Option<DVec2>; 2] {
    let nearest = columns.nearest_neighbor_iter(centre.to_array()).take(MAX_NEIGHBOURS);
    let mut around = nearest.map(|other| DVec2::from(*other.geom()) - centre).filter(|way| way.length() > SAME_POST);
    let Some(first) = around.next() else { return [None; 2] };
    let sine = |a: DVec2, b: DVec2| a.normalize().perp_dot(b.normalize()).abs();
    let mut seen: SmallVec<[DVec2; 8]> = SmallVec::new();
    let second = around.by_ref().inspect(|&way| seen.push(way)).find(|&way| sine(first, way) > OTHER_ROW);
    if seen.is_empty() || second.is_some_and(|second| sine(first, second.perp()) <= tolerance) {
        return [Some(first), second];
    }
    seen.extend(around.take(MAX_NEIGHBOURS / 4));
    let is_continued = |way: &DVec2| {
        seen.iter().any(|other| other.distance(*way) > SAME_POST && sine(*way, *other) <= tolerance.min(AGREEING * 5.0))
    };
    [Some(first), second].map(|way| way.filter(is_continued))
}

/// The heaviest votes that lie within `width` of each other. `votes` are by ascending angle.
fn peak(votes: &[Vote], width: f64) -> Vec<&Vote> {
    let around = |index: usize| &votes[index % votes.len()];
    let unwound = |index: usize| around(index).angle + if index < votes.len() { 0.0 } else { PI };
    let (mut best, mut end, mut weight) = ((0.0, 0..0), 0, 0.0);
    for start in 0..votes.len() {
        while end < start + votes.len() && unwound(end) - unwound(start) <= width {
            weight += around(end).weight;
            end += 1;
        }
        if weight > best.0 {
            best = (weight, start..end);
        }
        weight -= votes[start].weight;
    }
    best.1.map(around).collect()
}

/// The mean of the votes that agree with the median, which a column that stands off its line does not pull.
fn middle(peak: &[&Vote], weight: f64) -> f64 {
    let sums = peak.iter().scan(0.0, |sum, vote| Some(std::mem::replace(sum, *sum + vote.weight)));
    let median = peak[sums.take_while(|&before| before < weight / 2.0).count().saturating_sub(1)].angle;
    let agreeing = peak.iter().filter(|vote| apart(vote.angle, median) <= AGREEING);
    let (turned, weight) =
        agreeing.fold((0.0, 0.0), |sums, vote| (sums.0 + turn(median, vote.angle) * vote.weight, sums.1 + vote.weight));
    (median + turned / weight.max(f64::MIN_POSITIVE)).rem_euclid(PI)
}
