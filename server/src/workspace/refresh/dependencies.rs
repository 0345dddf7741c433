//! Which derived facts read which instances.

use crate::model::{EntityRef, Read};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// For one kind of fact. A fact is named by the id of the instance that it is about.
///
/// The two kinds of [`Read`] are kept apart, since a tag on each would double the size of its id.
#[derive(Default)]
pub struct Dependencies {
    reads: FxHashMap<EntityRef, Reads>,
    /// By kind: what is read, and the fact that reads it.
    readers: [BTreeSet<(EntityRef, EntityRef)>; 2],
}

#[derive(PartialEq)]
struct Reads {
    ids: Box<[EntityRef]>,
    /// How many of them, from the start, are of the first kind.
    instances: usize,
}

impl Dependencies {
    /// `reads` are sorted. With none, forgets the fact.
    pub fn set(&mut self, fact: EntityRef, reads: &[Read]) {
        let reads = Reads {
            ids: reads.iter().map(|&read| kind_and_id(read).1).collect(),
            instances: reads.partition_point(|read| matches!(read, Read::Instance(_))),
        };
        if self.reads.get(&fact) == Some(&reads) {
            return;
        }
        for (kind, id) in self.reads.remove(&fact).iter().flat_map(Reads::each) {
            self.readers[kind].remove(&(id, fact));
        }
        if !reads.ids.is_empty() {
            for (kind, id) in reads.each() {
                self.readers[kind].insert((id, fact));
            }
            self.reads.insert(fact, reads);
        }
    }

    pub fn readers(&self, read: Read) -> impl Iterator<Item = EntityRef> {
        let (kind, id) = kind_and_id(read);
        self.readers[kind]
            .range((id, EntityRef::MIN)..)
            .take_while(move |(found, _)| *found == id)
            .map(|(_, fact)| *fact)
    }
}

impl Reads {
    fn each(&self) -> impl Iterator<Item = (usize, EntityRef)> {
        self.ids.iter().enumerate().map(|(index, &id)| (usize::from(index >= self.instances), id))
    }
}

fn kind_and_id(read: Read) -> (usize, EntityRef) {
    match read {
        Read::Instance(id) => (0, id),
        Read::Referrers(id) => (1, id),
    }
}
