//! What can be folded away: sections, comments and instances of several lines, and the geometry between two objects.

use super::excerpt::Excerpt;
use crate::model::Model;
use crate::model::header::opening;
use crate::step::{ColumnUnit, Statement};
use std::ops::{Range, RangeInclusive};

/// What VS Code takes.
const MAX_FOLDS: usize = 5000;
const MAX_LOOSE_STATEMENTS: usize = 1000;
/// Past this, only sections fold.
const MAX_BYTES: usize = 4 << 20;
const MIN_RUN: usize = 4;

pub struct Fold {
    pub lines: RangeInclusive<u32>,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FoldKind {
    Section,
    Comment,
    Instances,
}

struct Folds<'a> {
    model: &'a Model,
    found: Vec<Fold>,
}

/// Sections come first, so that they outlast a client's own limit.
pub fn folds(model: &Model) -> Vec<Fold> {
    let mut folds = Folds { model, found: Vec::new() };
    if model.header.foreign.is_none() {
        folds.sections();
        folds.statements();
    }
    folds.found.truncate(MAX_FOLDS);
    folds.found
}

impl Folds<'_> {
    fn sections(&mut self) {
        let (text, mut open) = (&self.model.text, None);
        for statement in text.statements().loose().take(MAX_LOOSE_STATEMENTS) {
            let (keyword, start) = (opening(text, &statement), statement.range.start);
            if keyword.starts_with("HEADER") || keyword.starts_with("DATA") {
                open = Some(start);
            } else if let Some(open) = open.take_if(|_| keyword.starts_with("ENDSEC")) {
                self.add(open..start, FoldKind::Section);
            }
        }
    }

    fn statements(&mut self) {
        let model = self.model;
        let (start, mut run) = (model.text.slice(0..MAX_BYTES), Vec::<Range<usize>>::new());
        for statement in model.text.statements().starting_at(0) {
            let Some(source) = start.get(statement.range.clone()).filter(|_| self.found.len() < MAX_FOLDS) else {
                break;
            };
            let mut body = statement.range.start..statement.range.start + source.trim_end().len();
            if memchr::memchr2(b'\n', b'\r', source.trim_end().as_bytes()).is_some() {
                body.end = self.several_lines(&statement);
            }
            if statement.id.and_then(|id| model.class_of(model.entity(id))).is_some_and(|class| !class.is_rooted()) {
                run.push(body);
            } else {
                self.end_run(&mut run);
            }
        }
        self.end_run(&mut run);
    }

    /// Returns where the statement ends, without the comments after it.
    fn several_lines(&mut self, statement: &Statement) -> usize {
        let excerpt = Excerpt::whole(self.model, statement);
        let end = excerpt.parsed.tree.nodes.first().map_or(statement.range.start, |root| {
            excerpt.absolute(root.span).start + root.span.of(&excerpt.text).trim_end().len()
        });
        self.add(statement.range.start..end, FoldKind::Instances);
        for comment in excerpt.comments() {
            self.add(excerpt.absolute(comment), FoldKind::Comment);
        }
        end
    }

    fn end_run(&mut self, run: &mut Vec<Range<usize>>) {
        if run.len() >= MIN_RUN {
            self.add(run[0].start..run[run.len() - 1].end, FoldKind::Instances);
        }
        run.clear();
    }

    fn add(&mut self, range: Range<usize>, kind: FoldKind) {
        let last_byte = range.end.saturating_sub(1);
        let [first, last] = [range.start, last_byte].map(|at| self.model.text.position(at, ColumnUnit::Utf8).line);
        if first < last {
            self.found.push(Fold { lines: first..=last, kind });
        }
    }
}
