//! The storeys and systems that elements are in.

use super::{rounded, short};
use crate::model::{EntityRef, Instance, Key, Labels, Reader};
use serde::Serialize;
use std::collections::BTreeMap;

/// Spaces and assemblies between an element and its storey; more is taken to be a cycle.
const DEEPEST_NESTING: usize = 8;

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Groups {
    storeys: BTreeMap<Key, Storey>,
    /// Each file of a federation has its own copy of a storey, and the view shows one.
    #[serde(skip)]
    shown_as: BTreeMap<EntityRef, Key>,
    systems: BTreeMap<Key, String>,
}

#[derive(PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Storey {
    name: String,
    elevation: Option<f64>,
}

impl Groups {
    pub fn storey_of(&mut self, reader: &Reader, element: EntityRef, labels: Labels) -> Option<Key> {
        let above = |id| {
            let container =
                reader.related(id, "IfcRelContainedInSpatialStructure", "RelatedElements", "RelatingStructure");
            container.chain(reader.related(id, "IfcRelAggregates", "RelatedObjects", "RelatingObject")).flatten().next()
        };
        let storey = std::iter::successors(above(element), |whole| above(whole.id))
            .take(DEEPEST_NESTING)
            .find(|whole| whole.is("IfcBuildingStorey"))?;
        if let Some(&shown) = self.shown_as.get(&storey.id) {
            return Some(shown);
        }
        let elevation = reader.world_placement(&storey).ok().map(|placement| rounded(placement.translation.z));
        let own = Storey { name: name(&storey, labels), elevation };
        let is_copy = |&(id, shown): &(&EntityRef, &Key)| {
            labels.key(*id) == *shown && id.file != storey.id.file && self.storeys[shown] == own
        };
        let shown = self.shown_as.iter().find(is_copy).map_or(labels.key(storey.id), |(_, shown)| *shown);
        self.storeys.insert(shown, own);
        self.shown_as.insert(storey.id, shown);
        Some(shown)
    }

    pub fn systems_of(&mut self, reader: &Reader, element: EntityRef, labels: Labels) -> Vec<Key> {
        let note = |system: std::sync::Arc<Instance>| {
            self.systems.entry(labels.key(system.id)).or_insert_with(|| name(&system, labels));
            labels.key(system.id)
        };
        systems(reader, element).map(note).collect()
    }
}

pub fn systems(reader: &Reader, element: EntityRef) -> impl Iterator<Item = std::sync::Arc<Instance>> {
    let groups = reader.related(element, "IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup").flatten();
    groups.filter(|group| group.is("IfcSystem") && !group.is("IfcZone"))
}

pub fn name(group: &Instance, labels: Labels) -> String {
    group.get("Name").text().map_or_else(|| labels.id(group.id), |name| short(&name))
}
