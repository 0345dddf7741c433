//! Which elements geometry has to join, and what is kept of their bodies.

use crate::geometry::{Body, Mouth};
use crate::model::Reader;
use crate::network::{Element, Role};
use glam::DVec3;

/// Reading a body costs far more than reading a port, so a model whose ports are all there has none read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Scope {
    /// Segments that lack a port, and fittings that have none.
    #[default]
    Lacking,
    /// Also segments with an open port, which may run into a body of another file whose scope is `Whole`.
    OpenEnds,
    /// Every element, since the exporter leaves ports out as a habit.
    Whole,
}

#[derive(Debug, PartialEq)]
pub struct Shape {
    pub body: Body,
    /// Only a segment has these.
    pub ends: Option<[Mouth; 2]>,
}

impl Scope {
    /// By how many of the model's segments and fittings have no port.
    pub fn for_share(portless: usize, of: usize) -> Scope {
        if portless > 0 && portless * 20 >= of { Scope::Whole } else { Scope::Lacking }
    }

    pub fn includes(self, element: &Element) -> bool {
        let is_service = element.is_distribution_element()
            || element.is_proxy() && (element.in_system || !element.own_ports().is_empty());
        let lacks_ports = match element.role {
            Role::Segment => {
                let is_open = || element.own_ports().iter().any(|port| port.is_undeclared());
                element.own_ports().len() < 2 || self == Scope::OpenEnds && is_open()
            }
            Role::Fitting => element.own_ports().is_empty(),
            _ => false,
        };
        element.is_drawn && element.hidden_ports.is_none() && (lacks_ports || self == Scope::Whole && is_service)
    }
}

impl Shape {
    pub fn read(reader: &Reader, element: &Element) -> Option<Shape> {
        let body = reader.body(&*reader.get(element.id)?).ok()?;
        Some(Shape { ends: (element.role == Role::Segment).then(|| ends(&body)).flatten(), body })
    }

    /// The corners of the box along the world's axes that holds it.
    pub fn bounds(&self) -> [DVec3; 2] {
        let corners = self.body.blocks.iter().map(|block| [block.centre - block.reach(), block.centre + block.reach()]);
        corners.fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[min, max], [low, high]| [min.min(low), max.max(high)])
    }

    /// The bounds, widened to hold what its ends point at.
    pub(super) fn reach(&self) -> [DVec3; 2] {
        let ahead = self.ends.iter().flatten().flat_map(|end| self.ahead_of(end));
        ahead.fold(self.bounds(), |[min, max], point| [min.min(point), max.max(point)])
    }

    /// Points straight on from one of a segment's ends, for up to two of its diameters or 100 mm.
    pub(super) fn ahead_of(&self, end: &Mouth) -> [DVec3; 4] {
        let step = self.outwards(end) * end.radius.min(0.025);
        [1.0, 2.0, 3.0, 4.0].map(|steps| end.centre + step * steps)
    }

    /// The way that a segment points at one of its ends.
    pub(super) fn outwards(&self, end: &Mouth) -> DVec3 {
        let middle = self.ends.map_or(end.centre, |[a, b]| a.centre.midpoint(b.centre));
        end.axis * end.axis.dot(end.centre - middle).signum()
    }

    pub(super) fn distance(&self, point: DVec3) -> f64 {
        self.body.blocks.iter().map(|block| block.distance(point)).fold(f64::INFINITY, f64::min)
    }
}

/// The two swept ends that are furthest apart.
fn ends(body: &Body) -> Option<[Mouth; 2]> {
    let caps = || body.mouths.iter().filter(|mouth| !mouth.is_side);
    let pairs = caps().enumerate().flat_map(|(index, &a)| caps().skip(index + 1).map(move |&b| [a, b]));
    pairs.max_by(|[a, b], [c, d]| a.centre.distance(b.centre).total_cmp(&c.centre.distance(d.centre)))
}
