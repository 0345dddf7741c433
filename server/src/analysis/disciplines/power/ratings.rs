//! What a load draws: its current, voltage, phases and power factor.

use super::columns;
use super::phases::{Connection, Currents, Loading};
use super::wiring::{TABLE, Wiring, is_light};
use crate::analysis::load::Load;
use crate::analysis::{Terminal, figure as column};
use crate::model::{Assumption, Origin, Sourced};
use crate::network::{Element, Input};

/// Of a nominal voltage, by IEC 60038.
const SUPPLY_TOLERANCE: f64 = 0.1;

impl Wiring<'_> {
    pub(super) fn loading(&self, terminal: &mut Terminal) -> Load<Loading> {
        let (element, inputs) = (&*terminal.element.clone(), self.inputs);
        let phases = self.phases(element);
        let is_three = phases.value >= 3.0;
        let usual = TABLE.voltages_v[usize::from(is_three)];
        let voltage = self.voltage(element, usual).unwrap_or(Assumption::UsualVoltage.of(usual));
        let (lowest, highest) = self.power_factors(element);
        let current_at = |factor: f64| {
            let watts_an_ampere = voltage.value * factor * if is_three { 3f64.sqrt() } else { 1.0 };
            let by_power = |power: Sourced<f64>| power.origin.of(power.value / watts_an_ampere);
            let [current, power] = [Input::CURRENT, Input::POWER].map(|input| inputs.own(element, input));
            let is_set = |input| inputs.declared(element, input).is_some();
            // No power factor lets that current give that power.
            let is_too_small = |current: &Sourced<f64>| {
                power.is_some_and(|power| by_power(power).value * factor > (1.0 + SUPPLY_TOLERANCE) * current.value)
            };
            let current = current.filter(|own| is_set(Input::CURRENT) || !is_set(Input::POWER) && !is_too_small(own));
            let own = current.or(power.map(by_power));
            own.or(inputs.common(Input::CURRENT)).or(inputs.common(Input::POWER).map(by_power))
        };
        let drawn = [lowest.value, highest].map(|factor| (current_at(factor), factor));
        if let Some(current) = drawn[0].0 {
            terminal.figures.given(&column::CURRENT, current);
        } else {
            terminal.lacks(inputs.lack_of(Input::CURRENT));
        }
        let connection = if is_three { Connection::ThreePhase } else { Connection::SinglePhase(self.line(element)) };
        let currents =
            drawn.map(|(current, factor)| Currents::of_load(current.map_or(0.0, |own| own.value), factor, connection));
        let load = Load::of(terminal, Loading { currents, boards: 0.0 });
        terminal.figures.given(&columns::VOLTAGE, voltage);
        terminal.figures.given(&columns::PHASES, phases.origin.of(if is_three { 3.0 } else { 1.0 }));
        terminal.figures.given(&columns::POWER_FACTOR, lowest);
        load
    }

    /// `usual` is that of the supply, for the load's phases.
    fn voltage(&self, load: &Element, usual: f64) -> Option<Sourced<f64>> {
        let reading = self.inputs.reading(load, Input::VOLTAGE);
        let is_near = |volts: f64| (volts / usual - 1.0).abs() <= SUPPLY_TOLERANCE;
        match reading.and_then(|reading| Some((reading, reading.value.ok()?))) {
            // A device that takes up to 690 V is not on such a supply for that.
            Some((reading, max)) if reading.is_ceiling && max.value > usual && !is_near(max.value) => {
                return self.inputs.common(Input::VOLTAGE);
            }
            // 230/400 V names one supply in two ways.
            Some((reading, min)) if is_near(reading.kindest) && is_near(min.value * 3f64.sqrt()) => {
                return Some(Origin::Property(reading.quoted.name).of(reading.kindest));
            }
            _ => {}
        }
        let range = reading.filter(|range| range.is_range && !self.is_worst_case);
        let middle = range.and_then(|range| {
            let lowest = range.value.ok().filter(|lowest| lowest.value < range.kindest)?;
            Some(Assumption::MiddleVoltage.of(lowest.value.midpoint(range.kindest)))
        });
        middle.or_else(|| self.inputs.get(load, Input::VOLTAGE))
    }

    pub(super) fn phases(&self, element: &Element) -> Sourced<f64> {
        let phases = self.inputs.figure(element, Input::PHASES);
        // No single-phase load is rated for a voltage between lines.
        let between_lines = TABLE.voltages_v[0].midpoint(TABLE.voltages_v[1]);
        let poles = Origin::Property("NumberOfPoles");
        let is_in_doubt = match self.inputs.own(element, Input::VOLTAGE) {
            Some(voltage) if voltage.value > between_lines && phases.origin.assumes(Assumption::ThreePoles) => {
                return poles.of(3.0);
            }
            // In later schemas the poles are live ones, but that is hard to believe of a load for 230 V.
            Some(voltage) if voltage.value <= between_lines && phases == poles.of(3.0) => true,
            _ => phases.origin.assumes(Assumption::ThreePoles),
        };
        if is_in_doubt { Assumption::ThreePoles.of(if self.is_worst_case { 1.0 } else { 3.0 }) } else { phases }
    }

    /// The lowest and the highest that a load may have.
    fn power_factors(&self, load: &Element) -> (Sourced<f64>, f64) {
        let lowest = self.inputs.figure(load, Input::POWER_FACTOR);
        match self.inputs.reading(load, Input::POWER_FACTOR).filter(|reading| reading.value.is_ok()) {
            Some(reading) => (lowest, reading.kindest),
            None if lowest.origin.assumption().is_none() => (lowest, lowest.value),
            None if is_light(load) && !self.is_worst_case => (Assumption::UnityLight.of(1.0), 1.0),
            None => (lowest, 1.0),
        }
    }

    /// From 0. A load whose ports name different lines names none.
    fn line(&self, load: &Element) -> Option<usize> {
        let line = self.inputs.own(load, Input::LINE).filter(|line| line.origin.assumption().is_none())?;
        Some(line.value as usize - 1)
    }
}
