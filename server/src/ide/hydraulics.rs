//! The part of a hover that gives heads, flows and losses, each with its origin.

use super::markdown::Page;
use crate::analysis::Status;
use crate::analysis::water::{Passage, Pipe, Terminal, Water};
use crate::base::words;
use crate::model::{Known, Metres, Origin};
use crate::network::Element;
use crate::step::EntityId;
use crate::workspace::Snapshot;

const MOST_LOSSES: usize = 6;
const MOST_WAYS: usize = 4;

pub fn describe(page: &mut Page, snapshot: &Snapshot, id: EntityId) {
    let Some(element) = snapshot.parts.elements.get(id) else { return };
    let water = snapshot.water_around(id);
    if let Some((water, terminal)) = water.and_then(|water| Some((water, water.terminal(id)?))) {
        return of_terminal(page, water, terminal);
    }
    let passages: Vec<&Passage> = water
        .iter()
        .flat_map(|water| &water.passages)
        .filter(|passage| passage.element.id == id)
        .take(MOST_WAYS)
        .collect();
    match (passages.first(), water) {
        (Some(first), Some(water)) if first.previous.is_none() => of_tank(page, water, id),
        (Some(_), _) => of_passages(page, snapshot, &passages),
        _ => without_flow(page, snapshot, element),
    }
}

fn of_terminal(page: &mut Page, water: &Water, terminal: &Terminal) {
    let (required, bound) =
        (terminal.required, if terminal.gap.is_some() && terminal.status == Status::Fail { "at most " } else { "" });
    let verdict = match (terminal.status, terminal.head) {
        (Status::Pass, Some(head)) => format!("**Passes: {head} of head**"),
        (Status::Fail, Some(head)) => format!("**Fails: {bound}{head} of head**"),
        (_, Some(head)) => format!("**Head unknown**: {head} by what is known"),
        (_, None) => "**Head unknown**".into(),
    };
    page.paragraph(format!("{verdict}, needs {} ({})", required.value, required.origin));
    terminal.gap.into_iter().for_each(|gap| page.paragraph(format!("Not known: {}.", gap.reason)));
    let Some(supply) = &terminal.supply else { return };
    if let (Ok(level), Ok(elevation), Ok(static_head)) = (supply.level, supply.elevation, supply.static_head()) {
        let (tank, elements) = (page.link(supply.tank.id), words::count(supply.elements, "element"));
        page.paragraph(format!(
            "{static_head} static (water at {} in tank {tank}, inlet at {elevation}), less {} lost over {elements}:",
            level.value, supply.lost
        ));
    }
    let mut losses: Vec<(Metres, &Passage)> =
        water.path(terminal).into_iter().filter_map(|passage| Some((passage.loss?, passage))).collect();
    losses.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
    let rest = losses.split_off(losses.len().min(MOST_LOSSES));
    let linked =
        |passage: &Passage| passage.label().replace(&passage.element.id.to_string(), &page.link(passage.element.id));
    let mut lines: Vec<String> = losses
        .iter()
        .map(|(loss, passage)| format!("{loss} in {} ({})", linked(passage), passage.size_and_flow()))
        .collect();
    lines.extend((!rest.is_empty()).then(|| {
        format!(
            "{} in {}",
            Metres(rest.iter().map(|(loss, _)| loss.0).sum()),
            words::count(rest.len(), "other element")
        )
    }));
    page.list(lines);
    terminal
        .weight
        .into_iter()
        .for_each(|weight| page.paragraph(format!("Its own weight is {} ({}).", weight.value, weight.origin)));
    let assumptions = Vec::from_iter(water.assumptions(terminal));
    if !assumptions.is_empty() {
        page.paragraph(format!("*Assumed: {}.*", assumptions.join("; ")));
    }
}

fn of_tank(page: &mut Page, water: &Water, id: EntityId) {
    let fed: Vec<_> = water
        .terminals
        .iter()
        .filter_map(|terminal| Some((terminal.status, terminal.supply.as_ref().filter(|supply| supply.tank.id == id)?)))
        .collect();
    let with = |status| fed.iter().filter(|(own, _)| *own == status).count();
    page.paragraph(format!(
        "**Feeds {}**: {} pass, {} fail, {} unknown",
        words::count(fed.len(), "terminal"),
        with(Status::Pass),
        with(Status::Fail),
        with(Status::Unknown)
    ));
    match fed.first().map(|(_, supply)| supply.level) {
        Some(Ok(level)) => page.paragraph(format!("The water stands at {} ({}).", level.value, level.origin)),
        Some(Err(unknown)) => page.paragraph(format!("The water level is unknown: {unknown}.")),
        None => {}
    }
}

/// One passage for a pipe or bend, one for each outlet of a tee.
fn of_passages(page: &mut Page, snapshot: &Snapshot, passages: &[&Passage]) {
    let (first, several) = (passages[0], passages.len() > 1);
    let towards = |page: &Page, passage: &Passage| {
        if several { format!(" towards {}", page.link(passage.to)) } else { String::new() }
    };
    let bound = if first.gap.is_some() { "at least " } else { "" };
    let losses = passages.iter().map(|passage| {
        format!(
            "{}{}",
            passage.loss.map_or("an unknown head".into(), |loss| format!("{bound}{loss:.3}")),
            towards(page, passage)
        )
    });
    page.paragraph(format!("**Loses** {}", words::list(&losses.collect::<Vec<_>>(), "and")));
    first.gap.into_iter().for_each(|gap| page.paragraph(format!("Not known: {}.", gap.reason)));
    let mut lines = Vec::new();
    for (passage, way) in passages.iter().filter_map(|passage| Some((passage, passage.way.ok()?))) {
        lines.push(match way.row {
            None => format!("Length{}: {:.3} ({})", towards(page, passage), way.length.value, way.length.origin),
            Some(row) => {
                let inferred = if way.inferred { ", inferred from its ports" } else { "" };
                format!(
                    "Equivalent length{}: {} as {row}{inferred} ({})",
                    towards(page, passage),
                    way.length.value,
                    way.length.origin
                )
            }
        });
    }
    lines.extend(
        (first.element.size.is_none() && first.pipe.is_ok())
            .then(|| "It takes the size of the pipe that enters it:".into()),
    );
    lines.extend(size(first.pipe));
    // In a loop, what lies downstream in the tree is not what flows.
    if first.loss.is_some() || first.way.is_err() {
        let flow = Origin::Table(snapshot.settings.water.standard);
        lines.push(format!("Flow: {bound}{} from weights that sum to {:.1} ({flow})", first.flow, first.weights));
        lines.extend(
            first
                .pipe
                .map(|pipe| format!("Velocity: {bound}{:.2} m/s (the flow over the bore)", pipe.velocity(first.flow))),
        );
    }
    lines.extend(
        first
            .loss
            .and(first.pipe.ok())
            .map(|pipe| format!("Unit loss: {:.4} m/m (Fair-Whipple-Hsiao)", pipe.loss(first.flow, Metres(1.0)).0)),
    );
    page.list(lines);
}

/// A pipe on no path from a tank still has a length and a size.
fn without_flow(page: &mut Page, snapshot: &Snapshot, element: &Element) {
    let length = match &element.ports[..] {
        [a, b] if element.role == crate::network::Role::Segment => {
            a.position.and_then(|a| Ok(Metres(a.distance(b.position?)))).ok()
        }
        _ => None,
    };
    let mut lines =
        Vec::from_iter(length.map(|length| format!("Length: {length:.3} ({})", Origin::Geometry("between its ports"))));
    if let Some(pipe) = snapshot
        .settings
        .water
        .pipe(element)
        .filter(|_| element.ports.iter().any(|port| element.medium_at(port).is_some()))
    {
        lines.extend(size(pipe));
        lines.push("Flow: not calculated, since it is on no path from a tank to a terminal".into());
    }
    page.list(lines);
}

fn size(pipe: Known<Pipe>) -> Vec<String> {
    let pipe = match pipe {
        Ok(pipe) => pipe,
        Err(unknown) => return vec![format!("Bore: unknown, since {unknown}")],
    };
    let material = format!(
        "Material: {}{}",
        pipe.material,
        if pipe.material_is_assumed { " (assumption: it names no known one)" } else { "" }
    );
    let outer = pipe.outer.map(|outer| format!("Outer diameter: {} mm ({})", pipe.size_mm(), outer.origin));
    [Some(format!("Bore: {:.1} mm ({})", pipe.bore.value.mm(), pipe.bore.origin)), outer, Some(material)]
        .into_iter()
        .flatten()
        .collect()
}
