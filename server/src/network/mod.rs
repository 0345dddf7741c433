//! The port graph: ports, the elements that own them, and the networks that their links form.

mod classifier;
mod doubt;
mod element;
mod ends;
mod figure;
mod glossary;
mod graph;
mod inference;
mod input;
mod input_table;
pub mod joined;
mod link;
mod material;
mod medium;
mod naming;
mod pattern;
mod port;
mod quantity_text;
mod rating;
mod reading;
mod recognition;
mod role;
mod size;
mod spaces;
mod stated;
mod structure;
mod system;
mod vocabulary;

pub use classifier::{Classifier, Clue, Duty, Function};
pub use doubt::{Doubt, PLAUSIBLE, Quoted, Scale, Suspicion};
pub use element::Element;
pub use ends::OpenEnd;
pub use figure::Figure;
pub use glossary::{BareNumbers, Glossary, PropertyNames};
pub use graph::{Hop, Network, NetworkId, PortGraph};
pub use inference::{
    FITTING_GAP, Facing, Inference, Matching, MatchingRule, OFF_LINE, PARALLEL, Scope, Shape, is_on_line,
};
pub use input::Input;
pub use input_table::InputTable;
pub use link::{Basis, Confidence, Evidence, Joint, Link, PortKey};
pub use material::PipeMaterial;
pub use medium::{Conduit, Contents, Medium, Side, Temperature};
pub use port::{Direction, Port};
pub use rating::{GALLON_A_MINUTE, PSI, Rating};
pub use reading::{Found, Holder, Reading, Unit};
pub use recognition::ActsAs;
pub use role::Role;
pub use size::{PipeSize, Section};
pub use spaces::{Declared, InSpace, Reach, Spaces};
pub use system::System;
pub use vocabulary::{Family, Term, Vocabulary};

use crate::base::SharedMap;
use crate::model::{EntityRef, Labels};
use std::sync::Arc;

/// Ports and elements by id. Cloning it is free, so a clone is a snapshot.
#[derive(Clone, Default)]
pub struct Parts {
    /// Without the stand-ins, which only their elements hold.
    pub ports: SharedMap<EntityRef, Arc<Port>>,
    pub elements: SharedMap<EntityRef, Arc<Element>>,
    pub network_of: SharedMap<EntityRef, NetworkId>,
    /// Only of the elements that geometry may have to join.
    pub shapes: SharedMap<EntityRef, Arc<Shape>>,
    /// By owner, then by port.
    owned: SharedMap<(EntityRef, EntityRef), Arc<Port>>,
}

impl Parts {
    pub fn set_port(&mut self, id: EntityRef, port: Option<Arc<Port>>) -> Change<Port> {
        let old = self.ports.get(id).cloned();
        if old == port {
            return None;
        }
        if let Some(owner) = old.as_ref().and_then(|old| old.owner) {
            self.owned.remove((owner, id));
        }
        match &port {
            Some(port) => {
                self.ports.set((id, port.clone()));
                if let Some(owner) = port.owner {
                    self.owned.insert(((owner, id), port.clone()));
                }
            }
            None => _ = self.ports.remove(id),
        }
        Some([old, port])
    }

    pub fn set_element(&mut self, id: EntityRef, element: Option<Arc<Element>>) -> Change<Element> {
        let old = self.elements.get(id).cloned();
        match &element {
            _ if old == element => return None,
            Some(element) => self.elements.set((id, element.clone())),
            None => _ = self.elements.remove(id),
        }
        Some([old, element])
    }

    /// Its ports by ascending id, then the stand-ins that were last inferred for it.
    pub fn ports_of(&self, owner: EntityRef) -> element::Ports {
        let ports = self.elements.get(owner).into_iter().flat_map(|element| &element.ports);
        self.owned
            .starting_at((owner, EntityRef::MIN))
            .take_while(|((own, _), _)| *own == owner)
            .map(|(_, port)| port)
            .chain(ports.filter(|port| port.towards.is_some() && port.has_derived_link()))
            .cloned()
            .collect()
    }

    pub fn owner_of(&self, port: EntityRef) -> Option<&Arc<Element>> {
        self.elements.get(self.ports.get(port)?.owner?)
    }

    /// A port stands for its element.
    pub fn element_or_owner(&self, id: EntityRef) -> Option<&Arc<Element>> {
        self.elements.get(id).or_else(|| self.owner_of(id))
    }

    /// A port or a stand-in.
    pub fn port(&self, key: PortKey) -> Option<&Arc<Port>> {
        if key.towards.is_none() {
            return self.ports.get(key.id);
        }
        let ports = &self.elements.get(key.id)?.ports;
        ports.binary_search_by_key(&key.towards, |port| port.towards).ok().map(|index| &ports[index])
    }

    /// The other end of each of a port's links, with its owner.
    pub fn across<'a>(&'a self, port: &'a Port) -> impl Iterator<Item = (&'a Port, &'a Arc<Element>, Basis)> {
        port.links().filter_map(|joint| {
            let partner = self.port(joint.partner)?;
            Some((&**partner, self.elements.get(partner.owner?)?, joint.basis))
        })
    }

    /// That of the element, or the bare id if there is none.
    pub fn label(&self, id: EntityRef, labels: Labels) -> String {
        self.elements.get(id).map_or_else(|| labels.id(id), |element| element.label(labels))
    }

    pub fn short_label(&self, id: EntityRef, labels: Labels) -> String {
        self.elements.get(id).map_or_else(|| labels.id(id), |element| element.short_label(labels))
    }

    /// Each link once, the lower key first: those of the services, and those of a structural model.
    pub fn links(&self) -> impl Iterator<Item = Link<'_>> {
        let stand_ins = self.elements.values().flat_map(|element| &element.ports[element.own_ports().len()..]);
        self.ports.values().chain(stand_ins).flat_map(move |port| {
            let later = port.links().filter(|joint| joint.partner >= port.key());
            later.filter_map(move |joint| Some(Link { ports: [port, self.port(joint.partner)?], basis: joint.basis }))
        })
    }
}

/// The value before and after, if they differ.
pub type Change<T> = Option<[Option<Arc<T>>; 2]>;
