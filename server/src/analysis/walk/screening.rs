//! Keeps a value that cannot be right out of the verdicts, and notes it for the rules.

use super::method::Method;
use crate::analysis::figure::{self as column, Figures};
use crate::analysis::missing_input::replace_own;
use crate::analysis::{Inputs, MissingInput, PathStep, Terminal};
use crate::model::{Assumption, Cause, Obstacle};
use crate::network::{Doubt, Element, Input, Reading, Suspicion};

/// `segment` is the one that leads to the terminal.
pub fn terminal<M: Method>(method: &M, terminal: &mut Terminal, segment: Option<&Element>) -> Vec<Doubt> {
    let doubts = stated(method.inputs(), &terminal.element, true, &terminal.figures, &mut terminal.missing);
    if terminal.figures.origins().any(|origin| origin.assumes(Assumption::LooksLikeFeet)) {
        terminal.lacks(Obstacle::DoubtfulUnit);
    } else if let Some(doubt) = segment.and_then(|segment| demand_too_large(method, terminal, segment)) {
        if let Some(reason) = doubt.unknown() {
            replace_own(&mut terminal.missing, &terminal.element, reason);
        }
        return vec![doubt];
    }
    doubts
}

/// `segment` is the nearest.
pub fn step<M: Method>(method: &M, step: &mut PathStep, segment: Option<&Element>) -> Vec<Doubt> {
    let mut doubts = stated(method.inputs(), &step.element, false, &step.figures, &mut step.missing);
    let rated = method.inputs().reading(&step.element, Input::RATED_FLOW);
    let rated = rated.filter(|_| step.figures.get(&column::OWN_LOSS).is_some());
    let rated = rated.filter(|rated| rated.value.is_ok_and(|flow| flow.origin.assumption().is_none()));
    if let Some(doubt) = rated.and_then(|rated| too_fast(method, rated, rated.quoted.value, segment?)) {
        if let Some(reason) = doubt.unknown() {
            replace_own(&mut step.missing, &step.element, reason);
        }
        doubts.push(doubt);
    }
    doubts
}

fn stated(
    inputs: &Inputs,
    element: &Element,
    is_terminal: bool,
    figures: &Figures,
    missing: &mut Vec<MissingInput>,
) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    for reading in inputs.readings(element, is_terminal) {
        // A pump's or a valve's rating is read for drinking water too, and is reported with the element.
        let is_new = |doubt: &&Doubt| element.doubts.iter().all(|own| own.value.instance != doubt.value.instance);
        doubts.extend(reading.doubt.as_deref().filter(is_new).cloned());
        if let Err(reason) = reading.value {
            replace_own(missing, element, reason);
        } else if reading.curve_end.zip(figures.get(&column::FLOW)).is_some_and(|(end, flow)| flow > end * 1000.001) {
            missing.push(MissingInput::of(element, Cause::BeyondCurve));
        }
    }
    doubts
}

/// A main that is too small for all its terminals is a poor design, but one terminal's own branch is never this far out.
fn demand_too_large<M: Method>(method: &M, terminal: &Terminal, segment: &Element) -> Option<Doubt> {
    let (inputs, demands) = (method.inputs(), [Input::FLOW, Input::MASS_FLOW, Input::POWER]);
    let is_set = demands.iter().any(|&own| inputs.declared(&terminal.element, own).is_some());
    let given = demands.into_iter().find(|&own| inputs.own(&terminal.element, own).is_some()).filter(|_| !is_set);
    too_fast(method, inputs.reading(&terminal.element, given?)?, terminal.figures.get(&column::FLOW)?, segment)
}

/// `flow` is what the reading comes to in L/s.
fn too_fast<M: Method>(method: &M, reading: &Reading, flow: f64, segment: &Element) -> Option<Doubt> {
    let [_, max] = method.inputs().table.plausible_velocities()?;
    let velocity = Some(flow / 1000.0 / method.flow_area(segment)?).filter(|&velocity| velocity > max)?;
    Some(Doubt { value: reading.quoted, suspicion: Suspicion::TooFast { velocity, segment: segment.id } })
}
