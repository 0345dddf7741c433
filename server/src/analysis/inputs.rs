//! Where an input is found: in the settings of one element, then in the model, then in the settings of all.

use super::crossing::Crossing;
use crate::base::keys::OVERRIDDEN;
use crate::model::{Cause, EntityRef, Known, Origin, Sourced, Unknown};
use crate::network::{Element, Holder, Input, InputTable, Medium, Port, Reading, Role};
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

/// One discipline's table of the settings.
#[derive(Clone, Default)]
pub struct GivenInputs {
    pub for_all: BTreeMap<Input, f64>,
    /// By GlobalId, Tag or STEP id, like the next.
    pub elements: HashMap<String, BTreeMap<Input, f64>>,
    /// Fans, heat sources, outfalls and boards that their class does not show.
    pub sources: HashSet<String>,
    /// Entries of the discipline's lookup table: loss factors, or discharge units.
    pub lookup: BTreeMap<String, f64>,
}

#[derive(Clone)]
pub struct Inputs {
    pub table: &'static InputTable,
    given: GivenInputs,
    /// The sizes that are being tried.
    tried: BTreeMap<(EntityRef, Input), f64>,
}

impl Inputs {
    pub fn new(table: &'static InputTable, given: GivenInputs) -> Inputs {
        Inputs { table, given, tried: BTreeMap::new() }
    }

    pub(super) fn trying(&self, tried: BTreeMap<(EntityRef, Input), f64>) -> Inputs {
        Inputs { tried, ..self.clone() }
    }

    pub fn get(&self, element: &Element, input: Input) -> Option<Sourced<f64>> {
        self.own(element, input).or_else(|| self.common(input))
    }

    pub(super) fn require(&self, element: &Element, input: Input) -> Known<Sourced<f64>> {
        self.get(element, input).ok_or_else(|| self.lack_of(input).of(element.id))
    }

    /// For an input whose row says what to do without it.
    pub(super) fn lack_of(&self, input: Input) -> Cause {
        let advice = self.table.row(input).and_then(|row| row.missing.as_ref());
        Cause::NoInput(advice.expect("the input's row has `missing`"))
    }

    /// For an input whose row has a default.
    pub(super) fn figure(&self, element: &Element, input: Input) -> Sourced<f64> {
        self.get(element, input).expect("the input's row has a `default`")
    }

    pub(super) fn own(&self, element: &Element, input: Input) -> Option<Sourced<f64>> {
        let tried = self.tried.get(&(element.id, input)).map(|&value| Origin::Table("sizing").of(value));
        tried.or_else(|| self.declared(element, input)).or_else(|| element.stated.get(self.table, input))
    }

    pub(super) fn common(&self, input: Input) -> Option<Sourced<f64>> {
        let row = self.table.row(input)?;
        self.given.for_all.get(&input).map(|&value| Origin::Setting(&row.setting).of(value)).or(row.default_value())
    }

    /// By the settings of this one element.
    pub fn declared(&self, element: &Element, input: Input) -> Option<Sourced<f64>> {
        self.given.elements.keys().next()?;
        let value = element.setting_names().find_map(|name| self.given.elements.get(name)?.get(&input))?;
        Some(Origin::Setting(self.table.elements_setting()).of(*value))
    }

    /// What the element states of the input, unless its own settings say otherwise.
    pub(super) fn reading<'e>(&self, element: &'e Element, input: Input) -> Option<&'e Reading> {
        element.stated.reading(self.table, input).filter(|_| self.declared(element, input).is_none())
    }

    /// The same for each input that the calculation takes from such an element.
    pub(super) fn readings<'e>(&self, element: &'e Element, is_terminal: bool) -> impl Iterator<Item = &'e Reading> {
        let is_used = move |&(input, reading): &(Input, &Reading)| {
            let is_its = match self.table.row(input).map(|row| row.of).unwrap_or_default() {
                Holder::Terminal => is_terminal,
                Holder::Segment => element.role == Role::Segment,
                Holder::Device => element.role != Role::Segment,
            };
            // A range or a text that says nothing is no better than no value, for which the settings may stand in.
            let is_stood_in = reading.value.is_err_and(|reason| reason.is_unusable_value())
                && self.given.for_all.contains_key(&input);
            is_its && !is_stood_in && self.declared(element, input).is_none()
        };
        element.stated.readings(self.table).filter(is_used).map(|(_, reading)| reading)
    }

    /// In metres: as set for it, else as drawn, else as it states.
    pub(super) fn length(&self, crossing: &Crossing) -> Known<Sourced<f64>> {
        let (segment, drawn) = (crossing.element, crossing.length().map(|length| length.origin.of(length.value.0)));
        let stated = self.own(segment, Input::LENGTH);
        // A cable need not run straight between its ports, and may be longer than it is drawn.
        let is_longer = |stated: &Sourced<f64>| {
            self.table.medium == Medium::Electricity && drawn.is_ok_and(|drawn| stated.value > drawn.value)
        };
        let first = self.declared(segment, Input::LENGTH).or(stated.filter(is_longer));
        let found = first.or(drawn.ok().filter(|drawn| drawn.value > 0.0 || stated.is_none())).or(stated);
        (found.or_else(|| self.common(Input::LENGTH)))
            .ok_or_else(|| drawn.err().filter(Unknown::is_damage).unwrap_or(self.lack_of(Input::LENGTH).of(segment.id)))
    }

    /// Its own settings give it a demand. The end of a run can have one, but not what lies within it.
    pub(super) fn is_declared_terminal(&self, element: &Element, demand: Input) -> bool {
        self.declared(element, demand).is_some() && !is_within_run(element)
    }

    /// Why the entry of the `elements` table with this name has no effect on the element, in whole or in part.
    pub fn misfit(&self, name: &str, element: &Element) -> Option<&'static str> {
        let own = self.given.elements.get(name)?;
        let (table, is_segment) = (self.table, element.role == Role::Segment);
        let is_foreign = |port: &Arc<Port>| element.medium_at(port).is_some_and(|medium| medium != table.medium);
        let is_drained = table.medium == Medium::Drainage && element.is_fixture();
        if element.is_connected() && element.ports.iter().all(is_foreign) && !is_drained {
            return Some("names an element of another service");
        }
        let earlier = element.setting_names().take_while(|own| *own != name);
        let earlier: Vec<_> = earlier.filter_map(|own| self.given.elements.get(own)).collect();
        own.keys().find_map(|input| match (*input, table.row(*input)?.of) {
            _ if earlier.iter().any(|entry| entry.contains_key(input)) => Some(OVERRIDDEN),
            (_, Holder::Terminal) if is_within_run(element) => {
                Some("gives a terminal's input to a segment or fitting within a run")
            }
            // A load's length and section are those of the wire that leads to it.
            (_, Holder::Segment) if !is_segment && table.medium != Medium::Electricity => {
                Some("gives a size to what is no segment")
            }
            (Input::LOSS_PA | Input::LOSS_FACTOR, _) if is_segment => Some("gives a loss to a duct, which takes none"),
            (Input::LOSS_FACTOR, _) if element.role == Role::Terminal => {
                Some("gives a loss_factor to a terminal, which takes a loss_pa")
            }
            _ => None,
        })
    }

    pub fn is_declared_source(&self, element: &Element) -> bool {
        !self.given.sources.is_empty() && element.setting_names().any(|name| self.given.sources.contains(name))
    }

    /// An entry of the discipline's lookup table.
    pub(super) fn look_up(&self, name: &str) -> Option<Sourced<f64>> {
        let lookup = self.table.lookup()?;
        let given = self.given.lookup.get(name).map(|&value| Origin::Setting(&lookup.setting).of(value));
        given.or_else(|| Some(Origin::Table(&lookup.source).of(*lookup.entries.get(name)?)))
    }

    /// The keys of its `elements` table.
    pub fn element_names(&self) -> impl Iterator<Item = &String> {
        self.given.elements.keys()
    }
}

fn is_within_run(element: &Element) -> bool {
    element.is_ductwork() && element.connected_ports > 1
}
