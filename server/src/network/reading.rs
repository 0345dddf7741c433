//! The one value that a calculation takes from all that an element states of an input: the less kind one.

use super::{Doubt, Quoted, Suspicion};
use crate::model::{Advice, Assumption, Cause, EntityRef, Known, Origin, Property, Quantity, Sourced, ValueRole};
use serde::Deserialize;
use std::collections::BTreeMap;

/// An input of a discipline's table, or an entry of tables/pipework.toml. tables/README.md describes the fields.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Row {
    /// For the JSON schema of the settings.
    #[cfg_attr(not(test), allow(dead_code))]
    pub description: String,
    pub(super) properties: Vec<Vec<String>>,
    pub(super) bare: Vec<String>,
    pub of: Holder,
    pub(super) unit: Unit,
    less_kind: End,
    open_range: bool,
    plausible: Option<[f64; 2]>,
    pub named: BTreeMap<String, f64>,
    limits: Option<[f64; 2]>,
    default: Option<f64>,
    table: String,
    assumed: Option<String>,
    /// What is said of an element that needs it and has none.
    pub missing: Option<Advice>,
    /// `air.flow_l_s`.
    #[serde(skip)]
    pub setting: String,
}

/// Whose value of an input is used.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Holder {
    Terminal,
    Segment,
    /// Anything but a segment.
    #[default]
    Device,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct Unit {
    pub quantity: Quantity,
    /// How many SI units it is.
    pub si: f64,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum End {
    Lower,
    #[default]
    Upper,
}

/// A property that states a `K`.
#[derive(Clone)]
pub struct Found<K> {
    pub key: K,
    pub property: Property,
    /// The port that has it, if the element itself does not.
    pub port: Option<EntityRef>,
    pub(super) row: &'static Row,
    pub(super) name: &'static str,
    /// The index of its name's group. The lowest counts.
    pub(super) group: usize,
    /// Its name is from the settings.
    pub(super) is_added: bool,
    pub(super) numbers: Known<Vec<Number>>,
    pub(super) texts: Vec<String>,
    /// In m³/s: the largest flow of a table of pressures.
    pub(super) curve_end: Option<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Number {
    pub role: ValueRole,
    /// In the row's unit.
    pub value: Sourced<f64>,
    pub written: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    /// In the row's unit, like the next.
    pub value: Known<Sourced<f64>>,
    /// The other extreme of what is stated.
    pub kindest: f64,
    /// The two are the ends of one range.
    pub is_range: bool,
    /// It is a range's upper bound, with no lower one.
    pub is_ceiling: bool,
    /// In m³/s: the flow beyond which its table says nothing.
    pub curve_end: Option<f64>,
    pub quoted: Quoted,
    pub doubt: Option<Box<Doubt>>,
}

/// Two values that differ by less than this share are one, rounded in two ways.
const SAME_VALUE: f64 = 0.02;

impl Default for Unit {
    fn default() -> Unit {
        Unit { quantity: Quantity::Number, si: 1.0 }
    }
}

impl Reading {
    /// An element's own properties come before its ports', an earlier group of names before a later, the occurrence's
    /// before its type's, and a measure before a bare number. What is left has no order, so the less kind value counts.
    pub fn of<K: PartialEq>(found: &[Found<K>], key: K) -> Option<Reading> {
        let rank = |found: &Found<K>| {
            let is_bare =
                found.numbers.iter().flatten().any(|number| !matches!(number.value.origin, Origin::Property(_)));
            (found.port.is_some(), found.group, found.property.is_inherited, is_bare)
        };
        let stated = found.iter().filter(|found| found.key == key);
        let stated: Vec<_> = stated.filter_map(|found| Some((found, found.reading()?))).collect();
        let (first, _) = *stated.iter().min_by_key(|(found, _)| rank(found))?;
        let mut readings: Vec<Reading> =
            stated.into_iter().filter(|(found, _)| rank(found) == rank(first)).map(|(_, reading)| reading).collect();
        let end = first.row.less_kind;
        readings.sort_by(|a, b| {
            let by_value = end.kindness(a.quoted.value).total_cmp(&end.kindness(b.quoted.value));
            a.value.is_ok().cmp(&b.value.is_ok()).then(by_value).then(a.quoted.instance.cmp(&b.quoted.instance))
        });
        let (mut reading, other) = (readings.first()?.clone(), readings.last()?);
        if reading.value.is_ok() && differ(reading.quoted.value, other.quoted.value) {
            reading.value = reading.value.map(|value| assuming(Assumption::SeveralValues, value));
            (reading.kindest, reading.is_range) = (other.kindest, false);
            // The ports of one element may well differ.
            if first.port.is_none() && first.row.plausible.is_some() {
                reading.doubt =
                    Some(Box::new(Doubt { value: reading.quoted, suspicion: Suspicion::Repeated(other.quoted) }));
            }
        }
        Some(reading)
    }

    /// Of a figure that no property states.
    pub(super) fn derived(value: Sourced<f64>, quoted: Quoted) -> Reading {
        Reading { kindest: value.value, ..Reading::single(Ok(value), quoted) }
    }

    fn single(value: Known<Sourced<f64>>, quoted: Quoted) -> Reading {
        Reading { value, kindest: 0.0, is_range: false, is_ceiling: false, curve_end: None, quoted, doubt: None }
    }

    pub(super) fn in_si(&self) -> Known<Sourced<f64>> {
        self.value.map(|own| own.origin.of(own.value * self.quoted.unit.si))
    }
}

impl<K> Found<K> {
    /// By this property alone. `None` if it has no value.
    pub fn reading(&self) -> Option<Reading> {
        let (row, id) = (self.row, self.property.instance.id);
        let quote = |value, written| Quoted { instance: id, name: self.name, value, written, unit: row.unit };
        let unknown = |reason, quoted| Reading::single(Err(reason), quoted);
        let mut numbers = match &self.numbers {
            Ok(numbers) => numbers.clone(),
            Err(reason) => return Some(unknown(*reason, quote(0.0, 0.0))),
        };
        if let Some(set_point) = set_point_within_bounds(&numbers) {
            numbers = vec![set_point];
        }
        // A device that takes up to 240 V is on an ordinary supply, whatever its lower bound.
        let is_voltage = row.unit.quantity == Quantity::Voltage;
        // An input that has no plausible range is a count or a choice, and other things go by its names too.
        numbers.retain(|number| row.plausible.is_some() || row.limits().contains(&number.value.value));
        let is_zero = |number: &Number| number.written == 0.0 && row.named.is_empty();
        numbers.retain(|number| !is_zero(number) || row.less_kind == End::Lower && !is_voltage);
        numbers.iter().find(|number| !is_zero(number))?;
        numbers.sort_by(|a, b| row.less_kind.kindness(a.value.value).total_cmp(&row.less_kind.kindness(b.value.value)));
        let (worst, kindest) = (*numbers.first()?, *numbers.last()?);
        if let Some((number, range)) = row.implausible(&numbers) {
            let quoted = quote(number.value.value, number.written);
            let doubt = Some(Box::new(Doubt { value: quoted, suspicion: Suspicion::Outside(range) }));
            return Some(Reading { doubt, ..unknown(Cause::Implausible.of(id), quoted) });
        }
        let (quoted, has_spread) = (quote(worst.value.value, worst.written), worst.value.value != kindest.value.value);
        let is_range = matches!(worst.role, ValueRole::LowerBound | ValueRole::UpperBound);
        let is_open = is_zero(&worst) || numbers.len() == 1 && worst.role == row.less_kind.other_bound();
        let value = match (is_open, has_spread) {
            (true, _) if !row.open_range || is_zero(&worst) => {
                return Some(unknown(Cause::OpenRange.of(id), quoted));
            }
            (true, _) if !is_voltage => assuming(Assumption::OneEndedRange, worst.value),
            (_, true) => assuming(if is_range { Assumption::RangeEnd } else { Assumption::SeveralValues }, worst.value),
            (_, false) => worst.value,
        };
        let (is_ceiling, curve_end) = (is_open && worst.role == ValueRole::UpperBound, self.curve_end);
        Some(Reading {
            kindest: kindest.value.value,
            is_range,
            is_ceiling,
            curve_end,
            ..Reading::derived(value, quoted)
        })
    }
}

impl Row {
    pub fn default_value(&'static self) -> Option<Sourced<f64>> {
        Some(
            self.assumed
                .as_deref()
                .map(Assumption::Default)
                .map_or(Origin::Table(&self.table), Origin::Assumption)
                .of(self.default?),
        )
    }

    pub fn limits(&self) -> std::ops::RangeInclusive<f64> {
        let [min, max] = self.limits.unwrap_or([0.0, 1e7]);
        min..=max
    }

    pub(super) fn number_named_in(&self, text: &str) -> Option<f64> {
        // Copper-clad aluminium is aluminium.
        let text = text.to_lowercase();
        text.split(|c: char| !c.is_alphabetic()).filter_map(|word| self.named.get(word).copied()).reduce(f64::max)
    }

    /// The largest number is held against the range, since a range or a curve may well start near zero.
    fn implausible(&self, numbers: &[Number]) -> Option<(Number, [f64; 2])> {
        let range @ [min, max] = self.plausible?;
        let largest = *numbers.iter().max_by(|a, b| a.value.value.total_cmp(&b.value.value))?;
        let negative = numbers.iter().copied().find(|number| number.written < 0.0);
        // That has a remark of its own, which names the unit.
        let is_outside =
            !(min..=max).contains(&largest.value.value) && !largest.value.origin.assumes(Assumption::LooksLikeFeet);
        Some((negative.or(is_outside.then_some(largest))?, range))
    }
}

impl End {
    /// Larger for a kinder value.
    fn kindness(self, value: f64) -> f64 {
        if self == End::Lower { value } else { -value }
    }

    fn other_bound(self) -> ValueRole {
        if self == End::Lower { ValueRole::UpperBound } else { ValueRole::LowerBound }
    }
}

/// One that lies outside them is only one more of several values.
fn set_point_within_bounds(numbers: &[Number]) -> Option<Number> {
    let set_point = *numbers.iter().find(|number| number.role == ValueRole::SetPoint)?;
    let allows = |bound: &Number| match bound.role {
        ValueRole::LowerBound => bound.value.value <= set_point.value.value,
        ValueRole::UpperBound => bound.value.value >= set_point.value.value,
        _ => true,
    };
    numbers.iter().all(allows).then_some(set_point)
}

fn differ(a: f64, b: f64) -> bool {
    (a - b).abs() > SAME_VALUE * a.max(b)
}

/// A doubt about the unit weighs more than one about the choice.
fn assuming(choice: Assumption, value: Sourced<f64>) -> Sourced<f64> {
    if value.origin.assumes(Assumption::LooksLikeFeet) { value } else { choice.of(value.value) }
}
