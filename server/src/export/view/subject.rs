//! Which element an instance is about.

use crate::model::EntityRef;
use crate::network::{Element, Parts};
use crate::workspace::Snapshot;

/// Instances looked at on the way up from a point or a profile.
const MAX_CLIMBED: usize = 64;

/// A proxy with neither ports nor a system is no part of the services.
pub fn is_drawn(element: &Element) -> bool {
    !element.ports.is_empty() || element.role.is_structural() || element.in_system || element.is_distribution_element()
}

/// The element itself, a port's owner, or the owner of the port that a connection or a nesting names first.
pub fn element_of(snapshot: &Snapshot, id: EntityRef) -> Option<EntityRef> {
    let model = snapshot.model_of(id);
    owner(&snapshot.parts, id).or_else(|| {
        let class = model.class_of(id)?;
        let attribute = match class.name {
            "IfcRelConnectsPorts" | "IfcRelConnectsPortToElement" => "RelatingPort",
            "IfcRelNests" => "RelatingObject",
            _ => return None,
        };
        owner(&snapshot.parts, model.instance(id)?.get(attribute).reference().ok()?)
    })
}

/// As [`element_of`], or else the nearest element that is built on the instance, unless several are as near.
pub fn element_behind(snapshot: &Snapshot, id: EntityRef) -> Option<EntityRef> {
    let model = snapshot.model_of(id);
    let (mut level, mut climbed) = (vec![id], 0);
    while !level.is_empty() && climbed + level.len() <= MAX_CLIMBED {
        let mut found = level.iter().filter_map(|&id| element_of(snapshot, id));
        if let Some(first) = found.next() {
            return found.all(|other| other == first).then_some(first);
        }
        climbed += level.len();
        let (rooted, resources): (Vec<_>, Vec<_>) =
            level.into_iter().partition(|&id| model.class_of(id).is_some_and(|class| class.is_rooted()));
        // It belongs to a storey, a wall or the like.
        if !rooted.is_empty() {
            return None;
        }
        let referrers = resources.into_iter().flat_map(|id| model.references_to(id));
        level = referrers.map(|reference| reference.source).take(MAX_CLIMBED).collect();
    }
    None
}

fn owner(parts: &Parts, id: EntityRef) -> Option<EntityRef> {
    parts.element_or_owner(id).filter(|element| is_drawn(element)).map(|element| element.id)
}
