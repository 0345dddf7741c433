//! Names resources, and writes statements about them.

use crate::export::escape;
use crate::export::graph::{Graph, Prefixes};
use crate::model::conformance::is_global_id;
use crate::model::{EntityRef, Labels};
use crate::workspace::BaseIri;
use std::fmt::Write;

pub struct Writer<'a> {
    graph: &'a Graph<'a>,
    prefixes: &'a Prefixes,
    base: &'a str,
    text: String,
    /// Of the last statement, which is not yet ended.
    subject: String,
}

/// An IRI without its brackets.
#[derive(Clone)]
pub struct Iri(String);

impl<'a> Writer<'a> {
    pub fn new(graph: &'a Graph<'a>, prefixes: &'a Prefixes, base: &'a BaseIri) -> Writer<'a> {
        Writer { graph, prefixes, base: base.as_str(), text: String::new(), subject: String::new() }
    }

    /// By its file and its GlobalId, which outlasts an export, or by its STEP id if that GlobalId is not its own.
    pub fn iri(&self, id: EntityRef, global_id: Option<&str>) -> Iri {
        let model = self.graph.snapshot.model_of(id);
        let own = global_id.filter(|own| is_global_id(own) && model.first_with_global_id(own) == Some(id));
        let name = own.map_or_else(|| format!("id-{}", id.id.number()), String::from);
        Iri(format!("{}{}/{name}", self.base, self.prefixes.of(self.graph.files.path(id))))
    }

    /// For what is in no file. No file's prefix has a dot.
    pub fn shared(&self, name: &str) -> Iri {
        Iri(format!("{}{name}", self.base))
    }

    pub fn say(&mut self, subject: &Iri, predicate: &str, object: impl std::fmt::Display) {
        if self.subject == subject.0 {
            _ = write!(self.text, " ;\n  {predicate} {object}");
        } else {
            let end = if self.subject.is_empty() { "" } else { " .\n" };
            _ = write!(self.text, "{end}\n{subject} {predicate} {object}");
            self.subject.clone_from(&subject.0);
        }
    }

    pub fn say_text(&mut self, subject: &Iri, predicate: &str, text: Option<&str>) {
        if let Some(text) = text {
            self.say(subject, predicate, literal(text));
        }
    }

    /// Each predicate from the first to the second, and its inverse back.
    pub fn relate(&mut self, [first, second]: [&Iri; 2], predicates: &[[&str; 2]]) {
        for [forth, _] in predicates {
            self.say(first, forth, second);
        }
        for [_, back] in predicates {
            self.say(second, back, first);
        }
    }

    pub fn labels(&self) -> Labels<'a> {
        self.graph.files.labels
    }

    pub fn finish(self) -> String {
        if self.subject.is_empty() { self.text } else { self.text + " .\n" }
    }
}

impl Iri {
    /// For something that the file has no instance for. `name` must need no escaping.
    pub fn below(&self, name: impl std::fmt::Display) -> Iri {
        Iri(format!("{}/{name}", self.0))
    }

    /// What follows the last slash.
    pub fn name(&self) -> &str {
        self.0.rsplit('/').next().unwrap_or_default()
    }
}

impl std::fmt::Display for Iri {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "<{}>", self.0)
    }
}

pub fn literal(text: &str) -> String {
    format!("\"{}\"", escape::quoted(text))
}
