//! Which entity the cursor means.

use super::excerpt::Excerpt;
use crate::model::{EntityRef, Model};
use crate::rules::Location;
use crate::step::{Kind, Span};
use std::ops::Range;

pub struct Target {
    pub id: EntityRef,
    /// The reference or argument under the cursor, or else the head of the instance.
    pub range: Range<usize>,
}

/// The instance that a reference under the cursor names, or else the one that the cursor is in.
pub fn target(model: &Model, offset: usize) -> Option<Target> {
    let (excerpt, at) = Excerpt::at(model, offset)?;
    target_in(&excerpt, at)
}

pub fn target_in(excerpt: &Excerpt, at: u32) -> Option<Target> {
    let (id, tree) = (excerpt.id?, &excerpt.parsed.tree);
    // What follows the `;` is space and comments.
    if tree.nodes.first().is_some_and(|root| at > root.span.end + 1) {
        return None;
    }
    let leaf = tree
        .nodes
        .iter()
        .find(|node| !matches!(node.kind, Kind::List | Kind::Record) && node.span.start <= at && at <= node.span.end);
    let (id, span) = match leaf {
        Some(node) if node.kind == Kind::Reference => (excerpt.reference(node.span)?, node.span),
        Some(node) => (id, node.span),
        None if at <= tree.head.end => (id, tree.head),
        None => (id, Span { start: at, end: at }),
    };
    Some(Target { id, range: excerpt.absolute(span) })
}

/// The `#12` under the cursor, be it a definition or a reference.
pub fn id_in(excerpt: &Excerpt, at: u32) -> Option<Target> {
    let mut ids = excerpt.id.zip(excerpt.id_span()).into_iter().chain(excerpt.references());
    ids.find(|(_, span)| span.start <= at && at <= span.end)
        .map(|(id, span)| Target { id, range: excerpt.absolute(span) })
}

pub fn definition(model: &Model, offset: usize) -> Option<Range<usize>> {
    Location::Head(target(model, offset)?.id).range(model)
}
