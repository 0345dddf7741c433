//! What is kept of every instance: its class, its verdict, what it refers to and its GlobalId.

mod entries;

pub use entries::hash_global_id;

use super::header::Header;
use super::{EntityRef, FileId};
use crate::base::{Keyed, Sorted, sort};
use crate::schema::{Attribute, ClassId, Schema};
use crate::step::{Numbers, StepId, Text};
use entries::Entries;
use std::sync::Arc;

/// Only the first definition of an id is indexed. Ids are kept as bare numbers, which are half the size.
#[derive(Clone, Default)]
pub struct Index {
    pub definitions: Sorted<Definition<u32>>,
    pub references: Sorted<Reference<u32>>,
    pub global_ids: Sorted<GlobalIdUse>,
    pub projects: Arc<Vec<StepId>>,
    /// The ids that are defined more than once, ascending.
    pub duplicated: Arc<Vec<StepId>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Definition<Id = EntityRef> {
    pub id: Id,
    pub class: ClassId,
    flags: u8,
    /// The index of its PredefinedType in that enumeration.
    predefined: u8,
}

/// Packed, since there are more of these than of anything else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed)]
pub struct Reference<Id: Copy = EntityRef> {
    pub target: Id,
    pub source: Id,
    /// The position of the attribute that holds it, or one of the two markers below.
    pub position: u8,
    pub source_class: ClassId,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GlobalIdUse {
    pub hash: u32,
    pub id: u32,
}

/// What edits did to the index. Each list may hold an id more than once.
#[derive(Default)]
pub struct Changes {
    /// Instances whose own findings may differ.
    pub suspects: Vec<StepId>,
    /// Instances whose text differs, or that came or went.
    pub rewritten: Vec<StepId>,
    /// Those of them that were or are resources, as opposed to rooted instances.
    pub resources: Vec<StepId>,
    /// Those of them that came, went, or changed their class, PredefinedType or trust.
    pub redefined: Vec<StepId>,
    /// Ids that gained or lost a reference.
    pub relinked: Vec<StepId>,
}

const FAULTY: u8 = 1;
const UNTRUSTED: u8 = 2;
const THOUSANDS_SEPARATED: u8 = 4;

/// It is a reference, but in no known attribute.
const UNPLACED: u8 = u8::MAX - 1;
/// It looks like a reference, in an instance too damaged to tell.
const DOUBTFUL: u8 = u8::MAX;

impl Definition<u32> {
    pub fn in_file(self, file: FileId) -> Definition {
        Definition {
            id: file.entity(StepId::new(self.id)),
            class: self.class,
            flags: self.flags,
            predefined: self.predefined,
        }
    }
}

impl Reference<u32> {
    pub fn in_file(self, file: FileId) -> Reference {
        let Reference { target, source, position, source_class } = self;
        Reference {
            target: file.entity(StepId::new(target)),
            source: file.entity(StepId::new(source)),
            position,
            source_class,
        }
    }
}

impl<Id: Copy> Definition<Id> {
    /// Whether inspecting it finds anything at all.
    pub fn is_faulty(self) -> bool {
        self.flags & FAULTY != 0
    }

    pub fn is_trusted(self) -> bool {
        self.flags & UNTRUSTED == 0
    }

    pub fn numbers(self) -> Numbers {
        if self.flags & THOUSANDS_SEPARATED == 0 { Numbers::Standard } else { Numbers::ThousandsSeparated }
    }

    pub fn predefined_type(self, schema: &'static Schema) -> Option<&'static str> {
        let class = schema.class(self.class)?;
        class.attributes[class.predefined_type?].ty.values().get(usize::from(self.predefined)).copied()
    }

    /// What instances that refer to it can depend on.
    fn outward(self) -> (ClassId, bool, u8) {
        (self.class, self.is_trusted(), self.predefined)
    }
}

impl<Id: Copy> Reference<Id> {
    pub fn attribute(&self, schema: &'static Schema) -> Option<&'static Attribute> {
        schema.class(self.source_class)?.attributes.get(usize::from(self.position))
    }

    pub fn is_placed(&self) -> bool {
        self.position < UNPLACED
    }

    pub fn is_doubtful(&self) -> bool {
        self.position == DOUBTFUL
    }
}

impl Keyed for Definition<u32> {
    type Key = u32;
    fn key(&self) -> u32 {
        self.id
    }
}

impl Keyed for Reference<u32> {
    type Key = (u64, u8);
    fn key(&self) -> (u64, u8) {
        (u64::from(self.target) << 32 | u64::from(self.source), self.position)
    }
}

impl Keyed for GlobalIdUse {
    type Key = (u32, u32);
    fn key(&self) -> (u32, u32) {
        (self.hash, self.id)
    }
}

impl Index {
    pub fn new(text: &Text, header: &Header) -> Index {
        if header.foreign.is_some() {
            return Index::default();
        }
        let schema = header.schema;
        let mut entries = Entries::of_every_statement(text, schema);
        rayon::join(|| sort(&mut entries.definitions), || sort(&mut entries.references));
        let repeats = entries.definitions.chunk_by(|a, b| a.id == b.id).filter(|same| same.len() > 1);
        let duplicated: Vec<StepId> = repeats.map(|same| StepId::new(same[0].id)).collect();
        entries.keep_first_definitions(&duplicated, text, schema);
        let Entries { definitions, references, global_ids } = entries;
        let project = schema.family("IfcProject");
        let mut projects: Vec<_> = definitions
            .iter()
            .filter(|definition| project.contains(definition.class))
            .map(|definition| StepId::new(definition.id))
            .collect();
        projects.sort_unstable();
        let (definitions, references) = rayon::join(|| Sorted::new(definitions), || Sorted::new(references));
        Index {
            definitions,
            references,
            global_ids: Sorted::new(global_ids),
            projects: Arc::new(projects),
            duplicated: Arc::new(duplicated),
        }
    }

    pub fn patch(
        &mut self,
        schema: &'static Schema,
        before: &Text,
        after: &Text,
        touched: &[StepId],
        changes: &mut Changes,
    ) {
        let mut hashes = Vec::new();
        changes.suspects.extend(touched);
        for &id in touched {
            keep_listed(&mut self.duplicated, id, after.statements().definitions(id).len() > 1);
            let [old, new] = [before, after].map(|text| text.source(id));
            if old == new {
                continue;
            }
            let [old, new] = [old, new].map(|source| Entries::of(id, source, schema));
            changes.rewritten.push(id);
            let mut classes =
                old.definitions.iter().chain(&new.definitions).filter_map(|definition| schema.class(definition.class));
            if classes.any(|class| !class.is_rooted()) {
                changes.resources.push(id);
            }
            self.patch_definition(schema, id, old.definitions.first(), new.definitions.first(), changes);
            self.patch_references(&old.references, &new.references, changes);
            if old.global_ids != new.global_ids {
                for used in &old.global_ids {
                    self.global_ids.remove(used.key());
                }
                for &used in &new.global_ids {
                    self.global_ids.insert(used);
                }
                hashes.extend(old.global_ids.iter().chain(&new.global_ids).map(|used| used.hash));
            }
        }
        hashes.sort_unstable();
        hashes.dedup();
        changes.suspects.extend(hashes.into_iter().flat_map(|hash| self.holders(hash)));
    }

    pub fn references_to(&self, target: u32) -> impl Iterator<Item = &Reference<u32>> {
        let from = self.references.starting_at((u64::from(target) << 32, 0));
        from.take_while(move |reference| { reference.target } == target)
    }

    /// The instances whose GlobalId has this hash, ascending.
    pub fn holders(&self, hash: u32) -> impl Iterator<Item = StepId> {
        let from = self.global_ids.starting_at((hash, 0));
        from.take_while(move |used| used.hash == hash).map(|used| StepId::new(used.id))
    }

    pub fn describe(&self) -> String {
        fn all<T: Keyed + std::fmt::Debug>(items: &Sorted<T>) -> String {
            items.iter().map(|item| format!("{item:?}\n")).collect()
        }
        format!("{}{}{}{:?}", all(&self.definitions), all(&self.references), all(&self.global_ids), self.projects)
    }

    fn patch_definition(
        &mut self,
        schema: &Schema,
        id: StepId,
        old: Option<&Definition<u32>>,
        new: Option<&Definition<u32>>,
        changes: &mut Changes,
    ) {
        match new {
            _ if old == new => return,
            Some(&definition) => self.definitions.set(definition),
            None => {
                self.definitions.remove(id.number());
            }
        }
        if old.map(|old| old.outward()) != new.map(|new| new.outward()) {
            changes.redefined.push(id);
        }
        keep_listed(&mut self.projects, id, new.is_some_and(|new| schema.family("IfcProject").contains(new.class)));
    }

    /// Both lists are sorted.
    fn patch_references(&mut self, old: &[Reference<u32>], new: &[Reference<u32>], changes: &mut Changes) {
        for gone in old.iter().filter(|reference| new.binary_search(reference).is_err()) {
            self.references.remove(gone.key());
            changes.relinked.push(StepId::new(gone.target));
        }
        for &added in new.iter().filter(|reference| old.binary_search(reference).is_err()) {
            self.references.insert(added);
            changes.relinked.push(StepId::new(added.target));
        }
    }
}

/// `list` is ascending.
fn keep_listed(list: &mut Arc<Vec<StepId>>, id: StepId, belongs: bool) {
    match (list.binary_search(&id), belongs) {
        (Ok(at), false) => {
            Arc::make_mut(list).remove(at);
        }
        (Err(at), true) => Arc::make_mut(list).insert(at, id),
        _ => {}
    }
}
