//! The keys of the settings that name something in a model, and so may match nothing.

use crate::analysis::disciplines::water::key;
use crate::analysis::disciplines::{DISCIPLINES, drainage};
use crate::base::words;
use crate::model::conformance::is_global_id;
use crate::rules::Rule;
use toml_edit::{Document, Item};

#[derive(Clone, Default)]
pub struct SettingKeys {
    /// Each is checked for whether it matches anything.
    pub watched: Vec<SettingKey>,
    /// The rank of the file of a federation that is told of those that do not.
    pub told_in: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SettingKey {
    /// `water.elements.1047`, fit for a message.
    pub path: String,
    /// From 1.
    pub line: usize,
    pub subject: Subject,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// By a GlobalId, a Tag or a STEP id.
    Element(String),
    /// The same for an entry of `accepted`, which may also be an instance that is no element.
    Accepted(String),
    /// By a part of its name, in lower case.
    Family(String),
    /// By its [`key`].
    Fixture(String),
    /// Those of an input, such as `air.flow_l_s`.
    Properties(String),
}

impl SettingKeys {
    /// `text` has been read as settings already.
    pub(super) fn read(text: &str) -> SettingKeys {
        let Ok(document) = Document::parse(text) else { return SettingKeys::default() };
        let line_starts: Vec<usize> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
        let line_of = |span: Option<std::ops::Range<usize>>| {
            1 + line_starts.partition_point(|&end| end < span.as_ref().map_or(0, |span| span.start))
        };
        let mut watched = Vec::new();
        let mut watch = |section: &str, name: &str, subject: &dyn Fn(&str) -> Option<Subject>| {
            let Some(table) = document.get(section).and_then(|section| section.get(name)?.as_table_like()) else {
                return;
            };
            for (own, _) in table.iter() {
                let (path, line) =
                    (format!("{section}.{name}.{}", quoted(own)), line_of(table.key(own).and_then(|key| key.span())));
                watched.extend(subject(own).map(|subject| SettingKey { path, line, subject }));
            }
        };
        for section in DISCIPLINES.iter().map(|discipline| discipline.name()) {
            watch(section, "elements", &|name| Some(Subject::Element(name.into())));
            watch(section, "properties", &|input| Some(Subject::Properties(format!("{section}.{input}"))));
        }
        watch("water", "families", &|name| Some(Subject::Family(name.to_lowercase())));
        watch("water", "named_weights", &|name| Some(Subject::Fixture(key(name))));
        // A figure for a standard kind of fixture is no mistake in a model that has none.
        let is_built_in = |name: &str| drainage::INPUTS.lookup().is_some_and(|own| own.entries.contains_key(name));
        watch("drainage", "fixtures", &|name| (!is_built_in(&key(name))).then(|| Subject::Fixture(key(name))));
        // An accepted GlobalId outlives its element with no harm done, and there may be thousands.
        for (code, listed) in
            document.get("accepted").and_then(Item::as_table_like).into_iter().flat_map(|all| all.iter())
        {
            // Only the services' Tags are known.
            let is_on_services = Rule::named(code).is_some_and(Rule::is_on_services);
            for value in listed.as_array().into_iter().flatten() {
                let Some(name) =
                    value.as_str().filter(|name| !is_global_id(name) && (is_on_services || name.contains('#')))
                else {
                    continue;
                };
                let path = format!("{} in accepted.{code}", quoted(name));
                watched.push(SettingKey { path, line: line_of(value.span()), subject: Subject::Accepted(name.into()) });
            }
        }
        watched.sort_by_key(|key| key.line);
        SettingKeys { watched, told_in: 0 }
    }
}

/// As TOML needs it.
fn quoted(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    if is_bare { words::excerpt(name, 60) } else { format!("\"{}\"", words::excerpt(name, 60)) }
}
