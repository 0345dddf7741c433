//! Which IFC systems the elements of one network are in.

use crate::model::EntityRef;
use crate::network::{Element, Medium, Network, Role};
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Default)]
pub struct SystemMembership {
    /// By system.
    pub subsystems: BTreeMap<EntityRef, Subsystem>,
    /// The elements that should be in a system and are in none, by ascending id.
    pub unassigned: Vec<Arc<Element>>,
}

/// The elements that a system has in one network.
#[derive(Clone)]
pub struct Subsystem {
    /// That with the lowest id.
    pub first: Arc<Element>,
    pub size: usize,
    /// The lowest port at which one of its runs ends in the air.
    pub open_end: Option<EntityRef>,
    /// Damage may hide a link to another subnetwork.
    pub is_doubtful: bool,
}

impl SystemMembership {
    pub fn of(network: &Network) -> SystemMembership {
        let (mut membership, mut is_doubtful) = (SystemMembership::default(), false);
        for node in 0..network.size() {
            let element = network.element(node);
            is_doubtful |= network.doubt(node).is_some();
            if element.systems.is_empty() && belongs_in_a_system(element) {
                membership.unassigned.push(element.clone());
            }
            let is_run = matches!(element.role, Role::Segment | Role::Fitting | Role::InLine);
            let open_end = (is_run && element.connected_ports < element.ports.len() && !element.is_tap())
                .then(|| element.ports.iter().find(|port| port.is_open())?.entity())
                .flatten();
            for &system in &element.systems {
                let new = || Subsystem { first: element.clone(), size: 0, open_end, is_doubtful: false };
                let subsystem = membership.subsystems.entry(system).or_insert_with(new);
                subsystem.size += 1;
                subsystem.open_end = subsystem.open_end.into_iter().chain(open_end).min();
                if element.id < subsystem.first.id {
                    subsystem.first = element.clone();
                }
            }
        }
        for subsystem in membership.subsystems.values_mut() {
            subsystem.is_doubtful = is_doubtful;
        }
        membership.unassigned.sort_unstable_by_key(|element| element.id);
        membership
    }
}

/// A circuit lists its devices, and not the cables and trays that many circuits share.
fn belongs_in_a_system(element: &Element) -> bool {
    let is_cabling = element.is_ductwork() && element.medium == Some(Medium::Electricity);
    element.class.is_some()
        && element.is_connected()
        && !element.has_hidden_system
        && !element.role.is_structural()
        && !is_cabling
}
