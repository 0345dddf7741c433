//! The part of a hover that gives heads, flows and losses, each with its origin.

use super::markdown::Page;
use crate::analysis::water::{Effect, MaterialGuess, Passage, Pipe, Tables, Terminal, Water};
use crate::analysis::{Bound, Status};
use crate::base::words;
use crate::model::{Known, Metres, Origin};
use crate::network::{Element, Medium};
use crate::step::EntityId;
use crate::workspace::Snapshot;

const MOST_LOSSES: usize = 6;
const MOST_WAYS: usize = 4;

pub fn describe(page: &mut Page, snapshot: &Snapshot, id: EntityId) {
    let Some(element) = snapshot.parts.elements.get(id) else { return };
    let tables = &snapshot.settings.water;
    let is_in_other_service = super::services::describe(page, snapshot, id);
    let Some(water) = snapshot.water_around(id) else {
        return if !is_in_other_service {
            without_flow(page, tables, element, None)
        };
    };
    let passages: Vec<&Passage> =
        water.passages.iter().filter(|passage| passage.element.id == id).take(MOST_WAYS).collect();
    of_source(page, water, tables, id);
    match (water.terminal(id), passages.first()) {
        (Some(terminal), _) => of_terminal(page, water, tables, terminal),
        (None, Some(first)) if first.leaves_tank() => {}
        (None, Some(_)) => of_passages(page, tables, &passages),
        (None, None) if is_in_other_service => {}
        (None, None) => without_flow(page, tables, element, Some(water)),
    }
}

fn of_terminal(page: &mut Page, water: &Water, tables: &Tables, terminal: &Terminal) {
    let (required, unit) = (terminal.required, tables.unit);
    let head = terminal.head_or_bound();
    let verdict = match (terminal.status, head.map(|head| terminal.head_bound().mark(unit.show(head)))) {
        (Status::Pass, Some(head)) => format!("**Passes: {head} of head**"),
        (Status::Fail, Some(head)) => format!("**Fails: {head} of head**"),
        (_, Some(head)) => format!("**Head unknown**: {head}"),
        (_, None) => "**Head unknown**".into(),
    };
    page.paragraph(format!("{verdict}, needs {} ({})", unit.show(required.value), required.origin));
    terminal.gap.into_iter().for_each(|gap| page.paragraph(format!("Not known: {}.", gap.reason)));
    let Some(supply) = &terminal.supply else { return };
    let linked = |page: &Page, label: String, id: EntityId| label.replace(&id.to_string(), &page.link(id));
    let (source, lost) = (
        linked(page, supply.source.label(), supply.source.element.id),
        supply.bounds.lost.mark(unit.show(supply.lost)),
    );
    let elements = words::count(supply.elements, "element");
    if let Some(needed) = water.supply_needed(terminal) {
        page.paragraph(format!(
            "With no source in the model, {source} needs {} for it, of which {lost} is lost over {elements}:",
            terminal.head_bound().opposite().mark(unit.show_rounded_up(needed))
        ));
    } else if let (Ok(level), Ok(elevation), Ok(static_head)) = (supply.level, supply.elevation, supply.static_head()) {
        let pumped = if supply.gained.0 > 0.0 {
            format!(" and {} from pumps", supply.bounds.gained.mark(unit.show(supply.gained)))
        } else {
            String::new()
        };
        let static_head = unit.show(static_head);
        page.paragraph(format!("{static_head} static (water at {} in {source}, inlet at {elevation}){pumped}, less {lost} lost over {elements}:", level.value));
    }
    let mut losses: Vec<(Metres, &Passage)> = water
        .path(terminal)
        .into_iter()
        .filter_map(|passage| Some((passage.loss.filter(|loss| loss.0 >= 0.0)?, passage)))
        .collect();
    losses.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
    let rest = losses.split_off(losses.len().min(MOST_LOSSES));
    let line = |(loss, passage): &(Metres, &Passage)| {
        format!(
            "{} in {} ({})",
            passage.loss_bound().mark(unit.show(*loss)),
            linked(page, passage.label(), passage.element.id),
            passage.size_and_flow()
        )
    };
    let mut lines: Vec<String> = losses.iter().map(line).collect();
    let bound = rest.iter().fold(Bound::Exact, |bound, (_, passage)| bound.plus(passage.loss_bound()));
    let others = bound.mark(unit.show(Metres(rest.iter().map(|(loss, _)| loss.0).sum())));
    lines.extend((!rest.is_empty()).then(|| format!("{others} in {}", words::count(rest.len(), "other element"))));
    page.list(lines);
    if let Ok(weight) = terminal.weight {
        page.paragraph(format!(
            "Its own {}: {} ({}). By {}.",
            tables.standard.load_name,
            weight.value,
            weight.origin,
            tables.method()
        ));
    }
    let assumptions = Vec::from_iter(water.assumptions(terminal));
    if !assumptions.is_empty() {
        page.paragraph(format!("*Assumed: {}.*", assumptions.join("; ")));
    }
}

fn of_source(page: &mut Page, water: &Water, tables: &Tables, id: EntityId) {
    let Some(source) = water.sources.iter().find(|source| source.element.id == id) else { return };
    if let Some(want) = water.wants.iter().find(|want| want.source.element.id == id) {
        return page.paragraph(format!("**No source is declared**: {}.", want.sentence(tables)));
    }
    let fed = water
        .terminals
        .iter()
        .filter(|terminal| terminal.supply.as_ref().is_some_and(|supply| supply.source.element.id == id));
    let (count, tally) =
        (words::count(fed.clone().count(), "terminal"), Status::tally(fed.map(|terminal| terminal.status)));
    page.paragraph(format!("**Feeds {count}**: {tally}"));
    page.paragraph(match source.level {
        Ok(level) => format!("The water stands at {} ({}).", level.value, level.origin),
        Err(unknown) => format!("The water level is unknown: {unknown}."),
    });
}

/// One passage for a pipe or bend, one for each outlet of a tee.
fn of_passages(page: &mut Page, tables: &Tables, passages: &[&Passage]) {
    let (first, several) = (passages[0], passages.len() > 1);
    let towards = |page: &Page, passage: &Passage| {
        if several { format!(" towards {}", page.link(passage.to)) } else { String::new() }
    };
    let adds = first.loss.is_some_and(|loss| loss.0 < 0.0) && first.element.is_pump();
    let bound = if adds { first.loss_bound().opposite() } else { first.loss_bound() };
    let amount = |loss: Metres| bound.mark(tables.unit.show_finely(if adds { Metres(-loss.0) } else { loss }));
    let losses = passages
        .iter()
        .map(|passage| format!("{}{}", passage.loss.map_or("an unknown head".into(), amount), towards(page, passage)));
    page.paragraph(format!(
        "**{}** {}",
        if adds { "Adds" } else { "Loses" },
        words::list(&losses.collect::<Vec<_>>(), "and")
    ));
    first.gap.into_iter().for_each(|gap| page.paragraph(format!("Not known: {}.", gap.reason)));
    let mut lines = Vec::new();
    for (passage, way) in passages.iter().filter_map(|passage| Some((passage, passage.way.ok()?))) {
        let (name, figure) = match way.effect.value {
            Effect::Length(length) if way.row.is_none() => ("Length", format!("{length:.3}")),
            Effect::Length(length) => ("Equivalent length", length.to_string()),
            Effect::Factor(heads) => ("Loss factor", format!("{heads:.2}")),
            Effect::Resistance(resistance) => ("Loss at 1 L/s", tables.unit.show(Metres(resistance * 1e-6))),
            Effect::Step(step) => ("At any flow", tables.unit.show(Metres(step.0.abs()))),
            Effect::Limit(limit) => ("Set to", tables.unit.show(limit)),
        };
        let row = way.row.map_or(String::new(), |row| {
            format!(" as {row}{}", if way.inferred { ", inferred from its ports" } else { "" })
        });
        lines.push(format!("{name}{}: {figure}{row} ({})", towards(page, passage), way.effect.origin));
    }
    lines.extend(
        (first.element.size.is_none() && first.pipe.is_ok())
            .then(|| "It takes the size of the pipe that enters it:".into()),
    );
    lines.extend(size(tables, first.pipe));
    // In a ring that is not solved, what lies downstream in the tree is not what flows.
    if first.loss.is_some() || first.way.is_err() {
        let (standard, load) = (Origin::Table(&tables.standard.name), &tables.standard.load_name);
        let share =
            if first.legs.as_ref().is_some_and(|legs| legs[0].is_some()) { ", its share in a ring," } else { "" };
        lines.push(format!(
            "Flow: {}{share} from a total {load} of {} ({standard})",
            first.flow_bound.mark(first.flow),
            first.flow_bound.mark(words::decimal(first.weights, 2))
        ));
        lines.extend(
            first
                .pipe
                .map(|pipe| first.flow_bound.mark(words::decimal(pipe.velocity(first.flow), 2)))
                .map(|velocity| format!("Velocity: {velocity} m/s (the flow over the bore)")),
        );
    }
    let gradient = first
        .loss
        .and(first.pipe.ok())
        .map(|pipe| first.flow_bound.mark(words::decimal(tables.gradient(&pipe, first.flow), 4)));
    lines.extend(gradient.map(|gradient| format!("Unit loss: {gradient} m/m ({})", tables.formula.name())));
    page.list(lines);
}

/// A pipe on no terminal's path still has a length and a size.
fn without_flow(page: &mut Page, tables: &Tables, element: &Element, water: Option<&Water>) {
    let length = match &element.ports[..] {
        [a, b] if element.role == crate::network::Role::Segment => {
            a.position.and_then(|a| Ok(Metres(a.distance(b.position?)))).ok()
        }
        _ => None,
    };
    let mut lines =
        Vec::from_iter(length.map(|length| format!("Length: {length:.3} ({})", Origin::Geometry("between its ports"))));
    let closer = water.and_then(|water| water.closers.iter().find(|closer| closer.elements.contains(&element.id)));
    if let Some(pipe) =
        tables.pipe(element).filter(|_| element.ports.iter().any(|port| element.medium_at(port) == Some(Medium::Water)))
    {
        lines.extend(size(tables, pipe));
        lines.extend(
            closer.is_none().then(|| "Flow: not calculated, since it is on no path from a source to a terminal".into()),
        );
    }
    lines.extend(closer.map(|closer| {
        format!("Flow: {:.2} L/s, where it closes a ring", closer.legs[0].flow.litres_per_second().abs())
    }));
    page.list(lines);
}

fn size(tables: &Tables, pipe: Known<Pipe>) -> Vec<String> {
    let pipe = match pipe {
        Ok(pipe) => pipe,
        Err(unknown) => return vec![format!("Bore: unknown, since {unknown}")],
    };
    let assumed = match pipe.material_guess {
        Some(MaterialGuess::FromName) => " (assumption: by its name)",
        Some(MaterialGuess::FromInchSize) => " (assumption: it has an inch size, and names no known one)",
        Some(MaterialGuess::Usual) => " (assumption: it names no known one)",
        None => "",
    };
    let material = format!("Material: {}{assumed}", tables.materials[usize::from(pipe.material)].name);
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
