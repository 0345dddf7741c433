//! The partOf facet.

use super::{Entity, FacetResult, Subject};
use crate::model::Known;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Aggregates,
    Group,
    Containment,
    Nests,
    Opening,
}

use Relation::{Aggregates, Containment, Group, Nests, Opening};

/// Each relationship's class, the attribute that names the part, and the one that names the whole.
const LINKS: [(Relation, [&str; 3]); 6] = [
    (Aggregates, ["IfcRelAggregates", "RelatedObjects", "RelatingObject"]),
    (Nests, ["IfcRelNests", "RelatedObjects", "RelatingObject"]),
    (Containment, ["IfcRelContainedInSpatialStructure", "RelatedElements", "RelatingStructure"]),
    (Group, ["IfcRelAssignsToGroup", "RelatedObjects", "RelatingGroup"]),
    (Opening, ["IfcRelFillsElement", "RelatedBuildingElement", "RelatingOpeningElement"]),
    (Opening, ["IfcRelVoidsElement", "RelatedOpeningElement", "RelatingBuildingElement"]),
];
/// Of the wholes above one instance, how many are looked at.
const MAX_WHOLES: usize = 1000;

impl Relation {
    pub const NAMES: [(&str, Relation); 5] = [
        ("IFCRELAGGREGATES", Aggregates),
        ("IFCRELASSIGNSTOGROUP", Group),
        ("IFCRELCONTAINEDINSPATIALSTRUCTURE", Containment),
        ("IFCRELNESTS", Nests),
        ("IFCRELVOIDSELEMENT IFCRELFILLSELEMENT", Opening),
    ];

    /// What else may be crossed, before or after the relation itself. A part is contained where its assembly is, and
    /// what is in a room is in that room's storey and zones.
    fn also_crosses(self, is_past: bool) -> &'static [Relation] {
        match (self, is_past) {
            (Containment, false) => &[Aggregates, Nests, Opening],
            (Containment, true) => &[Aggregates],
            (Group, false) => &[Aggregates, Nests, Containment],
            _ => &[],
        }
    }
}

impl Subject<'_> {
    /// With no `relation`, any of them counts. The nearest wholes come first.
    pub(super) fn part_of(&self, entity: &Entity, relation: Option<Relation>) -> Known<FacetResult> {
        let (mut pending, mut wholes) = (VecDeque::from([(self.instance.id, false)]), Vec::new());
        let mut seen = FxHashSet::from_iter([(self.instance.id, false), (self.instance.id, true)]);
        while let Some((part, is_past)) = pending.pop_front().filter(|_| seen.len() < MAX_WHOLES) {
            for (kind, link) in LINKS {
                let is_named = relation.is_none_or(|named| named == kind);
                if !is_named && relation.is_some_and(|named| !named.also_crosses(is_past).contains(&kind)) {
                    continue;
                }
                for whole in self.targets_of(part, link)? {
                    let (id, counts) = (whole.id, is_past || is_named);
                    if seen.insert((id, counts)) {
                        pending.push_back((id, counts));
                        if counts {
                            wholes.push((id, Subject::new(self.reader, whole).is(entity)?));
                        }
                    }
                }
            }
            if wholes.iter().any(|(_, (is_match, _))| *is_match) {
                break;
            }
        }
        Ok(FacetResult::any_of(
            wholes.into_iter().map(|(id, (is_match, words))| (is_match, id, move || format!("{words} {}", id.id))),
        ))
    }
}
