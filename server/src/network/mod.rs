//! The port graph: ports, the elements that own them, and the networks that their links form.

mod element;
mod graph;
mod medium;
mod port;

pub use element::{Element, PipeSize, Role};
pub use graph::{Hop, Network, NetworkId, PortGraph};
pub use medium::Medium;
pub use port::{Direction, Port};

use crate::base::SharedMap;
use crate::step::EntityId;
use std::sync::Arc;

/// Ports and elements by id. Cloning it is free, so a clone is a snapshot.
#[derive(Clone, Default)]
pub struct Parts {
    pub ports: SharedMap<EntityId, Arc<Port>>,
    pub elements: SharedMap<EntityId, Arc<Element>>,
    pub network_of: SharedMap<EntityId, NetworkId>,
    /// By owner, then by port.
    owned: SharedMap<(EntityId, EntityId), Arc<Port>>,
}

impl Parts {
    pub fn set_port(&mut self, id: EntityId, port: Option<Arc<Port>>) -> Change<Port> {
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
                port.owner.into_iter().for_each(|owner| self.owned.insert(((owner, id), port.clone())));
            }
            None => _ = self.ports.remove(id),
        }
        Some([old, port])
    }

    pub fn set_element(&mut self, id: EntityId, element: Option<Arc<Element>>) -> Change<Element> {
        let old = self.elements.get(id).cloned();
        match &element {
            _ if old == element => return None,
            Some(element) => self.elements.set((id, element.clone())),
            None => _ = self.elements.remove(id),
        }
        Some([old, element])
    }

    /// By ascending id.
    pub fn ports_of(&self, owner: EntityId) -> element::Ports {
        self.owned
            .starting_at((owner, EntityId::MIN))
            .take_while(|((own, _), _)| *own == owner)
            .map(|(_, port)| port.clone())
            .collect()
    }

    pub fn owner_of(&self, port: EntityId) -> Option<&Arc<Element>> {
        self.elements.get(self.ports.get(port)?.owner?)
    }

    /// Each linked pair once, the lower id first.
    pub fn links(&self) -> impl Iterator<Item = [&Port; 2]> {
        self.ports.values().flat_map(move |port| {
            port.partners
                .iter()
                .filter(|&&partner| partner >= port.id)
                .filter_map(move |&partner| Some([&**port, &**self.ports.get(partner)?]))
        })
    }
}

/// The value before and after, if they differ.
pub type Change<T> = Option<[Option<Arc<T>>; 2]>;
