//! Each consumer's circuit: that it is closed, and what it loses against its pumps. docs/services.md gives the method.

use crate::analysis::figure::{
    AVAILABLE, BORE, Column, FLOW, LENGTH, LOSS, LOSS_FACTOR, OWN_LOSS, PRESSURE_DROP, VELOCITY,
};
use crate::analysis::hydraulics::{Hydraulics, LossLaw, MaterialGuess};
use crate::analysis::load::Load;
use crate::analysis::supply::SupplyTree;
use crate::analysis::walk::{self, Method, StepContext, is_open_main, linked_ports, open_ports};
use crate::analysis::{
    Analysis, Bound, Circumstances, Discipline, Fault, Flow, Inputs, Layout, MissingInput, NetworkResult, PASCALS,
    PathStep, SourceIndex, StepIndex, Tables, Terminal, Violation,
};
use crate::model::{Assumption, Cause, EntityRef, Obstacle, Origin, Part, Sourced};
use crate::network::{Conduit, Element, Input, InputTable, Medium, Network, Port, Reading, Role, Side};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::LazyLock;

pub struct Heating;

struct Circuits<'a> {
    inputs: &'a Inputs,
    pipes: Hydraulics,
}

#[derive(serde::Deserialize)]
struct Table {
    density_kg_m3: f64,
    heat_capacity_j_kg_k: f64,
    assumed_material: String,
    heat_sources: Vec<String>,
}

static INPUTS: InputTable = InputTable::new("heating", Medium::Heating, crate::base::table_text!("heating.toml"));
static TABLE: LazyLock<Table> = LazyLock::new(|| INPUTS.own_figures());

static PUMP_PRESSURE: Column = Column::new("pump_pressure_pa", "Pump", "Pa", 0);

impl Discipline for Heating {
    fn table(&self) -> &'static InputTable {
        &INPUTS
    }

    fn summary(&self) -> &'static str {
        "Each heating or cooling consumer's circuit, against its pump"
    }

    fn layout(&self, _: &Tables) -> Layout {
        Layout {
            limit: Some(AVAILABLE),
            loss: Some(&LOSS),
            terminal_columns: vec![FLOW, PRESSURE_DROP, AVAILABLE],
            step_columns: vec![FLOW, BORE, VELOCITY, LENGTH, LOSS_FACTOR, PUMP_PRESSURE, LOSS],
            sides: Some(["supply", "return"]),
            ..Layout::new("Heating and cooling", "Darcy-Weisbach", "consumer", PRESSURE_DROP)
        }
    }

    fn analyse(&self, network: &Network, tables: &Tables, circumstances: Circumstances) -> Analysis {
        let pipes = tables.water.hydraulics.by_darcy_weisbach(Assumption::Steel.of(&TABLE.assumed_material));
        walk::analyse(network, &Circuits { inputs: tables.inputs(&INPUTS), pipes }, circumstances)
    }
}

impl Method for Circuits<'_> {
    type Demand = f64;

    const CONDUIT: Conduit = Conduit::Pipe;
    const FIGURE: &'static Column = &PRESSURE_DROP;
    const IS_CIRCUIT: bool = true;

    fn inputs(&self) -> &Inputs {
        self.inputs
    }

    fn admits(&self, element: &Element) -> bool {
        !element.is_fixture()
    }

    fn is_terminal(&self, element: &Element) -> bool {
        let joins_both_sides = matches!(element.role, Role::Other | Role::Proxy)
            && element.circuit_side() == Some(Side::Both)
            && element.ports.len() == 2
            && !element.is_control();
        let is_consumer = element.role == Role::Terminal
            || element.consumes_heat()
            || joins_both_sides
            || self.inputs.is_declared_terminal(element, Input::FLOW);
        is_consumer && !self.inputs.is_declared_source(element)
    }

    fn source_rank(&self, element: &Element) -> Option<i64> {
        // An expansion vessel hangs on one pipe.
        let is_passed = element.kind != "IfcTank" || linked_ports(element, Medium::Heating).nth(1).is_some();
        let listed = TABLE.heat_sources.iter().position(|class| class == element.kind).filter(|_| is_passed);
        let is_other = matches!(element.kind, "IfcUnitaryEquipment" | "IfcEnergyConversionDevice");
        listed.or(is_other.then_some(TABLE.heat_sources.len())).map(|rank| rank as i64)
    }

    fn demand(&self, terminal: &mut Terminal, _: Option<&Port>) -> Load<f64> {
        let (element, litres) = (&terminal.element, |kg: f64| kg / TABLE.density_kg_m3 * 1000.0);
        let by_mass = |mass: Sourced<f64>| mass.origin.of(litres(mass.value));
        let by_power = || {
            let (power, step) =
                self.inputs.get(element, Input::POWER).zip(self.inputs.get(element, Input::TEMPERATURE_DIFFERENCE))?;
            Some(step.origin.of(litres(power.value / TABLE.heat_capacity_j_kg_k / step.value)))
        };
        let own = self.inputs.own(element, Input::FLOW).or(self.inputs.own(element, Input::MASS_FLOW).map(by_mass));
        let common = || self.inputs.common(Input::FLOW).or(self.inputs.common(Input::MASS_FLOW).map(by_mass));
        let set = |input| self.inputs.declared(element, input);
        let set =
            set(Input::FLOW).or(set(Input::MASS_FLOW).map(by_mass)).or(set(Input::POWER).and_then(|_| by_power()));
        let flow = set.or(own).or_else(by_power).or_else(common);
        let flow = flow.map(|flow| terminal.figures.given(&FLOW, flow));
        if flow.is_none() {
            terminal.lacks(self.inputs.lack_of(Input::FLOW));
        }
        Load::of(terminal, flow.unwrap_or(0.0))
    }

    fn flow_area(&self, segment: &Element) -> Option<f64> {
        Some(1.0 / self.pipes.pipe(segment)?.ok()?.velocity(Flow(1.0)))
    }

    fn pass(&self, context: &StepContext<f64>, step: &mut PathStep) {
        let (element, flow) = (context.crossing.element, context.load.demand);
        if context.load.is_idle() {
            return;
        }
        if flow > 0.0 {
            step.figures.summed(&FLOW, flow, context.load.assumption);
        }
        if context.is_start {
            return;
        }
        if element.is_pump() {
            let pressure = self.inputs.require(element, Input::PUMP_PRESSURE).map(pascals);
            step.gain = Some(step.require(pressure).map(|pressure| step.figures.given(&PUMP_PRESSURE, pressure)));
        } else {
            step.loss = self.loss(context, step, Flow(flow / 1000.0));
        }
    }

    fn judge(&self, result: &mut NetworkResult, tree: &SupplyTree) {
        let chords = tree.chords.iter().flat_map(|chord| chord.visits).filter(|&visit| tree.parent(visit).is_none());
        // A bypass or a header leads the walk round to the heat source's other port.
        let bypassed: FxHashSet<EntityRef> = chords.map(|root| tree.visits[root].element.id).collect();
        let mut sharers: FxHashMap<SourceIndex, Vec<usize>> = FxHashMap::default();
        for (index, terminal) in result.terminals.iter().enumerate() {
            for &end in &terminal.ends {
                sharers.entry(result.steps[end].source).or_default().push(index);
            }
        }
        let in_series: Vec<bool> = result.terminals.iter().map(|own| is_in_series(result, &sharers, own)).collect();
        let mixed = mixed_at_open_mains(tree);
        let other_mains = self.other_mains(result);
        if !other_mains.is_empty() {
            result.premises.insert(Assumption::OtherMain);
        }
        for (index, is_in_series) in in_series.into_iter().enumerate() {
            let (steps, sources, terminal) = (&result.steps, &result.sources, &mut result.terminals[index]);
            let is_real = |end: StepIndex| sources[steps[end].source].is_real();
            terminal.ends.sort_by_key(|&end| (!is_real(end), steps[end].side != Some(Side::Supply)));
            let Some(&out) = terminal.ends.first() else { continue };
            let heat_source = &sources[steps[out].source];
            let is_mixed = mixed.contains(&heat_source.element.id)
                && terminal.ends[1..].iter().any(|&end| steps[end].source == steps[out].source);
            if is_mixed {
                terminal.ends.truncate(1);
                terminal.missing = vec![MissingInput::of(&heat_source.element, Obstacle::Bypass)];
                continue;
            }
            let is_way_back = |&end: &StepIndex| {
                steps[end].source == steps[out].source
                    && (steps[end].first != steps[out].first || bypassed.contains(&heat_source.element.id))
                    || steps[end].source != steps[out].source && is_real(end) == heat_source.is_real()
                    || other_mains.get(&steps[out].source) == Some(&steps[end].source)
            };
            let back = terminal.ends[1..].iter().copied().find(is_way_back);
            let stray =
                terminal.ends.get(1).filter(|&&end| !is_real(end)).map(|&end| sources[steps[end].source].element.id);
            terminal.missing.retain(|missing| !heat_source.is_real() || !missing.is(INPUTS.no_source()));
            terminal.ends = [out].into_iter().chain(back).collect();
            terminal.side = steps[out].side.filter(|_| back.is_none());
            if is_in_series {
                terminal.missing = vec![MissingInput::of(&terminal.element, Obstacle::InSeries)];
            } else if back.is_none() && heat_source.is_real() && !terminal.is_damaged() {
                let fault = if terminal.side == Some(Side::Return) { Fault::NoSupply } else { Fault::NoReturn };
                terminal.violation = Some(Violation::of_topology(fault, stray));
                continue;
            }
            self.weigh(steps, terminal, heat_source.is_real().then_some(&*heat_source.element));
        }
        let pump =
            |result: &NetworkResult, own: &Terminal| own.ends.iter().find_map(|&end| result.steps[end].totals.driver);
        result.mark_index_runs(Self::FIGURE, |result, terminal| Some(pump(result, terminal)));
    }
}

impl Circuits<'_> {
    /// For each source that the settings put on an open main, the subnetwork that is its other main: of those with an open
    /// end, the one that most of its consumers lead to. Any other is cut off.
    fn other_mains(&self, result: &NetworkResult) -> FxHashMap<SourceIndex, SourceIndex> {
        let is_open = |source: SourceIndex| is_open_main(&result.sources[source].element, Medium::Heating);
        let mut shared: BTreeMap<[SourceIndex; 2], usize> = BTreeMap::new();
        for terminal in &result.terminals {
            let &[a, b] = &terminal.ends[..] else { continue };
            let mut pair = [a, b].map(|end| result.steps[end].source);
            pair.sort_by_key(|&source| !result.sources[source].is_real());
            let [main, other] = pair.map(|source| &result.sources[source]);
            if self.inputs.is_declared_source(&main.element)
                && is_open(pair[0])
                && (other.is_real() || is_open(pair[1]))
            {
                // Where the settings name both mains, no third subnetwork takes the place of one.
                *shared.entry(pair).or_default() += if other.is_real() { result.terminals.len() } else { 1 };
            }
        }
        let mut by_count: Vec<_> = shared.into_iter().collect();
        by_count.sort_by_key(|&(_, count)| count);
        let mut mains: FxHashMap<SourceIndex, SourceIndex> =
            by_count.into_iter().map(|([main, other], _)| (main, other)).collect();
        mains.retain(|_, other| !result.sources[*other].is_real());
        mains
    }

    /// In Pa.
    fn own_loss(&self, device: &Element) -> Sourced<f64> {
        self.inputs.own(device, Input::LOSS_KPA).map_or(Assumption::FreeHeatingDevice.of(0.0), pascals)
    }

    fn loss(&self, context: &StepContext<f64>, step: &mut PathStep, flow: Flow) -> Option<f64> {
        let (element, [near, far]) = (context.crossing.element, context.segments);
        let given = |loss: Sourced<f64>, step: &mut PathStep| step.figures.given(&OWN_LOSS, pascals(loss));
        if let Some(loss) = self.inputs.declared(element, Input::LOSS_KPA) {
            return Some(given(loss, step));
        }
        let lacking = Cause::Missing(Part::PipeBeside).of(element.id);
        let sized = near.or(far).and_then(|segment| Some((self.pipes.pipe(segment)?, segment.id)));
        let (pipe, pipe_id) = sized.unwrap_or((Err(lacking), element.id));
        let model = self.pipes.loss_model(&context.crossing, pipe);
        let (model, head) = match model.and_then(|model| Ok((model, self.pipes.loss(model.law.value, pipe, flow)?))) {
            Ok(found) => found,
            Err(reason) if pipe.err() == Some(reason) => {
                step.missing.push(MissingInput { element: pipe_id, reason });
                return None;
            }
            Err(reason) if element.is_ductwork() || reason.has_own_finding() || reason.is_unusable_value() => {
                return step.require(Err(reason));
            }
            Err(_) => {
                let loss = self.inputs.require(element, Input::LOSS_KPA);
                return step.require(loss).map(|loss| given(loss, step));
            }
        };
        step.row = model.row;
        if let Ok(pipe) = pipe {
            let assumed = pipe.outer.map(|outer| outer.origin).filter(|origin| origin.assumption().is_some());
            let guess = pipe.material_guess.map(|guess| {
                if guess == MaterialGuess::FromName { Assumption::CircuitMaterialInName } else { Assumption::Steel }
            });
            let origin = assumed.or(guess.map(Origin::Assumption));
            step.figures.given(&BORE, origin.unwrap_or(pipe.bore.origin).of(pipe.bore.value.mm()));
            if flow.0 > 0.0 {
                step.figures.calculated(&VELOCITY, pipe.velocity(flow));
            }
        }
        let origin = if model.is_inferred { Origin::Assumption(Assumption::InferredFitting) } else { model.law.origin };
        match model.law.value {
            LossLaw::Length(length) => step.figures.given(&LENGTH, origin.of(length.0)),
            LossLaw::Factor(heads) => step.figures.given(&LOSS_FACTOR, origin.of(heads)),
            _ => step.figures.given(&OWN_LOSS, origin.of(head.0 * PASCALS)),
        };
        Some(head.0 * PASCALS)
    }

    /// Adds up a circuit, which is only a part of one where there is no `heat_source`.
    fn weigh(&self, steps: &[PathStep], terminal: &mut Terminal, heat_source: Option<&Element>) {
        let ways = || terminal.ends.iter().map(|&end| steps[end].totals);
        let (mut lost, mut gained) =
            (ways().map(|way| way.lost).sum::<f64>(), ways().map(|way| way.gained).sum::<f64>());
        let mut is_unbounded =
            ways().any(|way| way.is_unbounded) || MissingInput::bound_of_all(&terminal.missing) == Bound::Neither;
        let lacks_input = ways().any(|way| way.missing.is_some());
        terminal.served_by = ways().find_map(|way| way.driver).map(|pump| steps[pump].element.clone());
        let is_closed = heat_source.is_some() && terminal.ends.len() == 2;
        lost += terminal.figures.given(&OWN_LOSS, self.own_loss(&terminal.element));
        if let Some(heat_source) = heat_source {
            lost += self.own_loss(heat_source).value;
            // A boiler may have its pump inside it.
            let inside = self.inputs.own(heat_source, Input::PUMP_PRESSURE).map(pascals);
            let inside = inside.or_else(|| {
                self.inputs.get(heat_source, Input::PUMP_PRESSURE).map(pascals).filter(|_| terminal.served_by.is_none())
            });
            let is_unusable = |reading: &Reading| reading.value.is_err();
            is_unbounded |=
                inside.is_none() && self.inputs.reading(heat_source, Input::PUMP_PRESSURE).is_some_and(is_unusable);
            gained += inside.map_or(0.0, |pressure| terminal.figures.given(&PUMP_PRESSURE, pressure));
            let first = steps[steps[terminal.ends[0]].first].element.clone();
            terminal.served_by = terminal.served_by.take().or(inside.map(|_| first));
            if terminal.served_by.is_none() && !is_unbounded {
                terminal.missing.push(MissingInput::of(heat_source, Obstacle::NoPump));
            }
        }
        if lost > 0.0 || !lacks_input && terminal.missing.is_empty() {
            terminal.figures.calculated(&PRESSURE_DROP, lost);
        }
        if gained > 0.0 && !is_unbounded {
            terminal.figures.calculated(&AVAILABLE, gained);
            let limit = Origin::Geometry("the pumps of its circuit").of(gained);
            terminal.violation = (is_closed && lost > gained).then(|| Violation::of(Fault::TooMuchLost, lost, limit));
        }
    }
}

/// The open mains from which the walk reaches another open end on the other side, which only a bypass leads it to.
fn mixed_at_open_mains(tree: &SupplyTree) -> FxHashSet<EntityRef> {
    let is_open = |element: &Element| is_open_main(element, Medium::Heating);
    let roots = tree.roots().filter(|(_, visit)| is_open(visit.element));
    let mixed = roots.filter(|(root, main)| {
        let is_other_side =
            |other: &Element| main.element.side_at(None).is_none_or(|side| other.side_at(None) != Some(side));
        tree.subtree(*root)[1..].iter().any(|visit| is_open(visit.element) && is_other_side(visit.element))
    });
    mixed.map(|(_, main)| main.element.id).collect()
}

/// In a one-pipe system, a closed run with no heat source leads from one consumer into the next.
fn is_in_series(result: &NetworkResult, sharers: &FxHashMap<SourceIndex, Vec<usize>>, terminal: &Terminal) -> bool {
    terminal.ends.iter().map(|&end| result.steps[end].source).any(|source| {
        let root = &result.sources[source];
        // An open or capped end would be the root of its subnetwork.
        let is_closed = open_ports(&root.element, Medium::Heating).next().is_none()
            && root.element.ports.len() == 2
            && !root.element.is_cap();
        !root.is_real() && is_closed && matches!(sharers[&source][..], [a, b] if a != b)
    })
}

fn pascals(kilopascals: Sourced<f64>) -> Sourced<f64> {
    kilopascals.origin.of(kilopascals.value * 1000.0)
}
