//! Keeps the subnetworks that each system has in the networks, and checks the systems whose subnetworks have changed.

use super::Derived;
use crate::analysis::systems::Subsystem;
use crate::model::{EntityRef, Model};
use crate::network::{NetworkId, System};
use crate::rules::SystemCase;
use crate::workspace::Settings;
use crate::workspace::findings::Owner;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct SystemPieces {
    by_system: FxHashMap<EntityRef, BTreeMap<NetworkId, Subsystem>>,
    by_network: FxHashMap<NetworkId, Vec<EntityRef>>,
    stale: BTreeSet<EntityRef>,
}

impl SystemPieces {
    /// `subsystems` are by system.
    pub fn add(&mut self, network: NetworkId, subsystems: BTreeMap<EntityRef, Subsystem>) {
        for (system, subsystem) in subsystems {
            self.by_system.entry(system).or_default().insert(network, subsystem);
            self.by_network.entry(network).or_default().push(system);
            self.stale.insert(system);
        }
    }

    pub fn retire(&mut self, network: NetworkId) {
        for system in self.by_network.remove(&network).into_iter().flatten() {
            self.by_system.entry(system).or_default().remove(&network);
            self.stale.insert(system);
        }
    }

    /// A finding names its system, whose name is in no element.
    pub fn outdate(&mut self, changed: impl Iterator<Item = EntityRef>) {
        self.stale.extend(changed.filter(|id| self.by_system.contains_key(id)));
    }
}

impl Derived {
    pub(super) fn check_systems(&mut self, models: &[Model], settings: &Settings) {
        for id in std::mem::take(&mut self.systems.stale) {
            let subsystems: Vec<&Subsystem> =
                self.systems.by_system.get(&id).into_iter().flat_map(BTreeMap::values).collect();
            let system = (subsystems.len() > 1)
                .then(|| models[id.file.index()].instance(id))
                .flatten()
                .map(|system| System::read(&system));
            let findings = system.map(|system| {
                SystemCase { system: &system, subsystems: &subsystems, context: self.context }.run(&self.files)
            });
            self.findings.set(Owner::System(id), findings.unwrap_or_default(), models, settings);
        }
    }
}
