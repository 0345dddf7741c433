//! Where in the text a finding is.

use crate::model::{EntityRef, Model};
use crate::step::{self, BlockKey, Numbers, Span, Tree};
use std::ops::Range;

/// In terms that edits elsewhere in the file do not change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Location {
    /// `#12=IFCVALVE`.
    Head(EntityRef),
    /// An argument, or the head if the class has no such attribute.
    Attribute(EntityRef, &'static str),
    Within(EntityRef, Span),
    /// The head of the `nth` definition of an id in a block.
    Definition {
        id: EntityRef,
        block: BlockKey,
        nth: u32,
    },
    /// Within the statement that starts at an offset. Such findings are made anew after every edit.
    Loose {
        entity: Option<EntityRef>,
        start: usize,
        span: Span,
    },
}

impl Location {
    pub fn entity(self) -> Option<EntityRef> {
        match self {
            Location::Head(id)
            | Location::Attribute(id, _)
            | Location::Within(id, _)
            | Location::Definition { id, .. } => Some(id),
            Location::Loose { entity, .. } => entity,
        }
    }

    /// `None` if the instance does not exist, or is in another file.
    pub fn statement(self, model: &Model) -> Option<Range<usize>> {
        let statements = self.entity().is_none_or(|id| model.holds(id)).then(|| model.text.statements())?;
        let found = match self {
            Location::Head(id) | Location::Attribute(id, _) | Location::Within(id, _) => statements.find(id.id),
            Location::Definition { id, block, nth } => statements.definitions_in(id.id, block).nth(nth as usize),
            Location::Loose { start, span, .. } => return Some(start..start + span.end as usize),
        };
        found.map(|statement| statement.range)
    }

    /// The bytes of the document.
    pub fn range(self, model: &Model) -> Option<Range<usize>> {
        const LONGEST_HEAD: usize = 96;
        let statement = self.statement(model)?;
        let given = match self {
            Location::Within(_, span) | Location::Loose { span, .. } => Some(span),
            Location::Attribute(id, name) => model.instance(id).and_then(|instance| instance.get(name).span()),
            Location::Head(_) | Location::Definition { .. } => None,
        };
        let span = given.unwrap_or_else(|| {
            let (start, mut tree) =
                (model.text.slice(statement.start..statement.end.min(statement.start + LONGEST_HEAD)), Tree::default());
            step::parse(start.split('(').next().unwrap_or_default(), Numbers::Standard, &mut tree);
            tree.head
        });
        Some(statement.start + span.start as usize..statement.start + span.end as usize)
    }
}
