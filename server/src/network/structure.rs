//! The members and connections of a structural analysis model, as elements that stand-ins join.

use super::{Basis, Joint, Port, PortKey, Role};
use crate::model::{Instance, Known, Reader, Unknown};
use glam::DVec3;
use smallvec::SmallVec;
use std::sync::Arc;

pub(super) fn role(reader: &Reader, item: &Instance) -> Role {
    match reader.follow_optional(item.get("AppliedCondition")) {
        _ if !item.is("IfcStructuralConnection") => Role::Member,
        Ok(None) => Role::Connection,
        Ok(Some(condition)) if is_free(&condition) => Role::Connection,
        // A condition that cannot be read has its own finding.
        _ => Role::Support,
    }
}

/// Every stiffness that it gives is false or zero.
fn is_free(condition: &Instance) -> bool {
    let mut given = condition
        .values()
        .filter(|value| value.name().contains("Stiffness") && !matches!(value.optional(), Ok(None)))
        .peekable();
    given.peek().is_some()
        && given.all(|value| value.number() == Ok(0.0) || value.unwrapped().source().eq_ignore_ascii_case(".F."))
}

/// Adds a stand-in for each item that `item` is connected to. Returns damage that may hide another.
pub(super) fn add_connections(
    reader: &Reader,
    item: &Instance,
    ports: &mut SmallVec<[Arc<Port>; 3]>,
) -> Option<Unknown> {
    let is_connection = item.is("IfcStructuralConnection");
    let mut ends = ["RelatingStructuralMember", "RelatedStructuralConnection"];
    ends.rotate_left(usize::from(is_connection));
    let (others, damage): (Vec<Known<_>>, Vec<Known<_>>) =
        reader.related(item.id, "IfcRelConnectsStructuralMember", ends[0], ends[1]).partition(Result::is_ok);
    let mut others: Vec<Arc<Instance>> = others.into_iter().flatten().collect();
    others.sort_by_key(|other| other.id);
    others.dedup_by_key(|other| other.id);
    ports.retain(|port| port.towards.is_none());
    ports.extend(others.iter().map(|other| {
        let joint = Joint { partner: PortKey { id: other.id, towards: Some(item.id) }, basis: Basis::Declared };
        let position = reader.topology_centre(if is_connection { item } else { other });
        Arc::new(Port::stand_in(item.id, other.id, position, DVec3::ZERO, joint))
    }));
    damage.into_iter().find_map(Result::err)
}
