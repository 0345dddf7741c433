//! What a system is for and what its ports and elements carry, by tables/systems.toml and the settings. Where that
//! leaves a run in doubt, [`joined`](super::joined) goes by what the run is joined to.

use super::pattern::{Name, Pattern};
use super::{Contents, Element, Medium, Side, System, Temperature};
use crate::model::{Instance, Reader};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::{Arc, LazyLock};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Function {
    Heating,
    Cooling,
    Ventilation,
    // Drinking water. With a doc comment, schemars would not list these as the keys of a table.
    Sanitary,
    Drainage,
    Fluid,
    Safety,
    Electrical,
    Data,
    Automation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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

/// The `systems` table of the settings, on top of the built-in one.
#[derive(Clone, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Classifier {
    /// A network of fewer elements is no system.
    #[cfg_attr(test, schemars(extend("default" = TABLE.min_size)))]
    min_size: Option<NonZeroUsize>,
    /// Patterns for the names of the systems of each function.
    functions: BTreeMap<Function, Vec<Pattern>>,
    /// Patterns for the names of the systems of each duty.
    duties: BTreeMap<Duty, Vec<Pattern>>,
}

#[derive(Deserialize)]
struct Table {
    min_size: usize,
    functions: Vec<Entry<Function>>,
    ambiguous: Vec<Entry<[Function; 2]>>,
    media: Vec<Entry<Option<Function>>>,
    temperatures: Vec<Entry<Temperature>>,
    duties: Vec<Entry<Duty>>,
}

#[derive(Deserialize)]
struct Entry<T> {
    #[serde(alias = "function", alias = "functions", alias = "duty", alias = "temperature")]
    meaning: T,
    medium: Option<Medium>,
    side: Option<Side>,
    #[serde(default)]
    system_types: Vec<String>,
    #[serde(default)]
    classes: Vec<String>,
    #[serde(default)]
    names: Vec<Pattern>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| crate::base::table!("systems.toml"));

impl Classifier {
    pub fn min_size(&self) -> usize {
        self.min_size.map_or_else(|| TABLE.min_size, NonZeroUsize::get)
    }

    /// The settings come first. A name may only refine a type: Revit gives chilled water the type HEATING.
    pub fn of_system(&self, system: &System) -> Contents {
        let names = names(system);
        let typed =
            TABLE.functions.iter().find(|entry| entry.has_type(system.system_type) || entry.has_class(system.class));
        let mut contents = match (by_name(&names, self.functions.iter()), typed) {
            (Some(function), _) => {
                let medium = function.medium().or(typed.and_then(|typed| typed.medium)).or(Some(Medium::Other));
                Contents { medium, function: Some(function), clue: Some(Clue::Setting), ..Contents::default() }
            }
            (None, Some(typed)) => refined(typed, &names),
            (None, None) => of_system_type(system.system_type).unwrap_or_else(|| self.of_names(&names)),
        };
        let sides = self.duties.iter().filter_map(|(duty, patterns)| Some((duty.side()?, patterns)));
        let built_in = TABLE.duties.iter().filter_map(|entry| Some((entry.side?, &entry.names)));
        contents.side = first_named(&names, sides).or_else(|| first_named(&names, built_in));
        if contents.may_be(Medium::Water) {
            let named = || by_name(&names, TABLE.temperatures.iter().map(Entry::named));
            contents.temperature = temperature(system.system_type).or_else(named);
        }
        contents
    }

    /// What a port carries: its own types come before its systems.
    pub(super) fn of_port(&self, reader: &Reader, types: [Option<&str>; 2], systems: &[Arc<Instance>]) -> Contents {
        let [kind, system_type] = types;
        let of_systems = self.of_systems(reader, systems);
        let Some(typed) = of_system_type(kind).or(of_system_type(system_type)) else { return of_systems };
        let agreeing = Some(of_systems).filter(|own| typed.medium.is_some_and(|medium| own.may_be(medium)));
        let function = of_system_type(system_type).and_then(|own| own.function);
        Contents {
            function: function.or(agreeing.and_then(|own| own.function)),
            side: of_systems.side,
            temperature: temperature(system_type).or(agreeing.and_then(|own| own.temperature)),
            ..typed
        }
    }

    /// Only what all of them agree on: a boiler belongs to several.
    pub(super) fn of_systems(&self, reader: &Reader, systems: &[Arc<Instance>]) -> Contents {
        let each = systems.iter().map(|system| reader.remember(system.id, || self.of_system(&System::read(system))));
        let each: smallvec::SmallVec<[Contents; 4]> = each.collect();
        let side = each.iter().filter_map(|own| own.side).reduce(|a, b| if a == b { a } else { Side::Both });
        // A pump is in a circuit of its own too, and carries water all the same.
        let has_fluid = each.iter().any(|own| own.medium.is_some_and(|medium| medium != Medium::Electricity));
        let telling =
            each.iter().filter(|own| own.medium.is_some_and(|medium| !has_fluid || medium != Medium::Electricity));
        let agreed = telling.copied().map(Some).reduce(|a, b| {
            let (a, b) = a.zip(b).filter(|(a, b)| a.medium == b.medium)?;
            Some(Contents {
                alternative: a.alternative.and(b.alternative),
                function: a.function.filter(|_| a.function == b.function),
                temperature: a.temperature.filter(|_| a.temperature == b.temperature),
                ..a
            })
        });
        Contents { side, ..agreed.flatten().unwrap_or_default() }
    }

    /// A name that has the words of two media, such as `AHU heating`, is in doubt between them.
    pub(super) fn of_names(&self, names: &[Name]) -> Contents {
        let named = |medium, alternative, function| Contents {
            medium,
            alternative,
            function,
            clue: Some(Clue::Name),
            ..Contents::default()
        };
        if let Some(function) = by_name(names, self.functions.iter()) {
            return Contents { clue: Some(Clue::Setting), ..named(function.medium(), None, Some(function)) };
        }
        for name in names {
            let mut matching = TABLE.functions.iter().filter(|entry| name.matches_any(&entry.names));
            let Some(first) = matching.next() else { continue };
            let is_analysed = |medium: &Medium| !matches!(medium, Medium::Electricity | Medium::Other);
            let other = matching.filter_map(|entry| entry.medium).find(|&medium| Some(medium) != first.medium);
            let alternative = other.filter(is_analysed).filter(|_| first.medium.as_ref().is_some_and(is_analysed));
            return named(first.medium, alternative, Some(first.meaning));
        }
        if let Some([usual, other]) = by_name(names, TABLE.ambiguous.iter().map(Entry::named)) {
            return named(usual.medium(), other.medium(), Some(usual));
        }
        let media = TABLE.media.iter().map(|entry| (entry.medium, &entry.names));
        first_named(names, media).map_or(Contents::default(), |medium| named(medium, None, None))
    }

    pub fn duty(&self, system: Option<&System>, members: &[&Element]) -> Duty {
        let stated = system.and_then(|system| {
            let names = names(system);
            by_name(&names, self.duties.iter())
                .or_else(|| by_name(&names, TABLE.duties.iter().map(Entry::named)))
                .or_else(|| Some(TABLE.duties.iter().find(|entry| entry.has_type(system.system_type))?.meaning))
        });
        let is_all_of = |entry: &&Entry<Duty>| {
            members
                .iter()
                .all(|member| entry.classes.iter().any(|name| member.class.is_some_and(|class| class.is(name))))
        };
        stated.or_else(|| Some(TABLE.duties.iter().find(is_all_of)?.meaning)).unwrap_or(Duty::Distribution)
    }
}

impl Medium {
    /// Of a class that carries only one.
    pub(super) fn of_class(class: &str) -> Option<Medium> {
        TABLE.media.iter().find(|entry| entry.has_class(class))?.medium
    }
}

/// `None` for a type that names no medium.
pub(super) fn of_system_type(system_type: Option<&str>) -> Option<Contents> {
    system_type?;
    let with_function = TABLE.functions.iter().find(|entry| entry.has_type(system_type));
    let (medium, function) = match with_function {
        Some(entry) => (entry.medium, Some(entry.meaning)),
        None => (TABLE.media.iter().find(|entry| entry.has_type(system_type))?.medium, None),
    };
    Some(Contents { medium, function, clue: Some(Clue::Type), ..Contents::default() })
}

fn temperature(system_type: Option<&str>) -> Option<Temperature> {
    Some(TABLE.temperatures.iter().find(|entry| entry.has_type(system_type))?.meaning)
}

/// A type that stands for its whole medium takes the narrower function that its name gives.
fn refined(typed: &Entry<Function>, names: &[Name]) -> Contents {
    let is_broad = typed.medium.and_then(Function::of_medium) == Some(typed.meaning);
    let of_medium = TABLE.functions.iter().filter(|entry| entry.medium == typed.medium);
    let (function, clue) = match by_name(names, of_medium.map(Entry::named)) {
        Some(named) if is_broad && named != typed.meaning => (named, Clue::Name),
        _ => (typed.meaning, Clue::Type),
    };
    Contents { medium: typed.medium, function: Some(function), clue: Some(clue), ..Contents::default() }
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

    /// `None` for one that several media serve.
    pub fn medium(self) -> Option<Medium> {
        let media = TABLE.functions.iter().filter(|entry| entry.meaning == self).map(|entry| entry.medium);
        media.reduce(|a, b| a.filter(|_| a == b))?
    }

    pub fn of_class(class: &str) -> Option<Function> {
        Some(TABLE.functions.iter().find(|entry| entry.has_class(class))?.meaning)
    }

    pub fn of_medium(medium: Medium) -> Option<Function> {
        Some(TABLE.functions.iter().rfind(|entry| entry.medium == Some(medium))?.meaning)
    }
}

impl Duty {
    pub fn name(self) -> &'static str {
        ["supply", "return", "distribution", "storage", "conversion"][self as usize]
    }

    fn side(self) -> Option<Side> {
        match self {
            Duty::Supply => Some(Side::Supply),
            Duty::Return => Some(Side::Return),
            _ => None,
        }
    }
}

impl<T> Entry<T> {
    fn named(&self) -> (&T, &Vec<Pattern>) {
        (&self.meaning, &self.names)
    }

    fn has_type(&self, system_type: Option<&str>) -> bool {
        self.system_types.iter().any(|own| Some(own.as_str()) == system_type)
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
    first_named(names, entries).copied()
}

/// The first entry that the first name with a match has.
fn first_named<'a, T>(names: &[Name], entries: impl Iterator<Item = (T, &'a Vec<Pattern>)> + Clone) -> Option<T> {
    let matching = |name: &Name| entries.clone().find(|(_, patterns)| name.matches_any(patterns));
    names.iter().find_map(matching).map(|(meaning, _)| meaning)
}
