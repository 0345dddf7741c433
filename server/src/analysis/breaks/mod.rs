//! Finds where a subnetwork that is cut off comes closest to one that is served. docs/connections.md gives the method.

mod outline;

pub use outline::{End, Outline};

use super::subnetwork::{Standing, Subnetwork};
use crate::model::{EntityRef, Metres};
use crate::network::{Direction, Element, FITTING_GAP, OFF_LINE, PARALLEL, Role, is_on_line};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Nothing further off than this is looked at.
pub const REACH: Metres = Metres(15.0);
/// Two open ends of one system that are this near have lost a part of their run.
const SAME_SYSTEM: f64 = 5.0;

/// Where two subnetworks come closest.
#[derive(Clone)]
pub struct Approach {
    pub cut_off: End,
    pub served: End,
    /// What serves that one.
    pub source: Option<Arc<Element>>,
    pub meeting: Meeting,
    /// The two were evidently meant to be joined here.
    pub is_break: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meeting {
    /// Between two open ends.
    Gap,
    /// The same, and they point at each other along one line.
    GapInLine,
    /// Two segments run into each other.
    Overlap,
    /// The end that is cut off lies in an element that has no open end there.
    InServed,
    /// The other way round.
    InCutOff,
}

impl Approach {
    pub fn distance(&self) -> Metres {
        Metres(self.cut_off.position.distance(self.served.position))
    }

    fn is_beyond_doubt(&self) -> bool {
        self.is_break && (self.meeting == Meeting::Overlap || self.distance().0 <= FITTING_GAP)
    }

    /// The likeliest is the least.
    fn rank(&self) -> (bool, i64, [EntityRef; 2], [Option<EntityRef>; 2]) {
        let ends = [&self.cut_off, &self.served];
        let is_same_way =
            ends[0].direction == ends[1].direction && matches!(ends[0].direction, Direction::Sink | Direction::Source);
        let body = if self.meeting == Meeting::InServed { ends[1] } else { ends[0] };
        let metres = match self.meeting {
            Meeting::Overlap => 0.0,
            Meeting::GapInLine => self.distance().0.min(FITTING_GAP) + self.distance().0 / 100.0,
            Meeting::Gap if is_same_way => 2.0 * self.distance().0,
            Meeting::Gap => self.distance().0,
            // The pipes that leave a tee are as near as the tee, which is what lacks the port.
            _ if body.element.role == Role::Segment => self.distance().0 + 2.0 * OFF_LINE,
            _ => self.distance().0 + OFF_LINE,
        };
        (!self.is_break, (metres * 1e4) as i64, ends.map(|end| end.element.id), ends.map(|end| end.port))
    }
}

type Outlined<'a> = (&'a Subnetwork, &'a Outline);

/// One for each of its runs that has a break, the likeliest first. With none, the nearest two open ends, if any are in reach.
pub fn locate(cut_off: Outlined, served: &[Outlined]) -> Vec<Approach> {
    let mut best = BestOfEachRun::default();
    for &other in served {
        meet_open_ends(cut_off, other, &mut best);
    }
    if !best.0.values().any(Approach::is_beyond_doubt) {
        for &other in served {
            meet_bodies(cut_off, other, &mut best);
        }
    }
    let mut found: Vec<Approach> = best.0.into_values().collect();
    found.sort_by_key(Approach::rank);
    let Some(first) = found.first().cloned() else { return found };
    // A terminal's spare port is no second break, and one end cannot close two.
    found.retain(|other| {
        other.is_break && other.cut_off.run < cut_off.0.runs.len() && other.served.position != first.served.position
    });
    found.insert(0, first);
    found
}

#[derive(Default)]
struct BestOfEachRun(BTreeMap<usize, Approach>);

impl BestOfEachRun {
    fn offer(&mut self, approach: Approach) {
        if self.0.get(&approach.cut_off.run).is_none_or(|kept| approach.rank() < kept.rank()) {
            self.0.insert(approach.cut_off.run, approach);
        }
    }
}

fn meet_open_ends(cut_off: Outlined, (served, outline): Outlined, best: &mut BestOfEachRun) {
    for own in loose_ends(cut_off) {
        let near = outline.ends_near(own.position).filter(|end| own.position.distance(end.position) <= REACH.0);
        for end in near.filter(|end| own.suits(end) && !is_assumed_outfall(served, end)) {
            let (meeting, is_break) = between_ends(cut_off.0, own, end);
            let source = served.source.clone();
            best.offer(Approach { cut_off: own.clone(), served: end.clone(), source, meeting, is_break });
        }
    }
}

/// The open ends of either that lie in an element of the other.
fn meet_bodies(cut_off: Outlined, (served, outline): Outlined, best: &mut BestOfEachRun) {
    let source = &served.source;
    let touch =
        |cut_off, served, meeting| Approach { cut_off, served, source: source.clone(), meeting, is_break: true };
    for own in loose_ends(cut_off) {
        for body in touched(own, outline) {
            best.offer(touch(own.clone(), body, Meeting::InServed));
        }
    }
    let Some(extent) = cut_off.1.extent.filter(|_| !cut_off.0.is_served()) else { return };
    for end in outline.ends_within(extent.grown(FITTING_GAP)) {
        for body in touched(end, cut_off.1) {
            best.offer(touch(body, end.clone(), Meeting::InCutOff));
        }
    }
}

/// A drain that is taken to leave the model can only have broken off there.
fn loose_ends((subnetwork, outline): Outlined<'_>) -> impl Iterator<Item = &End> {
    let is_loose = |end: &&End| subnetwork.standing != Standing::AssumedOutfall || is_assumed_outfall(subnetwork, end);
    outline.ends.iter().filter(is_loose)
}

fn is_assumed_outfall(subnetwork: &Subnetwork, end: &End) -> bool {
    subnetwork.standing == Standing::AssumedOutfall
        && subnetwork.source.as_ref().is_some_and(|source| source.id == end.element.id)
}

/// The elements that the end of a segment lies in.
fn touched<'a>(end: &'a End, outline: &'a Outline) -> impl Iterator<Item = End> + 'a {
    let is_near = outline.extent.is_some_and(|extent| extent.grown(FITTING_GAP).holds(end.position));
    let bodies = (end.element.role == Role::Segment && is_near).then(|| outline.bodies_near(end.position));
    bodies.into_iter().flatten().filter(|body| {
        let reach = if body.element.role == Role::Segment { body.radius() + 0.005 } else { OFF_LINE };
        end.suits(body) && end.position.distance(body.position) <= reach
    })
}

/// How two open ends stand to each other, and whether that shows a break.
fn between_ends(cut_off: &Subnetwork, own: &End, other: &End) -> (Meeting, bool) {
    let (offset, facing) = (other.position - own.position, own.outwards.zip(other.outwards).map(|(a, b)| -a.dot(b)));
    let lies_in_other = || other.element.run_ends().is_some_and(|[a, b]| offset.length() <= a.distance(b));
    if facing > Some(PARALLEL) && own.outwards.is_some_and(|way| is_on_line(offset, way) && way.dot(offset) < 0.0) {
        return if lies_in_other() { (Meeting::Overlap, true) } else { (Meeting::Gap, false) };
    }
    // Two pipes that end side by side were not meant to meet.
    if facing.is_some_and(|facing| facing < -PARALLEL) {
        return (Meeting::Gap, false);
    }
    let points_along = |end: &End, sense: f64| match (end.outwards, end.axis) {
        (Some(way), _) => is_on_line(offset, way) && way.dot(offset) * sense > 0.0,
        (None, axis) => axis.is_some_and(|axis| is_on_line(offset, axis)),
    };
    let is_in_line = points_along(own, 1.0) && points_along(other, -1.0);
    let is_run = own.run < cut_off.runs.len() && cut_off.standing != Standing::AssumedOutfall;
    let shares_system = is_run && own.element.systems.iter().any(|system| other.element.systems.contains(system));
    let face_each_other = own.faces.is_some() && own.faces == other.port && offset.length() > FITTING_GAP;
    if is_in_line || face_each_other {
        return (Meeting::GapInLine, true);
    }
    (Meeting::Gap, offset.length() <= FITTING_GAP || shares_system && offset.length() <= SAME_SYSTEM)
}
