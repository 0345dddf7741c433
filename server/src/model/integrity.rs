//! Holds instances against each other, from the index alone: references, inverse counts and GlobalIds.

use super::index::hash_global_id;
use super::{Changes, Definition, EntityRef, Model, Reference};
use crate::schema::Inverse;
use crate::step::StepId;
use rayon::prelude::*;

impl Model {
    /// Every instance that may have a finding of its own, ascending. The rest are never parsed again.
    pub fn all_suspects(&self) -> Vec<EntityRef> {
        let index = &self.index;
        let typing = self.schema().family("IfcRelDefinesByType");
        // Both indexes are sorted by the same id, so each run walks the other in step.
        let by_definition = index.definitions.par_runs().flat_map_iter(|run| {
            let mut references = index.references.starting_at((u64::from(run[0].id) << 32, 0)).peekable();
            let mut incoming = Vec::new();
            run.iter().filter_map(move |&definition| {
                incoming.clear();
                while let Some(reference) = references.next_if(|reference| definition.id >= reference.target) {
                    if definition.id == { reference.target } {
                        incoming.push(*reference);
                    }
                }
                let suspect = definition.is_faulty()
                    || typing.contains(definition.class)
                    || self.miscounted(definition, &incoming).next().is_some();
                suspect.then_some(definition.id)
            })
        });
        let by_reference = index.references.par_runs().flat_map_iter(|run| {
            let mut definitions = index.definitions.starting_at(run[0].target).peekable();
            run.iter().filter_map(move |reference| {
                while definitions.next_if(|definition| definition.id < { reference.target }).is_some() {}
                let target = definitions.peek().filter(|definition| definition.id == { reference.target });
                (!self.is_sound(reference, target.map(|target| **target))).then_some(reference.source)
            })
        });
        let mut suspects: Vec<StepId> = by_definition.chain(by_reference).map(StepId::new).collect();
        let repeats = index
            .global_ids
            .iter()
            .zip(index.global_ids.iter().skip(1))
            .filter(|(first, second)| first.hash == second.hash);
        suspects.extend(repeats.map(|(_, second)| StepId::new(second.id)));
        suspects.extend(index.duplicated.iter());
        suspects.par_sort_unstable();
        suspects.dedup();
        suspects.into_iter().map(|id| self.entity(id)).collect()
    }

    /// The instances whose own findings these changes can alter.
    pub fn suspects_after(&self, changes: &Changes) -> Vec<EntityRef> {
        let referrers = changes
            .redefined
            .iter()
            .flat_map(|&id| self.references_to(self.entity(id)))
            .map(|reference| reference.source);
        changes.suspects.iter().chain(&changes.relinked).map(|&id| self.entity(id)).chain(referrers).collect()
    }

    /// The inverse attributes that too few or too many instances refer through, with those instances.
    pub fn miscounted_inverses(&self, definition: Definition) -> Vec<(&'static Inverse, Vec<EntityRef>)> {
        if self.schema().class(definition.class).is_none_or(|class| class.inverses.is_empty()) {
            return Vec::new();
        }
        let incoming: Vec<Reference> = self.references_to(definition.id).collect();
        let sources = |inverse: &Inverse| {
            incoming.iter().filter(|reference| fills(reference, inverse)).map(|reference| reference.source).collect()
        };
        self.miscounted(definition, &incoming).map(|inverse| (inverse, sources(inverse))).collect()
    }

    /// The lowest id that has this GlobalId.
    pub fn first_with_global_id(&self, global_id: &str) -> Option<EntityRef> {
        let has_it = |id: &EntityRef| self.global_id(*id).is_some_and(|own| own == global_id);
        self.index.holders(hash_global_id(global_id)).map(|id| self.entity(id)).find(has_it)
    }

    /// False if no other instance can have this GlobalId.
    pub fn may_be_shared(&self, global_id: &str) -> bool {
        self.index.holders(hash_global_id(global_id)).nth(1).is_some()
    }

    #[inline]
    fn miscounted<Id: Copy>(
        &self,
        definition: Definition<Id>,
        incoming: &[Reference<Id>],
    ) -> impl Iterator<Item = &'static Inverse> {
        let inverses = self.schema().class(definition.class).map_or(&[][..], |class| &class.inverses);
        inverses.iter().filter(move |inverse| {
            let count = incoming.iter().filter(|reference| fills(reference, inverse)).count();
            // A damaged or misdirected reference may be the missing one, and has its own finding.
            let may_be_lost = || {
                incoming.iter().any(|reference| !reference.is_placed() || !self.is_sound(reference, Some(definition)))
            };
            !(inverse.bounds.admit(count) || count < inverse.bounds.min as usize && may_be_lost())
        })
    }

    #[inline]
    fn is_sound<Id: Copy>(&self, reference: &Reference<Id>, target: Option<Definition<Id>>) -> bool {
        match target {
            Some(target) => reference.attribute(self.schema()).is_none_or(|attribute| attribute.accepts(target.class)),
            None => reference.is_doubtful(),
        }
    }
}

#[inline]
fn fills<Id: Copy>(reference: &Reference<Id>, inverse: &Inverse) -> bool {
    reference.position == inverse.attribute && inverse.source.contains(reference.source_class)
}
