//! Where the body of one element meets its neighbours.

use super::Shape;
use super::fit::Side;
use crate::geometry::Mouth;
use crate::model::EntityRef;
use crate::network::{Confidence, Element, Evidence, Port, Role};
use glam::DVec3;

/// The cosine of 10°.
const IN_LINE: f64 = 0.985;
/// In metres: how far two mouths may stand off one axis, and how far from a segment's axis a point is still on it.
const OFF_AXIS: f64 = 0.003;
/// How many times wider than the other one of two mouths may be, as a flange is than its pipe.
const WIDER: f64 = 3.5;

/// An element that stands near, with its shape if that has been read.
#[derive(Clone, Copy)]
pub struct Neighbour<'a> {
    pub element: &'a Element,
    pub shape: Option<&'a Shape>,
}

/// An element's finding that it meets another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contact {
    pub other: EntityRef,
    /// The open port that stands there: its own, then the other's.
    pub ports: [Option<EntityRef>; 2],
    pub position: DVec3,
    pub axis: DVec3,
    pub evidence: Evidence,
    /// One of the two is a segment with no ports that lies along a declared link of the other's port.
    pub is_spanned: bool,
}

pub struct Surroundings<'a> {
    pub element: &'a Element,
    pub shape: &'a Shape,
    /// By ascending id.
    pub neighbours: Vec<Neighbour<'a>>,
    pub tolerance: f64,
    /// Whether neither a declared link nor another open port has taken a port.
    pub is_free: &'a dyn Fn(&Port) -> bool,
}

/// How a mouth meets a neighbour, the surest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Meeting {
    /// At an open port or a mouth of something that is not a segment.
    Fitted,
    /// A sensor stands at the rim, and the run was cut there for it.
    Instrument,
    /// The end of a segment.
    Butted,
    Inside,
    /// The side of a segment.
    Tapped,
    /// It stops short of a fitting that it points at.
    Aimed,
}

impl Surroundings<'_> {
    pub fn contacts(&self) -> Vec<Contact> {
        let is_loose =
            |mouth: &&Mouth| self.port_at(self.element, mouth.centre).is_none_or(|port| (self.is_free)(port));
        let mouths = self.shape.body.mouths.iter().filter(|mouth| self.is_end(mouth) || self.may_join_by(mouth));
        let mut contacts: Vec<Contact> = mouths.filter(is_loose).filter_map(|mouth| self.best_for(mouth)).collect();
        contacts.extend(contacts.iter().filter_map(|contact| self.tank_behind(contact)).collect::<Vec<_>>());
        contacts.sort_by(|a, b| {
            (a.other, b.evidence.confidence)
                .cmp(&(b.other, a.evidence.confidence))
                .then(a.evidence.gap.0.total_cmp(&b.evidence.gap.0))
        });
        contacts.dedup_by_key(|contact| contact.other);
        contacts
    }

    /// A pipe that ends in a valve or adaptor in a tank's wall is joined to the tank too.
    fn tank_behind(&self, contact: &Contact) -> Option<Contact> {
        let adaptor = self.neighbours.iter().find(|neighbour| neighbour.element.id == contact.other)?;
        let mouths =
            &adaptor.shape.filter(|_| self.shape.ends.is_some() && adaptor.element.role == Role::InLine)?.body.mouths;
        let holds = |tank: &Shape| mouths.iter().any(|mouth| tank.distance(mouth.centre) < OFF_AXIS);
        let is_portless_tank =
            |tank: &&Neighbour| tank.element.kind == "IfcTank" && tank.element.own_ports().is_empty();
        let tank = self.neighbours.iter().filter(is_portless_tank).find(|tank| tank.shape.is_some_and(holds))?;
        let evidence = contact.evidence.doubted(Confidence::Medium, "the end lies in an adaptor at the tank's wall");
        Some(Contact { other: tank.element.id, ports: [contact.ports[0], None], evidence, ..*contact })
    }

    fn is_end(&self, mouth: &Mouth) -> bool {
        self.shape.ends.is_some_and(|ends| ends.contains(mouth))
    }

    /// Terminals and equipment are found by what runs into them: two of them side by side are not joined.
    fn may_join_by(&self, mouth: &Mouth) -> bool {
        match self.element.role {
            // A short rectangular duct does not show which way it runs.
            Role::Segment => self.shape.ends.is_some_and(|[a, b]| a.centre.distance(b.centre) < 2.0 * a.radius),
            Role::Fitting | Role::InLine | Role::Proxy => {
                mouth.is_outermost && !self.neighbours.iter().any(|neighbour| self.is_filled_by(mouth, neighbour))
            }
            _ => false,
        }
    }

    /// A segment ends in the mouth or runs through it, and will make its own claim.
    fn is_filled_by(&self, mouth: &Mouth, neighbour: &Neighbour) -> bool {
        neighbour.shape.and_then(|shape| shape.ends).is_some_and(|[a, b]| {
            let is_along = (b.centre - a.centre).normalize_or(a.axis).dot(mouth.axis).abs() > IN_LINE;
            is_along && distance_to_run(mouth.centre, a.centre, b.centre) < OFF_AXIS
                || [a, b].iter().any(|end| self.mouth_gap(mouth, end, self.tolerance).is_some())
        })
    }

    /// A fitting whose ends all hold a segment merely stands near whatever else it touches.
    fn has_end_to_spare(&self) -> bool {
        let held = self
            .neighbours
            .iter()
            .filter(|neighbour| self.shape.body.mouths.iter().any(|mouth| self.is_filled_by(mouth, neighbour)));
        self.element.role == Role::Fitting
            && held.count() < if self.element.predefined() == Some("JUNCTION") { 3 } else { 2 }
    }

    fn best_for(&self, mouth: &Mouth) -> Option<Contact> {
        let own = Side { element: self.element, port: self.port_at(self.element, mouth.centre) };
        let meetings = self.neighbours.iter().filter_map(|&neighbour| {
            let other = Side { element: neighbour.element, port: self.port_at(neighbour.element, mouth.centre) };
            let is_taken = other.port.is_some_and(|port| !(self.is_free)(port) || own.port.is_some());
            if is_taken || !own.may_join(other) || own.differs_in_medium(other) {
                return None;
            }
            Some((self.meeting(mouth, neighbour, other.port)?, other))
        });
        let ((meeting, gap, _), other) =
            meetings.min_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal))?;
        let evidence = Evidence::certain(gap);
        Some(Contact {
            other: other.element.id,
            ports: [own, other].map(|side| side.port.map(|port| port.id)),
            position: mouth.centre,
            axis: mouth.axis,
            is_spanned: false,
            evidence: match meeting {
                Meeting::Fitted | Meeting::Butted => evidence,
                Meeting::Inside => {
                    evidence.doubted(Confidence::Medium, "the end lies at the body, but at none of its openings")
                }
                Meeting::Instrument => {
                    evidence.doubted(Confidence::Medium, "the instrument only touches the run where it is cut")
                }
                Meeting::Aimed => evidence.doubted(Confidence::Low, "the end only points at the fitting"),
                Meeting::Tapped => evidence.doubted(Confidence::Medium, "the end lies against the side of a segment"),
            },
        })
    }

    /// With the gap, and a size by which the smaller of two bodies that hold the same point wins.
    fn meeting(&self, mouth: &Mouth, neighbour: Neighbour, port: Option<&Port>) -> Option<(Meeting, f64, f64)> {
        let is_segment = neighbour.element.role == Role::Segment;
        let exact = if is_segment { Meeting::Butted } else { Meeting::Fitted };
        if let Some(position) = port.and_then(|port| port.position.ok()) {
            return Some((exact, position.distance(mouth.centre), 0.0));
        }
        let (shape, is_end) = (neighbour.shape?, self.is_end(mouth));
        if is_end && neighbour.element.class.is_some_and(|class| class.is("IfcDistributionControlElement")) {
            let [min, max] = shape.bounds();
            let off_plane = (min.midpoint(max) - mouth.centre).dot(mouth.axis).abs();
            if off_plane <= self.tolerance && shape.distance(mouth.centre) <= mouth.radius + OFF_AXIS {
                return Some((Meeting::Instrument, off_plane, 0.0));
            }
        }
        let outside = shape.distance(mouth.centre);
        if outside > self.tolerance {
            let is_ahead = || self.shape.ahead_of(mouth).iter().any(|&point| shape.distance(point) < OFF_AXIS);
            return (is_end && neighbour.element.role == Role::Fitting && is_ahead()).then_some((
                Meeting::Aimed,
                outside,
                0.0,
            ));
        }
        let size = shape.bounds()[0].distance(shape.bounds()[1]);
        // A pipe is pushed into a socket by up to its own diameter.
        let depth = if is_end && !is_segment && outside < OFF_AXIS {
            self.tolerance.max(2.0 * mouth.radius)
        } else {
            self.tolerance
        };
        let gaps = shape.body.mouths.iter().filter_map(|other| self.mouth_gap(mouth, other, depth));
        if let Some(gap) = gaps.min_by(f64::total_cmp) {
            // What stands well off cannot displace a segment that butts on.
            return Some((if gap > OFF_AXIS && outside > OFF_AXIS { Meeting::Butted } else { exact }, gap, size));
        }
        match shape.ends {
            Some(ends) if is_end => {
                // Two segments that end side by side do not meet, however near they are.
                let is_facing = |end: &&Mouth| shape.outwards(end).dot(self.shape.outwards(mouth)) < IN_LINE;
                let gap = ends
                    .iter()
                    .filter(is_facing)
                    .map(|end| end.centre.distance(mouth.centre))
                    .fold(f64::INFINITY, f64::min);
                let [a, b] = ends.map(|end| end.centre);
                let is_across = (b - a).normalize_or_zero().dot(mouth.axis).abs() < IN_LINE;
                let is_tap =
                    is_across && outside < OFF_AXIS && distance_to_run(mouth.centre, a, b) <= ends[0].radius + OFF_AXIS;
                (gap <= self.tolerance).then_some((Meeting::Butted, gap, size)).or(is_tap.then_some((
                    Meeting::Tapped,
                    outside,
                    size,
                )))
            }
            _ if is_end => Some((Meeting::Inside, outside, size)),
            _ => {
                let is_served = matches!(neighbour.element.role, Role::Terminal | Role::Equipment);
                (is_served && !mouth.is_side && self.has_end_to_spare()).then_some((Meeting::Inside, outside, size))
            }
        }
    }

    /// The distance between two mouths on one axis, unless they are further apart than `depth`.
    fn mouth_gap(&self, a: &Mouth, b: &Mouth, depth: f64) -> Option<f64> {
        let (offset, narrower) = (b.centre - a.centre, a.radius.min(b.radius));
        let is_on_axis = offset.reject_from_normalized(a.axis).length() <= OFF_AXIS.max(0.1 * narrower);
        let fits = a.axis.dot(b.axis).abs() > IN_LINE && a.radius.max(b.radius) <= WIDER * narrower;
        (is_on_axis && fits && offset.length() <= depth).then(|| offset.length())
    }

    /// The element's nearest own port, if one stands at the point.
    fn port_at<'a>(&self, element: &'a Element, point: DVec3) -> Option<&'a Port> {
        let placed = element.own_ports().iter().filter_map(|port| Some((port.position.ok()?.distance(point), &**port)));
        // A port that is taken counts only if it is right there: a small tee has three within the tolerance.
        let near = placed.filter(|&(gap, port)| gap <= if (self.is_free)(port) { self.tolerance } else { OFF_AXIS });
        near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, port)| port)
    }
}

fn distance_to_run(point: DVec3, from: DVec3, to: DVec3) -> f64 {
    let along = (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
    point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
}
