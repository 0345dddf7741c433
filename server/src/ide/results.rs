//! The part of a hover that gives an element's figures in each discipline, with their origins.

use super::heads;
use super::markdown::Page;
use crate::analysis::disciplines::DISCIPLINES;
use crate::analysis::figure::{Figure, Figures};
use crate::analysis::{Bound, NetworkResult, PathRow, PathStep, Presenter, Status, Terminal};
use crate::base::words;
use crate::model::{Assumption, EntityRef};
use crate::network::Element;
use crate::workspace::Snapshot;

const MAX_LOSSES: usize = 6;
const MAX_STEPS: usize = 4;

pub fn describe(page: &mut Page, snapshot: &Snapshot, id: EntityRef) {
    let Some(element) = snapshot.parts.elements.get(id) else { return };
    let mut is_described = false;
    let labels = snapshot.labels().within(id.file);
    // Heads come last, since they say the most.
    let (with_heads, others): (Vec<_>, Vec<_>) = DISCIPLINES
        .iter()
        .filter_map(|&own| Some((snapshot.result_around(id, own)?, own.presenter(&snapshot.settings.tables, labels))))
        .partition(|(_, presenter)| presenter.layout.head_unit.is_some());
    for (result, presenter) in others.iter().chain(&with_heads) {
        is_described |= describe_in(page, presenter, result, element);
    }
    if !is_described {
        heads::without_flow(page, &snapshot.settings.tables.water.hydraulics, element, snapshot.results_around(id));
    }
}

/// Returns whether it had any figure to give.
fn describe_in(page: &mut Page, presenter: &Presenter, result: &NetworkResult, element: &Element) -> bool {
    let steps: Vec<&PathStep> =
        result.steps.iter().filter(|step| step.element.id == element.id).take(MAX_STEPS).collect();
    let has_heads = presenter.layout.head_unit.is_some();
    if has_heads {
        heads::of_source(page, presenter, result, element);
    } else {
        of_source(page, presenter, result, element);
    }
    if let Some(terminal) = result.terminal(element.id) {
        of_terminal(page, presenter, result, terminal);
        return true;
    }
    if has_heads {
        heads::of_steps(page, presenter, &steps);
        return !steps.is_empty();
    }
    for step in steps.iter().filter(|step| !step.figures.0.is_empty() || !step.missing.is_empty()) {
        of_step(page, presenter, step, steps.len() > 1);
    }
    steps.iter().any(|step| !step.figures.0.is_empty())
}

fn of_source(page: &mut Page, presenter: &Presenter, result: &NetworkResult, source: &Element) {
    let is_own = |terminal: &&Terminal| {
        [result.real_source_of(terminal), terminal.served_by.as_ref()]
            .into_iter()
            .flatten()
            .any(|own| own.id == source.id)
    };
    let served: Vec<&Terminal> = result.terminals.iter().filter(is_own).collect();
    if !served.is_empty() {
        let count = words::count(served.len(), presenter.layout.terminal);
        page.paragraph(format!("**Serves {count}**: {}", Status::tally(served.iter().map(|terminal| terminal.status))));
    }
    for index in served.iter().filter(|terminal| terminal.is_index) {
        page.paragraph(format!("Index run: {}, to {}", presenter.figure(index), page.element(&index.element)));
    }
}

fn of_terminal(page: &mut Page, presenter: &Presenter, result: &NetworkResult, terminal: &Terminal) {
    if presenter.layout.head_unit.is_some() {
        page.paragraph(heads::verdict(presenter, terminal));
        page.not_known(result.first_missing(terminal));
        let Some(source) = result.source_of(terminal) else { return };
        heads::balance(page, presenter, result, terminal, source);
        let steps = result
            .path(terminal)
            .into_iter()
            .filter_map(|row| if let PathRow::Step(step) = row { Some(step) } else { None });
        let mut losses: Vec<_> =
            steps.filter_map(|step| Some((step.loss.filter(|&loss| loss >= 0.0)?, step))).collect();
        losses.sort_by(|a, b| b.0.total_cmp(&a.0));
        page.list(loss_lines(page, presenter, losses, "in"));
        heads::own_load(page, presenter, terminal);
    } else {
        let index = if terminal.is_index { " (the index run)" } else { "" };
        page.paragraph(format!("**{}**{index}", presenter.verdict(result, terminal)));
        page.not_known(result.first_missing(terminal));
        traced_to(page, presenter, result, terminal);
        page.list(
            [figure_lines(&terminal.figures), loss_lines(page, presenter, result.losses(terminal), "lost in")].concat(),
        );
    }
    let assumptions =
        Vec::from_iter(presenter.wording.assumptions(result, terminal).into_iter().map(Assumption::sentence));
    if !assumptions.is_empty() {
        page.paragraph(format!("*Assumed: {}.*", assumptions.join("; ")));
    }
}

fn traced_to(page: &mut Page, presenter: &Presenter, result: &NetworkResult, terminal: &Terminal) {
    let (layout, source) = (&presenter.layout, result.real_source_of(terminal));
    let through = terminal.served_by.as_ref().filter(|own| source.is_none_or(|source| source.id != own.id));
    let traced = [source, through].into_iter().flatten().map(|element| page.element(element)).collect::<Vec<_>>();
    if !traced.is_empty() {
        let side = layout.side_name(terminal.side).map_or(String::new(), |side| format!(", on the {side} side"));
        page.paragraph(format!("Traced to {}{side}, by {}:", traced.join(" through "), layout.method_name()));
    }
}

/// The largest of the `losses`, which come largest first, and the sum of the others.
fn loss_lines(page: &Page, presenter: &Presenter, mut losses: Vec<(f64, &PathStep)>, lost_in: &str) -> Vec<String> {
    let Some(column) = presenter.layout.loss_column() else { return Vec::new() };
    let rest = losses.split_off(losses.len().min(MAX_LOSSES));
    let line = |&(loss, step): &(f64, &PathStep)| {
        let (loss, label) = (step.loss_bound().mark(column.show(loss)), page.linked(|labels| step.label(labels)));
        format!("{loss} {lost_in} {label} ({})", step.size_and_flow())
    };
    let mut lines: Vec<String> = losses.iter().map(line).collect();
    if !rest.is_empty() {
        let bound = rest.iter().fold(Bound::Exact, |bound, (_, step)| bound.plus(step.loss_bound()));
        let sum = bound.mark(column.show(rest.iter().map(|(loss, _)| loss).sum()));
        lines.push(format!("{sum} {lost_in} {}", words::count(rest.len(), "other element")));
    }
    lines
}

fn of_step(page: &mut Page, presenter: &Presenter, step: &PathStep, is_one_of_several: bool) {
    let loss = presenter.loss(step).map(|loss| format!("loses {loss}"));
    let towards = step.to.filter(|_| is_one_of_several).map(|to| format!("on the way of {}", page.link(to)));
    let fault = step.violation.map(|violation| violation.fault.predicate().to_string());
    let side = presenter.layout.side_name(step.side).map(|side| format!("{side} side"));
    let said: Vec<String> = [side, loss, fault, towards].into_iter().flatten().collect();
    page.paragraph(format!(
        "**{}**{}{}",
        presenter.layout.title,
        if said.is_empty() { "" } else { ": " },
        said.join(", ")
    ));
    page.not_known(step.missing.iter().copied());
    page.list(figure_lines(&step.figures));
}

fn figure_lines(figures: &Figures) -> Vec<String> {
    let line = |Figure { column, value, origin, bound }: &Figure| {
        let origin = origin.map_or(String::new(), |origin| format!(" ({origin})"));
        format!("{}: {}{origin}", column.label, bound.mark(column.show(*value)))
    };
    figures.0.iter().map(line).collect()
}
