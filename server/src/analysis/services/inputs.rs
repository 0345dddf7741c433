//! Where an input is found: in the settings of one element, then in the model, then in the settings of all.

use crate::analysis::crossing::Crossing;
use crate::model::{Cause, Known, Origin, Sourced, Unknown};
use crate::network::{Element, Input, Service};
use crate::step::EntityId;
use std::collections::{BTreeMap, HashMap, HashSet};

/// One section of the settings.
#[derive(Clone, Default)]
pub struct Given {
    pub for_all: BTreeMap<Input, f64>,
    /// By GlobalId or Tag, like the next.
    pub elements: HashMap<String, BTreeMap<Input, f64>>,
    /// Fans, producers, outfalls and boards that their class does not show.
    pub sources: HashSet<String>,
    /// Entries of the service's own table: loss factors, or discharge units.
    pub table: BTreeMap<String, f64>,
}

#[derive(Clone)]
pub struct Inputs {
    pub service: Service,
    given: Given,
    /// The sizes that are being tried.
    tried: BTreeMap<(EntityId, Input), f64>,
}

impl Inputs {
    pub(super) fn new(service: Service, given: Given) -> Inputs {
        Inputs { service, given, tried: BTreeMap::new() }
    }

    pub(super) fn trying(&self, tried: BTreeMap<(EntityId, Input), f64>) -> Inputs {
        Inputs { tried, ..self.clone() }
    }

    /// The name of the settings' table that [`Given::table`] is, and the built-in entries of that.
    pub fn table_of(service: Service) -> Option<(&'static str, &'static BTreeMap<String, f64>)> {
        match service {
            Service::Air => Some(("loss_factors", &super::air::TABLE.loss_factors)),
            Service::Drainage => Some(("fixtures", &super::drainage::TABLE.units)),
            Service::Heating | Service::Power => None,
        }
    }

    pub fn get(&self, element: &Element, input: Input) -> Option<Sourced<f64>> {
        self.own(element, input).or_else(|| self.common(input))
    }

    /// For an input that tables/inputs.toml gives a default.
    pub(super) fn figure(&self, element: &Element, input: Input) -> Sourced<f64> {
        self.get(element, input).expect("the built-in table has a default")
    }

    pub(super) fn own(&self, element: &Element, input: Input) -> Option<Sourced<f64>> {
        let tried = self.tried.get(&(element.id, input)).map(|&value| Origin::Table("sizing").of(value));
        tried.or_else(|| self.declared(element, input)).or_else(|| element.stated.get(self.service, input))
    }

    pub(super) fn common(&self, input: Input) -> Option<Sourced<f64>> {
        let row = self.service.rows().get(&input)?;
        self.given.for_all.get(&input).map(|&value| Origin::Setting(&row.setting).of(value)).or(row.default_value())
    }

    /// By the settings of this one element.
    pub fn declared(&self, element: &Element, input: Input) -> Option<Sourced<f64>> {
        self.given.elements.keys().next()?;
        let value = names(element).find_map(|name| self.given.elements.get(name)?.get(&input))?;
        Some(
            Origin::Setting(
                ["air.elements", "heating.elements", "drainage.elements", "power.elements"][self.service as usize],
            )
            .of(*value),
        )
    }

    /// In metres: as set for it, else as drawn, else as it states.
    pub(super) fn length(&self, crossing: &Crossing) -> Known<Sourced<f64>> {
        let (segment, drawn) = (crossing.element, crossing.length().map(|length| length.origin.of(length.value.0)));
        let stated = self.own(segment, Input::Length);
        // A cable need not run straight between its ports, and may be longer than it is drawn.
        let is_longer = |stated: &Sourced<f64>| {
            self.service == Service::Power && drawn.is_ok_and(|drawn| stated.value > drawn.value)
        };
        let first = self.declared(segment, Input::Length).or(stated.filter(is_longer));
        let lacking = Cause::Other(match self.service {
            Service::Power => "has no length: place its ports, give it a Length, or set power.length_m",
            _ => "has no length: place its ports, give it a Length, or set air.length_m",
        });
        let found = first.or(drawn.ok().filter(|drawn| drawn.value > 0.0 || stated.is_none())).or(stated);
        (found.or_else(|| self.common(Input::Length)))
            .ok_or(drawn.err().filter(Unknown::is_damage).unwrap_or(lacking.of(segment.id)))
    }

    pub fn is_declared_source(&self, element: &Element) -> bool {
        !self.given.sources.is_empty() && names(element).any(|name| self.given.sources.contains(name))
    }

    pub(super) fn entry(&self, name: &str, source: &'static str) -> Option<Sourced<f64>> {
        let (setting, built_in) = Inputs::table_of(self.service)?;
        let given = self.given.table.get(name).map(|&value| Origin::Setting(setting).of(value));
        given.or_else(|| Some(Origin::Table(source).of(*built_in.get(name)?)))
    }

    /// The entries for single elements that name none of these.
    pub fn unused_entries<'a>(&self, elements: impl Iterator<Item = &'a Element>) -> Vec<&str> {
        let mut unused: std::collections::BTreeSet<&str> = self.given.elements.keys().map(String::as_str).collect();
        elements.flat_map(names).for_each(|name| _ = unused.remove(name.as_str()));
        unused.into_iter().collect()
    }
}

fn names(element: &Element) -> impl Iterator<Item = &String> {
    [&element.global_id, &element.tag].into_iter().flatten()
}
