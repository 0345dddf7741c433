//! A port: whose it is, what it is linked to and where it stands.

use super::medium::{self, Medium};
use crate::model::{Cause, Instance, Known, Reader, Unknown};
use crate::step::EntityId;
use glam::DVec3;
use smallvec::SmallVec;

#[derive(Debug, PartialEq)]
pub struct Port {
    pub id: EntityId,
    pub global_id: Option<String>,
    pub owner: Option<EntityId>,
    /// Ascending, each once. Which port a relationship names first says nothing: some exporters always put the sink there.
    pub partners: SmallVec<[EntityId; 2]>,
    pub direction: Direction,
    pub medium: Option<Medium>,
    /// In world coordinates, in metres.
    pub position: Known<DVec3>,
    /// Its Z axis, which only some exporters point along the flow.
    pub axis: DVec3,
    /// A damaged instance may hide a link or the owner.
    pub doubt: Option<Unknown>,
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Source,
    Sink,
    Both,
    Undefined,
}

impl Port {
    /// `None` unless `id` is the port of an occurrence: a type object's ports are only templates.
    pub fn read(reader: &Reader, id: EntityId) -> Option<Port> {
        reader.class_of(id).filter(|class| class.is("IfcPort"))?;
        let port = reader.get(id)?;
        let mut doubt = None;
        let mut owner = None;
        for candidate in owners(reader, id) {
            match candidate.map(|candidate| (candidate, reader.class_of(candidate))) {
                Ok((_, Some(class))) if class.is("IfcTypeObject") => return None,
                Ok((_, Some(class))) if class.is("IfcPort") => {}
                Ok((candidate, _)) => owner = owner.or(Some(candidate)),
                Err(unknown) => doubt = doubt.or(Some(unknown)),
            }
        }
        let mut partners = SmallVec::<[EntityId; 2]>::new();
        for partner in linked(reader, id) {
            partners.extend(partner.inspect_err(|&unknown| doubt = doubt.or(Some(unknown))));
        }
        partners.sort_unstable();
        partners.dedup();
        let placement = reader.world_placement(&port);
        Some(Port {
            id,
            global_id: port.get("GlobalId").text(),
            owner,
            partners,
            direction: direction(&port),
            medium: port_medium(reader, &port),
            position: placement.map(|placement| placement.translation),
            axis: placement.map_or(DVec3::ZERO, |placement| placement.z_axis.normalize_or_zero()),
            doubt,
        })
    }

    pub fn is_open(&self) -> bool {
        self.partners.is_empty() && self.doubt.is_none()
    }
}

fn owners(reader: &Reader, port: EntityId) -> impl Iterator<Item = Known<EntityId>> {
    let ways = [
        ("IfcRelNests", "RelatedObjects", "RelatingObject"),
        ("IfcRelConnectsPortToElement", "RelatingPort", "RelatedElement"),
    ];
    ways.into_iter().flat_map(move |(class, own, other)| {
        reader.relationships(port, class, own).map(move |relationship| relationship?.get(other).reference())
    })
}

fn linked(reader: &Reader, port: EntityId) -> impl Iterator<Item = Known<EntityId>> {
    [("RelatingPort", "RelatedPort"), ("RelatedPort", "RelatingPort")].into_iter().flat_map(move |(own, other)| {
        reader.relationships(port, "IfcRelConnectsPorts", own).map(move |relationship| {
            let relationship = relationship?;
            let partner = relationship.get(other).reference()?;
            if reader.class_of(partner).is_some_and(|class| class.is("IfcPort")) {
                Ok(partner)
            } else {
                Err(Cause::Damaged.of(relationship.id))
            }
        })
    })
}

fn direction(port: &Instance) -> Direction {
    match port.get("FlowDirection").enumeration() {
        Ok(Some("SOURCE")) => Direction::Source,
        Ok(Some("SINK")) => Direction::Sink,
        Ok(Some("SOURCEANDSINK")) => Direction::Both,
        _ => Direction::Undefined,
    }
}

fn port_medium(reader: &Reader, port: &Instance) -> Option<Medium> {
    let stated = |attribute| port.get(attribute).enumeration().ok().flatten().and_then(Medium::of_system_type);
    stated("PredefinedType")
        .or_else(|| stated("SystemType"))
        .or_else(|| Medium::of_systems(&medium::systems(reader, port.id)))
}
