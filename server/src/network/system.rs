//! The systems that a file declares, and which elements are in them.

use super::Port;
use crate::base::words;
use crate::model::{EntityRef, Instance, Labels, Reader};
use std::sync::Arc;

/// The ids of distribution systems.
pub type Systems = smallvec::SmallVec<[EntityRef; 2]>;

/// An IfcSystem or IfcDistributionSystem.
pub struct System {
    pub id: EntityRef,
    pub class: &'static str,
    pub global_id: Option<String>,
    pub name: Option<String>,
    pub system_type: Option<&'static str>,
    /// Each text that may say what it is for, the most telling first.
    pub texts: Vec<String>,
}

impl System {
    pub fn read(system: &Instance) -> System {
        let text = |attribute| system.get(attribute).text().filter(|text| !text.trim().is_empty());
        System {
            id: system.id,
            class: system.class_name(),
            global_id: text("GlobalId"),
            name: text("Name").or_else(|| text("LongName")),
            system_type: system.get("PredefinedType").enumeration().ok().flatten(),
            texts: ["ObjectType", "Name", "LongName", "Description"].into_iter().filter_map(text).collect(),
        }
    }

    /// `system #12 ("Cold water")`.
    pub fn label(&self, labels: Labels) -> String {
        match &self.name {
            Some(name) => format!("system {} (\"{}\")", labels.id(self.id), words::excerpt(name, 60)),
            None => format!("system {}", labels.id(self.id)),
        }
    }
}

/// The distribution systems that a port or an element is assigned to. IFC2X3 has only the plain IfcSystem.
pub(super) fn assigned(reader: &Reader, member: EntityRef) -> Vec<Arc<Instance>> {
    let groups = reader.related(member, "IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup").flatten();
    groups
        .filter(|group| {
            group.is("IfcDistributionSystem") || matches!(group.class_name(), "IfcSystem" | "IfcElectricalCircuit")
        })
        .collect()
}

/// The systems that an element is assigned to, or else those of its ports and of the assembly that it is part of.
/// `None` if it has none, but damage may hide one.
pub(super) fn membership(
    reader: &Reader,
    id: EntityRef,
    own: &[Arc<Instance>],
    ports: &[Arc<Port>],
) -> Option<Systems> {
    let mut systems: Systems = own.iter().map(|system| system.id).collect();
    if systems.is_empty() {
        let wholes = reader.related(id, "IfcRelAggregates", "RelatedObjects", "RelatingObject").flatten();
        for other in ports.iter().filter_map(|port| port.entity()).chain(wholes.map(|whole| whole.id)) {
            systems.extend(assigned(reader, other).iter().map(|system| system.id));
        }
    }
    systems.sort_unstable();
    systems.dedup();
    let mut groups = reader.related(id, "IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup");
    (!systems.is_empty() || groups.all(|group| group.is_ok())).then_some(systems)
}
