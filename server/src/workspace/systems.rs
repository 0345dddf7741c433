//! The hierarchy of systems is worked out only when someone asks.

use super::Snapshot;
use crate::analysis::systems::{Hierarchy, hierarchies};
use crate::model::EntityRef;
use crate::network::System;

impl Snapshot {
    /// One for each network, the largest first.
    pub fn hierarchies(&self) -> Vec<Hierarchy<'_>> {
        hierarchies(&self.parts, &self.settings.vocabulary.classifier, |id| self.system(id))
    }

    pub fn system(&self, id: EntityRef) -> Option<System> {
        self.model_of(id).instance(id).map(|system| System::read(&system))
    }
}
