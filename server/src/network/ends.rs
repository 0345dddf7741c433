//! Where an element ends in the air: at an open port, or at an end of a segment that has no port there.

use super::role::MAX_PORTS_ASKED;
use super::{Direction, Element, Port, Role, Section};
use glam::DVec3;

#[derive(Clone, Copy)]
pub struct OpenEnd<'a> {
    /// `None` where the exporter wrote no port.
    pub port: Option<&'a Port>,
    pub position: Option<DVec3>,
    /// The way that a segment points there.
    pub outwards: Option<DVec3>,
}

/// In metres: ports nearer than this stand at one point.
const SAME_POINT: f64 = 0.001;
/// In metres. A joint further than this and a diameter from either end of a segment is in its side.
const AT_END: f64 = 0.05;

impl Element {
    /// The blind side of a cap is none, and nor is a port that only repeats another.
    pub fn is_open_end(&self, port: &Port) -> bool {
        port.is_open() && !self.is_cap() && self.repeated_port(port).is_none()
    }

    /// Whether one of its open ports faces another across a gap.
    pub fn is_at_gap(&self) -> bool {
        self.first_ports().any(|port| port.faces.is_some())
    }

    pub fn open_ends(&self) -> impl Iterator<Item = OpenEnd<'_>> {
        let ports = if self.connected_ports < self.ports.len() { self.own_ports() } else { &[] };
        let at_ports = ports.iter().filter(|port| self.is_open_end(port)).map(|port| {
            let position = port.position.ok();
            OpenEnd { port: Some(port), position, outwards: position.and_then(|at| self.outwards(at)) }
        });
        at_ports.chain(self.free_ends())
    }

    /// The ends of a segment that have neither a port nor an inferred link.
    pub fn free_ends(&self) -> impl Iterator<Item = OpenEnd<'_>> {
        let lacks_port = self.role == Role::Segment && self.own_ports().len() < 2 && self.hidden_ports.is_none();
        let end = |position: Option<DVec3>| OpenEnd {
            port: None,
            position,
            outwards: position.and_then(|at| self.outwards(at)),
        };
        let ends = match self.centre_line.as_deref() {
            _ if !lacks_port => [None; 2],
            Some(line) if self.ports.iter().all(|port| port.position.is_ok()) => {
                [0, 1].map(|side| (!self.is_taken(line.ends, side)).then(|| end(Some(line.ends[side]))))
            }
            _ => [(self.ports.len() == 1).then(|| end(None)), None],
        };
        ends.into_iter().flatten()
    }

    /// The port that this one is a copy of: at the same point, with the same direction, and linked or written first.
    pub fn repeated_port(&self, port: &Port) -> Option<&Port> {
        let is_directed = matches!(port.direction, Direction::Source | Direction::Sink);
        // The two ports of a thin flange or a sensor also stand at one point.
        let at = port.position.ok().filter(|_| self.own_ports().len() > 2 || is_directed && !self.role.conducts())?;
        let is_apart = |other: &Port| other.position.is_ok_and(|other| other.distance(at) >= SAME_POINT);
        // Some exporters leave every port at one spot.
        self.first_ports().find(|other| is_apart(other))?;
        self.first_ports().find(|other| {
            other.towards.is_none()
                && other.id != port.id
                && (!other.is_open() || other.id < port.id)
                && other.position.is_ok()
                && !is_apart(other)
                && (other.direction, other.system_type, other.conduit)
                    == (port.direction, port.system_type, port.conduit)
                && other.contents.temperature == port.contents.temperature
        })
    }

    /// The two ends of a segment, as far as they are known.
    pub fn run_ends(&self) -> Option<[DVec3; 2]> {
        let of_ports = || {
            let [first, others @ ..] = self.own_ports() else { return None };
            let start = first.position.ok().filter(|_| self.role == Role::Segment)?;
            // A branch's port, or a repeated one, may be written before the far end's.
            let others = others.iter().take(MAX_PORTS_ASKED).filter_map(|port| port.position.ok());
            Some([start, others.max_by(|a, b| a.distance(start).total_cmp(&b.distance(start)))?])
        };
        self.centre_line.as_ref().map(|line| line.ends).or_else(of_ports)
    }

    /// Only a straight segment shows it.
    fn outwards(&self, at: DVec3) -> Option<DVec3> {
        let [a, b] = self.run_ends()?;
        let is_straight = self.centre_line.as_ref().is_none_or(|line| line.length.0 - a.distance(b) < SAME_POINT);
        let way = (if at.distance(a) < at.distance(b) { a - b } else { b - a }).try_normalize()?;
        // A short rectangular duct may be extruded across the way that it runs.
        (is_straight && (at - a).reject_from_normalized(way).length() <= AT_END).then_some(way)
    }

    /// Its own port takes the nearer end wherever it stands, since some exporters put it in the next fitting's centre.
    fn is_taken(&self, ends: [DVec3; 2], side: usize) -> bool {
        let width = match self.section {
            Some(Section::Round(side) | Section::Rectangular([side, _])) => side.0,
            None => 0.0,
        };
        self.first_ports().any(|port| {
            let Ok([here, there]) = port.position.map(|at| [side, 1 - side].map(|side| at.distance(ends[side]))) else {
                return false;
            };
            here <= there && (port.towards.is_none() || here <= AT_END + width)
        })
    }
}
