//! A line above a terminal with its head, and one above each network with its size and state.

use crate::analysis::services::Study;
use crate::analysis::water::{Terminal, Water};
use crate::analysis::{PressureUnit, Status};
use crate::base::words;
use crate::rules::Place;
use crate::step::EntityId;
use crate::workspace::Snapshot;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

/// The largest networks and the worst terminals are the ones kept.
const MOST_NETWORKS: usize = 200;
const MOST_TERMINALS: usize = 1000;

pub struct Lens {
    pub id: EntityId,
    pub range: Range<usize>,
    pub title: String,
}

#[derive(Default)]
struct Tally {
    elements: usize,
    open_ports: usize,
    /// Two for each link.
    inferred_ends: usize,
}

/// In text order. The snapshot must be current.
pub fn lenses(snapshot: &Snapshot) -> Vec<Lens> {
    if snapshot.model.header.truncated {
        return Vec::new();
    }
    let mut tallies = BTreeMap::<_, Tally>::new();
    for &(id, network) in snapshot.parts.network_of.iter() {
        let tally = tallies.entry(network).or_default();
        let ports = snapshot.parts.elements.get(id).into_iter().flat_map(|element| &element.ports);
        tally.elements += 1;
        for port in ports {
            tally.open_ports += usize::from(port.is_open());
            tally.inferred_ends += port.links().filter(|joint| joint.basis.is_inferred()).count();
        }
    }
    let mut networks = Vec::from_iter(tallies.into_iter().filter(|(_, tally)| tally.elements > 1));
    networks.sort_by_key(|(_, tally)| Reverse(tally.elements));
    let summaries = networks.into_iter().take(MOST_NETWORKS).map(|(network, tally)| {
        let water = snapshot.water_around(network.0);
        let tank = water.and_then(|water| water.terminals.iter().find_map(Terminal::real_supply));
        (
            tank.map_or(network.0, |supply| supply.source.element.id),
            summary(&tally, water, snapshot.studies_around(network.0)),
        )
    });

    // A terminal that no source reaches has no head to show, and its network has a finding.
    let all = snapshot.water.values().flat_map(|water| &water.terminals);
    let mut terminals: Vec<&Terminal> = all.filter(|terminal| terminal.real_supply().is_some()).collect();
    terminals.sort_by_key(|terminal| terminal.status);
    let heads = terminals
        .into_iter()
        .take(MOST_TERMINALS)
        .map(|terminal| (terminal.element.id, head(terminal, snapshot.settings.water.unit)));

    let studies = snapshot.studies.values().flat_map(|studies| studies.iter());
    let others = studies.flat_map(|study| study.terminals.iter().map(move |terminal| (study, terminal)));
    let mut others: Vec<_> = others.filter(|(study, terminal)| study.source_of(terminal).is_some()).collect();
    others.sort_by_key(|(_, terminal)| terminal.status);
    let verdicts =
        others.into_iter().take(MOST_TERMINALS).map(|(study, terminal)| (terminal.element.id, study.verdict(terminal)));

    let place = |(id, title)| Some(Lens { id, range: Place::Head(id).range(&snapshot.model)?, title });
    let mut lenses: Vec<Lens> = summaries.chain(heads).chain(verdicts).filter_map(place).collect();
    lenses.sort_by_key(|lens| lens.range.start);
    lenses
}

fn summary(tally: &Tally, water: Option<&Water>, studies: &[Study]) -> String {
    let mut parts = vec![format!("Network of {} elements", tally.elements)];
    parts.extend((tally.open_ports > 0).then(|| words::count(tally.open_ports, "open port")));
    parts.extend((tally.inferred_ends > 0).then(|| words::count(tally.inferred_ends / 2, "inferred link")));
    parts.extend(
        water.and_then(|water| verdicts(water.terminals.iter().map(|own| own.status).collect(), "water terminal")),
    );
    for study in studies {
        parts.extend(verdicts(study.terminals.iter().map(|own| own.status).collect(), study.layout().terminal));
    }
    parts.join(" · ")
}

fn verdicts(statuses: Vec<Status>, noun: &str) -> Option<String> {
    let counts = [Status::Pass, Status::Fail, Status::Unknown].into_iter().filter_map(|status| {
        let count = statuses.iter().filter(|&&own| own == status).count();
        (count > 0).then(|| format!("{count} {}", status.name()))
    });
    (!statuses.is_empty())
        .then(|| format!("{}: {}", words::count(statuses.len(), noun), counts.collect::<Vec<_>>().join(", ")))
}

fn head(terminal: &Terminal, unit: PressureUnit) -> String {
    let required = unit.show(terminal.required.value);
    let head = terminal.head_or_bound();
    match (terminal.status, head.map(|head| terminal.head_bound().mark(unit.show(head)))) {
        (Status::Pass, Some(head)) => format!("Passes: {head} of head, needs {required}"),
        (Status::Fail, Some(head)) => format!("Fails: {head} of head, needs {required}"),
        (_, Some(head)) => format!("Head unknown: {head}, needs {required}"),
        (_, None) => format!("Head unknown, needs {required}"),
    }
}
