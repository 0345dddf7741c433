//! Which valves to close to work on an element, and which terminals then go dry.

use super::answer::Trace;
use crate::analysis::direction::{Directions, Sense};
use crate::analysis::subgraph::{End, Subgraph};
use crate::base::words;
use crate::model::Labels;
use crate::network::{Element, Medium, Role, Side};

/// Valves that act on their own, or that cannot stop the flow.
const CANNOT_CLOSE: [&str; 12] = [
    "AIRRELEASE",
    "ANTIVACUUM",
    "CHANGEOVER",
    "CHECK",
    "DIVERTING",
    "DOUBLECHECK",
    "MIXING",
    "PRESSUREREDUCING",
    "PRESSURERELIEF",
    "STEAMTRAP",
    "BACKDRAFTDAMPER",
    "GRAVITYDAMPER",
];

pub fn isolate(directions: &Directions, mains: &[usize], labels: Labels) -> Trace {
    let subgraph = &directions.subgraph;
    let is_barrier = |node: usize| node > 0 && can_close(subgraph.elements[node]);
    // In a closed circuit the water also comes back through the radiators, so only a fixture ends the section.
    let passes = |node: usize| !subgraph.elements[node].is_fixture() && !is_barrier(node);
    let (section, back) = subgraph.search(&[0], |node, came_by, end| match came_by {
        // Nothing comes back from a tank that is being filled.
        _ if subgraph.elements[subgraph.beyond(end)].is_open_tank() && directions.sense(end) == Sense::Out => false,
        None => !(subgraph.elements[0].is_fixture() && subgraph.links[end.link].medium == Some(Medium::Drainage)),
        Some(came_by) => passes(node) && subgraph.same_medium(came_by, end),
    });
    let (bounds, within): (Vec<usize>, Vec<usize>) = section.iter().partition(|&&node| is_barrier(node));
    let mut is_within = vec![false; subgraph.elements.len()];
    for &node in &within {
        is_within[node] = true;
    }

    let sources = sources(directions, mains);
    let outside: Vec<usize> = sources.iter().copied().filter(|&source| !is_within[source]).collect();
    let still_fed = fed(directions, &outside, &is_within, true);
    let is_live =
        |valve: &usize| outside.contains(valve) || subgraph.ends(*valve).iter().any(|end| still_fed[end.link]);
    let valves: Vec<usize> = bounds.into_iter().filter(is_live).collect();
    let (before, after) =
        (fed(directions, &sources, &vec![false; is_within.len()], false), fed(directions, &outside, &is_within, false));
    let goes_dry = |&node: &usize| {
        let is_terminal = subgraph.elements[node].role == Role::Terminal
            || subgraph.elements[node].is_tap()
            || subgraph.elements[node].consumes_heat();
        let is_inlet = |end: &End| side(subgraph, *end) == Some(Side::Supply) || directions.sense(*end) != Sense::Out;
        is_terminal && subgraph.ends(node).iter().any(|end| before[end.link] && !after[end.link] && is_inlet(end))
    };
    let by_id = |nodes: Vec<usize>| {
        let mut elements: Vec<_> = nodes.into_iter().map(|node| subgraph.elements[node].clone()).collect();
        elements.sort_by_key(|element| element.id);
        elements
    };
    let mut trace = Trace {
        valves: by_id(valves),
        terminals: by_id((0..subgraph.elements.len()).filter(goes_dry).collect()),
        inferred_links: Trace::of(subgraph, &section, &back).inferred_links,
        ..Trace::of(subgraph, &within, &back)
    };
    word(
        &mut trace,
        subgraph,
        sources.iter().copied().find(|&source| source > 0 && is_within[source]),
        sources.contains(&0),
        labels,
    );
    trace
}

fn word(trace: &mut Trace, subgraph: &Subgraph, unvalved: Option<usize>, is_source: bool, labels: Labels) {
    let (start, valves) = (subgraph.elements[0].label(labels), words::count(trace.valves.len(), "valve"));
    let dry = format!(
        "{} then {} dry",
        words::count(trace.terminals.len(), "terminal"),
        if trace.terminals.len() == 1 { "goes" } else { "go" }
    );
    trace.summary = match unvalved.map(|source| subgraph.elements[source]) {
        Some(source) if source.is_ductwork() => format!(
            "{start} cannot be isolated: no valve stands between it and the open end at {}. Shut off the supply before that; {dry}",
            source.label(labels)
        ),
        Some(source) => format!(
            "{start} cannot be isolated: no valve stands between it and {}. Shut that off; {dry}",
            source.label(labels)
        ),
        None if trace.valves.is_empty() && is_source => format!("{start} is itself a source, so shut it off; {dry}"),
        None if trace.valves.is_empty() => {
            format!("no valve needs closing for {start}, since nothing in the model feeds it")
        }
        None => format!("to work on {start}, close {valves}; {dry}"),
    };
    for valve in trace.valves.iter().filter(|valve| valve.declared_predefined().is_none()) {
        trace.notes.push(format!("Assumed: {} can be closed, though it has no PredefinedType.", valve.label(labels)));
    }
}

fn can_close(element: &Element) -> bool {
    matches!(
        element.kind,
        "IfcValve" | "IfcDamper" | "IfcSwitchingDevice" | "IfcProtectiveDevice" | "IfcFlowController"
    ) && !element.predefined().is_some_and(|given| CANNOT_CLOSE.contains(&given))
}

/// The declared mains, and the equipment that flow may leave. With none, the supply comes from outside, where flow first appears.
fn sources(directions: &Directions, mains: &[usize]) -> Vec<usize> {
    let subgraph = &directions.subgraph;
    let senses =
        |node: usize| subgraph.ends(node).iter().map(|&end| (directions.sense(end), subgraph.links[end.link].medium));
    let feeds = |&node: &usize| {
        // A water heater passes on what it is given.
        let is_heater = !subgraph.elements[node].is_open_tank() && subgraph.ends(node).len() > 1;
        let only_heats_water = is_heater && senses(node).all(|(_, medium)| medium == Some(Medium::Water));
        subgraph.elements[node].role == Role::Equipment
            && !only_heats_water
            && !(subgraph.elements[node].consumes_heat() && senses(node).all(|(_, medium)| medium != Some(Medium::Air)))
            && senses(node).any(|(sense, _)| sense != Sense::In)
    };
    let equipment: Vec<usize> =
        (0..subgraph.elements.len()).filter(|node| mains.contains(node) || feeds(node)).collect();
    let is_inlet = |&node: &usize| {
        let is_end = subgraph.ends(node).len() == 1 || subgraph.elements[node].ports.iter().any(|port| port.is_open());
        subgraph.conducts(node) && is_end && senses(node).all(|(sense, _)| sense != Sense::In)
    };
    if equipment.is_empty() { (0..subgraph.elements.len()).filter(is_inlet).collect() } else { equipment }
}

/// By link, whether the sources reach it without entering what is shut. Pressure also stands against the flow and
/// behind a radiator, so `is_static` goes there too.
fn fed(directions: &Directions, sources: &[usize], is_shut: &[bool], is_static: bool) -> Vec<bool> {
    let (subgraph, mut is_fed) = (&directions.subgraph, vec![false; directions.subgraph.links.len()]);
    subgraph.search(sources, |node, came_by: Option<End>, end| {
        let goes_on =
            came_by.is_none_or(|came_by| subgraph.same_medium(came_by, end) && !subgraph.elements[node].is_fixture());
        let is_return = match (side(subgraph, end), came_by) {
            (Some(Side::Supply), Some(came_by)) => side(subgraph, came_by) == Some(Side::Return),
            (Some(Side::Return), None) => true,
            _ => subgraph.links[end.link].medium == Some(Medium::Heating) && directions.sense(end) == Sense::In,
        };
        let follows = goes_on && !is_shut[subgraph.beyond(end)] && (is_static || !is_return);
        is_fed[end.link] |= follows;
        follows
    });
    is_fed
}

/// The side of a circuit that a link is on. It counts for more than FlowDirection, which may only show how a pipe was drawn.
fn side(subgraph: &Subgraph, end: End) -> Option<Side> {
    let link = Some(&subgraph.links[end.link]).filter(|link| link.medium == Some(Medium::Heating))?;
    let mut runs = link.nodes.iter().filter(|&&node| subgraph.conducts(node));
    runs.find_map(|&node| subgraph.elements[node].side_at(None))
}
