//! The flow and the loss of each duct, fitting and device, and each terminal's run against its fan.

use super::duct::{Duct, size_column};
use super::{FAN_PRESSURE, FRICTION, OTHER_SIDE, TABLE};
use crate::analysis::figure::{self as column, Column};
use crate::analysis::hydraulics::darcy;
use crate::analysis::index::VisitIndex;
use crate::analysis::load::{Demand, Load};
use crate::analysis::step::PathTotals;
use crate::analysis::supply::SupplyTree;
use crate::analysis::walk::{Method, StepContext, Terminals};
use crate::analysis::{Bound, Fault, Inputs, MissingInput, NetworkResult, PathStep, StepIndex, Terminal, Violation};
use crate::model::{Assumption, Cause, Known, Obstacle, Origin, Part, Sourced};
use crate::network::{Conduit, Direction, Element, Input, Port, Role, Side};
use rustc_hash::FxHashMap;

pub struct Ductwork<'a>(pub &'a Inputs);

/// What lies beyond a point.
#[derive(Clone, Copy, Default)]
pub struct Airflow {
    /// In L/s.
    flow: f64,
    /// How many terminals blow and suck, and how many fans there are.
    blowing: f64,
    sucking: f64,
    fans: f64,
}

impl Demand for Airflow {
    fn add(&mut self, other: &Airflow, times: f64) {
        self.flow += times * other.flow;
        self.blowing += times * other.blowing;
        self.sucking += times * other.sucking;
        self.fans += times * other.fans;
    }

    fn is_nothing(&self) -> bool {
        self.flow <= 0.0
    }
}

const THROUGH_FLOW: Origin = Origin::Geometry("all that the fan moves");

impl Method for Ductwork<'_> {
    type Demand = Airflow;

    const CONDUIT: Conduit = Conduit::Duct;
    const FIGURE: &'static Column = &column::PRESSURE_DROP;

    fn inputs(&self) -> &Inputs {
        self.0
    }

    fn is_terminal(&self, element: &Element) -> bool {
        (element.role == Role::Terminal || self.0.is_declared_terminal(element, Input::FLOW)) && !element.is_fixture()
    }

    fn source_rank(&self, element: &Element) -> Option<i64> {
        let is_rated = !element.is_ductwork() && self.0.own(element, Input::FAN_PRESSURE).is_some();
        let is_fan = matches!(element.kind, "IfcFan" | "IfcFlowMovingDevice");
        (is_fan || is_rated || element.kind == "IfcUnitaryEquipment").then_some(i64::from(is_fan))
    }

    fn demand(&self, terminal: &mut Terminal, inlet: Option<&Port>) -> Load<Airflow> {
        let by_area = || {
            let area = self.0.own(&terminal.element, Input::SPACE_AREA)?;
            let rate = self.0.figure(&terminal.element, Input::FLOW_BY_AREA);
            Some(rate.origin.of(rate.value * area.value))
        };
        let flow = self.0.get(&terminal.element, Input::FLOW).or_else(by_area);
        let flow = flow.map(|flow| terminal.figures.given(&column::FLOW, flow));
        if flow.is_none() {
            terminal.lacks(self.0.lack_of(Input::FLOW));
        }
        let is = |direction| f64::from(inlet.is_some_and(|inlet| inlet.direction == direction));
        let (blowing, sucking) = (is(Direction::Sink), is(Direction::Source));
        Load::of(terminal, Airflow { flow: flow.unwrap_or(0.0), blowing, sucking, fans: 0.0 })
    }

    fn mark(&self, element: &Element) -> Airflow {
        Airflow { fans: self.source_rank(element).is_some().into(), ..Airflow::default() }
    }

    fn flow_area(&self, segment: &Element) -> Option<f64> {
        Some(Duct::of(segment, self.0).ok()?.value.area())
    }

    /// A single run with no flow of its own, such as an intake, carries what the fan's other side does.
    fn balance(&self, tree: &SupplyTree, loads: &mut [Load<Airflow>], terminals: &mut Terminals) {
        for (root, fan) in tree.roots().filter(|(_, visit)| self.source_rank(visit.element).is_some()) {
            let [a, b] = tree.children(root).take(3).collect::<Vec<_>>()[..] else { continue };
            for (run, other) in [(a, b), (b, a)] {
                let (visits, end) = (tree.subtree(run), tree.visits[run].end);
                let last = VisitIndex::new(end.get() - 1);
                let mut other = VisitIndex::range(other..tree.visits[other].end).map(|visit| loads[visit]);
                let flow: f64 = other.clone().map(|load| load.demand.flow).sum();
                let outermost = tree.visits[last].element;
                let is_outdoors = terminals.of(outermost).is_none()
                    || outermost.predefined() == Some("LOUVRE")
                    || fan.element.kind == "IfcFan";
                let is_single = visits.iter().all(|visit| visit.end == end);
                if is_single && is_outdoors && flow > 0.0 && loads[last].demand.flow == 0.0 {
                    let (demand, missing) =
                        (Airflow { flow, ..Airflow::default() }, other.find_map(|load| load.missing));
                    loads[last] = Load { demand, missing, assumption: Some(THROUGH_FLOW) };
                    if let Some(terminal) = terminals.of(outermost) {
                        terminal.missing.retain(|missing| !missing.is(self.0.lack_of(Input::FLOW)));
                        terminal.figures.given(&column::FLOW, THROUGH_FLOW.of(flow));
                        terminal.figures.add_bound(&column::FLOW, loads[last].bound());
                    }
                }
            }
        }
    }

    fn pass(&self, context: &StepContext<Airflow>, step: &mut PathStep) {
        let (element, flow) = (context.crossing.element, context.load.demand.flow);
        step.side = context.previous.and_then(|previous| previous.side).or(step.side);
        if context.load.is_idle() {
            return;
        }
        if flow > 0.0 {
            step.figures.summed(&column::FLOW, flow, context.load.assumption);
        }
        if self.source_rank(element).is_some() || self.0.is_declared_source(element) {
            let pressure = self.0.require(element, Input::FAN_PRESSURE);
            step.gain = Some(step.require(pressure).map(|pressure| step.figures.given(&FAN_PRESSURE, pressure)));
        } else if context.load.demand.blowing > 0.0
            && context.load.demand.sucking > 0.0
            && context.load.demand.fans > 0.0
        {
            // With no second fan, air can only go one way, and ports that say otherwise are wrong.
            step.figures.0.clear();
            step.lacks(Obstacle::SharedWithAnotherFan);
            step.totals.is_unbounded = true;
        } else if element.role == Role::Segment && !context.is_start {
            step.loss = self.along(context, step, flow);
        } else if !context.is_start {
            step.loss = self.through(context, step, flow);
        }
    }

    fn judge(&self, result: &mut NetworkResult, _: &SupplyTree) {
        result.keep_worst_ways();
        let sides = self.sides(result);
        for terminal in &mut result.terminals {
            let Some(end) = terminal.end().map(|end| &result.steps[end]) else { continue };
            let (own, first) = (self.own_loss(terminal), &result.steps[end.first]);
            let (way, other) = (end.totals, sides.get(&end.first).copied().unwrap_or_default());
            let lost = way.lost + terminal.figures.given(&column::OWN_LOSS, own);
            terminal.side = end.side;
            terminal.served_by = way.driver.map(|driver| result.steps[driver].element.clone());
            let is_doubtful = MissingInput::bound_of_all(&terminal.missing) == Bound::Neither;
            terminal
                .missing
                .extend(other.missing.filter(|_| way.missing.is_none()).map(|step| result.steps[step].missing[0]));
            if lost > 0.0 || way.missing.is_none() && terminal.missing.is_empty() {
                terminal.figures.calculated(&column::PRESSURE_DROP, lost);
            }
            terminal.figures.bounded(&OTHER_SIDE, Some(other.lost).filter(|&lost| lost > 0.0), other.lost_bound);
            let is_bounded = !way.is_unbounded && !other.is_unbounded && !is_doubtful;
            let Some(fan) = first.figures.find(&FAN_PRESSURE).filter(|_| is_bounded) else { continue };
            // Both sides have counted the fan itself.
            let available = way.gained + (other.gained - fan.value).max(0.0) - other.lost;
            terminal.figures.bounded(&column::AVAILABLE, Some(available), other.lost_bound.opposite());
            if lost > available {
                let limit = fan.origin.unwrap_or(own.origin).of(available);
                terminal.violation = Some(Violation::of(Fault::TooMuchLost, lost, limit));
            }
        }
        result.mark_index_runs(Self::FIGURE, |result, terminal| Some(result.last_step(terminal)?.first));
    }
}

impl Ductwork<'_> {
    /// In Pa/m, for L/s.
    pub fn friction(&self, segment: &Element, duct: Duct, flow: f64) -> f64 {
        let (bore, density) = (duct.equivalent_diameter() / 1000.0, self.0.figure(segment, Input::DENSITY).value);
        let speed = darcy::velocity(flow / 1000.0, bore);
        let roughness = (self.0.figure(segment, Input::ROUGHNESS).value / 1000.0 / bore).min(0.1);
        let factor = darcy::friction_factor(speed * bore * density / TABLE.viscosity_pa_s, roughness, darcy::colebrook);
        if flow > 0.0 { factor / bore * density * speed * speed / 2.0 } else { 0.0 }
    }

    fn along(&self, context: &StepContext<Airflow>, step: &mut PathStep, flow: f64) -> Option<f64> {
        let segment = context.crossing.element;
        let (length, duct) = (step.require(self.0.length(&context.crossing)), step.require(Duct::of(segment, self.0)));
        let length = length.map(|length| step.figures.given(&column::LENGTH, length));
        let speed = note_size(step, duct?, flow);
        let max_speed = self.0.figure(segment, Input::MAX_VELOCITY);
        step.violation = (speed > max_speed.value).then(|| Violation::of(Fault::TooFast, speed, max_speed));
        let friction = Some(self.friction(segment, duct?.value, flow)).filter(|&friction| friction > 0.0)?;
        Some(step.figures.calculated(&FRICTION, friction) * length?)
    }

    /// What the element states comes before any table.
    fn through(&self, context: &StepContext<Airflow>, step: &mut PathStep, flow: f64) -> Option<f64> {
        let (element, [near, far]) = (context.crossing.element, context.segments);
        let stated = |loss: Sourced<f64>, step: &mut PathStep| {
            let rated = self.0.own(element, Input::RATED_FLOW).filter(|rated| rated.origin.assumption().is_none());
            step.figures.given(&column::OWN_LOSS, loss) * rated.map_or(1.0, |rated| (flow / rated.value).powi(2))
        };
        if let Some(loss) = self.0.own(element, Input::LOSS_PA) {
            return Some(stated(loss, step));
        }
        let ducts = [near.or(far), far.or(near)].map(|segment| segment.map(|segment| Duct::of(segment, self.0)));
        let factor = match self.0.own(element, Input::LOSS_FACTOR) {
            Some(factor) => Some(factor),
            None => step.require(self.row(context, ducts, step.side)).map(|(row, is_inferred)| {
                let listed = self.0.look_up(row?)?;
                step.row = row;
                Some(if is_inferred { Assumption::InferredFitting.of(listed.value) } else { listed })
            })?,
        };
        let Some(factor) = factor else {
            let loss = step.require(self.0.require(element, Input::LOSS_PA))?;
            return Some(stated(loss, step));
        };
        step.figures.given(&column::LOSS_FACTOR, factor);
        let lacking = Cause::Missing(Part::DuctBeside).of(element.id);
        let [near, far] = ducts.map(|duct| duct.unwrap_or(Err(lacking)));
        // A change of size is charged at the faster end.
        let is_faster = |far: &Sourced<Duct>| near.is_ok_and(|near| far.value.area() < near.value.area());
        let duct = far.ok().filter(|far| matches!(step.row, Some("CONTRACTION" | "EXPANSION")) && is_faster(far));
        let duct = match duct.map_or(near, Ok) {
            _ if factor.value == 0.0 => return Some(0.0),
            Ok(duct) => duct,
            Err(reason) => {
                step.missing.push(MissingInput { element: reason.entity, reason });
                return None;
            }
        };
        Some(factor.value * self.0.figure(element, Input::DENSITY).value * note_size(step, duct, flow).powi(2) / 2.0)
    }

    /// `None` for what no table holds.
    fn row(
        &self,
        context: &StepContext<Airflow>,
        ducts: [Option<Known<Sourced<Duct>>>; 2],
        side: Option<Side>,
    ) -> Known<(Option<&'static str>, bool)> {
        let element = context.crossing.element;
        let (row, is_inferred) = match (element.role, element.kind) {
            (Role::Fitting, _) => context.crossing.fitting()?,
            (_, "IfcDamper") if element.predefined().is_some_and(|kind| kind.starts_with("FIRE")) => {
                ("FIREDAMPER", false)
            }
            (_, "IfcDamper") => ("DAMPER", false),
            (_, "IfcSensor" | "IfcFlowInstrument") => ("CONNECTOR", false),
            _ => return Ok((None, false)),
        };
        let [near, far] = ducts.map(|duct| duct.and_then(Result::ok).map(|duct| duct.value.area()));
        let widens = (far > near) != (side == Some(Side::Return));
        let row = match row {
            "TRANSITION" if widens => "EXPANSION",
            "TRANSITION" => "CONTRACTION",
            _ => row,
        };
        Ok((Some(row), is_inferred))
    }

    fn own_loss(&self, terminal: &Terminal) -> Sourced<f64> {
        self.0.own(&terminal.element, Input::LOSS_PA).unwrap_or(Assumption::FreeAirTerminal.of(0.0))
    }

    /// By the first step of one side of a fan, the worst run on its other side. A unit with more ports has a fan for each.
    fn sides(&self, result: &NetworkResult) -> FxHashMap<StepIndex, PathTotals> {
        let (mut worst, mut firsts) =
            (FxHashMap::<StepIndex, PathTotals>::default(), vec![Vec::new(); result.sources.len()]);
        for (index, step) in StepIndex::enumerate(&result.steps) {
            if step.first == index && step.gain.is_some() {
                firsts[step.source].push(index);
            }
            let own = step.to.and_then(|to| result.terminal(to)).map_or(0.0, |terminal| self.own_loss(terminal).value);
            let (kept, new) = (worst.entry(step.first).or_insert(step.totals), step.totals);
            let run = if new.lost + own > kept.lost { PathTotals { lost: new.lost + own, ..new } } else { *kept };
            let (missing, lost_bound) = (kept.missing.or(new.missing), kept.lost_bound.plus(new.lost_bound));
            *kept = PathTotals { missing, lost_bound, is_unbounded: kept.is_unbounded || new.is_unbounded, ..run };
        }
        let is_one_fan = |pair: &[StepIndex; 2]| {
            let [a, b] = pair.map(|first| &result.steps[first]);
            let is_through = |step: &PathStep| step.figures.origins().any(|origin| origin == THROUGH_FLOW);
            a.element.kind == "IfcFan" || is_through(a) || is_through(b)
        };
        let pairs = firsts.into_iter().filter_map(|firsts| firsts.try_into().ok()).filter(is_one_fan);
        pairs.flat_map(|[a, b]| [(a, worst[&b]), (b, worst[&a])]).collect()
    }
}

/// Returns the velocity.
fn note_size(step: &mut PathStep, duct: Sourced<Duct>, flow: f64) -> f64 {
    for (input, size) in duct.value.sizes() {
        step.figures.given(size_column(input), duct.origin.of(size));
    }
    let speed = flow / 1000.0 / duct.value.area();
    if speed > 0.0 {
        step.figures.calculated(&column::VELOCITY, speed);
    }
    speed
}
