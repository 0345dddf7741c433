//! The names by which a model states sizes and ratings: buildingSMART's, Revit's, and those that the settings add.

use super::glossary::{Names, Untyped};
use super::reading::{Found, Reading, Row};
use super::{Doubt, Port};
use crate::model::{Instance, Known, Metres, Reader, Sourced};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

#[derive(Clone)]
pub struct Vocabulary {
    sizes: Names<Term>,
    ratings: Names<Term>,
    /// The longest name first.
    families: Vec<Arc<Family>>,
    pub glossary: super::Glossary,
    pub classifier: super::Classifier,
}

/// What a property states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, serde::Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Term {
    InnerDiameter,
    OuterDiameter,
    NominalDiameter,
    Material,
    LossFactor,
    FlowCoefficient,
    RatedLoss,
    RatedFlow,
    SetPressure,
    PumpPressure,
}

/// What the settings say of every element of a name.
#[derive(Debug, Default, PartialEq)]
pub struct Family {
    /// The part of a name that it is known by, in lower case.
    pub name: String,
    pub outer: Option<Metres>,
    pub bore: Option<Metres>,
    pub material: Option<&'static str>,
    /// The entry of the table of fixtures.
    pub fixture: Option<String>,
}

/// The properties that an element has, of those that are looked for.
pub struct Statements {
    pub found: Vec<Found<Term>>,
    /// What is wrong with those that have been asked for.
    pub(super) doubts: Vec<Doubt>,
    /// That of the first reading that has one.
    pub(super) curve_end: Option<f64>,
}

static TABLE: LazyLock<BTreeMap<Term, Row>> = LazyLock::new(|| {
    let mut table: BTreeMap<Term, Row> = crate::base::table!("pipework.toml");
    for (term, row) in &mut table {
        row.setting = format!("water.{}", serde_json::json!(term).as_str().unwrap_or_default());
    }
    table
});

impl Default for Vocabulary {
    fn default() -> Vocabulary {
        Vocabulary::new(&BTreeMap::new(), Vec::new())
    }
}

impl Vocabulary {
    pub fn new(names: &BTreeMap<Term, Vec<String>>, families: Vec<Family>) -> Vocabulary {
        let terms = |is_size: bool| {
            let rows =
                TABLE.iter().filter(|(term, _)| (**term <= Term::Material) == is_size).map(|(term, row)| (*term, row));
            Names::new(rows, |term| names.get(&term), "a name in water.properties")
        };
        let mut families: Vec<_> = families.into_iter().map(Arc::new).collect();
        families.sort_by_key(|family| std::cmp::Reverse(family.name.len()));
        Vocabulary {
            sizes: terms(true),
            ratings: terms(false),
            families,
            glossary: Default::default(),
            classifier: Default::default(),
        }
    }

    /// Those of the pipe, and those of its ports.
    pub fn sizes(&self, reader: &Reader, pipe: &Instance, ports: &[Arc<Port>]) -> Statements {
        Statements::of(self.sizes.find(reader, pipe, ports.iter(), false, Untyped::Ignored))
    }

    pub(super) fn ratings(&self, reader: &Reader, device: &Instance) -> Statements {
        Statements::of(self.ratings.find(reader, device, [].iter(), true, Untyped::Ignored))
    }

    /// By the element's Name or ObjectType, or its type object's Name.
    pub(super) fn family(&self, reader: &Reader, element: &Instance) -> Option<Arc<Family>> {
        self.families.first()?;
        let of_type = reader.type_object(element).ok().flatten().and_then(|found| found.get("Name").text());
        let names: Vec<String> = [element.get("Name").text(), element.get("ObjectType").text(), of_type]
            .into_iter()
            .flatten()
            .map(|name| name.to_lowercase())
            .collect();
        self.families.iter().find(|family| names.iter().any(|name| name.contains(&family.name))).cloned()
    }
}

impl Statements {
    fn of(found: Vec<Found<Term>>) -> Statements {
        Statements { found, doubts: Vec::new(), curve_end: None }
    }

    pub(super) fn texts(&self, term: Term) -> Known<Vec<String>> {
        let of_term = self.found.iter().filter(|found| found.key == term);
        let texts = of_term.map(|found| found.numbers.as_ref().map(|_| found.texts.clone()).map_err(|&reason| reason));
        Ok(texts.collect::<Known<Vec<_>>>()?.concat())
    }

    /// In the unit of its row in tables/pipework.toml.
    pub(super) fn reading(&mut self, term: Term) -> Option<Reading> {
        let reading = Reading::of(&self.found, term)?;
        self.doubts.extend(reading.doubt.as_deref().cloned());
        self.curve_end = self.curve_end.or(reading.curve_end);
        Some(reading)
    }

    /// In SI units.
    pub(super) fn value(&mut self, term: Term) -> Known<Option<Sourced<f64>>> {
        self.reading(term).map(|reading| reading.in_si()).transpose()
    }
}
