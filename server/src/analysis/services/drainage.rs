//! Discharge units summed towards the outfall, and each pipe against its capacity and its fall.

use super::Inputs;
use super::figure::{self as column, Layout};
use super::load::Load;
use super::pieces::{linked_ports, open_ports, ports};
use super::study::{Breach, Fault, Step, Study, Terminal, gap};
use super::walk::{Method, Way};
use crate::analysis::supply::SupplyTree;
use crate::analysis::{Circumstances, water};
use crate::model::{Cause, Known, Origin, Predefined, Sourced};
use crate::network::{Conduit, Direction, Element, Input, Medium, Port, Role, Service, Side};
use glam::DVec3;
use std::collections::BTreeMap;
use std::sync::LazyLock;

pub struct Drainage<'a> {
    pub inputs: &'a Inputs,
    pub circumstances: Circumstances,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    viscosity_m2_s: f64,
    gravity_m_s2: f64,
    bore_share: f64,
    stack_from_m: f64,
    pub units: BTreeMap<String, f64>,
    sizes: Vec<Size>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Size {
    dn: u16,
    bore_mm: f64,
    branch_l_s: Option<f64>,
    stack_l_s: Option<f64>,
    fall_percent: Option<f64>,
}

pub static TABLE: LazyLock<Table> = LazyLock::new(|| crate::base::table!("drainage.toml"));

pub static LAYOUT: Layout = Layout {
    title: "Drainage",
    method: "EN 12056-2, system I",
    terminal: "fixture",
    figure: &column::UNITS,
    limit: None,
    loss: None,
    running: &column::USE,
    of_terminals: &[&column::UNITS, &column::USE],
    of_steps: &[
        &column::TOTAL_UNITS,
        &column::FLOW,
        &column::NOMINAL_SIZE,
        &column::BORE,
        &column::LENGTH,
        &column::FALL,
        &column::CAPACITY,
        &column::USE,
    ],
    sides: None,
};

/// The sums of a load: discharge units, and how many vents and pumps lie upstream.
const UNITS: usize = 0;
const VENTS: usize = 1;
const PUMPS: usize = 2;

const STANDARD: &str = "EN 12056-2";
/// In metres: what a level may be off by from rounding.
const LEVEL_NOISE: f64 = 0.001;
/// Of a nominal size's least bore.
const BORE_TOLERANCE: f64 = 0.98;
/// Smaller pipes are branches, which the standard gives by a table.
const DRAIN_FROM: u16 = 100;

const NO_UNITS: &str =
    "has no discharge units: give it a standard PredefinedType, or set drainage.fixtures or drainage.units";
const NO_SIZE: &str = "has no size: give it a round profile or an InnerDiameter, or set drainage.bore_mm";
const NO_LEVELS: &str = "has no fall: its ports need an ObjectPlacement, which no setting can stand in for";
const AT_GAP: &str = "ends at a gap in the drain, and not at an outfall: close the gap";
const OPEN_END: &str =
    "the outfall is the lowest open end of each piece, which may be a break (source in drainage.elements)";

impl Method for Drainage<'_> {
    const SERVICE: Service = Service::Drainage;
    const CONDUIT: Conduit = Conduit::Pipe;
    const ENTRY: Direction = Direction::Source;
    const NO_SOURCE: &'static str = "is on pipework with no outfall: set source = true in drainage.elements";

    fn inputs(&self) -> &Inputs {
        self.inputs
    }

    /// A fixture's open drain says nothing in a model without drainage.
    fn admits(&self, element: &Element) -> bool {
        self.circumstances.has_drainage
            || !element.is_fixture()
            || element.ports.iter().any(|port| !port.is_open() && element.medium_at(port) == Some(Medium::Drainage))
    }

    fn is_terminal(&self, element: &Element) -> bool {
        let is_trap = element.kind == "IfcWasteTerminal" && linked_ports(element, Medium::Drainage).nth(1).is_some();
        let discharges = element.role == Role::Terminal && element.kind != "IfcStackTerminal" && !is_trap;
        (discharges || element.is_fixture() || self.inputs.declared(element, Input::Units).is_some())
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

    fn demand(&self, terminal: &mut Terminal, _: Option<&Port>) -> Load {
        let element = &terminal.element;
        let name = match element.typing.as_ref().map(|typing| &typing.predefined) {
            _ if let Some(mapped) = element.family.as_ref().and_then(|family| family.fixture.clone()) => Some(mapped),
            _ if let Some(given) = element.predefined() => Some(given.into()),
            Ok(Predefined::UserDefined(name)) => Some(water::key(name)),
            _ => None,
        };
        let listed = name.and_then(|name| self.inputs.entry(&name, STANDARD));
        let units = self.inputs.own(element, Input::Units).or(listed).or_else(|| self.inputs.common(Input::Units));
        let units = units.map(|units| terminal.figures.given(&column::UNITS, units));
        units.is_none().then(|| terminal.lacks(NO_UNITS));
        Load::of(terminal, &[units.unwrap_or(0.0)])
    }

    fn mark(&self, element: &Element) -> Load {
        Load::new(&[0.0, is_vent(element).into(), element.is_pump().into()])
    }

    fn pass(&self, way: &Way, step: &mut Step) {
        let (element, units) = (way.crossing.element, way.load.sums[UNITS]);
        let flow = (units > 0.0).then(|| {
            step.figures.summed(&column::TOTAL_UNITS, units, way.load.assumption);
            let factor = step.figures.given(&column::FREQUENCY, self.inputs.figure(element, Input::FrequencyFactor));
            step.figures.calculated(&column::FLOW, (factor * units.sqrt()).max(way.load.largest))
        });
        // Where there is no fixture, as in a storm sewer, only its ports can tell which way a pipe drains.
        let is_directed = matches!(way.crossing.outlet.direction, Direction::Sink | Direction::Source);
        let drains = !way.load.is_idle() || way.whole.is_idle() && is_directed && way.load.sums[VENTS] == 0.0;
        if element.role == Role::Segment && drains && !way.is_start {
            self.along(way, step, flow);
        }
    }

    fn judge(&self, study: &mut Study, _: &SupplyTree) {
        study.keep_worst_ways();
        let is_guessed = |source: &&super::study::Source| source.is_real && self.is_assumed_source(&source.element);
        study.premises.extend(study.sources.iter().find(is_guessed).map(|_| OPEN_END));
        for terminal in &mut study.terminals {
            let outfall = terminal.ends.first().map(|&end| &study.sources[study.steps[end].source]).filter(is_guessed);
            let at_gap = outfall.filter(|outfall| outfall.element.is_at_gap());
            terminal.gaps.splice(0..0, at_gap.map(|outfall| gap(&outfall.element, AT_GAP)));
        }
        // With no outfall, which way a pipe should fall is not known.
        for step in study.steps.iter_mut().filter(|step| !study.sources[step.source].is_real) {
            (step.breach, step.so_far.failure) = (None, None);
            step.figures.0.clear();
        }
        narrowings(&mut study.steps);
        stacks(&mut study.steps);
        let mut fullest: Vec<Option<f64>> = Vec::with_capacity(study.steps.len());
        for place in 0..study.steps.len() {
            let previous = study.steps[place].previous;
            let above = previous.and_then(|previous| study.steps[previous].so_far.failure);
            let step = &mut study.steps[place];
            step.so_far.failure = step.breach.filter(|breach| breach.fault.fails_terminals()).map(|_| place).or(above);
            let used = [step.figures.get(&column::USE), previous.and_then(|previous| fullest[previous])];
            fullest.push(used.into_iter().flatten().reduce(f64::max));
        }
        for terminal in study.terminals.iter_mut().filter(|terminal| !terminal.element.ports.is_empty()) {
            let end = terminal.ends.first().copied();
            end.and_then(|end| fullest[end]).map(|used| terminal.figures.calculated(&column::USE, used));
            let source = end.map(|end| &study.sources[study.steps[end].source]);
            if source.is_none_or(|source| !source.is_real) && !terminal.gaps.iter().any(|gap| gap.reason.is_damage()) {
                terminal.breach = Some(Breach::plain(Fault::NoOutfall, source.map(|source| source.element.id)));
            }
        }
    }
}

impl Drainage<'_> {
    fn along(&self, way: &Way, step: &mut Step, flow: Option<f64>) {
        let pipe = way.crossing.element;
        let bore = step.require(self.bore(pipe)).map(|bore| step.figures.given(&column::BORE, bore));
        let size = bore.map(nominal_size);
        size.map(|size| step.figures.calculated(&column::NOMINAL_SIZE, size.into()));
        let leads_away = way.load.is_idle() && way.crossing.outlet.direction == Direction::Source;
        let ends = way
            .crossing
            .entry()
            .and_then(|low| Ok((way.crossing.outlet.position? - low) * if leads_away { -1.0 } else { 1.0 }));
        step.side = Some(if leads_away { Side::Supply } else { Side::Return });
        let lacking = |reason: crate::model::Unknown| {
            if reason.is_damage() { reason } else { Cause::Other(NO_LEVELS).of(pipe.id) }
        };
        let Some(rise) = step.require(ends.map_err(lacking)) else { return };
        let Ok(length) = way.crossing.length() else { return };
        step.figures.given(&column::LENGTH, length.origin.of(length.value.0));
        let run = (length.value.0.powi(2) - rise.z * rise.z).max(0.0).sqrt();
        let by_size = size
            .and_then(|size| TABLE.sizes.iter().find(|row| row.dn == size))
            .and_then(|size| size.fall_percent)
            .unwrap_or(0.0);
        let least = self.inputs.get(pipe, Input::LeastFall).unwrap_or(Origin::Table(STANDARD).of(by_size));
        let fall = (run > rise.z.abs())
            .then(|| step.figures.given(&column::FALL, Origin::Geometry("between its ports").of(100.0 * rise.z / run)));
        if way.load.sums[PUMPS] > 0.0 && rise.z < LEVEL_NOISE {
            return;
        }
        if rise.z < -LEVEL_NOISE {
            step.breach = Some(Breach::of(Fault::Uphill, -rise.z, least));
            return;
        }
        if let Some(fall) = fall.filter(|_| rise.z + LEVEL_NOISE < run * least.value / 100.0) {
            step.breach = Some(Breach::of(Fault::TooFlat, fall, least));
        }
        if fall.is_none() && !way.load.is_idle() {
            step.figures.calculated(&column::DROP, rise.z);
            step.figures.calculated(&column::VENTS, way.load.sums[VENTS]);
        }
        let capacity = bore.and_then(|bore| self.capacity(pipe, bore, fall.map(|fall| fall.max(least.value))));
        if let Some(capacity) = capacity {
            step.figures.given(&column::CAPACITY, capacity);
            flow.map(|flow| step.figures.calculated(&column::USE, 100.0 * flow / capacity.value));
            let excess = flow.filter(|&flow| flow > capacity.value + 1e-9);
            step.breach = step.breach.or(excess.map(|flow| Breach::of(Fault::OverCapacity, flow, capacity)));
        }
    }

    /// In mm.
    fn bore(&self, pipe: &Element) -> Known<Sourced<f64>> {
        let drawn = pipe.size.as_deref().and_then(|size| size.as_ref().ok()).and_then(|size| {
            let walled = Origin::Assumption("a drain that gives no bore has one of 96% of its outside");
            let by_outside = size.outer.map(|outer| walled.of(outer.value.mm() * TABLE.bore_share));
            size.bore.map(|bore| bore.origin.of(bore.value.mm())).or(by_outside)
        });
        let bore = self.inputs.own(pipe, Input::Bore).or(drawn).or_else(|| self.inputs.common(Input::Bore));
        bore.filter(|bore| bore.value >= 1.0).ok_or(Cause::Other(NO_SIZE).of(pipe.id))
    }

    /// In L/s. An upright pipe has no `fall`.
    fn capacity(&self, pipe: &Element, bore: f64, fall: Option<f64>) -> Option<Sourced<f64>> {
        let size = nominal_size(bore);
        let up_to = TABLE.sizes.iter().filter(|row| row.dn <= size);
        let listed = up_to.flat_map(|row| [row.branch_l_s, row.stack_l_s.filter(|_| fall.is_none())]).flatten();
        let listed = listed.reduce(f64::max).map(|capacity| Origin::Table(STANDARD).of(capacity));
        let sloped = fall.filter(|&fall| fall > 0.0 && !(1..DRAIN_FROM).contains(&size)).map(|fall| {
            let [filling, roughness] =
                [Input::Filling, Input::Roughness].map(|input| self.inputs.figure(pipe, input).value);
            Origin::Table("Colebrook-White, partly full").of(partly_full(
                bore / 1000.0,
                fall / 100.0,
                filling,
                roughness / 1000.0,
            ))
        });
        [listed, sloped]
            .into_iter()
            .flatten()
            .filter(|capacity| capacity.value > 0.0)
            .max_by(|a, b| a.value.total_cmp(&b.value))
    }
}

/// Colebrook-White for the hydraulic diameter of a pipe that is filled to a share of its height. In L/s, from SI units.
fn partly_full(bore: f64, slope: f64, filling: f64, roughness: f64) -> f64 {
    let angle = 2.0 * (1.0 - 2.0 * filling).acos();
    let area = bore * bore * (angle - angle.sin()) / 8.0;
    let hydraulic = 8.0 * area / (angle * bore);
    let driving = (2.0 * TABLE.gravity_m_s2 * hydraulic * slope).sqrt();
    let resisting = roughness / (3.71 * hydraulic) + 2.51 * TABLE.viscosity_m2_s / (hydraulic * driving);
    -2.0 * driving * resisting.log10() * area * 1000.0
}

/// Zero below the smallest.
fn nominal_size(bore: f64) -> u16 {
    TABLE.sizes.iter().rfind(|size| size.bore_mm * BORE_TOLERANCE <= bore).map_or(0, |size| size.dn)
}

/// A vent pipe, a cowl, an air admittance valve, or a pipe that is open at its top.
fn is_vent(element: &Element) -> bool {
    let is_top = |open: &Port| {
        let rise = |other: &Port| open.position.ok().zip(other.position.ok()).map(|(open, other)| open - other);
        let is_steep = |rise: DVec3| rise.z > rise.truncate().length();
        linked_ports(element, Medium::Drainage).any(|other| rise(other).is_some_and(is_steep))
    };
    let far_end_is_top = || match (&element.ports[..], &element.centre_line) {
        ([port], Some(line)) => port
            .position
            .is_ok_and(|at| line.ends.iter().any(|end| end.z - at.z > (*end - at).truncate().length() + 0.01)),
        _ => false,
    };
    element.kind == "IfcStackTerminal"
        || element.kind == "IfcValve"
            && (element.ports.len() == 1 || matches!(element.predefined(), Some("ANTIVACUUM" | "AIRRELEASE")))
        || element.ports.iter().take(8).any(|port| port.system_type == Some("VENT"))
        || element.is_ductwork() && open_ports(element, Medium::Drainage).any(is_top)
        || far_end_is_top()
}

/// The pipe that the flow narrows into is at fault, and is over capacity for that reason if it is.
fn narrowings(steps: &mut [Step]) {
    // By step: the last sized pipe on the outfall's side.
    let mut below: Vec<Option<usize>> = Vec::with_capacity(steps.len());
    for place in 0..steps.len() {
        let size = |step: &Step| step.figures.get(&column::NOMINAL_SIZE);
        // A chamber or a tank takes any pipe.
        let next =
            steps[place].previous.and_then(|previous| below[previous]).filter(|_| steps[place].element.is_ductwork());
        let next = next.filter(|&next| steps[next].side == Some(Side::Return));
        let (own, id) = (size(&steps[place]), steps[place].element.id);
        below.push(own.map(|_| place).or(next));
        let Some((own, next)) = own.zip(next.map(|next| &mut steps[next])) else { continue };
        if let Some(narrow) = size(next).filter(|&narrow| narrow < own)
            && next.breach.is_none_or(|breach| breach.fault == Fault::OverCapacity)
        {
            next.breach =
                Some(Breach { other: Some(id), ..Breach::of(Fault::Narrows, narrow, Origin::Table(STANDARD).of(own)) });
        }
    }
}

/// Marks the top pipe of each upright run that is tall enough for a stack and has no vent above it.
fn stacks(steps: &mut [Step]) {
    // By step: how far the run has risen by its end, and the run's highest pipe so far.
    let mut runs: Vec<(f64, Option<usize>)> = Vec::with_capacity(steps.len());
    for place in 0..steps.len() {
        let (step, before) = (&steps[place], steps[place].previous.map(|previous| runs[previous]).unwrap_or_default());
        let Some(drop) = step.figures.get(&column::DROP) else {
            runs.push(if step.element.role == Role::Segment { (0.0, before.1) } else { before });
            continue;
        };
        let height = before.0 + drop;
        // A branch that drops into a vented stack from beside it starts anew.
        let is_vented = step.figures.get(&column::VENTS) > Some(0.0);
        let is_unvented = !is_vented && height >= TABLE.stack_from_m && step.breach.is_none();
        runs.push(if is_vented { (0.0, None) } else { (height, is_unvented.then_some(place).or(before.1)) });
        if is_unvented {
            before.1.into_iter().for_each(|lower| steps[lower].breach = None);
            steps[place].breach =
                Some(Breach::of(Fault::Unvented, height, Origin::Table(STANDARD).of(TABLE.stack_from_m)));
        }
    }
}
