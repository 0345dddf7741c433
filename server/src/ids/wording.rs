//! Facets in words.

use super::constraint::{Constraint, Count};
use super::{Cardinality, Entity, Facet, Relation, Requirement};
use crate::base::words;
use std::cmp::Ordering;
use std::fmt::{Display, Formatter, Result};

const MAX_CHOICES: usize = 6;
const MAX_CHARACTERS: usize = 80;

impl Display for Requirement {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self.cardinality {
            Cardinality::Required => write!(f, "requires {}", self.facet),
            Cardinality::Optional => write!(f, "allows only {}", self.facet),
            Cardinality::Prohibited => write!(f, "prohibits {}", self.facet),
        }
    }
}

impl Display for Facet {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let valued = |value: &Option<Constraint>| {
            value.as_ref().map_or(String::new(), |it| format!(" to be {}", it.describe("\"")))
        };
        match self {
            Facet::Entity(entity) => write!(f, "class {entity}"),
            Facet::Attribute { name, value } => write!(f, "attribute {}{}", name.describe(""), valued(value)),
            Facet::Property(it) => {
                let data_type = it
                    .data_type
                    .as_ref()
                    .map_or(String::new(), |name| format!(" ({})", words::excerpt(name, MAX_CHARACTERS)));
                write!(
                    f,
                    "property {} in {}{data_type}{}",
                    it.name.describe(""),
                    it.set.describe(""),
                    valued(&it.value)
                )
            }
            Facet::Classification { system, value } => {
                write!(f, "a classification in {}{}", system.describe("\""), valued(value))
            }
            Facet::Material(value) => write!(f, "a material{}", valued(value)),
            Facet::PartOf(whole, relation) => {
                let name = Relation::NAMES.iter().find(|(_, own)| Some(*own) == *relation);
                write!(f, "being part of {whole}{}", name.map_or(String::new(), |(name, _)| format!(" by {name}")))
            }
        }
    }
}

impl Display for Entity {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let predefined = self.predefined_type.as_ref().map(|it| format!(" of type {}", it.describe("")));
        write!(f, "{}{}", self.name.describe(""), predefined.unwrap_or_default())
    }
}

impl Constraint {
    fn describe(&self, quote: &str) -> String {
        let shown = self
            .choices
            .iter()
            .take(MAX_CHOICES)
            .map(|it| format!("{quote}{}{quote}", words::excerpt(it, MAX_CHARACTERS)));
        let more = (self.choices.len() > MAX_CHOICES).then(|| format!("{} more", self.choices.len() - MAX_CHOICES));
        let patterns = self
            .patterns
            .iter()
            .take(MAX_CHOICES)
            .map(|it| format!("/{}/", words::excerpt(&it.source, MAX_CHARACTERS)));
        let lists = [shown.chain(more).collect::<Vec<_>>(), patterns.collect()].map(|items| words::list(&items, "or"));
        let bounds = self.bounds.iter().map(|bound| match (bound.side, bound.is_inclusive) {
            (Ordering::Greater, true) => format!("at least {}", bound.limit),
            (Ordering::Greater, false) => format!("above {}", bound.limit),
            (_, true) => format!("at most {}", bound.limit),
            (_, false) => format!("below {}", bound.limit),
        });
        let counts = self.counts.iter().map(|&(count, number)| match count {
            Count::Length => format!("{} long", words::count(number, "character")),
            Count::MinLength => format!("at least {} long", words::count(number, "character")),
            Count::MaxLength => format!("at most {} long", words::count(number, "character")),
            Count::MaxDigits => format!("of at most {}", words::count(number, "digit")),
            Count::MaxDecimals => format!("of at most {}", words::count(number, "decimal")),
        });
        let parts: Vec<String> =
            lists.into_iter().filter(|list| !list.is_empty()).chain(bounds).chain(counts).collect();
        if parts.is_empty() { "anything".into() } else { parts.join(" and ") }
    }
}
