//! Which elements are loads and boards, and each load's drop against its limit.

use super::columns;
use super::phases::Loading;
use super::wiring::{TABLE, Wiring, is_light};
use crate::analysis::figure::Column;
use crate::analysis::load::Load;
use crate::analysis::supply::SupplyTree;
use crate::analysis::walk::{Method, StepContext, linked_ports, ports};
use crate::analysis::{Bound, Fault, Inputs, MissingInput, NetworkResult, PathStep, StepIndex, Terminal, Violation};
use crate::model::Obstacle;
use crate::network::{Conduit, Direction, Element, Function, Input, Medium, Port, Role};

impl Method for Wiring<'_> {
    type Demand = Loading;

    const CONDUIT: Conduit = Conduit::Cable;
    const FIGURE: &'static Column = &columns::VOLTAGE_DROP;
    const COSTS_LINKS: bool = true;

    fn inputs(&self) -> &Inputs {
        self.inputs
    }

    fn admits(&self, element: &Element) -> bool {
        let is_listed =
            |list: &[String], name: Option<&str>| name.is_some_and(|name| list.iter().any(|own| own == name));
        let mut ports = ports(element, Medium::Electricity).peekable();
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
            && (element.role != Role::Segment
                || self.inputs.own(element, Input::LIVE).is_none_or(|live| live.value > 0.0))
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
        (draws || self.inputs.is_declared_terminal(element, Input::CURRENT)) && !self.inputs.is_declared_source(element)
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

    fn demand(&self, terminal: &mut Terminal, _: Option<&Port>) -> Load<Loading> {
        self.loading(terminal)
    }

    /// Marks a board, so that the cables that feed it know.
    fn mark(&self, element: &Element) -> Loading {
        Loading { boards: self.source_rank(element).is_some().into(), ..Loading::default() }
    }

    fn pass(&self, context: &StepContext<Loading>, step: &mut PathStep) {
        let (element, next) = (context.crossing.element, context.crossing.after.map(|after| after.0));
        if element.role == Role::Segment && !context.load.is_idle() {
            let section = self.inputs.require(element, Input::SECTION);
            let (section, length) = (step.require(section), step.require(self.inputs.length(&context.crossing)));
            self.conduct(element, next, &context.load, [section, length], step);
        }
        let Some((link, next)) = context.link.zip(next).filter(|_| !context.onward.is_idle()) else { return };
        let mut cables = [element, next].into_iter().filter(|own| own.role == Role::Segment).peekable();
        if cables.peek().is_some() {
            let has_length = |cable| self.inputs.own(cable, Input::LENGTH).is_some();
            let cable = cables.clone().next().filter(|_| link.is_far() && !cables.any(has_length));
            step.missing.extend(cable.map(|cable| MissingInput::of(cable, Obstacle::LengthFromFarPorts)));
        } else if link.is_far() || link.span().is_none() && (self.is_terminal(next) || self.source_rank(next).is_some())
        {
            self.pass_wire(next, link.span(), &context.onward, step);
        }
    }

    /// Nothing in a ring adds voltage, so a load beyond one can still fail.
    fn pass_in_ring(&self, _: &StepContext<Loading>, _: &mut PathStep) {}

    fn judge(&self, result: &mut NetworkResult, _: &SupplyTree) {
        result.keep_worst_ways();
        let mut boards: Vec<Option<StepIndex>> = Vec::with_capacity(result.steps.len());
        for (index, step) in StepIndex::enumerate(&result.steps) {
            let is_board = self.source_rank(&step.element).is_some() || self.inputs.is_declared_source(&step.element);
            boards.push(is_board.then_some(index).or_else(|| boards[step.previous?]));
        }
        for terminal in &mut result.terminals {
            let (load, inputs) = (&terminal.element, self.inputs);
            let limit = inputs.figure(load, if is_light(load) { Input::LIGHTING_LIMIT } else { Input::LIMIT });
            let limit = inputs.declared(load, Input::LIMIT).unwrap_or(limit);
            terminal.figures.given(&columns::LIMIT, limit);
            let Some(&end) = terminal.ends.first() else { continue };
            let way = result.steps[end].totals;
            terminal.served_by = boards[end].map(|board| result.steps[board].element.clone());
            if way.lost > 0.0 || way.missing.is_none() && terminal.missing.is_empty() {
                let drop =
                    terminal.figures.calculated(&columns::VOLTAGE_DROP, 100.0 * way.lost / phase_voltage(terminal));
                let is_sure = way.lost_bound.plus(MissingInput::bound_of_all(&terminal.missing)) != Bound::Neither;
                terminal.violation =
                    (is_sure && drop > limit.value + 1e-9).then(|| Violation::of(Fault::TooMuchLost, drop, limit));
            }
        }
    }
}

impl Wiring<'_> {
    /// It states a load, or has a port in a power system.
    fn takes_power(&self, device: &Element) -> bool {
        [Input::CURRENT, Input::POWER].iter().any(|&input| self.inputs.own(device, input).is_some())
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
    let rated = load.figures.get(&columns::VOLTAGE).unwrap_or(TABLE.voltages_v[0]);
    if load.figures.get(&columns::PHASES) == Some(3.0) { rated / 3f64.sqrt() } else { rated }
}
