//! Where a link leads from one file of a federation into another, which no reference in the text does.

use super::target::target;
use crate::model::{EntityRef, Model};
use crate::workspace::Snapshot;

/// In other files: the ports that meet the port at the cursor, or the elements that are joined to the element there.
pub fn joined_elsewhere(snapshot: &Snapshot, model: &Model, offset: usize) -> Vec<EntityRef> {
    let parts = &snapshot.parts;
    let Some(id) = target(model, offset).map(|target| target.id) else { return Vec::new() };
    let of_port = parts.ports.get(id).into_iter().flat_map(|port| parts.across(port)).map(|(port, ..)| port.id);
    let ports = parts.elements.get(id).into_iter().flat_map(|element| &element.ports);
    let of_element = ports.flat_map(|port| parts.across(port)).map(|(_, other, _)| other.id);
    of_port.chain(of_element).filter(|&other| !model.holds(other)).collect()
}

/// What meets the port whose own statement the cursor is in, and so has no definition left to go to.
pub fn partner_elsewhere(snapshot: &Snapshot, model: &Model, offset: usize) -> Option<EntityRef> {
    let id = target(model, offset)?.id;
    snapshot.parts.ports.get(id)?;
    model.text.statements().find(id.id).filter(|statement| statement.range.contains(&offset))?;
    joined_elsewhere(snapshot, model, offset).first().copied()
}
