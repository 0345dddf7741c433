//! Which entity the cursor means.

use crate::model::Model;
use crate::rules::Place;
use crate::step::{self, EntityId, Kind, Numbers, Tree};
use std::ops::Range;

pub struct Target {
    pub id: EntityId,
    /// The reference or argument under the cursor, or else the head of the instance.
    pub range: Range<usize>,
}

/// The instance that a reference under the cursor names, or else the one that the cursor is in.
pub fn target(model: &Model, offset: usize) -> Option<Target> {
    let statement = model.text.statements().starting_at(offset).next()?;
    let (id, start) = (statement.id?, statement.range.start);
    let (text, at, mut tree) = (model.text.slice(statement.range), (offset - start) as u32, Tree::default());
    step::parse(&text, model.definition(id).map_or(Numbers::Standard, |definition| definition.numbers()), &mut tree);
    let absolute = |span: step::Span| start + span.start as usize..start + span.end as usize;
    // What follows the `;` is space and comments.
    if tree.nodes.first().is_some_and(|root| at > root.span.end + 1) {
        return None;
    }
    let leaf = tree
        .nodes
        .iter()
        .find(|node| !matches!(node.kind, Kind::List | Kind::Record) && node.span.start <= at && at <= node.span.end);
    Some(match leaf {
        Some(node) if node.kind == Kind::Reference => {
            Target { id: EntityId::from_digits(node.span.of(&text).as_bytes())?, range: absolute(node.span) }
        }
        Some(node) => Target { id, range: absolute(node.span) },
        None if at <= tree.head.end => Target { id, range: absolute(tree.head) },
        None => Target { id, range: offset..offset },
    })
}

pub fn definition(model: &Model, offset: usize) -> Option<Range<usize>> {
    Place::Head(target(model, offset)?.id).range(model)
}
