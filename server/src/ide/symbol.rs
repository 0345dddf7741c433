//! An instance as an entry of a list or a tree.

use super::excerpt::Excerpt;
use crate::base::words;
use crate::model::{EntityRef, Model};
use crate::schema::Class;
use crate::step::Statement;
use std::ops::Range;

/// Holds the name of any instance that a person would look for by name.
pub const NAME_WITHIN_BYTES: usize = 1024;
const MAX_CHARACTERS: usize = 80;

pub struct Symbol {
    pub id: EntityRef,
    /// `Shower #12`.
    pub name: String,
    pub detail: String,
    pub kind: SymbolKind,
    pub range: Range<usize>,
    /// `#12=IFCVALVE`.
    pub head: Range<usize>,
    pub children: Vec<Symbol>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum SymbolKind {
    /// The project, or a part of its spatial structure.
    Spatial,
    System,
    Type,
    Object,
    Other,
    /// A heading of the outline, which leads to its first member.
    Heading,
}

impl Symbol {
    pub fn of(model: &Model, id: EntityRef) -> Option<Symbol> {
        let statement = model.text.statements().find(id.id)?;
        Symbol::from(&Excerpt::of(model, &statement, NAME_WITHIN_BYTES), &statement)
    }

    pub fn from(excerpt: &Excerpt, statement: &Statement) -> Option<Symbol> {
        let (id, class, tree) = (excerpt.id?, excerpt.parsed.class, &excerpt.parsed.tree);
        let head = excerpt.absolute(tree.head);
        let root = tree.nodes.first().filter(|_| !excerpt.is_cut || tree.error.is_none());
        let end = root.map_or(statement.range.end, |root| excerpt.absolute(root.span).end);
        Some(Symbol {
            id,
            name: name_in(excerpt, MAX_CHARACTERS).map_or(id.id.to_string(), |name| format!("{name} {}", id.id)),
            detail: class.map_or("unknown class", |class| class.name).into(),
            kind: class.map_or(SymbolKind::Other, SymbolKind::of),
            range: head.start..end.max(head.end),
            head,
            children: Vec::new(),
        })
    }
}

impl SymbolKind {
    pub fn of(class: &Class) -> SymbolKind {
        let by_name = |name: &&str| match *name {
            "IfcProject" | "IfcSpatialElement" | "IfcSpatialStructureElement" => Some(SymbolKind::Spatial),
            "IfcGroup" => Some(SymbolKind::System),
            "IfcTypeObject" => Some(SymbolKind::Type),
            "IfcObjectDefinition" => Some(SymbolKind::Object),
            _ => None,
        };
        class.lineage.iter().rev().find_map(by_name).unwrap_or(SymbolKind::Other)
    }
}

/// `IfcValve 'Stopcock'`.
pub fn class_and_name(model: &Model, id: EntityRef, max_characters: usize) -> Option<String> {
    let class = model.class_of(id)?;
    let name = class.position("Name").and_then(|_| {
        name_in(&Excerpt::of(model, &model.text.statements().find(id.id)?, NAME_WITHIN_BYTES), max_characters)
    });
    Some(name.map_or(class.name.into(), |name| format!("{} '{name}'", class.name)))
}

fn name_in(excerpt: &Excerpt, max_characters: usize) -> Option<String> {
    excerpt.string("Name").map(|name| words::excerpt(name.trim(), max_characters))
}
