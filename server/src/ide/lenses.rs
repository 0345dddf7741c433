//! A line above a terminal with its verdict, and one above each network with its size and state.

use crate::analysis::disciplines::DISCIPLINES;
use crate::analysis::{Presenter, Status};
use crate::base::words;
use crate::model::{EntityRef, Model};
use crate::rules::Location;
use crate::workspace::Snapshot;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

/// The largest networks and each discipline's worst terminals are the ones kept.
const MAX_NETWORKS: usize = 200;
const MAX_TERMINALS: usize = 1000;

pub struct Lens {
    pub id: EntityRef,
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
pub fn lenses(snapshot: &Snapshot, model: &Model) -> Vec<Lens> {
    if model.header.truncated {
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
    let presenters: Vec<Presenter> = DISCIPLINES.iter().map(|&discipline| snapshot.presenter(discipline)).collect();
    let mut titles: Vec<(EntityRef, String)> = Vec::new();
    for (network, tally) in networks.into_iter().take(MAX_NETWORKS) {
        let (mut parts, mut anchor) = (tally.phrases(), network.0);
        for (&discipline, presenter) in DISCIPLINES.iter().zip(&presenters) {
            let Some(result) = snapshot.result_around(network.0, discipline) else {
                continue;
            };
            parts.extend(verdicts(result.terminals.iter().map(|own| own.status).collect(), presenter.layout.terminal));
            if presenter.layout.head_unit.is_some() {
                anchor =
                    result.terminals.iter().find_map(|own| result.real_source_of(own)).map_or(anchor, |tank| tank.id);
            }
        }
        titles.push((anchor, parts.join(" · ")));
    }
    for (&discipline, presenter) in DISCIPLINES.iter().zip(&presenters) {
        // A terminal that no source reaches has no figure to show, and its network has a finding.
        let all =
            snapshot.results_of(discipline).flat_map(|result| result.terminals.iter().map(move |own| (result, own)));
        let mut reached: Vec<_> = all.filter(|(result, terminal)| result.real_source_of(terminal).is_some()).collect();
        reached.sort_by_key(|(_, terminal)| terminal.status);
        reached.truncate(MAX_TERMINALS);
        titles.extend(reached.into_iter().map(|(result, own)| (own.element.id, presenter.verdict(result, own))));
    }
    let lens = |(id, title)| Some(Lens { id, range: Location::Head(id).range(model)?, title });
    let mut lenses: Vec<Lens> = titles.into_iter().filter_map(lens).collect();
    lenses.sort_by_key(|lens| lens.range.start);
    lenses
}

impl Tally {
    fn phrases(&self) -> Vec<String> {
        let counts = [(self.open_ports, "open port"), (self.inferred_ends / 2, "inferred link")];
        let counts = counts.into_iter().filter(|&(count, _)| count > 0).map(|(count, noun)| words::count(count, noun));
        [format!("Network of {} elements", self.elements)].into_iter().chain(counts).collect()
    }
}

fn verdicts(statuses: Vec<Status>, noun: &str) -> Option<String> {
    let counts = [Status::Pass, Status::Fail, Status::Unknown].into_iter().filter_map(|status| {
        let count = statuses.iter().filter(|&&own| own == status).count();
        (count > 0).then(|| format!("{count} {}", status.name()))
    });
    (!statuses.is_empty())
        .then(|| format!("{}: {}", words::count(statuses.len(), noun), counts.collect::<Vec<_>>().join(", ")))
}
