//! Labels within a line: the attribute before an argument, and the class and name behind a reference.

use super::excerpt::Excerpt;
use super::symbol::class_and_name;
use crate::model::Model;
use crate::step::{Kind, StepId};
use std::ops::Range;

/// Some editors ask for the whole file.
const MAX_HINTS: usize = 5000;
const MAX_STATEMENTS: usize = 10_000;
const MAX_BYTES_OF_A_STATEMENT: usize = 4096;
const MAX_IN_A_LIST: usize = 8;
const MAX_CHARACTERS: usize = 32;

pub struct Hint {
    pub offset: usize,
    pub label: String,
    pub kind: HintKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum HintKind {
    Attribute,
    Target,
}

pub fn hints(model: &Model, range: Range<usize>) -> Vec<Hint> {
    let excerpts = Excerpt::within(model, range.clone(), MAX_BYTES_OF_A_STATEMENT).take(MAX_STATEMENTS);
    let all = excerpts.flat_map(|excerpt| of_statement(model, &excerpt));
    all.filter(|hint| range.start <= hint.offset && hint.offset <= range.end).take(MAX_HINTS).collect()
}

fn of_statement(model: &Model, excerpt: &Excerpt) -> Vec<Hint> {
    let (parsed, mut hints) = (&excerpt.parsed, Vec::new());
    let attributes = parsed.class.map_or(&[][..], |class| &class.attributes);
    for (attribute, &argument) in attributes.iter().zip(&parsed.arguments) {
        let node = parsed.tree.nodes[argument as usize];
        if node.span.start > excerpt.sound_until() {
            break;
        }
        // The names of unset attributes are noise, except to someone who is counting commas.
        let is_set = !matches!(node.kind, Kind::Null | Kind::Derived);
        if is_set && attributes.len() > 1 || excerpt.is_miscounted() {
            let (offset, label) = (excerpt.absolute(node.span).start, format!("{}:", attribute.name));
            hints.push(Hint { offset, label, kind: HintKind::Attribute });
        }
        let inside = &parsed.tree.nodes[argument as usize..node.after as usize];
        let references =
            inside.iter().filter(|node| node.kind == Kind::Reference && node.span.end <= excerpt.sound_until());
        let mut previous = format!("Ifc{}", attribute.name);
        for reference in references.take(MAX_IN_A_LIST) {
            let id = StepId::from_digits(reference.span.of(&excerpt.text).as_bytes());
            // What the attribute's name or the item before has just said is not said again.
            if let Some(label) = id.and_then(|id| class_and_name(model, model.entity(id), MAX_CHARACTERS))
                && label != previous
            {
                previous.clone_from(&label);
                hints.push(Hint { offset: excerpt.absolute(reference.span).end, label, kind: HintKind::Target });
            }
        }
    }
    hints
}
