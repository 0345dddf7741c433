//! A tree to walk one step at a time: up and down the flow from an element, and along the references from anything else.

use super::excerpt::Excerpt;
use super::references::{MAX_REFERENCES, mentions, through};
use super::symbol::Symbol;
use super::target::target;
use crate::analysis::direction::{Directions, Grounds, Neighbour, Sense};
use crate::model::{EntityRef, Model};
use crate::rules::Location;
use crate::workspace::Snapshot;
use std::ops::Range;

const MAX_SITES: usize = 20;

#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Relation {
    Flow,
    Reference,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Towards {
    /// What feeds it, or refers to it.
    Origin,
    End,
}

pub struct HierarchyStep {
    /// Along the flow, its id says which file it is in.
    pub symbol: Symbol,
    /// The references that make the step, or else the head of the element that the flow comes from.
    pub sites: Vec<Range<usize>>,
}

/// A port stands for its element.
pub fn hierarchy_root(snapshot: &Snapshot, model: &Model, offset: usize) -> Option<(Symbol, Relation)> {
    let (id, parts) = (target(model, offset)?.id, &snapshot.parts);
    let element = parts.owner_of(id).or(parts.elements.get(id)).filter(|element| !element.ports.is_empty());
    let (id, relation) = element.map_or((id, Relation::Reference), |element| (element.id, Relation::Flow));
    Some((Symbol::of(snapshot.model_of(id), id)?, relation))
}

pub fn steps(snapshot: &Snapshot, id: EntityRef, relation: Relation, towards: Towards) -> Vec<HierarchyStep> {
    match (relation, towards) {
        (Relation::Flow, _) => along_flow(snapshot, id, towards),
        (Relation::Reference, Towards::Origin) => referrers(snapshot.model_of(id), id),
        (Relation::Reference, Towards::End) => referred(snapshot.model_of(id), id),
    }
}

/// A neighbour across a link with no known direction is on both sides, and says so.
fn along_flow(snapshot: &Snapshot, id: EntityRef, towards: Towards) -> Vec<HierarchyStep> {
    let Some(directions) = Directions::around(&snapshot.parts, id) else { return Vec::new() };
    let against = if towards == Towards::Origin { Sense::Out } else { Sense::In };
    let step = |neighbour: Neighbour| {
        let there = neighbour.element.id;
        let mut symbol = Symbol::of(snapshot.model_of(there), there)?;
        let [own, other] = neighbour.ports;
        if own.links().any(|joint| joint.partner == other.key() && joint.basis.is_inferred()) {
            symbol.detail += ", inferred link";
        }
        symbol.detail += match neighbour.grounds {
            Some(Grounds::Stated) => "",
            Some(Grounds::Derived) => ", direction by the network's shape",
            None => ", direction unknown",
        };
        let origin = if towards == Towards::Origin { symbol.id } else { id };
        Some(HierarchyStep {
            symbol,
            sites: Location::Head(origin).range(snapshot.model_of(origin)).into_iter().collect(),
        })
    };
    let neighbours = directions.neighbours(id).filter(|neighbour| neighbour.sense != against);
    neighbours.filter_map(step).take(MAX_REFERENCES).collect()
}

fn referrers(model: &Model, id: EntityRef) -> Vec<HierarchyStep> {
    let references: Vec<_> = model.references_to(id).take(MAX_REFERENCES).collect();
    let by_source = references.chunk_by(|a, b| { a.source } == { b.source });
    by_source
        .filter_map(|same| {
            let detail = same.iter().map(|reference| through(model, reference)).collect::<Vec<_>>().join(", ");
            let symbol = Symbol { detail, ..Symbol::of(model, same[0].source)? };
            let mut sites = mentions(model, symbol.id, id);
            sites.truncate(MAX_SITES);
            Some(HierarchyStep { symbol, sites })
        })
        .collect()
}

fn referred(model: &Model, id: EntityRef) -> Vec<HierarchyStep> {
    let Some(statement) = model.text.statements().find(id.id) else { return Vec::new() };
    let (excerpt, mut steps) = (Excerpt::whole(model, &statement), Vec::<HierarchyStep>::new());
    let is_trusted = model.definition(id).is_some_and(|definition| definition.is_trusted());
    let attributes = excerpt.parsed.class.filter(|_| is_trusted).map_or(&[][..], |class| &class.attributes);
    for (target, span) in excerpt.references().take(MAX_REFERENCES) {
        if let Some(step) = steps.iter_mut().find(|step| step.symbol.id == target) {
            step.sites.push(excerpt.absolute(span));
        } else if let Some(mut symbol) = Symbol::of(model, target) {
            let mut arguments = attributes.iter().zip(excerpt.argument_spans());
            let holder = arguments.find(|(_, argument)| argument.start <= span.start && span.end <= argument.end);
            symbol.detail.extend(holder.map(|(attribute, _)| format!(", as {}", attribute.name)));
            steps.push(HierarchyStep { symbol, sites: vec![excerpt.absolute(span)] });
        }
    }
    steps
}
