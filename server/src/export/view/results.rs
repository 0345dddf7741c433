//! The results of each discipline, as the view draws them. Paths share their steps, so the data grows with the network and
//! not with the sum of its paths.

use crate::analysis::disciplines::DISCIPLINES;
use crate::analysis::disciplines::water::columns::STATIC_HEAD;
use crate::analysis::{NetworkResult, PathStep, Presenter, Status, Terminal};
use crate::export::json::rounded;
use crate::model::{Assumption, Key};
use crate::workspace::Snapshot;
use serde::Serialize;
use std::collections::BTreeSet;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct DisciplineResults {
    name: &'static str,
    /// What the steps' values are. Their losses and the terminals' budgets are in the same unit.
    label: &'static str,
    unit: &'static str,
    places: usize,
    /// The values are heads, of which more is better. Of any others, less is.
    is_head: bool,
    terminals: Vec<TerminalResult>,
    /// A step comes after the one before it.
    steps: Vec<StepResult>,
    #[cfg_attr(test, ts(type = "Array<string>"))]
    assumptions: BTreeSet<Assumption>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct TerminalResult {
    element: Key,
    status: Status,
    figure: String,
    verdict: String,
    /// Why its figure is not known, or only a bound.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unknown: Option<String>,
    /// The indices of the steps that end at it. It has none of a head that no real source gives.
    ends: Vec<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    budget: Option<HeadBudget>,
}

/// The head that a terminal would have with no loss, and the head that it needs.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct HeadBudget {
    start: f64,
    required: f64,
}

/// The way through `element` towards `to`.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct StepResult {
    element: Key,
    to: Option<Key>,
    previous: Option<usize>,
    value: Option<f64>,
    loss: Option<f64>,
    text: String,
    /// Its loss is not known, or only a bound.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    uncertain: bool,
}

/// Of the disciplines that the model has.
pub fn results(snapshot: &Snapshot) -> Vec<DisciplineResults> {
    let mut all = Vec::new();
    for &discipline in DISCIPLINES {
        let presenter = snapshot.presenter(discipline);
        let (column, is_head) = (presenter.layout.running, presenter.layout.head_unit.is_some());
        let (name, label, unit, places) = (discipline.name(), column.label, column.unit, column.decimals);
        let (terminals, steps, assumptions) = Default::default();
        let mut own = DisciplineResults { name, label, unit, places, is_head, terminals, steps, assumptions };
        for result in snapshot.results_of(discipline) {
            let first = own.steps.len();
            own.steps.extend(result.steps.iter().map(|step| step_result(&presenter, result, step, first)));
            own.terminals.extend(result.terminals.iter().map(|own| terminal_result(&presenter, result, own, first)));
            own.assumptions.extend(presenter.wording.all_assumptions(result));
        }
        if !own.steps.is_empty() || is_head && !own.terminals.is_empty() {
            all.push(own);
        }
    }
    all
}

/// `first` is the index that the result's first step has among those of all networks.
fn step_result(presenter: &Presenter, result: &NetworkResult, step: &PathStep, first: usize) -> StepResult {
    let carries = Some(step.size_and_flow()).filter(|text| !text.is_empty() && !step.leaves_tank());
    let loses = presenter.loss(step).map(|loss| format!("loses {loss}"));
    StepResult {
        element: presenter.labels.key(step.element.id),
        to: step.to.map(|to| presenter.labels.key(to)),
        previous: step.previous.map(|previous| first + previous.get()),
        value: presenter.running(result, step).map(rounded),
        loss: step.loss.map(|loss| rounded(presenter.layout.running.convert(loss))),
        text: carries.into_iter().chain(loses).collect::<Vec<_>>().join(", "),
        uncertain: !step.missing.is_empty(),
    }
}

fn terminal_result(presenter: &Presenter, result: &NetworkResult, terminal: &Terminal, first: usize) -> TerminalResult {
    let layout = &presenter.layout;
    let has_path = layout.head_unit.is_none() || result.real_source_of(terminal).is_some();
    let shown = |column| Some(rounded(layout.running.convert(terminal.figures.get(&column)?)));
    TerminalResult {
        element: presenter.labels.key(terminal.element.id),
        status: terminal.status,
        figure: presenter.figure(terminal),
        verdict: presenter.verdict(result, terminal),
        unknown: presenter.wording.why_unknown(result, terminal).map(|missing| presenter.labels.reason(missing.reason)),
        ends: terminal.ends.iter().filter(|_| has_path).map(|&end| first + end.get()).collect(),
        budget: shown(STATIC_HEAD)
            .zip(layout.limit.and_then(shown))
            .map(|(start, required)| HeadBudget { start, required }),
    }
}
