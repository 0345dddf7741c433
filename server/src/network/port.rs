//! A port: whose it is, what it is linked to and where it stands.

use super::{Basis, Classifier, Conduit, Contents, Facing, Joint, PortKey, classifier, system};
use crate::model::{Cause, EntityRef, Instance, Known, Reader, Unknown};
use glam::DVec3;
use smallvec::SmallVec;

/// The fields that a walk over a large network reads come first and stay there, so that they share a cache line.
#[derive(Clone, Debug, PartialEq)]
#[repr(C)]
pub struct Port {
    /// In world coordinates, in metres.
    pub position: Known<DVec3>,
    /// For a stand-in, its owner's.
    pub id: EntityRef,
    /// Only a stand-in has this: the element that it leads to.
    pub towards: Option<EntityRef>,
    pub direction: Direction,
    /// By its own types and systems. [`Element::medium_at`](super::Element::medium_at) weighs the rest.
    pub contents: Contents,
    pub conduit: Option<Conduit>,
    /// Its Z axis, which only some exporters point along the flow.
    pub axis: DVec3,
    pub owner: Option<EntityRef>,
    /// Another element that claims it too.
    pub second_owner: Option<EntityRef>,
    pub global_id: Option<String>,
    /// Each port that it is declared to be linked to, with each IfcRelConnectsPorts that says so, ascending. Which
    /// port a relationship names first says nothing: some exporters always put the sink there.
    pub connections: SmallVec<[(EntityRef, EntityRef); 1]>,
    pub joints: Box<[Joint]>,
    /// Only an open port has this.
    pub faces: Option<Box<Facing>>,
    pub system_type: Option<&'static str>,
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
    pub fn read(reader: &Reader, classifier: &Classifier, id: EntityRef) -> Option<Port> {
        reader.class_of(id).filter(|class| class.is("IfcPort"))?;
        let port = reader.get(id)?;
        let mut doubt = None;
        let (mut owner, mut second_owner) = (None, None);
        for candidate in owners(reader, id) {
            match candidate.map(|candidate| (candidate, reader.class_of(candidate))) {
                Ok((_, Some(class))) if class.is("IfcTypeObject") => return None,
                Ok((_, Some(class))) if class.is("IfcPort") => {}
                Ok((candidate, _)) if *owner.get_or_insert(candidate) != candidate => {
                    second_owner = second_owner.or(Some(candidate))
                }
                Ok(_) => {}
                Err(unknown) => doubt = doubt.or(Some(unknown)),
            }
        }
        let mut connections = SmallVec::<[(EntityRef, EntityRef); 1]>::new();
        for connection in linked(reader, id) {
            match connection {
                Ok(connection) => connections.push(connection),
                Err(unknown) => doubt = doubt.or(Some(unknown)),
            }
        }
        connections.sort_unstable();
        connections.dedup();
        let placement = reader.world_placement(&port);
        let stated = |attribute| port.get(attribute).enumeration().ok().flatten();
        let (kind, system_type) = (stated("PredefinedType"), stated("SystemType"));
        Some(Port {
            id,
            towards: None,
            global_id: port.get("GlobalId").text(),
            owner,
            second_owner,
            connections,
            joints: Box::default(),
            faces: None,
            direction: direction(&port),
            contents: classifier.of_port(reader, [kind, system_type], &system::assigned(reader, id)),
            conduit: kind.and_then(Conduit::of_port_type),
            system_type: classifier::of_system_type(system_type).and(system_type),
            position: placement.map(|placement| placement.translation + 0.0),
            axis: placement.map_or(DVec3::ZERO, |placement| placement.z_axis.normalize_or_zero() + 0.0),
            doubt,
        })
    }

    /// What takes the place of a port where `owner` is joined to the element `towards` without one.
    pub(super) fn stand_in(
        owner: EntityRef,
        towards: EntityRef,
        position: Known<DVec3>,
        axis: DVec3,
        joint: Joint,
    ) -> Port {
        Port {
            id: owner,
            towards: Some(towards),
            global_id: None,
            owner: Some(owner),
            second_owner: None,
            connections: SmallVec::new(),
            joints: Box::new([joint]),
            faces: None,
            direction: Direction::Undefined,
            contents: Contents::default(),
            conduit: None,
            system_type: None,
            // Adding zero turns -0 into 0, so that equal ports also print the same.
            position: position.map(|position| position + 0.0),
            axis: axis + 0.0,
            doubt: None,
        }
    }

    pub fn key(&self) -> PortKey {
        PortKey { id: self.id, towards: self.towards }
    }

    /// Its id, unless it is a stand-in.
    pub fn entity(&self) -> Option<EntityRef> {
        self.towards.is_none().then_some(self.id)
    }

    /// The ports that it is declared to be linked to: ascending, each once.
    pub fn partners(&self) -> impl Iterator<Item = EntityRef> {
        self.connections.chunk_by(|a, b| a.0 == b.0).map(|alike| alike[0].0)
    }

    /// A pipe with no ports lies along its declared link.
    pub fn is_spanned(&self) -> bool {
        self.joints.iter().any(|joint| joint.basis == Basis::Spanned)
    }

    /// Declared and inferred alike. A declared link that a pipe lies along leads to that pipe.
    pub fn links(&self) -> impl Iterator<Item = Joint> {
        let is_spanned = self.is_spanned();
        let declared = self
            .partners()
            .filter(move |_| !is_spanned)
            .map(|partner| Joint { partner: partner.into(), basis: Basis::Declared });
        declared.chain(self.joints.iter().copied())
    }

    /// It has no link, not even an inferred one.
    pub fn is_open(&self) -> bool {
        self.is_undeclared() && self.joints.is_empty()
    }

    /// No IfcRelConnectsPorts names it.
    pub fn is_undeclared(&self) -> bool {
        self.connections.is_empty() && self.doubt.is_none()
    }

    /// Whether inference has given it a link, or has led its declared one through a pipe.
    pub(super) fn has_derived_link(&self) -> bool {
        self.joints.iter().any(|joint| joint.basis != Basis::Declared)
    }

    pub fn has_inferred_link(&self) -> bool {
        self.joints.iter().any(|joint| joint.basis.is_inferred())
    }
}

fn owners(reader: &Reader, port: EntityRef) -> impl Iterator<Item = Known<EntityRef>> {
    let ways = [
        ("IfcRelNests", "RelatedObjects", "RelatingObject"),
        ("IfcRelConnectsPortToElement", "RelatingPort", "RelatedElement"),
    ];
    ways.into_iter().flat_map(move |(class, own, other)| {
        reader.relationships(port, class, own).map(move |relationship| relationship?.get(other).reference())
    })
}

/// Each partner with the relationship that names it.
fn linked(reader: &Reader, port: EntityRef) -> impl Iterator<Item = Known<(EntityRef, EntityRef)>> {
    [("RelatingPort", "RelatedPort"), ("RelatedPort", "RelatingPort")].into_iter().flat_map(move |(own, other)| {
        reader.relationships(port, "IfcRelConnectsPorts", own).map(move |relationship| {
            let relationship = relationship?;
            let partner = relationship.get(other).reference()?;
            if reader.class_of(partner).is_some_and(|class| class.is("IfcPort")) {
                Ok((partner, relationship.id))
            } else {
                Err(Cause::Damaged.of(relationship.id))
            }
        })
    })
}

pub(super) fn direction(port: &Instance) -> Direction {
    match port.get("FlowDirection").enumeration() {
        Ok(Some("SOURCE")) => Direction::Source,
        Ok(Some("SINK")) => Direction::Sink,
        Ok(Some("SOURCEANDSINK")) => Direction::Both,
        _ => Direction::Undefined,
    }
}
