//! What flows in a port or an element, by tables/media.toml.

use crate::model::{Instance, Reader};
use crate::step::EntityId;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, LazyLock};

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Medium {
    Water,
    Drainage,
    /// Cooling circuits too.
    Heating,
    Air,
    Electricity,
    Other,
}

/// What a medium runs in. Two kinds are never joined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conduit {
    Pipe,
    Duct,
    Cable,
    CableCarrier,
}

/// Which way the flow goes, seen from the plant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Supply,
    Return,
    /// Of an element that is in a system of each.
    Both,
}

/// The ids of distribution systems.
pub type Systems = smallvec::SmallVec<[EntityId; 2]>;

#[derive(Deserialize)]
struct Table {
    sides: std::collections::BTreeMap<Side, Vec<String>>,
    media: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    medium: Medium,
    system_types: Vec<String>,
    classes: Vec<String>,
    words: Vec<String>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| crate::base::table!("media.toml"));

impl Conduit {
    const NAMES: [(Conduit, &str, &str); 4] = [
        (Conduit::Pipe, "PIPE", "IfcPipe"),
        (Conduit::Duct, "DUCT", "IfcDuct"),
        (Conduit::CableCarrier, "CABLECARRIER", "IfcCableCarrier"),
        (Conduit::Cable, "CABLE", "IfcCable"),
    ];

    pub(super) fn of_port_type(port_type: &str) -> Option<Conduit> {
        Conduit::NAMES.iter().find(|(_, name, _)| *name == port_type).map(|named| named.0)
    }

    pub fn of_class(class: &str) -> Option<Conduit> {
        Conduit::NAMES.iter().find(|(_, _, start)| class.starts_with(start)).map(|named| named.0)
    }
}

impl Side {
    pub(super) fn of_systems(systems: &[Arc<Instance>]) -> Option<Side> {
        let of_name = |name: String| {
            let name = name.to_lowercase();
            let is_in = |listed: &String| {
                name.split(|c: char| !c.is_alphabetic())
                    .any(|word| word == listed || listed.len() > 4 && word.contains(listed.as_str()))
            };
            TABLE.sides.iter().rev().find(|(_, words)| words.iter().any(is_in)).map(|(side, _)| *side)
        };
        let of_system = |system: &Arc<Instance>| {
            ["ObjectType", "Name"].into_iter().find_map(|attribute| of_name(system.get(attribute).text()?))
        };
        systems.iter().filter_map(of_system).reduce(|a, b| if a == b { a } else { Side::Both })
    }
}

impl Medium {
    pub fn name(self) -> &'static str {
        match self {
            Medium::Water => "drinking water",
            Medium::Drainage => "drainage",
            Medium::Heating => "heating or cooling",
            Medium::Air => "air",
            Medium::Electricity => "electricity",
            Medium::Other => "gas, fuel or another medium",
        }
    }

    pub(super) fn of_system_type(system_type: &str) -> Option<Medium> {
        Medium::first(|entry| entry.system_types.iter().any(|listed| listed == system_type))
    }

    pub(super) fn of_class(class: &str) -> Option<Medium> {
        Medium::first(|entry| entry.classes.iter().any(|start| class.starts_with(start.as_str())))
    }

    /// `None` unless all that name a medium agree: a boiler belongs to several.
    pub(super) fn of_systems(systems: &[Arc<Instance>]) -> Option<Medium> {
        let mut media = systems.iter().filter_map(|system| Medium::of_system(system));
        media.next().filter(|first| media.all(|other| other == *first))
    }

    fn of_system(system: &Instance) -> Option<Medium> {
        let by_name = |attribute| {
            let name = system.get(attribute).text()?.to_lowercase();
            Medium::first(|entry| entry.words.iter().any(|word| name.contains(word.as_str())))
        };
        let by_type = system.get("PredefinedType").enumeration().ok().flatten().and_then(Medium::of_system_type);
        by_type.or_else(|| by_name("ObjectType")).or_else(|| by_name("Name"))
    }

    fn first(matches: impl Fn(&Entry) -> bool) -> Option<Medium> {
        TABLE.media.iter().find(|entry| matches(entry)).map(|entry| entry.medium)
    }
}

/// The distribution systems that a port or an element is assigned to. IFC2X3 has only the plain IfcSystem.
pub(super) fn systems(reader: &Reader, member: EntityId) -> Vec<Arc<Instance>> {
    let groups = reader.related(member, "IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup").flatten();
    groups
        .filter(|group| {
            group.is("IfcDistributionSystem") || matches!(group.class_name(), "IfcSystem" | "IfcElectricalCircuit")
        })
        .collect()
}
