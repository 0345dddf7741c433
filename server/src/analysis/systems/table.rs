//! What a system or an element is for, by tables/systems.toml and the settings.

use super::pattern::{Name, Pattern};
use crate::network::{Element, Medium, System};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Function {
    Heating,
    Cooling,
    Ventilation,
    /// Drinking water.
    Sanitary,
    Drainage,
    Fluid,
    Safety,
    Electrical,
    Data,
    Automation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Duty {
    Supply,
    Return,
    Distribution,
    Storage,
    Conversion,
}

/// What says which function a system has.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Clue {
    Setting,
    /// Its PredefinedType or its class.
    Type,
    Name,
    /// The classes and media of its elements, and of those next to them.
    Elements,
}

/// The `systems` table of the settings.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Sorting {
    least_size: Option<NonZeroUsize>,
    functions: BTreeMap<Function, Vec<Pattern>>,
    duties: BTreeMap<Duty, Vec<Pattern>>,
}

#[derive(Deserialize)]
struct Table {
    least_size: usize,
    functions: Vec<Entry<Function>>,
    duties: Vec<Entry<Duty>>,
}

#[derive(Deserialize)]
struct Entry<T> {
    #[serde(alias = "function", alias = "duty")]
    meaning: T,
    medium: Option<Medium>,
    #[serde(default)]
    system_types: Vec<String>,
    #[serde(default)]
    classes: Vec<String>,
    names: Vec<Pattern>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| crate::base::table!("systems.toml"));

impl Sorting {
    pub fn least_size(&self) -> usize {
        self.least_size.map_or_else(|| TABLE.least_size, NonZeroUsize::get)
    }

    /// A name may only refine a type: Revit gives chilled water the type HEATING.
    pub(super) fn function(&self, system: &System) -> Option<(Function, Clue)> {
        let names = names(system);
        let typed = TABLE.functions.iter().find(|entry| entry.has_type(system) || entry.has_class(system.class));
        let fitting = TABLE.functions.iter().filter(|entry| typed.is_none_or(|typed| typed.medium == entry.medium));
        let is_generic = |typed: &&Entry<Function>| typed.medium.map(Function::of_medium) == Some(Some(typed.meaning));
        let named = by_name(&names, fitting.map(|entry| (&entry.meaning, &entry.names)))
            .filter(|&named| typed.is_none_or(|typed| is_generic(&typed) && typed.meaning != named));
        (by_name(&names, self.functions.iter()).map(|function| (function, Clue::Setting)))
            .or(named.map(|function| (function, Clue::Name)))
            .or(typed.map(|entry| (entry.meaning, Clue::Type)))
    }

    pub(super) fn duty(&self, system: Option<&System>, members: &[&Element]) -> Duty {
        let stated = system.and_then(|system| {
            let names = names(system);
            by_name(&names, self.duties.iter())
                .or_else(|| by_name(&names, TABLE.duties.iter().map(|entry| (&entry.meaning, &entry.names))))
                .or_else(|| Some(TABLE.duties.iter().find(|entry| entry.has_type(system))?.meaning))
        });
        let is_all_of = |entry: &&Entry<Duty>| {
            members
                .iter()
                .all(|member| entry.classes.iter().any(|name| member.class.is_some_and(|class| class.is(name))))
        };
        stated.or_else(|| Some(TABLE.duties.iter().find(is_all_of)?.meaning)).unwrap_or(Duty::Distribution)
    }
}

impl Function {
    pub fn name(self) -> &'static str {
        [
            "heating",
            "cooling",
            "ventilation",
            "sanitary",
            "drainage",
            "fluid",
            "safety",
            "electrical",
            "data",
            "automation",
        ][self as usize]
    }

    pub fn medium(self) -> Option<Medium> {
        TABLE.functions.iter().find(|entry| entry.meaning == self)?.medium
    }

    pub(super) fn of_class(class: &str) -> Option<Function> {
        Some(TABLE.functions.iter().find(|entry| entry.has_class(class))?.meaning)
    }

    pub(super) fn of_system_type(system_type: &str) -> Option<Function> {
        Some(TABLE.functions.iter().find(|entry| entry.system_types.iter().any(|own| own == system_type))?.meaning)
    }

    pub(super) fn of_medium(medium: Medium) -> Option<Function> {
        Some(TABLE.functions.iter().rfind(|entry| entry.medium == Some(medium))?.meaning)
    }
}

impl Duty {
    pub fn name(self) -> &'static str {
        ["supply", "return", "distribution", "storage", "conversion"][self as usize]
    }
}

impl<T> Entry<T> {
    fn has_type(&self, system: &System) -> bool {
        self.system_types.iter().any(|own| Some(own.as_str()) == system.system_type)
    }

    fn has_class(&self, class: &str) -> bool {
        self.classes.iter().any(|start| class.starts_with(start.as_str()))
    }
}

fn names(system: &System) -> Vec<Name> {
    system.texts.iter().map(|text| Name::new(text)).collect()
}

fn by_name<'a, T: Copy + 'a>(
    names: &[Name],
    entries: impl Iterator<Item = (&'a T, &'a Vec<Pattern>)> + Clone,
) -> Option<T> {
    let matching = |name: &Name| entries.clone().find(|(_, patterns)| patterns.iter().any(|own| name.matches(own)));
    names.iter().find_map(matching).map(|(meaning, _)| *meaning)
}
