//! Gives an instance another id, everywhere or not at all.

use super::excerpt::Excerpt;
use super::references::sources;
use super::target::{Target, id_in};
use crate::model::header::Foreign;
use crate::model::{EntityRef, Model};
use crate::step::{ColumnUnit, Statement, StepId, limits};
use std::collections::BTreeMap;
use std::ops::Range;

/// An editor stalls on more.
const MAX_EDITS: usize = 100_000;

pub struct Renaming {
    /// In text order.
    pub ranges: Vec<Range<usize>>,
    pub new: StepId,
}

#[derive(Debug, thiserror::Error)]
pub enum RenameError {
    #[error("Nothing can be renamed: {0}.")]
    Foreign(Foreign),
    #[error("Only an id can be renamed: put the cursor on one, such as #12.")]
    NoId,
    #[error("{0} is not in the file.")]
    Undefined(StepId),
    #[error("{0} is defined {1} times, so it is not clear which one is referred to.")]
    Ambiguous(StepId, usize),
    #[error("An id is a whole number from 1 to {}.", limits::ID)]
    InvalidId,
    #[error(
        "{id} is taken{}.{}",
        .class.map_or(String::new(), |class| format!(" by an {class}")),
        .free.map_or(String::new(), |free| format!(" The next free id is {free}."))
    )]
    Taken { id: StepId, class: Option<&'static str>, free: Option<StepId> },
    #[error("{referrer} refers to {id}, which is not in the file, and would then lead to this instance.")]
    DanglingReference { referrer: StepId, id: StepId },
    #[error("{0} stands in more than {MAX_EDITS} places, which is too many for one edit.")]
    TooMany(StepId),
    #[error("Line {line} has a syntax error, so its {id} may or may not be a reference. Mend it first.")]
    SyntaxError { line: u32, id: StepId },
}

/// The id under the cursor.
pub fn renamable(model: &Model, offset: usize) -> Result<Target, RenameError> {
    if let Some(foreign) = &model.header.foreign {
        return Err(RenameError::Foreign(foreign.clone()));
    }
    let target = Excerpt::at(model, offset).and_then(|(excerpt, at)| id_in(&excerpt, at));
    let target = target.ok_or(RenameError::NoId)?;
    match model.text.statements().definitions(target.id.id).len() {
        0 => Err(RenameError::Undefined(target.id.id)),
        1 => Ok(target),
        times => Err(RenameError::Ambiguous(target.id.id, times)),
    }
}

pub fn rename(model: &Model, offset: usize, typed: &str) -> Result<Renaming, RenameError> {
    let old = renamable(model, offset)?.id;
    let digits = typed.trim().strip_prefix('#').unwrap_or(typed.trim());
    let new = StepId::from_digits(digits.as_bytes())
        .filter(|new| new.number() > 0 && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .ok_or(RenameError::InvalidId)?;
    if new == old.id {
        return Ok(Renaming { ranges: Vec::new(), new });
    }
    if model.definition(model.entity(new)).is_some() {
        let class = model.class_of(model.entity(new)).map(|class| class.name);
        return Err(RenameError::Taken { id: new, class, free: next_free_id(model) });
    }
    if let Some(referrer) = sources(model, model.entity(new)).next() {
        return Err(RenameError::DanglingReference { referrer: referrer.id, id: new });
    }
    Ok(Renaming { ranges: occurrences(model, old)?, new })
}

/// Above every id that is defined, and not one that a reference is waiting for.
pub fn next_free_id(model: &Model) -> Option<StepId> {
    let has_any_from = |id: u32| model.definitions_from(StepId::new(id)).next().is_some();
    let highest = (0..32).rev().fold(0, |id, bit| if has_any_from(id | 1 << bit) { id | 1 << bit } else { id });
    (highest.checked_add(1)?..=limits::ID)
        .map(StepId::new)
        .find(|&id| model.references_to(model.entity(id)).next().is_none())
}

fn occurrences(model: &Model, id: EntityRef) -> Result<Vec<Range<usize>>, RenameError> {
    if sources(model, id).nth(MAX_EDITS).is_some() {
        return Err(RenameError::TooMany(id.id));
    }
    // The index knows every spelling of a reference, but not those in a second definition or a statement with no id.
    let statements = model.text.statements();
    let indexed = sources(model, id).chain([id]).filter_map(|source| statements.find(source.id));
    let mut suspects: BTreeMap<usize, (Statement, Vec<usize>)> =
        indexed.map(|statement| (statement.range.start, (statement, Vec::new()))).collect();
    for found in model.text.occurrences(id.id) {
        let Some(statement) = statements.starting_at(found).next() else { continue };
        suspects.entry(statement.range.start).or_insert((statement, Vec::new())).1.push(found);
    }
    let mut ranges = Vec::new();
    for (statement, found) in suspects.into_values() {
        let excerpt = Excerpt::whole(model, &statement);
        let ids = excerpt.id.zip(excerpt.id_span()).into_iter().chain(excerpt.references());
        let own: Vec<_> = ids.filter(|(written, _)| *written == id).map(|(_, span)| excerpt.absolute(span)).collect();
        let doubtful = found.iter().find(|&&found| own.binary_search_by_key(&found, |range| range.start).is_err());
        if let Some(&found) = doubtful.filter(|_| excerpt.parsed.tree.error.is_some()) {
            let line = model.text.position(found, ColumnUnit::Utf8).line + 1;
            return Err(RenameError::SyntaxError { line, id: id.id });
        }
        ranges.extend(own);
    }
    if ranges.len() > MAX_EDITS { Err(RenameError::TooMany(id.id)) } else { Ok(ranges) }
}
