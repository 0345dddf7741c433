//! Finds instances by id, GlobalId, name, tag or class.

use super::excerpt::Excerpt;
use super::symbol::{NAME_WITHIN_BYTES, Symbol};
use crate::base::words;
use crate::model::conformance::is_global_id;
use crate::model::{Definition, EntityRef, Model};
use crate::schema::Class;
use crate::step::StepId;

const MAX_FOUND: usize = 200;
const MAX_WORDS: usize = 8;
/// Fewer letters than this are found in some GlobalId by chance.
const MIN_GLOBAL_ID_PART: usize = 6;

/// An id or a GlobalId first, then objects and materials that match every word, then other instances of a class
/// that does. Editors filter the answer by its names, so each name holds what was matched.
pub fn search(model: &Model, query: &str) -> Vec<Symbol> {
    let query = query.trim().trim_matches('\'');
    let digits = query.strip_prefix('#').unwrap_or(query);
    let by_id = digits.parse().ok().map(StepId::new).map(|id| model.entity(id));
    let by_global_id = is_global_id(query).then(|| model.first_with_global_id(query)).flatten();
    let words: Vec<String> = query.split_whitespace().take(MAX_WORDS).map(str::to_lowercase).collect();
    let mut found = Vec::from_iter(by_global_id.or(by_id).and_then(|id| entry(model, id, &words)));
    if by_global_id.is_some() || by_id.is_some() && query.starts_with('#') {
        return found;
    }

    let classes = model.schema().classes();
    let lacking = |class: &Class| {
        let name = class.name.to_lowercase();
        words.iter().filter(|word| !name.contains(*word)).map(String::as_str).collect::<Vec<_>>()
    };
    let lacking: Vec<Vec<&str>> = classes.iter().map(lacking).collect();
    let is_named = |class: &Class| class.is("IfcObjectDefinition") && !class.is("IfcPort") || class.is("IfcMaterial");
    let named: Vec<bool> = classes.iter().map(is_named).collect();
    let mut buffer = String::new();
    for wanted_named in [true, false] {
        let matches = |definition: &Definition| {
            let index = definition.class.index();
            named.get(index) == Some(&wanted_named)
                && Some(definition.id) != by_id
                && (lacking[index].is_empty()
                    || wanted_named && has_words(model, definition.id, &lacking[index], &mut buffer))
        };
        let room = MAX_FOUND - found.len();
        let matching = model.definitions().filter(matches).take(room);
        found.extend(matching.filter_map(|definition| entry(model, definition.id, &words)));
    }
    found
}

fn has_words(model: &Model, id: EntityRef, words: &[&str], buffer: &mut String) -> bool {
    let Some(statement) = model.text.statements().find(id.id) else { return false };
    // Most instances are ruled out without being parsed.
    model
        .text
        .read_into(statement.range.start..statement.range.end.min(statement.range.start + NAME_WITHIN_BYTES), buffer);
    buffer.make_ascii_lowercase();
    let is_literal = buffer.is_ascii() && !buffer.contains('\\');
    if is_literal && !words.iter().all(|word| word.contains('\'') || buffer.contains(word)) {
        return false;
    }
    let excerpt = Excerpt::of(model, &statement, NAME_WITHIN_BYTES);
    words.iter().all(|word| holder_of(&excerpt, word).is_some())
}

/// The attribute that holds a word, and its text.
fn holder_of(excerpt: &Excerpt, word: &str) -> Option<(&'static str, String)> {
    let global_id = (word.len() >= MIN_GLOBAL_ID_PART).then_some("GlobalId");
    let mut texts = ["Name", "LongName", "Tag"].into_iter().chain(global_id);
    texts.find_map(|name| Some((name, excerpt.string(name).filter(|text| text.to_lowercase().contains(word))?)))
}

fn entry(model: &Model, id: EntityRef, words: &[String]) -> Option<Symbol> {
    let statement = model.text.statements().find(id.id)?;
    let excerpt = Excerpt::of(model, &statement, NAME_WITHIN_BYTES);
    let mut symbol = Symbol::from(&excerpt, &statement)?;
    symbol.name = format!("{} {}", symbol.name, symbol.detail);
    for word in words {
        let holder = holder_of(&excerpt, word).filter(|_| !symbol.name.to_lowercase().contains(word));
        symbol.name.extend(holder.map(|(name, text)| format!(" ({name} {})", words::excerpt(&text, 80))));
    }
    Some(symbol)
}
