//! What findings have in common, by which they are gathered into causes.

use super::{Finding, Location, Severity};
use crate::model::{EntityRef, Labels};
use crate::network::Element;
use rustc_hash::FxHasher;
use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

/// One edit mends all the findings of a rule that have the same.
pub(super) struct SharedCause {
    /// A type object, or the lower port of a lost link.
    instance: EntityRef,
    /// Words the entry on a type object, from one of its occurrences.
    word: Option<fn(&Element, &mut Finding, Labels)>,
    entry: OnceLock<Arc<Finding>>,
}

/// What a finding has in common with others of its rule.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kinship {
    Habit(Cow<'static, str>),
    Cause(EntityRef),
    /// The hash of what it says, without its ids, numbers and names.
    Wording(Severity, u64),
    None,
}

impl Finding {
    pub fn kinship(&self) -> Kinship {
        match (&self.habit, &self.shared) {
            (Some(habit), _) => Kinship::Habit(habit.clone()),
            (None, Some(shared)) => Kinship::Cause(shared.instance),
            _ if self.is_deferred() => Kinship::None,
            _ => {
                let mut hasher = FxHasher::default();
                match &self.gist {
                    Some(gist) => gist.hash(&mut hasher),
                    None => {
                        for letter in plain_words(&self.message) {
                            letter.hash(&mut hasher);
                        }
                    }
                }
                Kinship::Wording(self.severity, hasher.finish())
            }
        }
    }

    /// The entry that stands for it and its kin on their type object. `element` is what it is on.
    pub fn on_type_object(&self, element: &Element, labels: Labels) -> Option<Arc<Finding>> {
        let shared = self.shared.as_ref()?;
        let word = shared.word?;
        let entry = shared.entry.get_or_init(|| {
            let mut entry = Finding::new(self.rule, self.severity, Location::Head(shared.instance), "".into());
            word(element, &mut entry, labels.within(shared.instance.file));
            Arc::new(entry)
        });
        Some(entry.clone())
    }

    pub fn is_between_ports(&self) -> bool {
        self.shared.is_some() && (self.rule.code == "missed-connection" || !self.spots.is_empty())
    }

    pub fn explains(&mut self, code: &'static str, entity: EntityRef) -> &mut Finding {
        self.explained.push((code, entity));
        self
    }

    /// It is one cause with the other findings of its rule that name this instance.
    pub fn shares_cause(&mut self, instance: EntityRef) -> &mut Finding {
        self.shared = Some(Box::new(SharedCause { instance, word: None, entry: OnceLock::new() }));
        self
    }

    /// The same for the element's type object, if it has one, on which `word` makes their entry.
    pub fn is_mended_on_type(&mut self, element: &Element, word: fn(&Element, &mut Finding, Labels)) -> &mut Finding {
        if let Some(instance) = element.typing.as_ref().ok().and_then(|typing| typing.type_object) {
            self.shared = Some(Box::new(SharedCause { instance, word: Some(word), entry: OnceLock::new() }));
            self.relate(instance, "its type object");
        }
        self
    }
}

/// The letters of a message without its numbers, names and quotations.
fn plain_words(message: &str) -> impl Iterator<Item = char> {
    // One fault in an inherited attribute shows in many classes.
    let attribute = message.split_once('.').filter(|(class, _)| class.starts_with("Ifc") && !class.contains(' '));
    let mut closer = None;
    attribute.map_or(message, |(_, rest)| rest).chars().filter(move |&c| match (closer, c) {
        (Some(end), _) => {
            closer = Some(end).filter(|&end| end != c);
            false
        }
        (None, '`' | '(') => closer.replace(if c == '(' { ')' } else { c }).is_some(),
        (None, _) => c.is_alphabetic(),
    })
}
