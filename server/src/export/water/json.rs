//! `analyze water --format json`.

use super::{rooms, terminals};
use crate::analysis::water::{Effect, Passage, SourceKind, Terminal, Water};
use crate::analysis::{Bound, Status};
use crate::export::Lists;
use crate::export::json::{Named, Unknown, rounded};
use crate::export::spaces::InSpaceRow;
use crate::model::{Metres, Origin};
use crate::step::EntityId;
use crate::workspace::Snapshot;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

pub const LISTS: &[&str] = &["terminals"];

#[derive(Serialize)]
struct Row<'a> {
    #[serde(flatten)]
    element: Named<'a>,
    spaces: Vec<InSpaceRow<'a>>,
    status: Status,
    standard: &'a str,
    formula: &'a str,
    head_m: Option<f64>,
    is_bound: bool,
    /// Only of the figures that are not exact.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    bounds: BTreeMap<&'static str, Bound>,
    required_m: f64,
    required_origin: Origin,
    weight: Option<f64>,
    weight_origin: Option<Origin>,
    source: Option<EntityId>,
    source_file: Option<&'a str>,
    water_level_m: Option<f64>,
    water_level_origin: Option<Origin>,
    elevation_m: Option<f64>,
    static_m: Option<f64>,
    loss_m: Option<f64>,
    pump_head_m: Option<f64>,
    /// With no flow, after pumps and reducing valves.
    at_rest_m: Option<f64>,
    /// With no source in the model: what the inlet must have for this terminal.
    supply_needed_m: Option<f64>,
    unknown: Option<Unknown<'a>>,
    assumptions: BTreeSet<&'a str>,
    /// Each as the elements before and after it.
    inferred_links: Vec<[EntityId; 2]>,
    path: Vec<Step<'a>>,
}

#[derive(Serialize)]
struct Step<'a> {
    /// Only in a federation.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'static str>,
    entity: EntityId,
    class: Option<&'a str>,
    /// Absent for the tank and the terminal, which cost nothing.
    #[serde(flatten)]
    figures: Option<Figures<'a>>,
    loss_m: Option<f64>,
}

#[derive(Serialize)]
struct Figures<'a> {
    fitting: Option<&'a str>,
    inferred: bool,
    weights: f64,
    flow_l_s: f64,
    outer_diameter_mm: Option<f64>,
    outer_diameter_origin: Option<Origin>,
    bore_mm: Option<f64>,
    bore_origin: Option<Origin>,
    velocity_m_s: Option<f64>,
    length_m: Option<f64>,
    length_origin: Option<Origin>,
    loss_factor: Option<f64>,
    loss_origin: Option<Origin>,
    elevation_m: Option<f64>,
    head_m: Option<f64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    bounds: BTreeMap<&'static str, Bound>,
}

pub fn json(file: &str, snapshot: &Snapshot) -> Lists {
    let mut lists = Lists::new(LISTS);
    add_terminals(&mut lists, file, snapshot, terminals(snapshot));
    lists
}

pub(super) fn add_terminals(lists: &mut Lists, file: &str, snapshot: &Snapshot, terminals: Vec<(&Water, &Terminal)>) {
    let (tables, rooms) = (&snapshot.settings.water, rooms(snapshot, &terminals));
    let metres = |length: Metres| rounded(length.0);
    for (place, (water, terminal)) in terminals.into_iter().enumerate() {
        let (element, supply) = (&terminal.element, terminal.real_supply());
        let level = supply.and_then(|supply| supply.level.ok());
        let end = |element: &crate::network::Element| Step {
            file: element.id.file().path(),
            entity: element.id,
            class: element.class.map(|class| class.name),
            figures: None,
            loss_m: Some(0.0),
        };
        let path = terminal.supply.iter().flat_map(|own| {
            let tank = (own.source.kind == SourceKind::Tank).then(|| end(&own.source.element));
            tank.into_iter()
                .chain(water.path(terminal).into_iter().map(|passage| step(passage, supply.is_some())))
                .chain([end(element)])
        });
        let row = Row {
            element: Named::new(file, element),
            spaces: rooms.json(file, place),
            status: terminal.status,
            standard: &tables.standard.name,
            formula: tables.formula.name(),
            head_m: terminal.head.map(metres),
            is_bound: terminal.supply.is_some() && matches!(terminal.head_bound(), Bound::AtLeast | Bound::AtMost),
            bounds: bounds(water, terminal),
            required_m: metres(terminal.required.value),
            required_origin: terminal.required.origin,
            weight: terminal.weight.ok().map(|weight| weight.value),
            weight_origin: terminal.weight.ok().map(|weight| weight.origin),
            source: supply.map(|supply| supply.source.element.id),
            source_file: supply.map(|supply| supply.source.element.id.path_or(file)),
            water_level_m: level.map(|level| metres(level.value)),
            water_level_origin: level.map(|level| level.origin),
            elevation_m: terminal.supply.as_ref().and_then(|supply| supply.elevation.ok()).map(metres),
            static_m: supply.and_then(|supply| supply.static_head().ok()).map(metres),
            loss_m: terminal.supply.as_ref().map(|supply| metres(supply.lost)),
            pump_head_m: terminal.supply.as_ref().map(|supply| metres(supply.gained)),
            at_rest_m: supply.and_then(|supply| supply.standing_head().ok()).map(metres),
            supply_needed_m: water.supply_needed(terminal).map(metres),
            unknown: water.why_unknown(terminal).map(|gap| Unknown::new(file, gap)),
            assumptions: water.assumptions(terminal),
            inferred_links: water.inferred_links(terminal).map(|passage| [passage.element.id, passage.to]).collect(),
            path: path.collect(),
        };
        lists.push("terminals", row);
    }
}

fn bounds(water: &Water, terminal: &Terminal) -> BTreeMap<&'static str, Bound> {
    let Some(supply) = &terminal.supply else { return BTreeMap::new() };
    let all = [
        terminal.head.map(|_| ("head_m", terminal.head_bound())),
        water.supply_needed(terminal).map(|_| ("supply_needed_m", terminal.head_bound().opposite())),
        terminal.real_supply().map(|_| ("at_rest_m", supply.bounds.of_standing_head())),
        Some(("loss_m", supply.bounds.lost)),
        Some(("pump_head_m", supply.bounds.gained)),
    ];
    all.into_iter().flatten().filter(|(_, bound)| *bound != Bound::Exact).collect()
}

fn step(passage: &Passage, has_source: bool) -> Step<'_> {
    let (pipe, way) = (passage.pipe.ok(), passage.way.ok());
    let outer = pipe.and_then(|pipe| pipe.outer);
    let head = passage.head.filter(|_| has_source);
    let bounds = [
        ("flow_l_s", passage.flow_bound),
        ("loss_m", passage.loss.map_or(Bound::Exact, |_| passage.loss_bound())),
        ("head_m", head.map_or(Bound::Exact, |_| passage.head_bound)),
    ];
    let figures = Figures {
        fitting: way.and_then(|way| way.row),
        inferred: way.is_some_and(|way| way.inferred),
        weights: rounded(passage.weights),
        flow_l_s: rounded(passage.flow.litres_per_second()),
        outer_diameter_mm: outer.map(|outer| outer.value.mm()),
        outer_diameter_origin: outer.map(|outer| outer.origin),
        bore_mm: pipe.map(|pipe| pipe.bore.value.mm()),
        bore_origin: pipe.map(|pipe| pipe.bore.origin),
        velocity_m_s: pipe.map(|pipe| rounded(pipe.velocity(passage.flow))),
        length_m: way.and_then(|way| way.length()).map(|length| rounded(length.value.0)),
        length_origin: way.and_then(|way| way.length()).map(|length| length.origin),
        loss_factor: way
            .and_then(|way| if let Effect::Factor(heads) = way.effect.value { Some(rounded(heads)) } else { None }),
        loss_origin: way.map(|way| way.effect.origin),
        elevation_m: passage.elevation.map(|elevation| rounded(elevation.0)),
        head_m: head.map(|head| rounded(head.0)),
        bounds: bounds.into_iter().filter(|(_, bound)| *bound != Bound::Exact).collect(),
    };
    Step {
        file: passage.element.id.file().path(),
        entity: passage.element.id,
        class: passage.element.class.map(|class| class.name),
        figures: Some(figures),
        loss_m: passage.loss.map(|loss| rounded(loss.0)),
    }
}
