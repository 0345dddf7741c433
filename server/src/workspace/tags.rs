//! Counts the elements that share a Tag, as they come and go.

use crate::model::EntityRef;
use crate::network::{Element, Parts};
use crate::rules::RepeatedTag;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeSet;
use std::hash::BuildHasher;

/// Two may be the halves of one part.
const REPEATED_FROM: usize = 3;

/// Of one file. A Tag is known by its hash, which spares a copy of each.
#[derive(Default)]
pub struct TagCounts {
    holders: BTreeSet<(u64, EntityRef)>,
    /// Only those that several have.
    counts: FxHashMap<u64, usize>,
    /// The same with their counts, from [`REPEATED_FROM`].
    repeated: BTreeSet<(usize, u64)>,
}

impl TagCounts {
    pub fn count(&mut self, element: &Element, is_added: bool) {
        let Some(tag) = key(element) else { return };
        let before = self.counts.remove(&tag).unwrap_or_else(|| self.first(tag).into_iter().count());
        let after = if is_added { before + 1 } else { before - 1 };
        if is_added {
            self.holders.insert((tag, element.id));
        } else {
            self.holders.remove(&(tag, element.id));
        }
        self.repeated.remove(&(before, tag));
        if after > 1 {
            self.counts.insert(tag, after);
        }
        if after >= REPEATED_FROM {
            self.repeated.insert((after, tag));
        }
    }

    pub fn is_repeated(&self, element: &Element) -> bool {
        !self.repeated.is_empty() && key(element).is_some_and(|tag| self.counts.get(&tag) >= Some(&REPEATED_FROM))
    }

    pub fn commonest<'a>(&self, parts: &'a Parts) -> Option<RepeatedTag<'a>> {
        let &(count, tag) = self.repeated.last()?;
        Some(RepeatedTag { element: parts.elements.get(self.first(tag)?)?, count, other_tags: self.repeated.len() - 1 })
    }

    fn first(&self, tag: u64) -> Option<EntityRef> {
        self.holders.range((tag, EntityRef::MIN)..).next().filter(|(own, _)| *own == tag).map(|(_, id)| *id)
    }
}

fn key(element: &Element) -> Option<u64> {
    let is_in_services = element.is_distribution_element() || !element.own_ports().is_empty();
    element.tag.as_ref().filter(|_| is_in_services).map(|tag| FxBuildHasher.hash_one(tag))
}
