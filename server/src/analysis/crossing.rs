//! The way through one element: how long it is, and what kind of fitting it passes.

use super::index::VisitIndex;
use super::supply::{Feed, SupplyTree};
use super::turn::{BEND_FROM, turn_between};
use crate::model::{Assumption, Cause, Known, Labels, Metres, Origin, Part, Predefined, Sourced};
use crate::network::{Element, Port};
use glam::DVec3;

/// A bend that turns by more than this many degrees counts as 90°, otherwise as 45°.
const RIGHT_ANGLE_FROM: f64 = 67.5;
/// Flow that turns by more than this in a tee takes the branch.
pub const BRANCH_FROM: f64 = 45.0;

/// From one of an element's ports to another, away from the source.
#[derive(Clone, Copy)]
pub struct Crossing<'a> {
    pub element: &'a Element,
    /// The element on the source's side, with its port. A street main has none.
    pub before: Option<(&'a Element, &'a Port)>,
    /// `None` where a main arrives at an end that has no port.
    pub inlet: Option<&'a Port>,
    pub outlet: &'a Port,
    /// `None` at an open end.
    pub after: Option<(&'a Element, &'a Port)>,
}

impl<'a> SupplyTree<'a> {
    /// From where a visit is entered to one of its element's ports. `entry` gives that port for a source.
    pub fn crossing_to(
        &self,
        visit: VisitIndex,
        outlet: &'a Port,
        entry: impl FnOnce(&'a Element) -> Option<&'a Port>,
    ) -> Crossing<'a> {
        let own = &self.visits[visit];
        Crossing {
            element: own.element,
            before: own.feed.map(|entered| (&**self.visits[entered.parent].element, entered.outlet)),
            inlet: own.feed.map(|entered| entered.inlet).or_else(|| entry(own.element)),
            outlet,
            after: None,
        }
    }

    /// Through the parent of the visit that has this feed.
    pub fn crossing(
        &self,
        visit: VisitIndex,
        feed: &Feed<'a>,
        entry: impl FnOnce(&'a Element) -> Option<&'a Port>,
    ) -> Crossing<'a> {
        let after = Some((&**self.visits[visit].element, feed.inlet));
        Crossing { after, ..self.crossing_to(feed.parent, feed.outlet, entry) }
    }
}

impl Crossing<'_> {
    /// Where it starts.
    pub fn entry(&self) -> Known<DVec3> {
        let far_end = || {
            let ([a, b], outlet) = (self.element.centre_line.as_ref()?.ends, self.outlet.position.ok()?);
            Some(if a.distance(outlet) > b.distance(outlet) { a } else { b })
        };
        self.inlet.map_or_else(|| far_end().map_or(self.outlet.position, Ok), |inlet| inlet.position)
    }

    pub fn turn(&self) -> Known<f64> {
        let inlet = self.inlet.ok_or(Cause::Missing(Part::EntryPort).of(self.element.id))?;
        turn_between(self.element.id, self.before, [inlet, self.outlet], self.after)
    }

    /// Of a segment.
    pub fn length(&self) -> Known<Sourced<Metres>> {
        let (segment, exit) = (self.element, self.outlet.position?);
        let straight = self.entry()?.distance(exit);
        let is_end_to_end = |ends: [DVec3; 2]| ends[0].distance(ends[1]) - straight < 0.05;
        let (origin, length) = match &segment.centre_line {
            Some(line) if line.length.0 > straight + 0.001 && is_end_to_end(line.ends) => {
                (Origin::Geometry("along its centre line"), line.length.0)
            }
            None if self.inlet.is_none() => {
                return Err(Cause::Missing(Part::SecondPort).of(segment.id));
            }
            None if segment.predefined() == Some("FLEXIBLESEGMENT") => {
                (Origin::Assumption(Assumption::StraightFlexible), straight)
            }
            _ if segment.ports.len() > 2 => (Origin::Assumption(Assumption::FreeSideBranch), straight),
            _ => (Origin::Geometry("between its ports"), straight),
        };
        Ok(origin.of(Metres(length)))
    }

    /// A fitting's row in a table of losses, and whether its ports had to tell that.
    pub fn fitting(&self) -> Known<(&'static str, bool)> {
        let bend = |turn: f64| if turn > RIGHT_ANGLE_FROM { "BEND_90" } else { "BEND_45" };
        let junction = |turn: f64| if turn > BRANCH_FROM { "JUNCTION_BRANCH" } else { "JUNCTION_STRAIGHT" };
        let section = |beside: Option<(&Element, &Port)>| beside?.0.section;
        let steps = || section(self.before).zip(section(self.after)).is_some_and(|(a, b)| !a.fits(b));
        Ok(match &self.element.typing.as_ref().map_err(|unknown| *unknown)?.predefined {
            Predefined::Given("BEND") => (bend(self.turn()?), false),
            Predefined::Given("JUNCTION") => (junction(self.turn()?), false),
            Predefined::Given(given) if self.element.predefined() == Some(given) => (given, false),
            _ if self.element.ports.len() > 2 => (junction(self.turn()?), true),
            _ if self.turn()? >= BEND_FROM => (bend(self.turn()?), true),
            _ => (if steps() { "TRANSITION" } else { "CONNECTOR" }, true),
        })
    }
}

/// `the branch of tee #12`, `pipe #13`.
pub fn label(element: &Element, row: Option<&str>, labels: Labels) -> String {
    let (noun, element) = (element.noun(), element.short_label(labels));
    match row {
        Some("JUNCTION_BRANCH") => format!("the branch of {element}"),
        Some("JUNCTION_STRAIGHT") => format!("the run of {element}"),
        Some(WIRE) => format!("the wire from {element}"),
        Some("BEND_90") => format!("90° {element}"),
        Some("BEND_45") => format!("45° {element}"),
        Some(row) if !noun.contains(&row.to_ascii_lowercase()) => format!("{} {element}", row.to_ascii_lowercase()),
        _ => element,
    }
}

/// The row of a step that is costed for the undrawn wire by which it leaves its element.
pub const WIRE: &str = "WIRE";
