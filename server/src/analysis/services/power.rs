//! The voltage that each load loses from the origin of its installation.

use super::Inputs;
use super::figure::{self as column, Layout};
use super::load::Load;
use super::pieces::linked_ports;
use super::study::{Breach, Fault, Step, Study, Terminal};
use super::walk::{Method, Way};
use crate::analysis::supply::SupplyTree;
use crate::model::{Cause, Origin};
use crate::network::{Conduit, Direction, Element, Function, Input, Medium, Port, Role, Service};
use std::sync::LazyLock;

pub struct Power<'a>(pub &'a Inputs);

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    reactance_ohm_m: f64,
    voltages_v: [f64; 2],
    pub sections_mm2: Vec<f64>,
    sources: Vec<String>,
    unpowered: Vec<String>,
    unpowered_systems: Vec<String>,
}

pub static TABLE: LazyLock<Table> = LazyLock::new(|| crate::base::table!("power.toml"));

pub static LAYOUT: Layout = Layout {
    title: "Power",
    method: "IEC 60364-5-52 annex G",
    terminal: "load",
    figure: &column::VOLTAGE_DROP,
    limit: Some(&column::LIMIT),
    loss: Some(&column::VOLTS_LOST),
    running: &column::TOTAL_VOLTS,
    of_terminals: &[&column::CURRENT, &column::VOLTAGE, &column::PHASES, &column::VOLTAGE_DROP, &column::LIMIT],
    of_steps: &[&column::CURRENT, &column::PHASES, &column::SECTION, &column::RESISTIVITY, &column::LENGTH],
    sides: None,
};

/// The sums of a load, in A: the whole current, then its active and reactive parts for one phase and for three.
const CURRENT: usize = 0;
const SINGLE: usize = 1;
const THREE: usize = 3;
/// Then how many boards there are.
const BOARDS: usize = 5;

const NO_CURRENT: &str = "has no current: give it Pset_ElectricalDeviceCommon.RatedCurrent, or set power.current_a";
const NO_SECTION: &str =
    "has no section: give it Pset_CableSegmentTypeConductorSegment.CrossSectionalArea, or set power.section_mm2";
const USUAL_VOLTAGE: &str = "a load that states no voltage has 230 V, or 400 V between three phases (power.voltage_v)";
const SPREAD: &str = "a three-phase cable shares its single-phase loads evenly among its phases";

impl Method for Power<'_> {
    const SERVICE: Service = Service::Power;
    const CONDUIT: Conduit = Conduit::Cable;
    const NO_SOURCE: &'static str =
        "is on wiring that reaches no board: give the board ports, or set source = true in power.elements";

    fn inputs(&self) -> &Inputs {
        self.0
    }

    fn admits(&self, element: &Element) -> bool {
        let is_listed =
            |list: &[String], name: Option<&str>| name.is_some_and(|name| list.iter().any(|own| own == name));
        let mut ports = super::pieces::ports(element, Medium::Electricity).peekable();
        let carries_no_power = ports.peek().is_some()
            && ports.all(|port| {
                is_listed(&TABLE.unpowered_systems, port.system_type)
                    || port.conduit == Some(Conduit::CableCarrier)
                    || is_for_signals(port.contents.function)
            });
        Conduit::of_class(element.kind) != Some(Conduit::CableCarrier)
            && !carries_no_power
            && !is_for_signals(element.contents.function)
            && (!is_signal_device(element) || self.takes_power(element))
            && !is_listed(&TABLE.unpowered, element.predefined())
            && (element.role != Role::Segment || self.0.own(element, Input::Live).is_none_or(|live| live.value > 0.0))
    }

    /// Whatever neither carries nor switches the current draws it.
    fn is_terminal(&self, element: &Element) -> bool {
        let draws = match element.role {
            Role::Terminal => true,
            Role::Equipment => self.source_rank(element).is_none(),
            Role::InLine => matches!(element.kind, "IfcPump" | "IfcFan" | "IfcCompressor" | "IfcFlowMovingDevice"),
            Role::Proxy | Role::Other => linked_ports(element, Medium::Electricity).count() == 1,
            _ => false,
        };
        (draws || self.0.declared(element, Input::Current).is_some()) && !self.0.is_declared_source(element)
    }

    /// Sockets and lights are wired from one to the next.
    fn passes_on(&self, element: &Element) -> bool {
        let linked = linked_ports(element, Medium::Electricity);
        let is_undirected = linked.clone().all(|port| matches!(port.direction, Direction::Both | Direction::Undefined));
        let has = |direction| linked.clone().any(|port| port.direction == direction);
        linked.clone().nth(1).is_some() && (is_undirected || has(Direction::Source))
    }

    fn source_rank(&self, element: &Element) -> Option<i64> {
        let rank = TABLE.sources.iter().position(|class| class == element.kind)?;
        Some(2 * rank as i64 + i64::from(element.predefined() != Some("SWITCHBOARD")))
    }

    fn demand(&self, terminal: &mut Terminal, _: Option<&Port>) -> Load {
        let (element, figures) = (&terminal.element, &mut terminal.figures);
        let phases = self.0.figure(element, Input::Phases);
        let is_three = phases.value >= 3.0;
        let voltage = self.0.get(element, Input::Voltage);
        let voltage = voltage.unwrap_or(Origin::Assumption(USUAL_VOLTAGE).of(TABLE.voltages_v[usize::from(is_three)]));
        let factor = self.0.figure(element, Input::PowerFactor);
        let watts_an_ampere = voltage.value * factor.value * if is_three { 3f64.sqrt() } else { 1.0 };
        let by_power = |power: crate::model::Sourced<f64>| power.origin.of(power.value / watts_an_ampere);
        let own = self.0.own(element, Input::Current).or(self.0.own(element, Input::Power).map(by_power));
        let current = own.or(self.0.common(Input::Current)).or(self.0.common(Input::Power).map(by_power));
        let current = current.map(|current| figures.given(&column::CURRENT, current));
        current.is_none().then(|| terminal.lacks(NO_CURRENT));
        let (current, mut sums) = (current.unwrap_or(0.0), [0.0; 6]);
        let first = if is_three { THREE } else { SINGLE };
        (sums[CURRENT], sums[first]) = (current, current * factor.value);
        sums[first + 1] = current * (1.0 - factor.value * factor.value).sqrt();
        let load = Load::of(terminal, &sums);
        terminal.figures.given(&column::VOLTAGE, voltage);
        terminal.figures.given(&column::PHASES, phases.origin.of(if is_three { 3.0 } else { 1.0 }));
        terminal.figures.given(&column::POWER_FACTOR, factor);
        load
    }

    /// Marks a board, so that the cables that feed it know.
    fn mark(&self, element: &Element) -> Load {
        Load::new(&[0.0, 0.0, 0.0, 0.0, 0.0, self.source_rank(element).is_some().into()])
    }

    fn pass(&self, way: &Way, step: &mut Step) {
        let cable = way.crossing.element;
        if way.load.is_idle() || cable.role != Role::Segment {
            return;
        }
        let section = self.0.get(cable, Input::Section).ok_or(Cause::Other(NO_SECTION).of(cable.id));
        let (section, length) = (step.require(section), step.require(self.0.length(&way.crossing)));
        let feeds_board = way.load.sums[BOARDS] > 0.0;
        let diversity =
            feeds_board.then(|| step.figures.given(&column::DIVERSITY, self.0.figure(cable, Input::Diversity)));
        let [_, one_active, one_reactive, three_active, three_reactive, _] =
            way.load.sums.map(|sum| sum * diversity.unwrap_or(1.0));
        let beyond = way.crossing.after.map(|after| after.0).filter(|_| feeds_board);
        let stated = [Some(cable), beyond].into_iter().flatten().find_map(|element| self.0.own(element, Input::Phases));
        let is_three = stated.is_some_and(|phases| phases.value >= 3.0) || feeds_board && three_active > 0.0;
        // Annex G's b is 2 where the current comes back by the neutral.
        let (share, b) = if is_three { (1.0 / 3.0, 1.0) } else { (1.0, 2.0) };
        let origin = (is_three && one_active > 0.0).then_some(Origin::Assumption(SPREAD));
        step.figures.summed(&column::PHASES, if is_three || three_active > 0.0 { 3.0 } else { 1.0 }, origin);
        let current = (share * one_active + three_active).hypot(share * one_reactive + three_reactive);
        (current > 0.0).then(|| step.figures.summed(&column::CURRENT, current, way.load.assumption));
        let resistivity = step.figures.given(&column::RESISTIVITY, self.0.figure(cable, Input::Conductor));
        let section = section.map(|section| step.figures.given(&column::SECTION, section));
        let length = length.map(|length| step.figures.given(&column::LENGTH, length));
        step.loss = section.zip(length).map(|(section, length)| {
            let (active, reactive) = (b * share * one_active + three_active, b * share * one_reactive + three_reactive);
            let resistive = step.figures.calculated(&column::RESISTIVE, length * resistivity / section * active);
            resistive + length * TABLE.reactance_ohm_m * reactive
        });
    }

    fn judge(&self, study: &mut Study, _: &SupplyTree) {
        study.keep_worst_ways();
        let mut boards: Vec<Option<usize>> = Vec::with_capacity(study.steps.len());
        for (place, step) in study.steps.iter().enumerate() {
            let is_board = self.source_rank(&step.element).is_some() || self.0.is_declared_source(&step.element);
            boards.push(is_board.then_some(place).or_else(|| boards[step.previous?]));
        }
        for terminal in &mut study.terminals {
            let is_light = matches!(terminal.element.kind, "IfcLightFixture" | "IfcLamp");
            let limit = self.0.figure(&terminal.element, if is_light { Input::LightingLimit } else { Input::Limit });
            terminal.figures.given(&column::LIMIT, limit);
            let Some(&end) = terminal.ends.first() else { continue };
            let way = study.steps[end].so_far;
            terminal.served_by = boards[end].map(|board| study.steps[board].element.clone());
            if way.lost > 0.0 || way.gap.is_none() && terminal.gaps.is_empty() {
                let drop =
                    terminal.figures.calculated(&column::VOLTAGE_DROP, 100.0 * way.lost / phase_voltage(terminal));
                terminal.breach = (drop > limit.value + 1e-9).then(|| Breach::of(Fault::TooMuchLost, drop, limit));
            }
        }
    }
}

impl Power<'_> {
    /// It states a load, or has a port in a power system.
    fn takes_power(&self, device: &Element) -> bool {
        [Input::Current, Input::Power].iter().any(|&input| self.0.own(device, input).is_some())
            || !device.is_control()
                && device.first_ports().any(|port| port.contents.function == Some(Function::Electrical))
    }
}

fn is_for_signals(function: Option<Function>) -> bool {
    matches!(function, Some(Function::Data | Function::Automation))
}

/// A modem, a loudspeaker, an alarm, or a sensor or thermostat that ends its cable.
fn is_signal_device(element: &Element) -> bool {
    let ends_cable = || linked_ports(element, Medium::Electricity).nth(1).is_none();
    Function::of_class(element.kind) == Some(Function::Data) || element.is_control() && ends_cable()
}

/// Between line and neutral. A three-phase load is rated between lines.
pub fn phase_voltage(load: &Terminal) -> f64 {
    let rated = load.figures.get(&column::VOLTAGE).unwrap_or(TABLE.voltages_v[0]);
    if load.figures.get(&column::PHASES) == Some(3.0) { rated / 3f64.sqrt() } else { rated }
}
