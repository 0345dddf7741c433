//! Discharge units summed towards the outfall, and each pipe against its capacity and its fall.

use super::capacity::{self, DRAIN_FROM, Lie, TABLE, nominal_size};
use super::checks::{LEVEL_NOISE, check_capacity, check_fall, check_size};
use super::vents::{VentLinks, is_vent, is_vent_port};
use super::{columns, runs};
use crate::analysis::disciplines::water::fixture_name;
use crate::analysis::figure::{self as column, Column};
use crate::analysis::load::{Demand, Load};
use crate::analysis::supply::SupplyTree;
use crate::analysis::walk::{Method, StepContext, linked_ports, ports};
use crate::analysis::{
    Circumstances, Fault, Inputs, MissingInput, NetworkResult, PathStep, Source, StepIndex, Terminal, Violation,
};
use crate::model::{Assumption, Known, Obstacle, Origin, Sourced, Unknown};
use crate::network::{Conduit, Direction, Element, Hop, Input, Medium, Port, Role, Side};

pub struct Drains<'a> {
    pub inputs: &'a Inputs,
    pub circumstances: Circumstances,
    pub vents: VentLinks,
}

/// What lies upstream of a point.
#[derive(Clone, Copy, Default)]
pub struct Discharge {
    /// The sum of the discharge units, and the largest of them.
    units: f64,
    largest: f64,
    /// How many there are of each.
    fixtures: f64,
    water_closets: f64,
    vents: f64,
    pumps: f64,
}

impl Demand for Discharge {
    fn add(&mut self, other: &Discharge, times: f64) {
        self.units += times * other.units;
        self.largest = self.largest.max(other.largest);
        self.fixtures += times * other.fixtures;
        self.water_closets += times * other.water_closets;
        self.vents += times * other.vents;
        self.pumps += times * other.pumps;
    }

    fn is_nothing(&self) -> bool {
        self.units <= 0.0
    }
}

impl Method for Drains<'_> {
    type Demand = Discharge;

    const CONDUIT: Conduit = Conduit::Pipe;
    const FIGURE: &'static Column = &columns::USE;
    const FLOWS_TO_SOURCE: bool = true;

    fn inputs(&self) -> &Inputs {
        self.inputs
    }

    /// A fixture's open drain says nothing in a model without drainage.
    fn admits(&self, element: &Element) -> bool {
        self.circumstances.has_drainage
            || !element.is_fixture()
            || element.ports.iter().any(|port| !port.is_open() && element.medium_at(port) == Some(Medium::Drainage))
    }

    fn follows(&self, hop: &Hop) -> bool {
        self.vents.links.is_empty() || !self.vents.links.contains(&hop.link())
    }

    fn is_terminal(&self, element: &Element) -> bool {
        let is_trap = element.kind == "IfcWasteTerminal" && linked_ports(element, Medium::Drainage).nth(1).is_some();
        let discharges = element.role == Role::Terminal && element.kind != "IfcStackTerminal" && !is_trap;
        (discharges || element.is_fixture() || self.inputs.is_declared_terminal(element, Input::UNITS))
            && !self.inputs.is_declared_source(element)
    }

    /// The lowest first.
    fn source_rank(&self, element: &Element) -> Option<i64> {
        let own = ports(element, Medium::Drainage);
        let collects =
            !element.is_ductwork() && own.clone().all(|port| port.direction != Direction::Source && !port.is_open());
        let is_last =
            collects && (own.clone().all(|port| port.direction == Direction::Sink) || own.clone().count() == 1);
        let lacks_end = element.role == Role::Segment
            && element.ports.len() == 1
            && element.ports[0].direction != Direction::Source;
        let top = own.clone().filter_map(|port| port.position.ok()).map(|at| at.z).reduce(f64::max);
        let is_outlet = |port: &&Port| {
            port.direction != Direction::Sink || port.position.is_ok_and(|at| Some(at.z + LEVEL_NOISE) < top)
        };
        let ends = own.filter(|port| is_last || lacks_end || element.is_open_end(port) && is_outlet(port));
        let rank = |port: &Port| {
            let level = port.position.map_or(0, |at| (at.z * 1000.0).clamp(-1e12, 1e12) as i64);
            2 * level + i64::from(port.direction != Direction::Source && !is_last)
        };
        ends.map(rank)
            .min()
            .filter(|_| !self.circumstances.has_declared_outfall && !is_vent(element) && element.is_connected())
    }

    fn is_assumed_source(&self, element: &Element) -> bool {
        element.is_ductwork() && !self.inputs.is_declared_source(element)
    }

    fn demand(&self, terminal: &mut Terminal, _: Option<&Port>) -> Load<Discharge> {
        let (element, name) = (&terminal.element, fixture_name(&terminal.element));
        let water_closets = name.as_ref().is_some_and(|name| TABLE.water_closets.iter().any(|own| own == name)).into();
        let listed = name.and_then(|name| self.inputs.look_up(&name));
        let units = self.inputs.own(element, Input::UNITS).or(listed).or_else(|| self.inputs.common(Input::UNITS));
        let units = units.map(|units| terminal.figures.given(&columns::UNITS, units));
        if units.is_none() {
            terminal.lacks(self.inputs.lack_of(Input::UNITS));
        }
        let units = units.unwrap_or(0.0);
        Load::of(terminal, Discharge { units, largest: units, fixtures: 1.0, water_closets, ..Discharge::default() })
    }

    fn mark(&self, element: &Element) -> Discharge {
        let vents = is_vent(element) || self.vents.ends.contains(&element.id);
        Discharge { vents: vents.into(), pumps: element.is_pump().into(), ..Discharge::default() }
    }

    fn pass(&self, context: &StepContext<Discharge>, step: &mut PathStep) {
        let (element, upstream) = (context.crossing.element, context.load.demand);
        if upstream.units > 0.0 {
            step.figures.summed(&columns::TOTAL_UNITS, upstream.units, context.load.assumption);
            let factor = step.figures.given(&columns::FREQUENCY, self.inputs.figure(element, Input::FREQUENCY_FACTOR));
            step.figures.calculated(&column::FLOW, (factor * upstream.units.sqrt()).max(upstream.largest));
        }
        // Where there is no fixture, as in a storm sewer, only its ports can tell which way a pipe drains.
        let is_directed = matches!(context.crossing.outlet.direction, Direction::Sink | Direction::Source);
        let drains = !context.load.is_idle() || context.whole.is_idle() && is_directed && upstream.vents == 0.0;
        if element.role == Role::Segment && drains && !context.is_start {
            self.along(context, step);
        }
    }

    /// Which way the water takes is not known, unless the ports say so. A level pipe is too flat either way.
    fn pass_in_ring(&self, context: &StepContext<Discharge>, step: &mut PathStep) {
        step.totals.is_unbounded = true;
        let (pipe, outlet) = (context.crossing.element, context.crossing.outlet);
        if pipe.role != Role::Segment || context.is_start || context.whole.demand.pumps > 0.0 || is_vent_port(outlet) {
            return;
        }
        let bore = self.note_size(pipe, step);
        let Some([rise, run]) = rise_and_run(context, outlet.direction == Direction::Source, step) else { return };
        let is_directed = matches!(outlet.direction, Direction::Sink | Direction::Source);
        let is_upright = run <= rise.abs();
        // An upright pipe in a ring may be a vent, whose ports point whichever way.
        check_fall(step, [if is_directed && !is_upright { rise } else { rise.abs() }, run], self.min_fall(pipe, bore));
    }

    fn judge(&self, result: &mut NetworkResult, _: &SupplyTree) {
        result.keep_worst_ways();
        let is_guessed = |source: &&Source| source.is_real() && self.is_assumed_source(&source.element);
        if result.sources.iter().any(|source| is_guessed(&source)) {
            result.premises.insert(Assumption::OutfallAtOpenEnd);
        }
        for terminal in &mut result.terminals {
            let outfall =
                terminal.ends.first().map(|&end| &result.sources[result.steps[end].source]).filter(is_guessed);
            let at_gap = outfall.filter(|outfall| outfall.element.is_at_gap());
            terminal
                .missing
                .splice(0..0, at_gap.map(|outfall| MissingInput::of(&outfall.element, Obstacle::EndsAtGap)));
        }
        // With no outfall, which way a pipe should fall is not known.
        for step in result.steps.iter_mut().filter(|step| !result.sources[step.source].is_real()) {
            (step.violation, step.totals.failure) = (None, None);
            step.figures.0.clear();
        }
        runs::upright_pipes(&mut result.steps);
        runs::narrowings(&mut result.steps);
        runs::unvented_stacks(&mut result.steps);
        let mut fullest: Vec<Option<f64>> = Vec::with_capacity(result.steps.len());
        for index in StepIndex::all(&result.steps) {
            let previous = result.steps[index].previous;
            let above = previous.and_then(|previous| result.steps[previous].totals.failure);
            let step = &mut result.steps[index];
            step.totals.failure =
                step.violation.filter(|violation| violation.fault.fails_terminals()).map(|_| index).or(above);
            let used = [step.figures.get(&columns::USE), previous.and_then(|previous| fullest[previous])];
            fullest.push(used.into_iter().flatten().reduce(f64::max));
        }
        for terminal in result.terminals.iter_mut().filter(|terminal| !terminal.element.ports.is_empty()) {
            let end = terminal.end();
            if let Some(used) = end.and_then(|end| fullest[end]) {
                terminal.figures.calculated(&columns::USE, used);
            }
            let source = end.map(|end| &result.sources[result.steps[end].source]);
            if source.is_none_or(|source| !source.is_real()) && !terminal.is_damaged() {
                terminal.violation =
                    Some(Violation::of_topology(Fault::NoOutfall, source.map(|source| source.element.id)));
            }
        }
    }
}

impl Drains<'_> {
    /// An upright pipe's capacity is left to [`runs::upright_pipes`].
    fn along(&self, context: &StepContext<Discharge>, step: &mut PathStep) {
        let (pipe, upstream) = (context.crossing.element, context.load.demand);
        let bore = self.note_size(pipe, step);
        let leads_away = context.load.is_idle() && context.crossing.outlet.direction == Direction::Source;
        step.side = Some(if leads_away { Side::Supply } else { Side::Return });
        let Some([rise, run]) = rise_and_run(context, leads_away, step) else { return };
        // A pump's rising main is no gravity drain.
        if upstream.pumps > 0.0 && rise < LEVEL_NOISE {
            return;
        }
        let minimum = self.min_fall(pipe, bore);
        check_fall(step, [rise, run], minimum);
        if rise < -LEVEL_NOISE {
            return;
        }
        for (column, count) in
            [(&columns::FIXTURES, upstream.fixtures), (&columns::WATER_CLOSETS, upstream.water_closets)]
        {
            // What a pump has macerated needs no WC's size.
            if count > 0.0 && upstream.pumps == 0.0 {
                step.figures.calculated(column, count);
            }
        }
        if run > rise.abs() {
            check_size(step, Lie::Sloping);
            let fall = (100.0 * rise / run).max(minimum.value);
            check_capacity(step, bore.and_then(|bore| self.sloping_capacity(pipe, bore, fall)));
        } else if !context.load.is_idle() {
            step.figures.calculated(&columns::DROP, rise);
            step.figures.calculated(&columns::VENTS, upstream.vents);
        }
    }

    /// Returns the bore.
    fn note_size(&self, pipe: &Element, step: &mut PathStep) -> Option<f64> {
        let bore = step.require(self.bore(pipe))?;
        step.figures.calculated(&column::NOMINAL_SIZE, nominal_size(bore.value).into());
        Some(step.figures.given(&column::BORE, bore))
    }

    fn min_fall(&self, pipe: &Element, bore: Option<f64>) -> Sourced<f64> {
        self.inputs.get(pipe, Input::MIN_FALL).unwrap_or_else(|| capacity::min_fall(bore))
    }

    /// In mm.
    fn bore(&self, pipe: &Element) -> Known<Sourced<f64>> {
        let drawn = pipe.size.as_deref().and_then(|size| size.as_ref().ok()).and_then(|size| {
            let by_outside = size.outer.map(|outer| Assumption::DrainBore.of(outer.value.mm() * TABLE.bore_share));
            size.bore.map(|bore| bore.origin.of(bore.value.mm())).or(by_outside)
        });
        let own = self.inputs.own(pipe, Input::BORE);
        if let (None, Some(&Err(reason))) = (own, pipe.size.as_deref())
            && (reason.has_own_finding() || reason.is_unusable_value())
        {
            return Err(reason);
        }
        let bore = own.or(drawn).or_else(|| self.inputs.common(Input::BORE));
        bore.filter(|bore| bore.value >= 1.0).ok_or_else(|| self.inputs.lack_of(Input::BORE).of(pipe.id))
    }

    /// In L/s, for a fall in per cent.
    fn sloping_capacity(&self, pipe: &Element, bore: f64, fall: f64) -> Option<Sourced<f64>> {
        let size = nominal_size(bore);
        let by_formula = (fall > 0.0 && size >= DRAIN_FROM).then(|| {
            let [filling, roughness] =
                [Input::FILLING, Input::ROUGHNESS].map(|input| self.inputs.figure(pipe, input).value);
            capacity::partly_full(bore / 1000.0, fall / 100.0, filling, roughness / 1000.0)
        });
        capacity::listed(size, Lie::Sloping).into_iter().chain(by_formula).max_by(|a, b| a.value.total_cmp(&b.value))
    }
}

/// How far a pipe rises against the flow and how far it runs in plan, in metres. It notes the length and the fall.
/// The flow comes towards the outfall, unless the pipe `leads_away` from it.
fn rise_and_run(context: &StepContext<Discharge>, leads_away: bool, step: &mut PathStep) -> Option<[f64; 2]> {
    let lacking =
        |reason: Unknown| if reason.is_damage() { reason } else { Obstacle::NoLevels.of(context.crossing.element.id) };
    let ends = context.crossing.entry().and_then(|low| Ok(context.crossing.outlet.position? - low));
    let rise = step.require(ends.map_err(lacking))?.z * if leads_away { -1.0 } else { 1.0 };
    let length = context.crossing.length().ok()?;
    step.figures.given(&column::LENGTH, length.origin.of(length.value.0));
    let run = (length.value.0.powi(2) - rise * rise).max(0.0).sqrt();
    if run > rise.abs() {
        step.figures.given(&columns::FALL, Origin::Geometry("between its ports").of(100.0 * rise / run));
    }
    Some([rise, run])
}
