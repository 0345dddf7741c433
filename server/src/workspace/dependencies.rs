//! Which derived facts read which instances.

use crate::model::Read;
use crate::step::EntityId;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// For one kind of fact. A fact is named by the id of the instance that it is about.
#[derive(Default)]
pub struct Dependencies {
    reads: FxHashMap<EntityId, Box<[Read]>>,
    readers: BTreeSet<(Read, EntityId)>,
}

impl Dependencies {
    /// With no reads, forgets the fact.
    pub fn set(&mut self, fact: EntityId, reads: Box<[Read]>) {
        if self.reads.get(&fact) == Some(&reads) {
            return;
        }
        for &read in self.reads.remove(&fact).iter().flatten() {
            self.readers.remove(&(read, fact));
        }
        if !reads.is_empty() {
            self.readers.extend(reads.iter().map(|&read| (read, fact)));
            self.reads.insert(fact, reads);
        }
    }

    pub fn readers(&self, read: Read) -> impl Iterator<Item = EntityId> {
        self.readers.range((read, EntityId::MIN)..).take_while(move |(found, _)| *found == read).map(|(_, fact)| *fact)
    }
}
