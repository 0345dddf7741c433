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
    friction: Friction,
}

#[derive(Deserialize)]
struct Friction {
    roughness_mm: f64,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| crate::base::table!("pipes.toml"));

impl PipeMaterial {
    /// `stated` are its material and the properties that name one. Its `names` may still say which type of copper.
    pub(super) fn of(stated: &[String], names: &[String]) -> Option<PipeMaterial> {
        let first = |texts: &[String]| {
            let index_of = |name: Name| TABLE.materials.iter().position(|entry| name.matches_any(&entry.names));
            let mut indices: Vec<usize> = texts.iter().filter_map(|text| index_of(Name::new(text))).collect();
            indices.sort_unstable();
            let entries = indices.into_iter().map(|index| &TABLE.materials[index]);
            // Of several materials, the roughest is the less kind reading.
            entries.min_by(|a, b| b.friction.roughness_mm.total_cmp(&a.friction.roughness_mm))
        };
        let (entry, is_from_name) = match (first(stated), first(names)) {
            (Some(stated), Some(named)) if named.kind_of.as_ref() == Some(&stated.name) => (named, false),
            (Some(stated), _) => (stated, false),
            (None, named) => (named?, true),
        };
        Some(PipeMaterial { name: &entry.name, is_from_name })
    }
}
