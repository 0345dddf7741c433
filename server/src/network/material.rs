//! Which material of tables/pipes.toml a pipe is of.

use super::pattern::{Name, Pattern};
use serde::Deserialize;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PipeMaterial {
    pub name: &'static str,
    /// The model states none, and the pipe's name gives it away.
    pub is_from_name: bool,
}

#[derive(Deserialize)]
struct Table {
    materials: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    kind_of: Option<String>,
    names: Vec<Pattern>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| crate::base::table!("pipes.toml"));

impl PipeMaterial {
    /// `stated` are its material and the properties that name one. Its `names` may still say which type of copper.
    pub(super) fn of(stated: &[String], names: &[String]) -> Option<PipeMaterial> {
        let first = |texts: &[String]| {
            let texts: Vec<Name> = texts.iter().map(|text| Name::new(text)).collect();
            TABLE.materials.iter().find(|entry| texts.iter().any(|text| text.matches_any(&entry.names)))
        };
        let (entry, is_from_name) = match (first(stated), first(names)) {
            (Some(stated), Some(named)) if named.kind_of.as_ref() == Some(&stated.name) => (named, false),
            (Some(stated), _) => (stated, false),
            (None, named) => (named?, true),
        };
        Some(PipeMaterial { name: &entry.name, is_from_name })
    }
}
