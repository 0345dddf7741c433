//! Whether two open ports are the two sides of a gap. That joins nothing, but neither is then a spare or a way in.

use super::fit::Side;
use crate::model::{EntityRef, Metres};
use crate::network::{Medium, Role};
use glam::DVec3;

/// The open port that another faces.
#[derive(Clone, Debug, PartialEq)]
pub struct Facing {
    pub port: EntityRef,
    pub gap: Metres,
    pub medium: Option<Medium>,
}

/// In metres: as wide as a lost bend or tee leaves a gap.
pub const FITTING_GAP: f64 = 0.5;
/// In metres: how far a port may be off the line that the other points along.
pub const OFF_LINE: f64 = 0.05;
/// Across a lost bend, each port points 45° past the other. This is the cosine of 53°.
const AIMED: f64 = 0.6;

/// Both point at the other. Across a long gap, at least one does so exactly.
pub fn face_each_other(a: Side, b: Side) -> bool {
    let Some((from, to)) = position(a).zip(position(b)) else { return false };
    let is_short = from.distance(to) <= FITTING_GAP;
    let is_in_run = |side: Side| side.element.role.conducts() && side.element.own_ports().len() > 1;
    let circuit_sides = a.element.side_at(a.port).zip(b.element.side_at(b.port));
    let mut aims = [aim(a, to - from), aim(b, from - to)];
    aims.sort_unstable();
    let are_aimed = match aims {
        [Aim::Exact, Aim::Exact | Aim::AsFarAsKnown] => true,
        [Aim::Exact | Aim::AsFarAsKnown | Aim::Rough, other] => is_short && other != Aim::Away,
        _ => false,
    };
    are_aimed && (is_in_run(a) || is_in_run(b)) && circuit_sides.is_none_or(|(a, b)| a == b)
}

/// How a port points at a spot, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Aim {
    Exact,
    /// Roughly, and a fitting whose ports have arbitrary axes shows no more than that.
    AsFarAsKnown,
    Rough,
    Unknown,
    Away,
}

fn aim(side: Side, offset: DVec3) -> Aim {
    let axis = side.port.map_or(DVec3::ZERO, |port| port.axis);
    let Some(away) = from_middle(side) else { return if is_on_line(offset, axis) { Aim::Exact } else { Aim::Unknown } };
    // An axis may point either way or be arbitrary, so the element's other ports decide.
    let has_axis = side.element.role != Role::Segment && axis.dot(away).abs() > 0.5;
    let way = if has_axis { axis * axis.dot(away).signum() } else { away };
    match way.dot(offset.normalize_or_zero()) {
        ..AIMED => Aim::Away,
        _ if is_on_line(offset, way) => Aim::Exact,
        _ if side.element.role == Role::Fitting && !has_axis => Aim::AsFarAsKnown,
        _ => Aim::Rough,
    }
}

/// Whether an offset lies along a unit vector, in either sense. A port with no placement has a zero one.
pub fn is_on_line(offset: DVec3, way: DVec3) -> bool {
    way != DVec3::ZERO && offset.reject_from_normalized(way).length() <= OFF_LINE
}

fn position(side: Side) -> Option<DVec3> {
    side.port?.position.ok()
}

/// From the middle of an element's ports to this one. That says nothing on a terminal or on equipment.
fn from_middle(side: Side) -> Option<DVec3> {
    let ports = side.element.first_ports().filter(|own| own.towards.is_none() && side.element.role.conducts());
    let (sum, count) =
        ports.filter_map(|own| own.position.ok()).fold((DVec3::ZERO, 0.0), |(sum, count), at| (sum + at, count + 1.0));
    Some(position(side)? - sum / count).filter(|away| away.length() > 1e-4).map(DVec3::normalize)
}
