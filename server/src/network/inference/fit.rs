//! Whether two things can be joined at all, and how well two ports suit each other.

use crate::network::{Conduit, Confidence, Direction, Element, Evidence, Medium, Port, Role};
use glam::DVec3;

/// An element, and the port at which it would be joined if it has one there.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub element: &'a Element,
    pub port: Option<&'a Port>,
}

/// A gap of this many metres halves what a pairing is worth, so two loose pairs never displace an exact one.
const HALVING_GAP: f64 = 0.002;
/// Ports further apart than this, in metres, were not simply rounded apart.
const EXACT: f64 = 0.005;
/// The cosine of 5°.
pub const PARALLEL: f64 = 0.996;

impl Side<'_> {
    /// Equipment stands in several systems, so only its port can tell what flows there.
    pub fn medium(self) -> Option<Medium> {
        match self.port {
            _ if self.element.role == Role::Equipment => self.port?.contents.medium,
            Some(port) => self.element.stated_medium_at(port),
            None => self.element.contents.medium.filter(|_| !self.element.is_fixture()),
        }
    }

    fn conduit(self) -> Option<Conduit> {
        let by_medium = || match self.medium()? {
            Medium::Air => Some(Conduit::Duct),
            Medium::Electricity => Conduit::of_class(self.element.kind).or(Some(Conduit::Cable)),
            _ => Some(Conduit::Pipe),
        };
        // Round ducts are also exported as pipes, with ports that say they carry air.
        let stated = |port: &Port| port.conduit.filter(|_| port.contents.medium != Some(Medium::Air));
        self.port.and_then(stated).or_else(by_medium).or_else(|| Conduit::of_class(self.element.kind))
    }

    /// Never an element to itself, nor a pipe to a duct.
    pub fn may_join(self, other: Side) -> bool {
        let classes = [self, other].map(|side| Conduit::of_class(side.element.kind));
        self.element.id != other.element.id
            && !self.is_twin_of(other)
            && !self.is_beside(other)
            && !differ(classes[0], classes[1])
            && !differ(self.conduit(), other.conduit())
    }

    /// One element, as two files have it.
    fn is_twin_of(self, Side { element: other, .. }: Side) -> bool {
        let own = self.element;
        let has_port_at = |point: DVec3| {
            other.own_ports().iter().any(|port| port.position.is_ok_and(|at| at.distance(point) <= EXACT))
        };
        own.id.file != other.id.file
            && own.global_id.is_some()
            && (&own.global_id, own.kind) == (&other.global_id, other.kind)
            && own.own_ports().iter().all(|port| port.position.is_ok_and(has_port_at))
    }

    /// The way that a straight segment points at its port.
    fn outwards(self) -> Option<DVec3> {
        let ([a, b], port) =
            (self.element.own_ports().as_array().filter(|_| self.element.role == Role::Segment)?, self.port?);
        (port.position.ok()? - if a.id == port.id { b } else { a }.position.ok()?).try_normalize()
    }

    /// Two segments that end side by side do not meet, however near they are.
    fn is_beside(self, other: Side) -> bool {
        self.outwards().zip(other.outwards()).is_some_and(|(a, b)| a.dot(b) > PARALLEL)
    }

    pub fn differs_in_medium(self, other: Side) -> bool {
        let temperature = |side: Side| side.port?.contents.temperature;
        differ(self.medium(), other.medium()) || differ(temperature(self), temperature(other))
    }
}

/// What it is worth to pair two ports, above zero, and the evidence for it. `None` if they cannot be joined.
pub fn rate([a, b]: [Side; 2]) -> Option<(f64, Evidence)> {
    let (first, second) = (a.port?, b.port.filter(|_| a.may_join(b))?);
    let gap = first.position.ok()?.distance(second.position.ok()?);
    let same_way =
        first.direction == second.direction && matches!(first.direction, Direction::Source | Direction::Sink);
    let steps = a.element.section.zip(b.element.section).is_some_and(|(a, b)| !a.fits(b));
    let objections = [
        (a.differs_in_medium(b), 0.2, Some((Confidence::Low, "they carry different media"))),
        (same_way, 0.2, Some((Confidence::Low, "both are inlets or both are outlets"))),
        (differ(first.system_type, second.system_type), 0.6, Some((Confidence::Medium, "their SystemTypes differ"))),
        (steps, 0.8, Some((Confidence::Medium, "their sizes differ"))),
        (gap > EXACT, 1.0, Some((Confidence::Medium, "they do not quite touch"))),
        // A stray element with no directions must not come between an outlet and the inlet that it meets.
        ((first.direction == Direction::Undefined) != (second.direction == Direction::Undefined), 0.45, None),
        // Some exporters write arbitrary axes, so these only break ties.
        (first.axis.dot(second.axis).abs() < PARALLEL, 0.97, None),
        (first.id.file != second.id.file, 0.9, None),
        ((first.direction == Direction::Both) != (second.direction == Direction::Both), 0.95, None),
    ];
    let mut worth = 1.0 / (1.0 + gap / HALVING_GAP);
    let mut evidence = Evidence::certain(gap);
    for (_, factor, doubt) in objections.into_iter().filter(|objection| objection.0) {
        worth *= factor;
        evidence = doubt.map_or(evidence, |(ceiling, reservation)| evidence.doubted(ceiling, reservation));
    }
    Some((worth, evidence))
}

fn differ<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
    a.zip(b).is_some_and(|(a, b)| a != b)
}
