//! The links that a file leaves out: open ports that meet, then bodies that meet where a port is lacking.
//! docs/connections.md gives the method.

mod bodies;
mod contact;
mod fit;
mod matching;
mod pairing;
mod shape;
mod spots;

pub use matching::{Matching, MatchingRule};
pub use shape::{Scope, Shape};

use super::element::Ports;
use super::{Basis, Element, Joint, Parts, Port, PortKey};
use crate::model::Metres;
use crate::step::EntityId;
use bodies::Bodies;
use fit::Side;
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
    /// The free ports whose nearest candidate may differ.
    pub disturbed: BTreeSet<EntityId>,
}

impl Inference {
    /// How far from a dangling port a candidate is looked for.
    pub const REACH: Metres = Metres(5.0);
    const MOST_CANDIDATES: usize = 32;

    /// Takes in the ports, elements and shapes that have changed, and all the pairs of ports that the settings state.
    pub fn update(
        &mut self,
        parts: &Parts,
        ports: &BTreeSet<EntityId>,
        elements: &BTreeSet<EntityId>,
        stated: &[[EntityId; 2]],
        matching: Matching,
    ) -> Inferred {
        let of_elements =
            elements.iter().filter_map(|&id| parts.elements.get(id)).flat_map(|element| element.own_ports());
        let undeclared = of_elements.filter(|port| port.is_undeclared()).map(|port| port.id);
        let mut ports: BTreeSet<EntityId> = ports.iter().copied().chain(undeclared).collect();
        let mut paired = self.pairing.state(parts, stated);
        ports.extend(&paired);
        paired.extend(self.pairing.update(parts, ports.iter().copied(), matching));
        let mut relinked: BTreeSet<EntityId> = paired.iter().filter_map(|&port| parts.ports.get(port)?.owner).collect();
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
        let mut seen = rustc_hash::FxHashSet::default();
        spots.retain(|spot| seen.insert(spot.to_array().map(f64::to_bits)));
        relinked.extend(elements);
        if !self.bodies.is_empty() || parts.shapes.len() > 0 {
            relinked.extend(self.bodies.update(parts, &relinked, &spots, (&self.pairing, &self.free), matching));
        }
        let nearby = spots.iter().filter(|_| !is_first).flat_map(|&spot| self.free.within(spot, Inference::REACH.0));
        Inferred {
            disturbed: nearby.collect(),
            elements: relinked.into_iter().filter_map(|id| self.relink(parts.elements.get(id)?)).collect(),
        }
    }

    /// The nearest free port that a free port could be joined to.
    pub fn nearest_candidate(&self, parts: &Parts, port: EntityId) -> Option<(EntityId, Metres)> {
        let own = side(parts, port)?;
        let near = self.free.nearest(self.free.position(port)?, Inference::REACH.0, Inference::MOST_CANDIDATES);
        let is_end = |Side { element, port }: Side| {
            !element.is_cap() && port.is_some_and(|port| element.repeated_port(port).is_none())
        };
        let suits = |other: Side| is_end(other) && own.may_join(other) && !own.differs_in_medium(other);
        near.into_iter()
            .find(|&(_, other)| side(parts, other).is_some_and(suits))
            .map(|(gap, other)| (other, Metres(gap)))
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
