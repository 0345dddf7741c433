//! The keys of the settings that name something in a model, and so may match nothing.

use super::renamed_keys::current_name;
use crate::analysis::disciplines::water::key;
use crate::analysis::disciplines::{DISCIPLINES, drainage};
use crate::base::keys::entries;
use crate::base::words;
use crate::model::conformance::is_global_id;
use crate::rules::Rule;
use std::ops::Range;
use toml::de::DeTable;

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
    /// `root` is `text`, parsed. What is not valid is left out.
    pub(super) fn read(root: &DeTable, text: &str) -> SettingKeys {
        let line_ends: Vec<usize> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
        let line_of = |span: Range<usize>| 1 + line_ends.partition_point(|&end| end < span.start);
        let mut watched = Vec::new();
        let mut watch = |section: &str, name: &str, subject: &dyn Fn(&str) -> Option<Subject>| {
            let table = table(root, section).and_then(|section| table(section, name));
            for (own, _) in table.map(entries).unwrap_or_default() {
                if let Some(subject) = subject(own.get_ref()) {
                    let path = format!("{section}.{name}.{}", quoted(own.get_ref()));
                    watched.push(SettingKey { path, line: line_of(own.span()), subject });
                }
            }
        };
        for section in DISCIPLINES.iter().map(|discipline| discipline.name()) {
            watch(section, "elements", &|name| Some(Subject::Element(name.into())));
            watch(section, "properties", &|input| {
                Some(Subject::Properties(format!("{section}.{}", current_name(section, input))))
            });
        }
        watch("water", "families", &|name| Some(Subject::Family(name.to_lowercase())));
        watch("water", "named_weights", &|name| Some(Subject::Fixture(key(name))));
        // A figure for a standard kind of fixture is no mistake in a model that has none.
        let is_built_in = |name: &str| drainage::INPUTS.lookup().is_some_and(|own| own.entries.contains_key(name));
        watch("drainage", "fixtures", &|name| (!is_built_in(&key(name))).then(|| Subject::Fixture(key(name))));
        // An accepted GlobalId outlives its element with no harm done, and there may be thousands.
        for (code, listed) in table(root, "accepted").map(entries).unwrap_or_default() {
            let code = code.get_ref();
            // Only the services' Tags are known.
            let is_on_services = Rule::named(code).is_some_and(Rule::is_on_services);
            for value in listed.get_ref().as_array().into_iter().flatten() {
                let Some(name) = value
                    .get_ref()
                    .as_str()
                    .filter(|name| !is_global_id(name) && (is_on_services || name.contains('#')))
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

fn table<'a, 'text>(parent: &'a DeTable<'text>, name: &str) -> Option<&'a DeTable<'text>> {
    parent.get(name)?.get_ref().as_table()
}

/// As TOML needs it.
fn quoted(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    if is_bare { words::excerpt(name, 60) } else { format!("\"{}\"", words::excerpt(name, 60)) }
}
