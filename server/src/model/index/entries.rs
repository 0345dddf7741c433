//! What the index takes from each instance.

use super::{DOUBTFUL, Definition, FAULTY, GlobalIdUse, Reference, THOUSANDS_SEPARATED, UNPLACED, UNTRUSTED};
use crate::model::conformance::{Inspection, inner};
use crate::schema::{ClassId, Schema};
use crate::step::{Kind, StepId, Text, strings};
use rayon::prelude::*;
use std::hash::BuildHasher;

pub fn hash_global_id(global_id: &str) -> u32 {
    rustc_hash::FxBuildHasher.hash_one(global_id) as u32
}

#[derive(Default)]
pub struct Entries {
    pub definitions: Vec<Definition<u32>>,
    pub references: Vec<Reference<u32>>,
    pub global_ids: Vec<GlobalIdUse>,
}

impl Entries {
    /// In text order, a wave of blocks at a time, so that the entries never exist twice.
    pub fn of_every_statement(text: &Text, schema: &'static Schema) -> Entries {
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
            for entries in &mut wave.map_init(Default::default, of_block).collect::<Vec<_>>() {
                all.take_from(entries);
            }
        }
        all
    }

    /// `duplicated` is ascending.
    pub fn keep_first_definitions(&mut self, duplicated: &[StepId], text: &Text, schema: &'static Schema) {
        if duplicated.is_empty() {
            return;
        }
        let is_single = |id: u32| duplicated.binary_search(&StepId::new(id)).is_err();
        self.definitions.retain(|definition| is_single(definition.id));
        self.references.retain(|reference| is_single(reference.source));
        self.global_ids.retain(|used| is_single(used.id));
        for &id in duplicated {
            self.take_from(&mut Entries::of(id, text.source(id), schema));
        }
    }

    pub fn of(id: StepId, source: Option<String>, schema: &'static Schema) -> Entries {
        let mut entries = Entries::default();
        if let Some(source) = source {
            entries.add(id, &source, &Inspection::of(schema, &source));
        }
        entries
    }

    #[inline]
    fn add(&mut self, id: StepId, text: &str, inspection: &Inspection) {
        let (id, parsed) = (id.number(), &inspection.parsed);
        let class = parsed.class.map_or(ClassId::UNKNOWN, |class| class.id);
        let flags = u8::from(!inspection.is_clean()) * FAULTY
            + u8::from(!inspection.trusted) * UNTRUSTED
            + u8::from(inspection.thousands_separated) * THOUSANDS_SEPARATED;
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
                let index = class.attributes[position]
                    .ty
                    .values()
                    .iter()
                    .position(|value| value.eq_ignore_ascii_case(inner(written)));
                definition.predefined = index.and_then(|index| index.try_into().ok()).unwrap_or(u8::MAX);
            }
        }
        self.definitions.push(definition);
        self.add_references(definition, text, inspection);
    }

    #[inline]
    fn add_references(&mut self, source: Definition<u32>, text: &str, inspection: &Inspection) {
        let (parsed, first) = (&inspection.parsed, self.references.len());
        let mut add = |digits: &[u8], position: u8| {
            self.references.extend(StepId::from_digits(digits).map(|target| Reference {
                target: target.number(),
                source: source.id,
                position,
                source_class: source.class,
            }));
        };
        if !inspection.trusted && parsed.tree.error.is_some() {
            for after_hash in
                text.split('#').skip(2).map(str::as_bytes).filter(|rest| rest.first().is_some_and(u8::is_ascii_digit))
            {
                add(&after_hash[..after_hash.iter().take_while(|byte| byte.is_ascii_digit()).count()], DOUBTFUL);
            }
        } else {
            let placed = parsed.class.filter(|_| inspection.trusted).map_or(0, |class| class.attributes.len());
            for &node in &parsed.tree.references {
                let position = parsed.argument_holding(node as usize, placed);
                add(
                    &text.as_bytes()[parsed.tree.nodes[node as usize].span.range()],
                    position.map_or(UNPLACED, |position| position as u8),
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
