//! What a hover says where heads are calculated: the level that they come from, and the flow in each pipe.

use super::markdown::Page;
use crate::analysis::disciplines::water::columns::*;
use crate::analysis::figure::Column;
use crate::analysis::hydraulics::{Hydraulics, LossLaw, MaterialGuess, Pipe};
use crate::analysis::{NetworkResult, PathStep, PipeFlow, Presenter, Source, Status, Terminal};
use crate::base::words;
use crate::model::{Known, Labels, Metres, Origin};
use crate::network::{Element, Medium, Role};
use std::sync::Arc;

pub fn verdict(presenter: &Presenter, terminal: &Terminal) -> String {
    let verdict = match (terminal.status, presenter.known_figure(terminal)) {
        (Status::Pass, Some(head)) => format!("**Passes: {head} of head**"),
        (Status::Fail, Some(head)) => format!("**Fails: {head} of head**"),
        (_, Some(head)) => format!("**Head unknown**: {head}"),
        (_, None) => "**Head unknown**".into(),
    };
    let origin = terminal.figures.origin(&REQUIRED_HEAD).map_or(String::new(), |origin| format!(" ({origin})"));
    format!("{verdict}, needs {}{origin}", presenter.limit(terminal).unwrap_or_default())
}

/// From the source's level to the terminal's head.
pub fn balance(page: &mut Page, presenter: &Presenter, result: &NetworkResult, terminal: &Terminal, source: &Source) {
    let (unit, figures, name) =
        (presenter.tables.water.unit, &terminal.figures, page.linked(|labels| source.label(labels)));
    let show = |column: &Column| figures.show(&column.in_unit(unit));
    let elements = words::count(result.last_step(terminal).map_or(0, |last| last.totals.elements as usize), "element");
    let lost = show(&LOST_HEAD).unwrap_or_default();
    if let Some(needed) = figures.find(&SUPPLY_NEEDED) {
        let needed = needed.bound.mark(unit.show_rounded_up(Metres(needed.value)));
        page.paragraph(format!(
            "With no source in the model, {name} needs {needed} for it, of which {lost} is lost over {elements}:"
        ));
    } else if let (Some(level), Some(elevation), Some(head)) =
        (source.known_level(), figures.get(&ELEVATION), show(&STATIC_HEAD))
    {
        let pumped = show(&PUMPED_HEAD).filter(|_| figures.get(&PUMPED_HEAD) > Some(0.0));
        let pumped = pumped.map_or(String::new(), |pumped| format!(" and {pumped} from pumps"));
        let (level, elevation) = (level.value, Metres(elevation));
        page.paragraph(format!("{head} static (water at {level} in {name}, inlet at {elevation}){pumped}, less {lost} lost over {elements}:"));
    }
}

pub fn own_load(page: &mut Page, presenter: &Presenter, terminal: &Terminal) {
    if let Some((load, origin)) = terminal.figures.get(&OWN_LOAD).zip(terminal.figures.origin(&OWN_LOAD)) {
        let (name, method) = (&presenter.tables.water.standard.load_name, presenter.layout.method_name());
        page.paragraph(format!("Its own {name}: {load} ({origin}). By {method}."));
    }
}

pub fn of_source(page: &mut Page, presenter: &Presenter, result: &NetworkResult, element: &Element) {
    let Some(level) =
        result.sources.iter().find(|source| source.element.id == element.id).and_then(|source| source.level)
    else {
        return;
    };
    if let Some(requirement) = result.requirements.iter().find(|own| own.source.element.id == element.id) {
        let needs = requirement.sentence(presenter.tables.water.unit, page.labels());
        return page.paragraph(format!("**No source is declared**: {needs}."));
    }
    let fed = result
        .terminals
        .iter()
        .filter(|own| result.source_of(own).is_some_and(|source| source.element.id == element.id));
    let (count, tally) =
        (words::count(fed.clone().count(), "terminal"), Status::tally(fed.map(|terminal| terminal.status)));
    page.paragraph(format!("**Feeds {count}**: {tally}"));
    page.paragraph(match level {
        Ok(level) => format!("The water stands at {} ({}).", level.value, level.origin),
        Err(unknown) => format!("The water level is unknown: {}.", page.labels().reason(unknown)),
    });
}

/// One step for a pipe or bend, one for each outlet of a tee.
pub fn of_steps(page: &mut Page, presenter: &Presenter, steps: &[&PathStep]) {
    let Some((first, flow)) = steps.first().and_then(|&first| Some((first, first.pipe_flow.as_deref()?))) else {
        return;
    };
    if flow.leaves_tank {
        return;
    }
    let (tables, unit) = (&presenter.tables.water, presenter.tables.water.unit);
    let towards = |page: &Page, step: &PathStep| {
        step.to.filter(|_| steps.len() > 1).map_or(String::new(), |to| format!(" towards {}", page.link(to)))
    };
    let adds = first.loss.is_some_and(|loss| loss < 0.0) && first.element.is_pump();
    let bound = if adds { first.loss_bound().opposite() } else { first.loss_bound() };
    let amount = |loss: f64| bound.mark(unit.show_finely(Metres(if adds { -loss } else { loss })));
    let losses: Vec<String> =
        steps.iter().map(|step| step.loss.map_or("an unknown head".into(), amount) + &towards(page, step)).collect();
    page.paragraph(format!("**{}** {}", if adds { "Adds" } else { "Loses" }, words::list(&losses, "and")));
    page.not_known(first.missing.first().copied());
    let mut lines = Vec::new();
    for (step, model) in steps.iter().filter_map(|step| Some((step, step.pipe_flow.as_ref()?.loss_model.ok()?))) {
        let (name, figure) = match model.law.value {
            LossLaw::Length(length) if model.row.is_none() => ("Length", format!("{length:.3}")),
            LossLaw::Length(length) => ("Equivalent length", length.to_string()),
            LossLaw::Factor(heads) => ("Loss factor", format!("{heads:.2}")),
            LossLaw::Resistance(resistance) => ("Loss at 1 L/s", unit.show(Metres(resistance * 1e-6))),
            LossLaw::Fixed(loss) => ("At any flow", unit.show(Metres(loss.0.abs()))),
            LossLaw::Limit(limit) => ("Set to", unit.show(limit)),
        };
        let inferred = if model.is_inferred { ", inferred from its ports" } else { "" };
        let row = model.row.map_or(String::new(), |row| format!(" as {row}{inferred}"));
        lines.push(format!("{name}{}: {figure}{row} ({})", towards(page, step), model.law.origin));
    }
    if first.element.size.is_none() && flow.pipe.is_ok() {
        lines.push("It takes the size of the pipe that enters it:".into());
    }
    lines.extend(size_lines(&tables.hydraulics, flow.pipe, page.labels()));
    // In a ring that is not solved, what lies downstream in the tree is not what flows.
    if first.loss.is_some() || flow.loss_model.is_err() {
        lines.extend(flow_lines(presenter, flow));
    }
    if let Some(pipe) = first.loss.and(flow.pipe.ok()) {
        let gradient = flow.flow_bound.mark(words::decimal(tables.hydraulics.gradient(&pipe, flow.flow), 4));
        lines.push(format!("Unit loss: {gradient} m/m ({})", tables.hydraulics.formula.name()));
    }
    page.list(lines);
}

/// A pipe on no terminal's path still has a length and a size.
pub fn without_flow(page: &mut Page, hydraulics: &Hydraulics, element: &Element, results: &[Arc<NetworkResult>]) {
    let mut lines = Vec::new();
    if let ([a, b], Role::Segment) = (&element.ports[..], element.role)
        && let (Ok(a), Ok(b)) = (a.position, b.position)
    {
        lines.push(format!("Length: {:.3} ({})", Metres(a.distance(b)), Origin::Geometry("between its ports")));
    }
    let closing =
        results.iter().flat_map(|result| &result.closing_links).find(|link| link.elements.contains(&element.id));
    let carries_water = element.ports.iter().any(|port| element.medium_at(port) == Some(Medium::Water));
    if let Some(pipe) = hydraulics.pipe(element).filter(|_| carries_water) {
        lines.extend(size_lines(hydraulics, pipe, page.labels()));
        if closing.is_none() {
            lines.push("Flow: not calculated, since it is on no path from a source to a terminal".into());
        }
    }
    if let Some(link) = closing {
        lines.push(format!("Flow: {:.2} L/s, where it closes a ring", link.legs[0].flow.litres_per_second().abs()));
    }
    page.list(lines);
}

fn flow_lines(presenter: &Presenter, flow: &PipeFlow) -> Vec<String> {
    let (standard, bound) = (presenter.tables.water.standard, flow.flow_bound);
    let share = if flow.ring_leg().is_some() { ", its share in a ring," } else { "" };
    let (name, load, origin) =
        (&standard.load_name, bound.mark(words::decimal(flow.load, 2)), Origin::Table(&standard.name));
    let mut lines = vec![format!("Flow: {}{share} from a total {name} of {load} ({origin})", bound.mark(flow.flow))];
    if let Ok(pipe) = flow.pipe {
        let velocity = bound.mark(words::decimal(pipe.velocity(flow.flow), 2));
        lines.push(format!("Velocity: {velocity} m/s (the flow over the bore)"));
    }
    lines
}

fn size_lines(hydraulics: &Hydraulics, pipe: Known<Pipe>, labels: Labels) -> Vec<String> {
    let pipe = match pipe {
        Ok(pipe) => pipe,
        Err(unknown) => return vec![format!("Bore: unknown, since {}", labels.reason(unknown))],
    };
    let assumed = match pipe.material_guess {
        Some(MaterialGuess::FromName) => " (assumption: by its name)",
        Some(MaterialGuess::FromInchSize) => " (assumption: it has an inch size, and names no known one)",
        Some(MaterialGuess::Usual) => " (assumption: it names no known one)",
        None => "",
    };
    let material = format!("Material: {}{assumed}", hydraulics.materials[usize::from(pipe.material)].name);
    let outer = pipe.outer.map(|outer| format!("Outer diameter: {} mm ({})", pipe.size_mm(), outer.origin));
    [
        Some(format!("Bore: {} mm ({})", words::decimal(pipe.bore.value.mm(), 1), pipe.bore.origin)),
        outer,
        Some(material),
    ]
    .into_iter()
    .flatten()
    .collect()
}
