//! What a rule reports.

use super::kinship::SharedCause;
use super::{Impact, Location, Rule};
use crate::model::{Assumption, EntityRef, FileId, FileTable, Labels, Model};
use crate::rewrite::Change;
use crate::step::Span;
use glam::DVec3;
use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

/// Most severe first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Severity {
    Error,
    Warning,
    Info,
    Hint,
}

pub struct Finding {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub location: Location,
    /// What is wrong.
    pub message: Cow<'static, str>,
    /// What follows from it, and what to do.
    pub notes: Vec<Note>,
    pub related: Vec<Related>,
    pub fix: Option<Box<Fix>>,
    /// Names something that an exporter does throughout a file. Of the findings that share it, only the first is shown.
    pub habit: Option<Cow<'static, str>>,
    /// What its repeats share, if their messages differ by more than ids, numbers and names.
    pub gist: Option<Cow<'static, str>>,
    /// What tells it from the other findings that its rule can have on its instance, free of ids and measured figures.
    pub aspects: Vec<String>,
    /// The elements that it is about, where it is only on the first or the worst of them.
    pub group: Box<[EntityRef]>,
    /// The element of the port that it is on, whose GlobalId outlasts the port's.
    pub element: Option<EntityRef>,
    /// How many terminals it cuts off, and the first of them.
    pub terminals: usize,
    pub first_terminal: Option<EntityRef>,
    /// The two sides of each break that it is about, in world coordinates.
    pub spots: Vec<[DVec3; 2]>,
    /// The findings that it gives the cause of, each by its code and what it is on.
    pub explained: Vec<(&'static str, EntityRef)>,
    pub(super) shared: Option<Box<SharedCause>>,
    deferred: Option<Deferred>,
}

#[derive(Debug)]
pub enum Note {
    Text(Cow<'static, str>),
    Assumed(Assumption),
}

impl Note {
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Note::Text(text) => Cow::Borrowed(text),
            Note::Assumed(assumption) => format!("assumed: {assumption}").into(),
        }
    }
}

type Worder = dyn Fn(&mut Finding, Labels) + Send + Sync;

/// Words a finding when it is first shown. One edit can fail thousands of terminals, of which an editor shows few.
struct Deferred {
    word: Box<Worder>,
    files: FileTable,
    /// The one that the finding is in.
    file: FileId,
    worded: OnceLock<Arc<Finding>>,
}

#[derive(Debug)]
pub struct Related {
    pub location: Location,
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

/// Collects the findings of one rule.
pub struct Report<'a> {
    pub(super) rule: &'static Rule,
    pub(super) files: &'a FileTable,
    pub(super) findings: &'a mut Vec<Finding>,
}

impl<'a> Report<'a> {
    /// For the words of a finding on this instance, which leave the name of its own file out.
    pub fn labels(&self, on: EntityRef) -> Labels<'a> {
        self.files.labels().within(on.file)
    }

    pub fn add(
        &mut self,
        severity: Severity,
        location: Location,
        message: impl Into<Cow<'static, str>>,
    ) -> &mut Finding {
        self.findings.push_mut(Finding::new(self.rule, severity, location, message.into()))
    }

    /// `word` sets the message, and may add notes and related places.
    pub fn defer(
        &mut self,
        severity: Severity,
        on: EntityRef,
        word: impl Fn(&mut Finding, Labels) + Send + Sync + 'static,
    ) {
        let deferred =
            Deferred { word: Box::new(word), files: self.files.clone(), file: on.file, worded: OnceLock::new() };
        self.add(severity, Location::Head(on), "").deferred = Some(deferred);
    }
}

impl Finding {
    pub fn impact(&self) -> Impact {
        match self.rule.impact {
            // Those rules also warn of what is only untidy.
            Impact::Unreadable if self.severity != Severity::Error => Impact::None,
            Impact::WrongUnit => Impact::Unreadable,
            Impact::Connection if !self.spots.is_empty() => Impact::Break,
            impact => impact,
        }
    }

    pub(super) fn new(
        rule: &'static Rule,
        severity: Severity,
        location: Location,
        message: Cow<'static, str>,
    ) -> Finding {
        Finding {
            rule,
            severity,
            location,
            message,
            notes: Vec::new(),
            related: Vec::new(),
            fix: None,
            habit: None,
            gist: None,
            aspects: Vec::new(),
            group: Box::default(),
            element: None,
            terminals: 0,
            first_terminal: None,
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
            let mut finding = Finding::new(self.rule, self.severity, self.location, "".into());
            (deferred.word)(&mut finding, deferred.files.labels().within(deferred.file));
            Arc::new(finding)
        })
    }

    pub(super) fn is_deferred(&self) -> bool {
        self.deferred.is_some()
    }

    /// What it can be accepted on: its own instance, its element, and the first terminal that it cuts off, which is where
    /// the finding stands while no break is found.
    pub fn subjects(&self) -> impl Iterator<Item = EntityRef> + use<> {
        [self.location.entity(), self.element, self.first_terminal].into_iter().flatten()
    }

    /// Those of its subjects that are valid.
    pub fn global_ids(&self, model: &Model) -> impl Iterator<Item = String> {
        let ids = self.subjects().filter_map(|id| model.global_id(id));
        ids.filter(|id| crate::model::conformance::is_global_id(id))
    }

    pub fn note(&mut self, note: impl Into<Cow<'static, str>>) -> &mut Finding {
        self.notes.push(Note::Text(note.into()));
        self
    }

    pub fn note_if_any(&mut self, note: Option<impl Into<Cow<'static, str>>>) {
        self.notes.extend(note.map(|note| Note::Text(note.into())));
    }

    pub fn assume(&mut self, assumption: Assumption) {
        self.notes.push(Note::Assumed(assumption));
    }

    pub fn relate(&mut self, entity: EntityRef, message: impl Into<String>) -> &mut Finding {
        self.related.push(Related { location: Location::Head(entity), message: message.into() });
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

    pub fn aspect(&mut self, name: impl Into<String>) -> &mut Finding {
        self.aspects.push(name.into());
        self
    }

    pub fn stands_for(&mut self, elements: impl IntoIterator<Item = EntityRef>) -> &mut Finding {
        self.group = elements.into_iter().collect();
        self
    }

    pub fn habit(&mut self, name: impl Into<Cow<'static, str>>) -> &mut Finding {
        self.habit = Some(name.into());
        self
    }
}
