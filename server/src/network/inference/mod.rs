//! The links that a file leaves out: open ports that meet, then bodies that meet where a port is lacking.
//! docs/connections.md gives the method.

mod bodies;
mod contact;
mod facing;
mod fit;
mod matching;
mod pairing;
mod shape;
mod spots;

pub use facing::{FITTING_GAP, Facing, OFF_LINE, is_on_line};
pub use fit::PARALLEL;
pub use matching::{Matching, MatchingRule};
pub use shape::{Scope, Shape};

use super::element::Ports;
use super::{Basis, Element, Joint, Parts, Port, PortKey};
use crate::model::{EntityRef, Metres};
use bodies::Bodies;
use fit::Side;
use glam::DVec3;
use pairing::{Pairing, side};
use spots::Spots;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Default)]
pub struct Inference {
    pairing: Pairing,
    /// The ports that neither a declared link nor another port has taken.
    free: Spots,
    bodies: Bodies,
}

/// What an update asks of its caller.
pub struct Inferred {
    /// The elements whose links differ, with the ports that they now have.
    pub elements: Vec<Element>,
    /// The ports whose nearest candidate may differ, or the port that they face.
    pub disturbed: BTreeSet<EntityRef>,
}

impl Inference {
    /// How far from a dangling port a candidate is looked for.
    pub const REACH: Metres = Metres(5.0);
    const MAX_CANDIDATES: usize = 32;

    /// Takes in the ports, elements and shapes that have changed, and all the pairs of ports that the settings state.
    pub fn update(
        &mut self,
        parts: &Parts,
        ports: &BTreeSet<EntityRef>,
        elements: &BTreeSet<EntityRef>,
        stated: &[[EntityRef; 2]],
        matching: Matching,
    ) -> Inferred {
        let of_elements =
            elements.iter().filter_map(|&id| parts.elements.get(id)).flat_map(|element| element.own_ports());
        let undeclared = of_elements.filter(|port| port.is_undeclared()).map(|port| port.id);
        let mut ports: BTreeSet<EntityRef> = ports.iter().copied().chain(undeclared).collect();
        let mut paired = self.pairing.state(parts, stated);
        ports.extend(&paired);
        paired.extend(self.pairing.update(parts, ports.iter().copied(), matching));
        let mut relinked: BTreeSet<EntityRef> =
            paired.iter().filter_map(|&port| parts.ports.get(port)?.owner).collect();
        ports.extend(paired);
        let (mut spots, is_first) = (Vec::new(), self.free.is_empty());
        for &id in &ports {
            let port = side(parts, id)
                .and_then(|side| side.port)
                .filter(|port| port.is_undeclared() && self.pairing.partner(id).is_none());
            spots.extend(self.free.position(id));
            self.free.set(id, port.and_then(|port| port.position.ok()));
            spots.extend(self.free.position(id));
        }
        spots = distinct(spots);
        relinked.extend(elements);
        if !self.bodies.is_empty() || parts.shapes.len() > 0 {
            relinked.extend(self.bodies.update(parts, &relinked, &spots, (&self.pairing, &self.free), matching));
        }
        let elements: Vec<Element> =
            relinked.into_iter().filter_map(|id| self.relink(parts.elements.get(id)?)).collect();
        // A body that meets a port takes it out of the candidates, although it stays free.
        let rejoined = elements.iter().flat_map(|element| element.own_ports());
        spots.extend(rejoined.filter_map(|port| self.free.position(port.id)));
        let spots = if is_first { Vec::new() } else { distinct(spots) };
        let mut disturbed: BTreeSet<EntityRef> =
            spots.into_iter().flat_map(|spot| self.free.within(spot, Inference::REACH.0)).collect();
        let is_loose = |id: &EntityRef| {
            self.free.position(*id).is_some() || parts.ports.get(*id).is_some_and(|port| port.faces.is_some())
        };
        disturbed.extend(ports.into_iter().filter(is_loose));
        Inferred { disturbed, elements }
    }

    /// The nearest open port that an open port could be joined to.
    pub fn nearest_candidate(&self, parts: &Parts, port: EntityRef) -> Option<(EntityRef, Metres)> {
        self.candidates(parts, port).next().map(|(gap, other, _)| (other, gap))
    }

    /// The nearest of those that points back at it.
    pub fn facing(&self, parts: &Parts, port: EntityRef) -> Option<Facing> {
        let own = side(parts, port).filter(|&own| is_open_end(own))?;
        let (gap, port, other) =
            self.candidates(parts, port).find(|&(.., other)| facing::face_each_other(own, other))?;
        Some(Facing { port, gap, medium: other.medium() })
    }

    fn candidates<'a>(&self, parts: &'a Parts, port: EntityRef) -> impl Iterator<Item = (Metres, EntityRef, Side<'a>)> {
        let own = side(parts, port);
        let near =
            self.free.position(port).map(|at| self.free.nearest(at, Inference::REACH.0, Inference::MAX_CANDIDATES));
        near.into_iter().flatten().filter_map(move |(gap, id)| {
            let (own, other) = (own?, side(parts, id)?);
            let are_outlets = [own, other].iter().all(|side| side.element.is_fixture() || side.element.is_tap());
            let suits = is_open_end(other) && !are_outlets && own.may_join(other) && !own.differs_in_medium(other);
            suits.then_some((Metres(gap), id, other))
        })
    }

    /// `None` if its links are as they should be.
    fn relink(&self, element: &Element) -> Option<Element> {
        let contacts = self.bodies.of(element.id);
        let is_untouched = |port: &Arc<Port>| {
            !port.has_derived_link() && (!port.is_undeclared() || self.pairing.partner(port.id).is_none())
        };
        if contacts.is_empty() && element.ports.iter().all(is_untouched) {
            return None;
        }
        let joint = |contact: &contact::Contact| Joint {
            partner: contact.ports[1].map_or(PortKey { id: contact.other, towards: Some(element.id) }, PortKey::from),
            basis: if contact.is_spanned { Basis::Spanned } else { Basis::Bodies(contact.evidence) },
        };
        let own = element.own_ports().iter().map(|port| {
            let pair = self
                .pairing
                .partner(port.id)
                .map(|(partner, evidence)| Joint { partner: partner.into(), basis: Basis::Ports(evidence) });
            let joints: Box<[Joint]> = pair
                .into_iter()
                .chain(contacts.iter().filter(|contact| contact.ports[0] == Some(port.id)).map(joint))
                .collect();
            if joints == port.joints { port.clone() } else { Arc::new(Port { joints, ..Port::clone(port) }) }
        });
        let inferred = contacts.iter().filter(|contact| contact.ports[0].is_none());
        let stand_ins = inferred.map(|contact| {
            Arc::new(Port::stand_in(element.id, contact.other, Ok(contact.position), contact.axis, joint(contact)))
        });
        let declared = element.ports.iter().filter(|port| port.towards.is_some() && !port.has_derived_link()).cloned();
        let mut ports: Ports = own.chain(stand_ins).chain(declared).collect();
        ports.sort_by_key(|port| (port.towards, port.id));
        (ports != element.ports).then(|| element.with_ports(ports))
    }
}

fn is_open_end(Side { element, port }: Side) -> bool {
    port.is_some_and(|port| element.is_open_end(port))
}

fn distinct(mut spots: Vec<DVec3>) -> Vec<DVec3> {
    let mut seen = rustc_hash::FxHashSet::default();
    spots.retain(|spot| seen.insert(spot.to_array().map(f64::to_bits)));
    spots
}
