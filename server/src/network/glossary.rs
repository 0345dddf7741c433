//! Finds the properties that state an input, and brings their numbers into the input's unit.

use super::quantity_text::{QuantityText, TextUnit};
use super::reading::{Found, Number, Row, Unit};
use super::{Input, InputTable, Medium, Port};
use crate::model::{
    Assumption, Cause, EntityRef, Instance, Known, Origin, PropertyValue, Quantity, Reader, Sourced, ValueRole, Wanted,
};
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

/// The names of the properties that state the inputs of the disciplines.
#[derive(Clone, Default)]
pub struct Glossary {
    pub tables: Vec<PropertyNames>,
    pub bare_numbers: Option<BareNumbers>,
}

/// Those of one discipline.
#[derive(Clone)]
pub struct PropertyNames {
    pub table: &'static InputTable,
    /// From the settings.
    pub added: BTreeMap<Input, Vec<String>>,
    names: OnceLock<Names<Input>>,
}

/// The unit of a flow or a pressure that has no measure type and looks converted from feet.
#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum BareNumbers {
    File,
    Revit,
}

/// What to make of a number with no measure type, under a name that should have one.
#[derive(Clone, Copy)]
pub(super) enum Untyped {
    Ignored,
    InFileUnit(Option<BareNumbers>),
}

/// The names of the properties that state each `K`.
#[derive(Clone)]
pub(super) struct Names<K> {
    wanted: Wanted,
    meanings: Vec<Meaning<K>>,
    has_added: bool,
}

#[derive(Clone, Copy)]
struct Meaning<K> {
    key: K,
    row: &'static Row,
    name: &'static str,
    group: usize,
    /// A number with no measure type is in the row's own unit.
    is_bare: bool,
    is_added: bool,
}

const FOOT: f64 = 0.3048;
/// In m². A larger conductor is a number of mm² in a file whose areas are in m².
const THICKEST_CONDUCTOR: f64 = 5000e-6;
/// Of an element whose ports' properties are read.
const MAX_PORTS: usize = 8;

impl PropertyNames {
    pub fn new(table: &'static InputTable) -> PropertyNames {
        PropertyNames { table, added: BTreeMap::new(), names: OnceLock::new() }
    }
}

impl Glossary {
    /// Those that a discipline calculates.
    pub fn media(&self) -> impl Iterator<Item = Medium> {
        self.tables.iter().map(|own| own.table.medium)
    }

    /// With `only_standard`, only buildingSMART's sets are read, unless the settings add names.
    pub fn find<'p>(
        &self,
        reader: &Reader,
        table: &InputTable,
        element: &Instance,
        ports: impl Iterator<Item = &'p Arc<Port>>,
        only_standard: bool,
    ) -> Vec<Found<Input>> {
        let Some(own) = self.tables.iter().find(|own| own.table == table) else { return Vec::new() };
        let added = |input| own.added.get(&input);
        let names = own.names.get_or_init(|| Names::new(own.table.rows(), added, "a name in the settings"));
        names.find(reader, element, ports, only_standard, Untyped::InFileUnit(self.bare_numbers))
    }
}

impl<K: Copy + 'static> Names<K> {
    /// `added` gives the names from the settings, which come first and are called `added_name` in messages.
    pub(super) fn new<'a>(
        rows: impl Iterator<Item = (K, &'static Row)>,
        added: impl Fn(K) -> Option<&'a Vec<String>>,
        added_name: &'static str,
    ) -> Names<K> {
        let (mut own, mut listed) = (Vec::new(), Vec::new());
        for (key, row) in rows {
            let meaning = |name, group, is_bare, is_added| Meaning { key, row, name, group, is_bare, is_added };
            let given = added(key).map_or(&[][..], Vec::as_slice);
            own.extend(
                given.iter().enumerate().map(|(group, name)| (name.clone(), meaning(added_name, group, true, true))),
            );
            let groups = [&row.bare].into_iter().chain(&row.properties).zip(given.len()..);
            for (names, group) in groups {
                listed
                    .extend(names.iter().map(|name| (name.clone(), meaning(name, group, group == given.len(), false))));
            }
        }
        let has_added = !own.is_empty();
        let (wanted, meanings) = own.into_iter().chain(listed).unzip();
        Names { wanted: Wanted(wanted), meanings, has_added }
    }

    pub(super) fn find<'p>(
        &self,
        reader: &Reader,
        element: &Instance,
        ports: impl Iterator<Item = &'p Arc<Port>>,
        only_standard: bool,
        untyped: Untyped,
    ) -> Vec<Found<K>> {
        let mut all = Vec::new();
        let mut add = |holder: &Instance, port: Option<EntityRef>| {
            for property in reader.properties(holder, &self.wanted, only_standard && !self.has_added) {
                let meaning @ Meaning { key, row, name, group, is_added, .. } = self.meanings[property.name];
                let values = reader.property_values(&property.instance);
                let texts = values.iter().flatten().filter_map(|value| value.text.clone()).collect();
                let curve = values.as_deref().ok().filter(|_| row.unit.quantity == Quantity::Pressure);
                let curve_end = curve.and_then(|values| largest_defining_flow(reader, values));
                let numbers = values.and_then(|values| meaning.numbers(reader, property.instance.id, &values, untyped));
                all.push(Found { key, property, port, row, name, group, is_added, numbers, texts, curve_end });
            }
        };
        add(element, None);
        // Few ports have properties, and parsing every port again would cost more than all the rest.
        for port in ports.take(MAX_PORTS).filter(|port| reader.has_own_properties(port.id)) {
            if let Some(instance) = reader.get(port.id) {
                add(&instance, Some(port.id));
            }
        }
        all
    }
}

/// The inputs, such as `air.flow_l_s`, that these properties state under a name from the settings.
pub(super) fn added_inputs<K>(found: &[Found<K>]) -> impl Iterator<Item = &'static str> {
    found.iter().filter(|found| found.is_added).map(|found| found.row.setting.as_str())
}

impl<K> Meaning<K> {
    /// A table stands for its defined values, unless only its defining ones are of this quantity.
    fn numbers(
        &self,
        reader: &Reader,
        property: EntityRef,
        values: &[PropertyValue],
        untyped: Untyped,
    ) -> Known<Vec<Number>> {
        let is_curve = self.row.unit.quantity == Quantity::Pressure
            && values.iter().filter(|value| value.role == ValueRole::Plain).nth(1).is_some();
        let mut numbers = Vec::new();
        for value in values {
            if !self.row.named.is_empty() {
                let named = value.text.as_deref().and_then(|text| self.row.number_named_in(text));
                let origin = Origin::Property(self.name);
                numbers.extend(named.map(|written| Number { role: value.role, value: origin.of(written), written }));
                continue;
            }
            let (written, factor) = match &value.text {
                Some(text) => self.in_text(text).ok_or(Cause::UnreadUnit.of(property))?,
                None => (Vec::from_iter(value.number), reader.si_factor(value, self.row.unit.quantity)?),
            };
            // Exporters write zero for what nobody has filled in. But a range can start there, and a curve can end there.
            let may_be_zero = value.role == ValueRole::LowerBound || is_curve;
            for written in written.into_iter().filter(|&written| written != 0.0 || may_be_zero) {
                numbers.extend(self.number(reader, value, written, factor, untyped)?);
            }
        }
        if numbers.iter().any(|number| number.role != ValueRole::Defining) {
            numbers.retain(|number| number.role != ValueRole::Defining);
        }
        Ok(numbers)
    }

    /// Its numbers, and how many SI units their unit is if it names one. `None` if that unit is not known.
    fn in_text(&self, text: &str) -> Option<(Vec<f64>, Option<f64>)> {
        let Some(QuantityText { mut numbers, unit }) = QuantityText::read(text, self.row.unit) else {
            return Some((Vec::new(), None));
        };
        let factor = match (self.row.unit.quantity, unit) {
            // What follows a size is its wall or its other end, as in `25 x 3.5`.
            (Quantity::Length | Quantity::Area, _) => {
                numbers.truncate(self.is_bare.into());
                None
            }
            (Quantity::Number, _) => Some(1.0),
            (_, TextUnit::Known(factor)) => Some(factor),
            (_, TextUnit::Unknown) if numbers.iter().any(|&number| number != 0.0) => return None,
            _ => None,
        };
        Some((numbers, factor))
    }

    fn number(
        &self,
        reader: &Reader,
        value: &PropertyValue,
        written: f64,
        factor: Option<f64>,
        untyped: Untyped,
    ) -> Known<Option<Number>> {
        let (origin, Unit { quantity, si }) = (Origin::Property(self.name), self.row.unit);
        let has_one_unit = matches!(quantity, Quantity::Current | Quantity::Voltage | Quantity::Number);
        let in_si = match (factor, untyped) {
            (Some(factor), _) => origin.of(written * factor),
            (None, _) if self.is_bare => origin.of(written * si),
            (None, Untyped::InFileUnit(_)) if has_one_unit && !value.is_measure() => origin.of(written),
            (None, Untyped::InFileUnit(bare_numbers)) if !value.is_measure() => {
                in_file_unit(written, reader.project_factor(quantity)?, quantity, bare_numbers)
            }
            (None, _) => return Ok(None),
        };
        let own = match quantity == Quantity::Area && in_si.value > THICKEST_CONDUCTOR {
            true => Assumption::SquareMillimetres.of(written),
            false => in_si.origin.of((in_si.value / si * 1e9).round() / 1e9),
        };
        Ok(Some(Number { role: value.role, value: own, written }))
    }
}

/// In m³/s. A kilogram of water is a litre.
fn largest_defining_flow(reader: &Reader, values: &[PropertyValue]) -> Option<f64> {
    let flow = |value: &PropertyValue| {
        let factor = |quantity| reader.si_factor(value, quantity).ok().flatten();
        Some(value.number? * factor(Quantity::Flow).or(factor(Quantity::MassFlow).map(|kg| kg / 1000.0))?)
    };
    values.iter().filter(|value| value.role == ValueRole::Defining).filter_map(flow).reduce(f64::max)
}

/// In SI units.
fn in_file_unit(written: f64, factor: f64, quantity: Quantity, bare_numbers: Option<BareNumbers>) -> Sourced<f64> {
    match (from_feet(written, quantity), bare_numbers) {
        (Some(converted), Some(BareNumbers::Revit)) => Origin::Setting("bare_numbers").of(converted),
        (Some(_), None) => Assumption::LooksLikeFeet.of(written * factor),
        _ => Assumption::BareNumber.of(written * factor),
    }
}

/// In SI units, if the number is a round one that was converted to Revit's internal ft³/s or kg/(ft·s²).
fn from_feet(number: f64, quantity: Quantity) -> Option<f64> {
    let is_round = |value: f64| ((value * 100.0).round() / (value * 100.0) - 1.0).abs() < 1e-10;
    let (converted, usual_units) = match quantity {
        Quantity::Flow => (number * FOOT.powi(3), [1e3, 3600.0]),
        Quantity::Pressure => (number / FOOT, [1.0; 2]),
        _ => return None,
    };
    let is_round_in = |value: f64| usual_units.iter().any(|unit| is_round(value * unit));
    (is_round_in(converted) && !is_round_in(number)).then_some(converted)
}
