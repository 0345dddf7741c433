//! A discipline's file in tables/: what it takes in, and where that is looked for. tables/README.md gives the format.

use super::reading::Row;
use super::{Input, Medium};
use crate::model::{Advice, Cause};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use std::sync::OnceLock;

pub struct InputTable {
    /// That of the discipline's commands, and of its table in the settings.
    pub name: &'static str,
    pub medium: Medium,
    toml: &'static str,
    contents: OnceLock<Contents>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Contents {
    inputs: BTreeMap<String, Row>,
    reads: Reads,
    no_source: Option<Advice>,
    plausible_velocity_m_s: Option<[f64; 2]>,
    lookup: Option<Lookup>,
    #[serde(skip)]
    elements_setting: String,
}

/// Whose properties are read besides those of its terminals and devices. Reading them costs more than all else about an element.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Reads {
    pub segments: bool,
    pub fittings: bool,
    /// Sanitary fixtures that are not known to carry anything.
    pub unconnected_fixtures: bool,
}

/// Figures by the name of a fitting or fixture, which the settings may override and add to.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lookup {
    pub setting: String,
    /// For the JSON schema of the settings.
    #[cfg_attr(not(test), allow(dead_code))]
    pub description: String,
    /// Where the figures are from.
    pub source: String,
    /// The only names that the settings may add. With none, they may add any.
    pub other_names: Option<Vec<String>>,
    pub entries: BTreeMap<String, f64>,
}

impl InputTable {
    pub const fn new(name: &'static str, medium: Medium, toml: &'static str) -> InputTable {
        InputTable { name, medium, toml, contents: OnceLock::new() }
    }

    /// The keys of the file that only the discipline itself knows.
    pub fn own_figures<T: DeserializeOwned>(&self) -> T {
        toml::from_str(self.toml).unwrap_or_else(|error| panic!("the table of {} is not valid: {error}", self.name))
    }

    /// By ascending key.
    pub fn rows(&'static self) -> impl Iterator<Item = (Input, &'static Row)> + Clone {
        self.contents().inputs.iter().map(|(key, row)| (Input(key), row))
    }

    pub fn row(&self, input: Input) -> Option<&Row> {
        self.contents().inputs.get(input.key())
    }

    pub fn lookup(&self) -> Option<&Lookup> {
        self.contents().lookup.as_ref()
    }

    /// Of the end that stands in for the source of a subnetwork that has none.
    pub fn no_source(&'static self) -> Cause {
        Cause::NoInput(self.contents().no_source.as_ref().expect("the discipline's table has `no_source`"))
    }

    /// What one terminal's own flow gives in the segment that leads to it: an ordinary velocity, and the maximum.
    pub fn plausible_velocities(&self) -> Option<[f64; 2]> {
        self.contents().plausible_velocity_m_s
    }

    /// `air.elements`.
    pub fn elements_setting(&self) -> &str {
        &self.contents().elements_setting
    }

    pub(super) fn reads(&self) -> Reads {
        self.contents().reads
    }

    fn contents(&self) -> &Contents {
        self.contents.get_or_init(|| {
            let mut contents: Contents = self.own_figures();
            for (key, row) in &mut contents.inputs {
                (row.setting, row.unit) = (format!("{}.{key}", self.name), Input::unit_of(key));
            }
            Contents { elements_setting: format!("{}.elements", self.name), ..contents }
        })
    }
}

impl PartialEq for InputTable {
    fn eq(&self, other: &InputTable) -> bool {
        std::ptr::eq(self, other)
    }
}

impl std::fmt::Debug for InputTable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}
