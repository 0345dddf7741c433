//! Where an instance is referred to, and through which attributes.

use super::excerpt::Excerpt;
use super::markdown::Page;
use super::target::{id_in, target};
use crate::model::{EntityRef, Model, Reference};
use crate::rules::Location;
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

/// Everything refers to the owner history, and nobody reads such a list to its end.
pub const MAX_REFERENCES: usize = 500;
const MAX_COUNTED: usize = 100_000;
const MAX_LINKED: usize = 4;

pub struct Highlight {
    pub range: Range<usize>,
    pub is_definition: bool,
}

/// By the ids of the instances that hold them, after the definition if that is asked for.
pub fn references(model: &Model, offset: usize, with_definition: bool) -> Option<Vec<Range<usize>>> {
    let id = target(model, offset)?.id;
    let definition = Location::Head(id).range(model).filter(|_| with_definition);
    let uses = sources(model, id).flat_map(|source| mentions(model, source, id));
    Some(definition.into_iter().chain(uses.take(MAX_REFERENCES)).collect())
}

/// The id under the cursor, wherever it stands. Of too many places, those around the cursor are given.
pub fn highlights(model: &Model, offset: usize) -> Option<Vec<Highlight>> {
    let (excerpt, at) = Excerpt::at(model, offset)?;
    let (id, here) = (id_in(&excerpt, at)?.id, excerpt.id?);
    let mut near = VecDeque::new();
    for source in sources(model, id) {
        match near.get(MAX_REFERENCES / 2).filter(|_| near.len() == MAX_REFERENCES) {
            Some(&middle) if middle >= here => break,
            Some(_) => _ = near.pop_front(),
            None => {}
        }
        near.push_back(source);
    }
    let mut uses: Vec<_> = near.into_iter().flat_map(|source| mentions(model, source, id)).collect();
    if uses.len() > MAX_REFERENCES {
        uses.select_nth_unstable_by_key(MAX_REFERENCES, |range| range.start.abs_diff(offset));
        uses.truncate(MAX_REFERENCES);
        uses.sort_unstable_by_key(|range| range.start);
    }
    let definition = model.text.statements().find(id.id).and_then(|statement| {
        let start = Excerpt::of(model, &statement, 32);
        Some(Highlight { range: start.absolute(start.id_span()?), is_definition: true })
    });
    Some(
        definition.into_iter().chain(uses.into_iter().map(|range| Highlight { range, is_definition: false })).collect(),
    )
}

/// The part of a hover that says what refers to an instance.
pub fn describe(page: &mut Page, model: &Model, id: EntityRef) {
    let (mut groups, mut all) = (BTreeMap::<_, (Reference, Vec<EntityRef>)>::new(), model.references_to(id));
    for reference in all.by_ref().take(MAX_COUNTED) {
        let group = groups.entry((reference.source_class, reference.position)).or_insert((reference, Vec::new()));
        group.1.push(reference.source);
    }
    let bound = if all.next().is_some() { "at least " } else { "" };
    let lines: Vec<String> = groups
        .values()
        .map(|(reference, sources)| {
            let links: Vec<String> = sources.iter().take(MAX_LINKED).map(|&source| page.link(source)).collect();
            let rest = (sources.len() > MAX_LINKED).then(|| format!(", … ({bound}{} in all)", sources.len()));
            format!("{}: {}{}", through(model, reference), links.join(", "), rest.unwrap_or_default())
        })
        .collect();
    if !lines.is_empty() {
        page.paragraph("**Referred to by**");
        page.list(lines);
    }
}

/// `IfcRelAggregates.RelatedObjects`.
pub fn through(model: &Model, reference: &Reference) -> String {
    match (model.schema().class(reference.source_class), reference.attribute(model.schema())) {
        (Some(class), Some(attribute)) => format!("{}.{}", class.name, attribute.name),
        (Some(class), None) => format!("{}, in an argument that cannot be placed", class.name),
        (None, _) => "an unknown class".into(),
    }
}

/// Where `source` refers to `id`.
pub fn mentions(model: &Model, source: EntityRef, id: EntityRef) -> Vec<Range<usize>> {
    let Some(statement) = model.text.statements().find(source.id) else { return Vec::new() };
    let excerpt = Excerpt::whole(model, &statement);
    excerpt.references().filter(|(target, _)| *target == id).map(|(_, span)| excerpt.absolute(span)).collect()
}

/// Each once, ascending.
pub fn sources(model: &Model, id: EntityRef) -> impl Iterator<Item = EntityRef> {
    let mut last = None;
    model
        .references_to(id)
        .map(|reference| reference.source)
        .filter(move |&source| last.replace(source) != Some(source))
}
