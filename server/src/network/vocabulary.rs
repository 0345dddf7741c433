//! The names by which a model states sizes and ratings: buildingSMART's, Revit's, and those that the settings add.

use crate::model::{Instance, Known, Metres, Origin, Property, Quantity, Reader, Sourced, Wanted};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone)]
pub struct Vocabulary {
    sizes: Terms,
    ratings: Terms,
    /// By a part of the name, in lower case, the longest first.
    families: Vec<(String, Arc<Family>)>,
    pub glossary: super::Glossary,
    pub classifier: super::Classifier,
}

/// What a property states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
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
    pub outer: Option<Metres>,
    pub bore: Option<Metres>,
    pub material: Option<&'static str>,
    /// The entry of the table of fixtures.
    pub fixture: Option<String>,
}

/// The properties that an element has, of those that are looked for.
pub struct Statements<'a> {
    reader: &'a Reader<'a>,
    terms: &'a Terms,
    pub found: Vec<Property>,
}

#[derive(Clone)]
struct Terms {
    wanted: Wanted,
    /// For each name: what it states, and the name again if it is a standard one.
    meanings: Vec<(Term, Option<&'static str>)>,
}

const STANDARD: [(Term, &str); 20] = [
    (Term::InnerDiameter, "InnerDiameter"),
    (Term::OuterDiameter, "OuterDiameter"),
    (Term::NominalDiameter, "NominalDiameter"),
    (Term::Material, "Material"),
    // Revit's own parameters, in English, German and Portuguese.
    (Term::InnerDiameter, "Inside Diameter"),
    (Term::InnerDiameter, "Innendurchmesser"),
    (Term::InnerDiameter, "Diâmetro interno"),
    (Term::OuterDiameter, "Outside Diameter"),
    (Term::OuterDiameter, "Außendurchmesser"),
    (Term::OuterDiameter, "Diâmetro externo"),
    (Term::Material, "Pipe Segment"),
    (Term::LossFactor, "FittingLossFactor"),
    (Term::FlowCoefficient, "FlowCoefficient"),
    (Term::RatedLoss, "NominalPressureDrop"),
    (Term::RatedLoss, "MaximumPressureLoss"),
    (Term::RatedFlow, "NominalFlowrate"),
    (Term::RatedFlow, "MaximumFlowRate"),
    (Term::SetPressure, "DownstreamPressure"),
    (Term::PumpPressure, "PressureRise"),
    (Term::PumpPressure, "FlowResistanceRange"),
];

impl Default for Vocabulary {
    fn default() -> Vocabulary {
        Vocabulary::new(&BTreeMap::new(), Vec::new())
    }
}

impl Vocabulary {
    pub fn new(names: &BTreeMap<Term, Vec<String>>, families: Vec<(String, Family)>) -> Vocabulary {
        let terms = |is_size: bool| {
            let own =
                names.iter().flat_map(|(&term, names)| names.iter().map(move |name| (name.clone(), (term, None))));
            let all = own.chain(STANDARD.map(|(term, name)| (name.into(), (term, Some(name)))));
            let (wanted, meanings) = all.filter(|(_, (term, _))| (*term <= Term::Material) == is_size).unzip();
            Terms { wanted: Wanted(wanted), meanings }
        };
        let mut families: Vec<_> =
            families.into_iter().map(|(name, family)| (name.to_lowercase(), Arc::new(family))).collect();
        families.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
        Vocabulary {
            sizes: terms(true),
            ratings: terms(false),
            families,
            glossary: Default::default(),
            classifier: Default::default(),
        }
    }

    pub fn sizes<'a>(&'a self, reader: &'a Reader, pipe: &Instance) -> Statements<'a> {
        Statements { reader, terms: &self.sizes, found: reader.properties(pipe, &self.sizes.wanted, false) }
    }

    pub(super) fn ratings<'a>(&'a self, reader: &'a Reader, device: &Instance) -> Statements<'a> {
        let only_standard = self.ratings.meanings.iter().all(|(_, standard)| standard.is_some());
        Statements {
            reader,
            terms: &self.ratings,
            found: reader.properties(device, &self.ratings.wanted, only_standard),
        }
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
        self.families
            .iter()
            .find(|(part, _)| names.iter().any(|name| name.contains(part)))
            .map(|(_, family)| family.clone())
    }
}

impl Statements<'_> {
    pub fn term(&self, property: &Property) -> Term {
        self.terms.meanings[property.name].0
    }

    pub(super) fn texts(&self, term: Term) -> impl Iterator<Item = String> {
        self.of(term).filter_map(|property| property.instance.get("NominalValue").text())
    }

    /// The first value that is given, in SI units.
    pub(super) fn value(&self, term: Term, quantity: Quantity) -> Known<Option<Sourced<f64>>> {
        self.of(term).find_map(|property| self.read(property, quantity).transpose()).transpose()
    }

    /// Under a name that the settings give, a bare number or a text such as `DN 25` is in mm, kPa or L/s.
    pub fn read(&self, property: &Property, quantity: Quantity) -> Known<Option<Sourced<f64>>> {
        let (instance, standard) = (&*property.instance, self.terms.meanings[property.name].1);
        let origin = Origin::Property(standard.unwrap_or("a name in water.properties"));
        let bounded = Origin::Assumption("a range stands for its set point, else for its lower bound");
        for (attribute, origin) in [
            ("NominalValue", origin),
            ("SetPointValue", origin),
            ("LowerBoundValue", bounded),
            ("UpperBoundValue", bounded),
        ] {
            if let Some(value) = self.reader.measure(instance, attribute, quantity)? {
                return Ok(Some(origin.of(value)));
            }
        }
        let value = instance.get("NominalValue");
        let bare = value.number().ok().or_else(|| Some(crate::base::words::first_number(&value.text()?)?.1));
        let factor = match quantity {
            Quantity::Length | Quantity::Flow => 1e-3,
            Quantity::Pressure => 1e3,
            _ => 1.0,
        };
        Ok(bare.filter(|&number| number > 0.0 && standard.is_none()).map(|number| origin.of(number * factor)))
    }

    fn of(&self, term: Term) -> impl Iterator<Item = &Property> {
        self.found.iter().filter(move |property| self.term(property) == term)
    }
}
