//! What a rule reports.

use super::Rule;
use crate::model::Model;
use crate::model::rewrite::Change;
use crate::network::Element;
use crate::step::{self, BlockKey, EntityId, File, Numbers, Span, Tree};
use glam::DVec3;
use rustc_hash::FxHasher;
use std::borrow::Cow;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Most severe first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Info,
    Hint,
}

pub struct Finding {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub place: Place,
    /// What is wrong.
    pub message: Cow<'static, str>,
    /// What follows from it, and what to do.
    pub notes: Vec<Cow<'static, str>>,
    pub related: Vec<Related>,
    pub fix: Option<Box<Fix>>,
    /// Names something that an exporter does throughout a file. Of the findings that share it, only the first is shown.
    pub habit: Option<Cow<'static, str>>,
    /// What its repeats share, if their messages differ by more than ids, numbers and names.
    pub gist: Option<Cow<'static, str>>,
    /// The element of the port that it is on, whose GlobalId outlasts the port's.
    pub element: Option<EntityId>,
    /// How many terminals it cuts off.
    pub terminals: usize,
    /// The two sides of each break that it is about, in world coordinates.
    pub spots: Vec<[DVec3; 2]>,
    /// The findings that it gives the cause of, each by its code and what it is on.
    pub explained: Vec<(&'static str, EntityId)>,
    shared: Option<Box<SharedCause>>,
    deferred: Option<Deferred>,
}

/// One edit mends all the findings of a rule that have the same.
struct SharedCause {
    /// A type object, or the lower port of a lost link.
    instance: EntityId,
    /// Words the entry on a type object, from one of its occurrences.
    word: Option<fn(&Element, &mut Finding)>,
    entry: OnceLock<Arc<Finding>>,
}

/// What a finding has in common with others of its rule.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kinship {
    Habit(Cow<'static, str>),
    Cause(EntityId),
    /// The hash of what it says, without its ids, numbers and names.
    Wording(Severity, u64),
    None,
}

/// Words a finding when it is first shown. One edit can fail thousands of terminals, of which an editor shows few.
struct Deferred {
    word: Box<dyn Fn(&mut Finding) + Send + Sync>,
    worded: OnceLock<Arc<Finding>>,
}

#[derive(Debug)]
pub struct Related {
    pub place: Place,
    pub message: String,
}

#[derive(Clone, Debug, Default)]
pub struct Fix {
    pub title: Cow<'static, str>,
    /// Within the statement that the finding is on.
    pub edits: Vec<(Span, String)>,
    pub changes: Vec<Change>,
    /// It neither guesses nor restyles, so `check --fix` applies it unasked.
    pub is_safe: bool,
}

impl Fix {
    pub fn safe(title: impl Into<Cow<'static, str>>, change: Change) -> Fix {
        Fix { is_safe: true, ..Fix::guess(title, vec![change]) }
    }

    pub fn guess(title: impl Into<Cow<'static, str>>, changes: Vec<Change>) -> Fix {
        Fix { title: title.into(), changes, ..Fix::default() }
    }
}

/// Where a finding is, in terms that edits elsewhere in the file do not change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// `#12=IFCVALVE`.
    Head(EntityId),
    /// An argument, or the head if the class has no such attribute.
    Attribute(EntityId, &'static str),
    Within(EntityId, Span),
    /// The head of the `nth` definition of an id in a block.
    Definition {
        id: EntityId,
        block: BlockKey,
        nth: u32,
    },
    /// Within the statement that starts at an offset. Such findings are made anew after every edit.
    Loose {
        entity: Option<EntityId>,
        start: usize,
        span: Span,
    },
}

/// Collects the findings of one rule.
pub struct Report<'a> {
    pub(super) rule: &'static Rule,
    pub(super) findings: &'a mut Vec<Finding>,
}

impl Report<'_> {
    pub fn add(&mut self, severity: Severity, place: Place, message: impl Into<Cow<'static, str>>) -> &mut Finding {
        self.findings.push_mut(Finding::new(self.rule, severity, place, message.into()))
    }

    /// `word` sets the message, and may add notes and related places.
    pub fn defer(&mut self, severity: Severity, place: Place, word: impl Fn(&mut Finding) + Send + Sync + 'static) {
        self.add(severity, place, "").deferred = Some(Deferred { word: Box::new(word), worded: OnceLock::new() });
    }
}

impl Finding {
    fn new(rule: &'static Rule, severity: Severity, place: Place, message: Cow<'static, str>) -> Finding {
        Finding {
            rule,
            severity,
            place,
            message,
            notes: Vec::new(),
            related: Vec::new(),
            fix: None,
            habit: None,
            gist: None,
            element: None,
            terminals: 0,
            spots: Vec::new(),
            explained: Vec::new(),
            shared: None,
            deferred: None,
        }
    }

    /// The finding with all its words.
    pub fn worded(self: &Arc<Finding>) -> &Arc<Finding> {
        let Some(deferred) = &self.deferred else { return self };
        deferred.worded.get_or_init(|| {
            let mut finding = Finding::new(self.rule, self.severity, self.place, "".into());
            (deferred.word)(&mut finding);
            finding.tell_within(self.place.entity().map_or(File::ALONE, EntityId::file));
            Arc::new(finding)
        })
    }

    pub fn kinship(&self) -> Kinship {
        match (&self.habit, &self.shared) {
            (Some(habit), _) => Kinship::Habit(habit.clone()),
            (None, Some(shared)) => Kinship::Cause(shared.instance),
            _ if self.deferred.is_some() => Kinship::None,
            _ => {
                let mut hasher = FxHasher::default();
                match &self.gist {
                    Some(gist) => gist.hash(&mut hasher),
                    None => plain_words(&self.message).for_each(|letter| letter.hash(&mut hasher)),
                }
                Kinship::Wording(self.severity, hasher.finish())
            }
        }
    }

    /// The entry that stands for it and its kin on their type object. `element` is what it is on.
    pub fn on_type_object(&self, element: &Element) -> Option<Arc<Finding>> {
        let shared = self.shared.as_ref()?;
        let word = shared.word?;
        let entry = shared.entry.get_or_init(|| {
            let mut entry = Finding::new(self.rule, self.severity, Place::Head(shared.instance), "".into());
            word(element, &mut entry);
            entry.tell_within(shared.instance.file());
            Arc::new(entry)
        });
        Some(entry.clone())
    }

    /// Leaves the name of its own file out of its words.
    pub fn tell_within(&mut self, file: File) {
        let title = self.fix.as_mut().map(|fix| &mut fix.title);
        for text in [&mut self.message].into_iter().chain(&mut self.notes).chain(title) {
            file.told_within(text).into_iter().for_each(|told| *text = told.into());
        }
        for Related { message, .. } in &mut self.related {
            file.told_within(message).into_iter().for_each(|told| *message = told);
        }
    }

    /// The GlobalIds by which it can be accepted: its own instance's, then its element's.
    pub fn global_ids(&self, model: &Model) -> impl Iterator<Item = String> {
        let ids = [self.place.entity(), self.element].into_iter().flatten().filter_map(|id| model.global_id(id));
        ids.filter(|id| crate::model::conformance::is_global_id(id))
    }

    pub fn note(&mut self, note: impl Into<Cow<'static, str>>) -> &mut Finding {
        self.notes.push(note.into());
        self
    }

    pub fn relate(&mut self, entity: EntityId, message: impl Into<String>) -> &mut Finding {
        self.related.push(Related { place: Place::Head(entity), message: message.into() });
        self
    }

    /// Only for edits that cannot change what the file means to say.
    pub fn fix(
        &mut self,
        title: impl Into<Cow<'static, str>>,
        edits: impl IntoIterator<Item = (Span, String)>,
    ) -> &mut Finding {
        self.fix = Some(Fix { title: title.into(), edits: edits.into_iter().collect(), ..Fix::default() })
            .filter(|fix| !fix.edits.is_empty())
            .map(Box::new);
        self
    }

    pub fn explains(&mut self, code: &'static str, entity: EntityId) -> &mut Finding {
        self.explained.push((code, entity));
        self
    }

    /// It is one cause with the other findings of its rule that name this instance.
    pub fn shares_cause(&mut self, instance: EntityId) -> &mut Finding {
        self.shared = Some(Box::new(SharedCause { instance, word: None, entry: OnceLock::new() }));
        self
    }

    /// The same for the element's type object, if it has one, on which `word` makes their entry.
    pub fn is_mended_on_type(&mut self, element: &Element, word: fn(&Element, &mut Finding)) -> &mut Finding {
        if let Some(instance) = element.typing.as_ref().ok().and_then(|typing| typing.type_object) {
            self.shared = Some(Box::new(SharedCause { instance, word: Some(word), entry: OnceLock::new() }));
            self.relate(instance, "its type object");
        }
        self
    }

    pub fn habit(&mut self, name: impl Into<Cow<'static, str>>) -> &mut Finding {
        self.habit = Some(name.into());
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

impl Place {
    pub fn entity(self) -> Option<EntityId> {
        match self {
            Place::Head(id) | Place::Attribute(id, _) | Place::Within(id, _) | Place::Definition { id, .. } => Some(id),
            Place::Loose { entity, .. } => entity,
        }
    }

    /// `None` if the instance does not exist, or is in another file.
    pub fn statement(self, model: &Model) -> Option<Range<usize>> {
        let statements = self.entity().is_none_or(|id| model.holds(id)).then(|| model.text.statements())?;
        let found = match self {
            Place::Head(id) | Place::Attribute(id, _) | Place::Within(id, _) => statements.find(id),
            Place::Definition { id, block, nth } => statements.definitions_in(id, block).nth(nth as usize),
            Place::Loose { start, span, .. } => return Some(start..start + span.end as usize),
        };
        found.map(|statement| statement.range)
    }

    /// The bytes of the document.
    pub fn range(self, model: &Model) -> Option<Range<usize>> {
        const LONGEST_HEAD: usize = 96;
        let statement = self.statement(model)?;
        let given = match self {
            Place::Within(_, span) | Place::Loose { span, .. } => Some(span),
            Place::Attribute(id, name) => model.instance(id).and_then(|instance| instance.get(name).span()),
            Place::Head(_) | Place::Definition { .. } => None,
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
