//! How far the flow turns in a fitting.

use crate::model::{EntityRef, Known, Obstacle};
use crate::network::{Element, Port, Role};
use glam::DVec3;

/// Ports nearer than this, in metres, give no direction.
const SHORTEST: f64 = 1e-6;
/// How closely, in degrees, port axes must agree with the rest of the geometry to be believed.
const AGREEMENT: f64 = 5.0;

/// A fitting with two ports that turns by fewer degrees than this is no bend.
pub const BEND_FROM: f64 = 10.0;

/// The turn in degrees between two ports of a fitting, given the elements on either side with the ports that meet it.
///
/// The adjoining segments are believed first. Port axes come next, whichever way they point, but many exporters leave
/// them arbitrary. Last, a symmetric fitting turns by twice the angle between one leg and the line through its ports.
pub fn turn_between(
    fitting: EntityRef,
    before: Option<(&Element, &Port)>,
    [inlet, outlet]: [&Port; 2],
    after: Option<(&Element, &Port)>,
) -> Known<f64> {
    let before = before.and_then(|(element, port)| run_from(element, port)).map(|run| -run);
    let after = after.and_then(|(element, port)| run_from(element, port));
    if let (Some(before), Some(after)) = (before, after) {
        return Ok(degrees(before, after));
    }
    let undecided = Obstacle::UnclearTurn.of(fitting);
    let chord = direction(inlet.position?, outlet.position?).ok_or(undecided)?;
    let [inlet_axis, outlet_axis] = [inlet, outlet].map(|port| port.axis * port.axis.dot(chord).signum());
    let agrees = |run: Option<DVec3>, axis: DVec3| run.is_none_or(|run| degrees(run, axis) < AGREEMENT);
    // The two legs of a real fitting add up to the line through its ports, so the angles on either side of it add up too.
    let legs_meet =
        (degrees(inlet_axis, chord) + degrees(chord, outlet_axis) - degrees(inlet_axis, outlet_axis)).abs() < AGREEMENT;
    let leads_along = |axis: DVec3| degrees(axis, chord) < 90.0 - AGREEMENT;
    if legs_meet
        && leads_along(inlet_axis)
        && leads_along(outlet_axis)
        && agrees(before, inlet_axis)
        && agrees(after, outlet_axis)
    {
        return Ok(degrees(inlet_axis, outlet_axis));
    }
    before.or(after).map(|run| (2.0 * degrees(run, chord)).min(180.0)).ok_or(undecided)
}

/// The direction of a straight segment, away from one of its ports.
fn run_from(element: &Element, port: &Port) -> Option<DVec3> {
    match &element.ports[..] {
        [a, b] if element.role == Role::Segment && element.predefined() != Some("FLEXIBLESEGMENT") => {
            direction(port.position.ok()?, if a.key() == port.key() { b } else { a }.position.ok()?)
        }
        _ => None,
    }
}

fn direction(from: DVec3, to: DVec3) -> Option<DVec3> {
    Some(to - from).filter(|run| run.length() > SHORTEST).map(DVec3::normalize)
}

/// Rounded, so that a drawn 45° is not 45.000001°.
fn degrees(a: DVec3, b: DVec3) -> f64 {
    (a.dot(b).clamp(-1.0, 1.0).acos().to_degrees() * 10.0).round() / 10.0
}
