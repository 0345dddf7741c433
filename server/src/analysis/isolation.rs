//! Which valves to close to work on an element, and which terminals then go dry.

use super::direction::{Directions, Sense};
use super::survey::{End, Survey};
use super::trace::Trace;
use crate::base::words;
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

pub fn isolate(directions: &Directions, mains: &[usize]) -> Trace {
    let survey = &directions.survey;
    let is_barrier = |place: usize| place > 0 && can_close(survey.elements[place]);
    // In a closed circuit the water also comes back through the radiators, so only a fixture ends the section.
    let passes = |place: usize| !survey.elements[place].is_fixture() && !is_barrier(place);
    let (section, back) = survey.search(&[0], |place, came_by, end| match came_by {
        // Nothing comes back from a tank that is being filled.
        _ if survey.elements[survey.beyond(end)].is_open_tank() && directions.sense(end) == Sense::Out => false,
        None => !(survey.elements[0].is_fixture() && survey.links[end.link].medium == Some(Medium::Drainage)),
        Some(came_by) => passes(place) && survey.same_medium(came_by, end),
    });
    let (bounds, within): (Vec<usize>, Vec<usize>) = section.iter().partition(|&&place| is_barrier(place));
    let mut is_within = vec![false; survey.elements.len()];
    within.iter().for_each(|&place| is_within[place] = true);

    let sources = sources(directions, mains);
    let outside: Vec<usize> = sources.iter().copied().filter(|&source| !is_within[source]).collect();
    let still_fed = fed(directions, &outside, &is_within, true);
    let is_live = |valve: &usize| outside.contains(valve) || survey.ends(*valve).iter().any(|end| still_fed[end.link]);
    let valves: Vec<usize> = bounds.into_iter().filter(is_live).collect();
    let (before, after) =
        (fed(directions, &sources, &vec![false; is_within.len()], false), fed(directions, &outside, &is_within, false));
    let goes_dry = |&place: &usize| {
        let is_terminal = survey.elements[place].role == Role::Terminal
            || survey.elements[place].is_tap()
            || survey.elements[place].consumes_heat();
        let is_inlet = |end: &End| side(survey, *end) == Some(Side::Supply) || directions.sense(*end) != Sense::Out;
        is_terminal && survey.ends(place).iter().any(|end| before[end.link] && !after[end.link] && is_inlet(end))
    };
    let by_id = |places: Vec<usize>| {
        let mut elements: Vec<_> = places.into_iter().map(|place| survey.elements[place].clone()).collect();
        elements.sort_by_key(|element| element.id);
        elements
    };
    let mut trace = Trace {
        valves: by_id(valves),
        terminals: by_id((0..survey.elements.len()).filter(goes_dry).collect()),
        inferred_links: Trace::of(survey, &section, &back).inferred_links,
        ..Trace::of(survey, &within, &back)
    };
    word(
        &mut trace,
        survey,
        sources.iter().copied().find(|&source| source > 0 && is_within[source]),
        sources.contains(&0),
    );
    trace
}

fn word(trace: &mut Trace, survey: &Survey, unvalved: Option<usize>, is_source: bool) {
    let (start, valves) = (survey.elements[0].label(), words::count(trace.valves.len(), "valve"));
    let dry = format!(
        "{} then {} dry",
        words::count(trace.terminals.len(), "terminal"),
        if trace.terminals.len() == 1 { "goes" } else { "go" }
    );
    trace.summary = match unvalved.map(|source| survey.elements[source]) {
        Some(source) if source.is_ductwork() => format!(
            "{start} cannot be isolated: no valve stands between it and the open end at {}. Shut off the supply before that; {dry}",
            source.label()
        ),
        Some(source) => format!(
            "{start} cannot be isolated: no valve stands between it and {}. Shut that off; {dry}",
            source.label()
        ),
        None if trace.valves.is_empty() && is_source => format!("{start} is itself a source, so shut it off; {dry}"),
        None if trace.valves.is_empty() => {
            format!("no valve needs closing for {start}, since nothing in the model feeds it")
        }
        None => format!("to work on {start}, close {valves}; {dry}"),
    };
    for valve in trace.valves.iter().filter(|valve| valve.declared_predefined().is_none()) {
        trace.notes.push(format!("Assumed: {} can be closed, though it has no PredefinedType.", valve.label()));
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
    let survey = &directions.survey;
    let senses =
        |place: usize| survey.ends(place).iter().map(|&end| (directions.sense(end), survey.links[end.link].medium));
    let feeds = |&place: &usize| {
        // A water heater passes on what it is given.
        let is_heater = !survey.elements[place].is_open_tank() && survey.ends(place).len() > 1;
        let only_heats_water = is_heater && senses(place).all(|(_, medium)| medium == Some(Medium::Water));
        survey.elements[place].role == Role::Equipment
            && !only_heats_water
            && !(survey.elements[place].consumes_heat() && senses(place).all(|(_, medium)| medium != Some(Medium::Air)))
            && senses(place).any(|(sense, _)| sense != Sense::In)
    };
    let equipment: Vec<usize> =
        (0..survey.elements.len()).filter(|place| mains.contains(place) || feeds(place)).collect();
    let is_inlet = |&place: &usize| {
        let is_end = survey.ends(place).len() == 1 || survey.elements[place].ports.iter().any(|port| port.is_open());
        survey.conducts(place) && is_end && senses(place).all(|(sense, _)| sense != Sense::In)
    };
    if equipment.is_empty() { (0..survey.elements.len()).filter(is_inlet).collect() } else { equipment }
}

/// By link, whether the sources reach it without entering what is shut. Pressure also stands against the flow and
/// behind a radiator, so `is_static` goes there too.
fn fed(directions: &Directions, sources: &[usize], is_shut: &[bool], is_static: bool) -> Vec<bool> {
    let (survey, mut is_fed) = (&directions.survey, vec![false; directions.survey.links.len()]);
    survey.search(sources, |place, came_by: Option<End>, end| {
        let goes_on =
            came_by.is_none_or(|came_by| survey.same_medium(came_by, end) && !survey.elements[place].is_fixture());
        let is_return = match (side(survey, end), came_by) {
            (Some(Side::Supply), Some(came_by)) => side(survey, came_by) == Some(Side::Return),
            (Some(Side::Return), None) => true,
            _ => survey.links[end.link].medium == Some(Medium::Heating) && directions.sense(end) == Sense::In,
        };
        let follows = goes_on && !is_shut[survey.beyond(end)] && (is_static || !is_return);
        is_fed[end.link] |= follows;
        follows
    });
    is_fed
}

/// The side of a circuit that a link is on. It counts for more than FlowDirection, which may only show how a pipe was drawn.
fn side(survey: &Survey, end: End) -> Option<Side> {
    let link = Some(&survey.links[end.link]).filter(|link| link.medium == Some(Medium::Heating))?;
    let mut runs = link.places.iter().filter(|&&place| survey.conducts(place));
    runs.find_map(|&place| survey.elements[place].side_at(None))
}
