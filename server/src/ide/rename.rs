//! Gives an instance another id, everywhere or not at all.

use super::excerpt::Excerpt;
use super::references::sources;
use super::target::{Target, id_in};
use crate::model::Model;
use crate::step::{ColumnUnit, EntityId, Statement, limits};
use std::collections::BTreeMap;
use std::ops::Range;

/// An editor stalls on more.
const MOST_EDITS: usize = 100_000;

pub struct Renaming {
    /// In text order.
    pub ranges: Vec<Range<usize>>,
    pub new: EntityId,
}

/// The id under the cursor, or why it cannot be renamed.
pub fn renamable(model: &Model, offset: usize) -> Result<Target, String> {
    if let Some(foreign) = &model.header.foreign {
        return Err(format!("Nothing can be renamed: {foreign}."));
    }
    let target = Excerpt::at(model, offset).and_then(|(excerpt, at)| id_in(&excerpt, at));
    let target = target.ok_or("Only an id can be renamed: put the cursor on one, such as #12.")?;
    match model.text.statements().definitions(target.id).len() {
        0 => Err(format!("{} is not in the file.", target.id)),
        1 => Ok(target),
        times => Err(format!("{} is defined {times} times, so it is not clear which one is referred to.", target.id)),
    }
}

pub fn rename(model: &Model, offset: usize, typed: &str) -> Result<Renaming, String> {
    let old = renamable(model, offset)?.id;
    let digits = typed.trim().strip_prefix('#').unwrap_or(typed.trim());
    let new = EntityId::from_digits(digits.as_bytes())
        .filter(|new| new.number() > 0 && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .ok_or_else(|| format!("An id is a whole number from 1 to {}.", limits::ID))?;
    if new == old {
        return Ok(Renaming { ranges: Vec::new(), new });
    }
    if model.definition(new).is_some() {
        let holder = model.class_of(new).map_or(String::new(), |class| format!(" by an {}", class.name));
        let free = next_free_id(model).map_or(String::new(), |free| format!(" The next free id is {free}."));
        return Err(format!("{new} is taken{holder}.{free}"));
    }
    if let Some(source) = sources(model, new).next() {
        return Err(format!(
            "{source} refers to {new}, which is not in the file, and would then lead to this instance."
        ));
    }
    Ok(Renaming { ranges: places(model, old)?, new })
}

/// Above every id that is defined, and not one that a reference is waiting for.
pub fn next_free_id(model: &Model) -> Option<EntityId> {
    let has_any_from = |id: u32| model.definitions_from(EntityId::new(id)).next().is_some();
    let highest = (0..32).rev().fold(0, |id, bit| if has_any_from(id | 1 << bit) { id | 1 << bit } else { id });
    (highest.checked_add(1)?..=limits::ID).map(EntityId::new).find(|&id| model.references_to(id).next().is_none())
}

fn places(model: &Model, id: EntityId) -> Result<Vec<Range<usize>>, String> {
    let too_many = || format!("{id} stands in more than {MOST_EDITS} places, which is too many for one edit.");
    if sources(model, id).nth(MOST_EDITS).is_some() {
        return Err(too_many());
    }
    // The index knows every spelling of a reference, but not those in a second definition or a statement with no id.
    let statements = model.text.statements();
    let indexed = sources(model, id).chain([id]).filter_map(|source| statements.find(source));
    let mut suspects: BTreeMap<usize, (Statement, Vec<usize>)> =
        indexed.map(|statement| (statement.range.start, (statement, Vec::new()))).collect();
    for found in model.text.occurrences(id) {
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
            return Err(format!(
                "Line {line} has a syntax error, so its {id} may or may not be a reference. Mend it first."
            ));
        }
        ranges.extend(own);
    }
    if ranges.len() > MOST_EDITS { Err(too_many()) } else { Ok(ranges) }
}
