//! What is kept of every instance: its class, its verdict, what it refers to and its GlobalId.

use super::conformance::{Inspection, inner};
use super::header::Header;
use crate::base::{Keyed, Sorted, sort};
use crate::schema::{Attribute, ClassId, Schema};
use crate::step::{EntityId, Kind, Numbers, Text, strings};
use rayon::prelude::*;
use std::hash::BuildHasher;
use std::sync::Arc;

/// Only the first definition of an id is indexed.
#[derive(Clone, Default)]
pub struct Index {
    pub definitions: Sorted<Definition>,
    pub references: Sorted<Reference>,
    pub global_ids: Sorted<GlobalIdUse>,
    pub projects: Arc<Vec<EntityId>>,
    /// The ids that were defined more than once when the index was built. Edits do not update it.
    pub duplicated: Arc<Vec<EntityId>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Definition {
    pub id: EntityId,
    pub class: ClassId,
    flags: u8,
    /// The place of its PredefinedType in that enumeration.
    predefined: u8,
}

/// Packed, since there are more of these than of anything else.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed)]
pub struct Reference {
    pub target: EntityId,
    pub source: EntityId,
    /// The position of the attribute that holds it, or one of the two markers below.
    pub position: u8,
    pub source_class: ClassId,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GlobalIdUse {
    pub hash: u32,
    pub id: EntityId,
}

/// What edits did to the index. Each list may hold an id more than once.
#[derive(Default)]
pub struct Changes {
    /// Instances whose own findings may differ.
    pub suspects: Vec<EntityId>,
    /// Instances whose text differs, or that came or went.
    pub rewritten: Vec<EntityId>,
    /// Those of them that were resources, as opposed to rooted instances.
    pub resources: Vec<EntityId>,
    /// Those of them that came, went, or changed their class, PredefinedType or trust.
    pub redefined: Vec<EntityId>,
    /// Ids that gained or lost a reference.
    pub relinked: Vec<EntityId>,
}

impl Definition {
    const FAULTY: u8 = 1;
    const UNTRUSTED: u8 = 2;
    const THOUSANDS_SEPARATED: u8 = 4;

    /// Whether inspecting it finds anything at all.
    pub fn is_faulty(self) -> bool {
        self.flags & Self::FAULTY != 0
    }

    pub fn is_trusted(self) -> bool {
        self.flags & Self::UNTRUSTED == 0
    }

    pub fn numbers(self) -> Numbers {
        if self.flags & Self::THOUSANDS_SEPARATED == 0 { Numbers::Standard } else { Numbers::ThousandsSeparated }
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

impl Reference {
    /// It is a reference, but in no known attribute.
    const UNPLACED: u8 = u8::MAX - 1;
    /// It looks like a reference, in an instance too damaged to tell.
    const DOUBTFUL: u8 = u8::MAX;

    pub fn attribute(&self, schema: &'static Schema) -> Option<&'static Attribute> {
        schema.class(self.source_class)?.attributes.get(usize::from(self.position))
    }

    pub fn is_placed(&self) -> bool {
        self.position < Self::UNPLACED
    }

    pub fn is_doubtful(&self) -> bool {
        self.position == Self::DOUBTFUL
    }
}

impl Keyed for Definition {
    type Key = EntityId;
    fn key(&self) -> EntityId {
        self.id
    }
}

impl Keyed for Reference {
    type Key = (u64, u8);
    fn key(&self) -> (u64, u8) {
        (u64::from(self.target.0) << 32 | u64::from(self.source.0), self.position)
    }
}

impl Keyed for GlobalIdUse {
    type Key = (u32, EntityId);
    fn key(&self) -> (u32, EntityId) {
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
        let duplicated: Vec<EntityId> = repeats.map(|same| same[0].id).collect();
        entries.keep_first_definitions(&duplicated, text, schema);
        let Entries { definitions, references, global_ids } = entries;
        let project = schema.family("IfcProject");
        let mut projects: Vec<_> = definitions
            .iter()
            .filter(|definition| project.contains(definition.class))
            .map(|definition| definition.id)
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
        touched: &[EntityId],
        changes: &mut Changes,
    ) {
        let mut hashes = Vec::new();
        changes.suspects.extend(touched);
        for &id in touched {
            let [old, new] = [before, after].map(|text| first_definition(text, id));
            if old == new {
                continue;
            }
            let [old, new] = [old, new].map(|source| Entries::of(id, source, schema));
            changes.rewritten.push(id);
            let was_resource =
                old.definitions.first().and_then(|old| schema.class(old.class)).is_some_and(|class| !class.is_rooted());
            changes.resources.extend(was_resource.then_some(id));
            self.patch_definition(schema, id, old.definitions.first(), new.definitions.first(), changes);
            self.patch_references(&old.references, &new.references, changes);
            if old.global_ids != new.global_ids {
                old.global_ids.iter().for_each(|used| _ = self.global_ids.remove(used.key()));
                new.global_ids.iter().for_each(|&used| self.global_ids.insert(used));
                hashes.extend(old.global_ids.iter().chain(&new.global_ids).map(|used| used.hash));
            }
        }
        hashes.sort_unstable();
        hashes.dedup();
        changes.suspects.extend(hashes.into_iter().flat_map(|hash| self.holders(hash)));
    }

    pub fn references_to(&self, target: EntityId) -> impl Iterator<Item = &Reference> {
        self.references
            .starting_at((u64::from(target.0) << 32, 0))
            .take_while(move |reference| { reference.target } == target)
    }

    /// The instances whose GlobalId has this hash, ascending.
    pub fn holders(&self, hash: u32) -> impl Iterator<Item = EntityId> {
        self.global_ids.starting_at((hash, EntityId::MIN)).take_while(move |used| used.hash == hash).map(|used| used.id)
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
        id: EntityId,
        old: Option<&Definition>,
        new: Option<&Definition>,
        changes: &mut Changes,
    ) {
        match new {
            _ if old == new => return,
            Some(&definition) => self.definitions.set(definition),
            None => _ = self.definitions.remove(id),
        }
        if old.map(|old| old.outward()) != new.map(|new| new.outward()) {
            changes.redefined.push(id);
        }
        match (self.projects.binary_search(&id), new.is_some_and(|new| schema.family("IfcProject").contains(new.class)))
        {
            (Ok(at), false) => _ = Arc::make_mut(&mut self.projects).remove(at),
            (Err(at), true) => Arc::make_mut(&mut self.projects).insert(at, id),
            _ => {}
        }
    }

    /// Both lists are sorted.
    fn patch_references(&mut self, old: &[Reference], new: &[Reference], changes: &mut Changes) {
        for gone in old.iter().filter(|reference| new.binary_search(reference).is_err()) {
            self.references.remove(gone.key());
            changes.relinked.push(gone.target);
        }
        for &added in new.iter().filter(|reference| old.binary_search(reference).is_err()) {
            self.references.insert(added);
            changes.relinked.push(added.target);
        }
    }
}

fn first_definition(text: &Text, id: EntityId) -> Option<String> {
    text.statements().find(id).map(|statement| text.slice(statement.range))
}

pub fn hash_global_id(global_id: &str) -> u32 {
    rustc_hash::FxBuildHasher.hash_one(global_id) as u32
}

#[derive(Default)]
struct Entries {
    definitions: Vec<Definition>,
    references: Vec<Reference>,
    global_ids: Vec<GlobalIdUse>,
}

impl Entries {
    /// In text order, a wave of blocks at a time, so that the entries never exist twice.
    fn of_every_statement(text: &Text, schema: &'static Schema) -> Entries {
        const WAVE: usize = 128;
        let (blocks, mut all) = (text.statements(), Entries::default());
        let of_block = |(buffer, inspection): &mut (String, Inspection), rank: usize| {
            let (statements, mut entries) = (blocks.in_block(rank), Entries::default());
            let (Some(first), Some(last)) = (statements.clone().next(), statements.clone().next_back()) else {
                return entries;
            };
            text.read_into(first.range.start..last.range.end, buffer);
            entries.definitions.reserve(statements.size_hint().0);
            for (id, range) in statements.filter_map(|statement| Some((statement.id?, statement.range))) {
                let source = &buffer[range.start - first.range.start..range.end - first.range.start];
                inspection.run(schema, source);
                entries.add(id, source, inspection);
            }
            entries
        };
        for start in (0..blocks.block_count()).step_by(WAVE) {
            let wave = (start..blocks.block_count().min(start + WAVE)).into_par_iter().with_min_len(8);
            wave.map_init(Default::default, of_block)
                .collect::<Vec<_>>()
                .iter_mut()
                .for_each(|entries| all.take_from(entries));
        }
        all
    }

    /// `duplicated` is ascending.
    fn keep_first_definitions(&mut self, duplicated: &[EntityId], text: &Text, schema: &'static Schema) {
        if duplicated.is_empty() {
            return;
        }
        let is_single = |id: EntityId| duplicated.binary_search(&id).is_err();
        self.definitions.retain(|definition| is_single(definition.id));
        self.references.retain(|reference| is_single(reference.source));
        self.global_ids.retain(|used| is_single(used.id));
        duplicated.iter().for_each(|&id| self.take_from(&mut Entries::of(id, first_definition(text, id), schema)));
    }

    fn of(id: EntityId, source: Option<String>, schema: &'static Schema) -> Entries {
        let mut entries = Entries::default();
        source.into_iter().for_each(|source| entries.add(id, &source, &Inspection::of(schema, &source)));
        entries
    }

    #[inline]
    fn add(&mut self, id: EntityId, text: &str, inspection: &Inspection) {
        let parsed = &inspection.parsed;
        let class = parsed.class.map_or(ClassId::UNKNOWN, |class| class.id);
        let flags = u8::from(!inspection.is_clean()) * Definition::FAULTY
            + u8::from(!inspection.trusted) * Definition::UNTRUSTED
            + u8::from(inspection.thousands_separated) * Definition::THOUSANDS_SEPARATED;
        let mut definition = Definition { id, class, flags, predefined: u8::MAX };
        if let Some(class) = parsed.class.filter(|class| class.is_rooted() && inspection.trusted) {
            let token = |position: Option<usize>, kind| {
                let node = parsed.tree.nodes[*parsed.arguments.get(position?)? as usize];
                (node.kind == kind).then(|| node.span.of(text))
            };
            if let Some(global_id) = token(class.global_id, Kind::String) {
                let is_plain = global_id.len() == 24
                    && !global_id.contains(['\\', '\r', '\n'])
                    && !inner(global_id).contains('\'')
                    && global_id.starts_with('\'')
                    && global_id.ends_with('\'');
                let hash = if is_plain {
                    hash_global_id(inner(global_id))
                } else {
                    hash_global_id(&strings::decode(global_id))
                };
                self.global_ids.push(GlobalIdUse { hash, id });
            }
            if let Some((written, position)) =
                token(class.predefined_type, Kind::Enumeration).zip(class.predefined_type)
            {
                let place = class.attributes[position]
                    .ty
                    .values()
                    .iter()
                    .position(|value| value.eq_ignore_ascii_case(inner(written)));
                definition.predefined = place.and_then(|place| place.try_into().ok()).unwrap_or(u8::MAX);
            }
        }
        self.definitions.push(definition);
        self.add_references(definition, text, inspection);
    }

    #[inline]
    fn add_references(&mut self, source: Definition, text: &str, inspection: &Inspection) {
        let (parsed, first) = (&inspection.parsed, self.references.len());
        let mut add = |digits: &[u8], position: u8| {
            self.references.extend(EntityId::from_digits(digits).map(|target| Reference {
                target,
                source: source.id,
                position,
                source_class: source.class,
            }));
        };
        if !inspection.trusted && parsed.tree.error.is_some() {
            for after_hash in
                text.split('#').skip(2).map(str::as_bytes).filter(|rest| rest.first().is_some_and(u8::is_ascii_digit))
            {
                add(
                    &after_hash[..after_hash.iter().take_while(|byte| byte.is_ascii_digit()).count()],
                    Reference::DOUBTFUL,
                );
            }
        } else {
            let placed = parsed.class.filter(|_| inspection.trusted).map_or(0, |class| class.attributes.len());
            for &node in &parsed.tree.references {
                let position = (placed > 0).then(|| parsed.argument_holding(node as usize, placed)).flatten();
                add(
                    &text.as_bytes()[parsed.tree.nodes[node as usize].span.range()],
                    position.map_or(Reference::UNPLACED, |position| position as u8),
                );
            }
        }
        if !self.references[first..].is_sorted_by(|a, b| a < b) {
            let mut own = self.references.split_off(first);
            own.sort_unstable();
            own.dedup();
            self.references.append(&mut own);
        }
    }

    fn take_from(&mut self, other: &mut Entries) {
        self.definitions.append(&mut other.definitions);
        self.references.append(&mut other.references);
        self.global_ids.append(&mut other.global_ids);
    }
}
