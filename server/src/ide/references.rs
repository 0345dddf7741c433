//! Where an instance is referred to.

use super::target::target;
use crate::model::Model;
use crate::rules::Place;
use crate::step::EntityId;
use std::ops::Range;

/// Everything refers to the owner history, and nobody reads such a list to its end.
const MOST_REFERENCES: usize = 500;

/// By the ids of the instances that hold them, after the definition if that is asked for.
pub fn references(model: &Model, offset: usize, with_definition: bool) -> Option<Vec<Range<usize>>> {
    let id = target(model, offset)?.id;
    let mut sources: Vec<EntityId> =
        model.references_to(id).take(MOST_REFERENCES).map(|reference| reference.source).collect();
    sources.dedup();
    let within = |source: EntityId| {
        let (instance, start) = (model.instance(source)?, model.text.statements().find(source)?.range.start);
        let spans = instance.parsed.tree.references.iter().map(|&node| instance.parsed.tree.nodes[node as usize].span);
        let matching = spans.filter(|span| EntityId::from_digits(span.of(&instance.text).as_bytes()) == Some(id));
        Some(matching.map(|span| start + span.start as usize..start + span.end as usize).collect::<Vec<_>>())
    };
    let definition = Place::Head(id).range(model).filter(|_| with_definition);
    Some(definition.into_iter().chain(sources.into_iter().filter_map(within).flatten().take(MOST_REFERENCES)).collect())
}
