//! Heads in words, and the rows of the calculation sheet that NBR 5626 asks for.

use super::columns::*;
use crate::analysis::figure::{BORE, FLOW, Figures, LENGTH, LOSS_FACTOR, VELOCITY};
use crate::analysis::hydraulics::{Hydraulics, LossLaw};
use crate::analysis::{
    Bound, MissingInput, NetworkResult, PathRow, PathStep, PipeFlow, Presenter, Source, Status, Terminal, Wording,
};
use crate::model::{Assumption, Metres, Obstacle};
use crate::network::{Element, Parts};
use std::collections::BTreeSet;

pub struct HeadWording;

impl Wording for HeadWording {
    fn verdict(&self, presenter: &Presenter, _: &NetworkResult, terminal: &Terminal) -> String {
        let required = presenter.limit(terminal).unwrap_or_default();
        match (terminal.status, presenter.known_figure(terminal)) {
            (Status::Pass, Some(head)) => format!("Passes: {head} of head, needs {required}"),
            (Status::Fail, Some(head)) => format!("Fails: {head} of head, needs {required}"),
            (_, Some(head)) => format!("Head unknown: {head}, needs {required}"),
            (_, None) => format!("Head unknown, needs {required}"),
        }
    }

    fn why_unknown(&self, result: &NetworkResult, terminal: &Terminal) -> Option<MissingInput> {
        match result.source_of(terminal).filter(|source| !source.is_real()) {
            Some(inlet) => Some(MissingInput::of(&inlet.element, Obstacle::UndeclaredInlet)),
            None => terminal.missing.first().copied(),
        }
    }

    fn assumptions(&self, result: &NetworkResult, terminal: &Terminal) -> BTreeSet<Assumption> {
        assumptions(result, std::slice::from_ref(terminal), result.steps_to(terminal), |_| true)
    }

    fn all_assumptions(&self, result: &NetworkResult) -> BTreeSet<Assumption> {
        assumptions(result, &result.terminals, result.steps.iter(), |flow| flow.load > 0.0)
    }

    fn terminal_remark(&self, presenter: &Presenter, result: &NetworkResult, terminal: &Terminal) -> String {
        if let Some(missing) = self.why_unknown(result, terminal) {
            return presenter.labels.reason(missing.reason);
        }
        let largest = result.largest_losses(terminal).find_map(|step| Some((step.loss?, step)));
        largest.map_or(String::new(), |(loss, step)| {
            let loss = presenter.tables.water.unit.figure(Metres(loss), 1);
            format!("{loss} in {} ({})", step.label(presenter.labels), step.size_and_flow())
        })
    }

    fn row_figures(&self, presenter: &Presenter, result: &NetworkResult, row: PathRow) -> Figures {
        let mut figures = Figures::default();
        match row {
            PathRow::Tank(tank) => {
                figures.bounded(&ELEVATION, tank.known_level().map(|level| level.value.0), Bound::Exact);
                figures.bounded(&HEAD, tank.known_level().map(|_| 0.0), Bound::Exact);
            }
            PathRow::Terminal(terminal) => {
                figures.bounded(&TOTAL_LOAD, terminal.figures.get(&OWN_LOAD), Bound::Exact);
                figures.0.extend([&ELEVATION, &HEAD].into_iter().filter_map(|column| terminal.figures.find(column)));
            }
            PathRow::Step(step) => {
                if let Some(flow) = &step.pipe_flow {
                    figures = flow_figures(flow, &presenter.tables.water.hydraulics);
                }
                let head = step.head().filter(|_| result.sources[step.source].is_real());
                figures.bounded(&HEAD_LOSS, step.loss, step.loss_bound());
                figures.bounded(&HEAD, head.map(|head| head.0), step.totals.head_bound());
            }
        }
        figures
    }

    fn row_remark(&self, presenter: &Presenter, _: &NetworkResult, row: PathRow) -> String {
        match row {
            PathRow::Tank(tank) => tank.known_level().map_or(String::new(), |level| level.origin.to_string()),
            PathRow::Terminal(terminal) => format!("needs {}", presenter.limit(terminal).unwrap_or_default()),
            PathRow::Step(step) => {
                let flow = step.pipe_flow.as_deref();
                let inferred = if step.fitting_is_inferred() { ", inferred" } else { "" };
                let remarks = [
                    step.missing.first().map(|missing| presenter.labels.reason(missing.reason)),
                    step.row.map(|row| format!("{row}{inferred}")),
                    flow.and_then(PipeFlow::ring_leg).map(|_| "in a ring, where each leg loses at its own flow".into()),
                    flow.filter(|flow| flow.link_is_inferred).map(|_| "the link after it is inferred".into()),
                ];
                remarks.into_iter().flatten().collect::<Vec<_>>().join("; ")
            }
        }
    }

    /// What each inlet needs.
    fn report_remarks(&self, presenter: &Presenter, results: &[&NetworkResult], parts: &Parts) -> Vec<String> {
        let (tables, labels, mut remarks) = (&presenter.tables.water, presenter.labels, Vec::new());
        for requirement in results.iter().flat_map(|result| &result.requirements) {
            // The settings know an element by its Tag, so advice to set something gives that too.
            let since = |missing: MissingInput| missing.sentence(&parts.label(missing.element, labels), 1, labels);
            let why = requirement.missing.map_or(String::new(), |missing| format!(", since {}", since(missing)));
            let needs = requirement.sentence(tables.unit, labels);
            remarks.push(format!("No tank or main is declared (water.supply_kpa): {needs}{why}."));
        }
        remarks
    }

    /// The far side of a break can be taken for a main, so several are worth a look.
    fn model_assumption(&self, presenter: &Presenter, results: &[&NetworkResult]) -> Option<String> {
        const MAX_NAMED: usize = 8;
        let mains: Vec<&Element> = results.iter().flat_map(|result| result.mains()).collect();
        presenter.tables.water.supply.filter(|_| mains.len() > 1)?;
        let named: Vec<String> = mains.iter().take(MAX_NAMED).map(|main| main.label(presenter.labels)).collect();
        let (count, named, more) =
            (mains.len(), named.join(", "), if mains.len() > MAX_NAMED { ", and others" } else { "" });
        Some(format!(
            "{count} mains enter the model, at {named}{more}. If one is a break, name the real ones in water.elements"
        ))
    }

    fn no_terminals(&self, _: &Presenter, _: usize) -> String {
        "no drinking-water terminals".into()
    }
}

fn flow_figures(flow: &PipeFlow, hydraulics: &Hydraulics) -> Figures {
    let mut figures = Figures::default();
    figures.bounded(&TOTAL_LOAD, Some(flow.load), flow.flow_bound);
    figures.bounded(&FLOW, Some(flow.flow.litres_per_second()), flow.flow_bound);
    figures.bounded(&ELEVATION, flow.elevation.map(|elevation| elevation.0), Bound::Exact);
    if let Ok(pipe) = flow.pipe {
        if let Some(outer) = pipe.outer {
            figures.given(&OUTER_DIAMETER, outer.origin.of(outer.value.mm()));
        }
        figures.calculated(&SIZE, pipe.outer.unwrap_or(pipe.bore).value.mm());
        figures.given(&BORE, pipe.bore.origin.of(pipe.bore.value.mm()));
        figures.bounded(&VELOCITY, Some(pipe.velocity(flow.flow)), flow.flow_bound);
        figures.bounded(&UNIT_LOSS, Some(hydraulics.gradient(&pipe, flow.flow)), flow.flow_bound);
    }
    let Ok(model) = flow.loss_model else { return figures };
    if let LossLaw::Length(length) = model.law.value {
        figures.given(&LENGTH, model.law.origin.of(length.0));
        figures.calculated(if model.row.is_some() { &EQUIVALENT_LENGTH } else { &PIPE_LENGTH }, length.0);
    } else if let LossLaw::Factor(heads) = model.law.value {
        figures.calculated(&LOSS_FACTOR, heads);
    }
    figures
}

/// Those of the terminals, of their sources, and of the steps whose flow `counts`.
fn assumptions<'a>(
    result: &NetworkResult,
    terminals: &[Terminal],
    steps: impl Iterator<Item = &'a PathStep>,
    counts: impl Fn(&PipeFlow) -> bool,
) -> BTreeSet<Assumption> {
    let mut all = BTreeSet::new();
    for terminal in terminals {
        all.extend(terminal.figures.find(&REQUIRED_HEAD).and_then(|required| required.origin?.assumption()));
        if let Some(source) = result.source_of(terminal) {
            all.extend(result.premises.iter().copied().chain(source_assumptions(source)));
        }
    }
    for (step, flow) in steps.filter_map(|step| Some((step, step.pipe_flow.as_deref()?))) {
        if flow.link_is_inferred {
            all.insert(Assumption::InferredLinks);
        }
        if !flow.leaves_tank && counts(flow) {
            all.extend(step.assumptions());
        }
    }
    all
}

fn source_assumptions(source: &Source) -> impl Iterator<Item = Assumption> {
    let level = source.known_level().and_then(|level| level.origin.assumption());
    [
        level,
        source.is_guessed.then_some(Assumption::GuessedInlet),
        source.element.recognised.map(|_| Assumption::Recognised),
    ]
    .into_iter()
    .flatten()
}
