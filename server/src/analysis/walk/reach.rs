//! Sorts the subnetworks and the terminals of a discipline by whether a source reaches them.

use super::method::Method;
use super::partition::{Partition, is_open_main};
use crate::analysis::subnetwork::{Standing, Subnetwork};
use crate::analysis::{Fault, NetworkResult, SourceIndex, SourceKind, Terminal};
use crate::model::EntityRef;
use crate::network::{Element, Network};
use petgraph::unionfind::UnionFind;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// Terminals that no source reaches, and the subnetworks between them, each by the end that stands in for its source.
#[derive(Default)]
pub struct CutOff {
    terminals: Vec<Arc<Element>>,
    sources: BTreeSet<SourceIndex>,
}

/// Before the terminals are judged, since that drops some of the ways to them. Radiators in series, or a supply and
/// its return, are subnetworks that their terminals join.
pub fn cut_off(result: &NetworkResult) -> Vec<CutOff> {
    if result.flows_to_source {
        return Vec::new();
    }
    let sources_of = |terminal: &Terminal| terminal.ends.clone().into_iter().map(|end| result.steps[end].source);
    let mut joined = UnionFind::new(result.sources.len());
    for terminal in &result.terminals {
        for (a, b) in sources_of(terminal).zip(sources_of(terminal).skip(1)) {
            joined.union(a.get(), b.get());
        }
    }
    let real = (0..result.sources.len()).filter(|&source| result.sources[source].is_real());
    let fed: BTreeSet<usize> = real.map(|source| joined.find(source)).collect();
    let (mut lone, mut groups) = (Vec::new(), BTreeMap::<usize, CutOff>::new());
    for terminal in &result.terminals {
        // A socket that passes the current on can be the first element of its own subnetwork.
        match sources_of(terminal).next().or_else(|| source_at(result, terminal.element.id)) {
            Some(source) if fed.contains(&joined.find(source.get())) => {}
            Some(source) => {
                let group = groups.entry(joined.find(source.get())).or_default();
                group.terminals.push(terminal.element.clone());
                group.sources.extend(sources_of(terminal).chain([source]));
            }
            None if terminal.element.own_ports().is_empty() => {}
            None => lone.push(CutOff { terminals: vec![terminal.element.clone()], sources: BTreeSet::new() }),
        }
    }
    let mut all: Vec<CutOff> = groups.into_values().chain(lone).collect();
    all.sort_by_key(|group| group.terminals[0].id);
    all
}

/// One for each subnetwork that has a source, in the order of the partition.
pub fn fed<M: Method>(network: &Network, partition: &Partition<M>) -> Vec<Subnetwork> {
    let mut all = Vec::new();
    for (index, &(root, kind)) in SourceIndex::enumerate(&partition.roots) {
        let source = network.element(root);
        // A board or a boiler with no ports may be joined to anything, so nothing is known to be cut off from it.
        if kind == SourceKind::Undeclared || source.ports.is_empty() {
            continue;
        }
        let standing =
            if partition.method.is_assumed_source(source) { Standing::AssumedOutfall } else { Standing::Fed };
        all.push(Subnetwork {
            source: Some(source.clone()),
            runs: vec![run(network, partition, index)],
            open_mains: if source.role.conducts() { open_mains(network, partition, &[index]) } else { Vec::new() },
            ..Subnetwork::new(partition.method.medium(), standing)
        });
    }
    all
}

pub fn subnetworks<M: Method>(
    network: &Network,
    partition: &Partition<M>,
    result: &NetworkResult,
    cut_off: &[CutOff],
) -> Vec<Subnetwork> {
    let of_sources = |standing, sources: &[SourceIndex]| Subnetwork {
        runs: sources.iter().map(|&source| run(network, partition, source)).collect(),
        last_elements: sources.iter().map(|&source| result.sources[source].element.clone()).collect(),
        ..Subnetwork::new(partition.method.medium(), standing)
    };
    let mut all = fed(network, partition);
    let (mut one_sided, mut other_mains) = (BTreeMap::new(), BTreeMap::new());
    for terminal in &result.terminals {
        let source = result.real_source_of(terminal);
        let standing = match terminal.violation.map(|violation| (violation.fault, violation.other)) {
            Some((Fault::NoReturn, end)) => Some((Standing::NoReturn, end)),
            Some((Fault::NoSupply, end)) => Some((Standing::NoSupply, end)),
            Some((Fault::NoOutfall, end @ Some(_))) => Some((Standing::NoOutfall, end)),
            _ => None,
        };
        if let Some((standing, end)) = standing {
            let new = || Subnetwork {
                source: source.cloned(),
                ..of_sources(standing, end.and_then(|end| source_at(result, end)).as_slice())
            };
            let group = one_sided.entry(end.unwrap_or(terminal.element.id)).or_insert_with(new);
            group.terminals.push(terminal.element.clone());
        } else if let Some(source) = source {
            let own = all.binary_search_by_key(&Some(source.id), |fed| Some(fed.source.as_ref()?.id)).ok();
            if let Some(drains) = own.map(|own| &mut all[own]).filter(|own| own.standing == Standing::AssumedOutfall) {
                drains.terminals.push(terminal.element.clone());
            }
            let back = terminal.ends.get(1).map(|&end| result.steps[end].source);
            if let Some(back) = back.filter(|&back| !result.sources[back].is_real()) {
                other_mains.insert(back, source);
            }
        }
    }
    all.extend(one_sided.into_values());
    for (back, source) in other_mains {
        let open_mains = vec![result.sources[back].element.id];
        all.push(Subnetwork { source: Some(source.clone()), open_mains, ..of_sources(Standing::OtherMain, &[back]) });
    }
    for CutOff { terminals, sources } in cut_off {
        let sources = Vec::from_iter(sources.iter().copied());
        let open_mains = open_mains(network, partition, &sources);
        all.push(Subnetwork { terminals: terminals.clone(), open_mains, ..of_sources(Standing::CutOff, &sources) });
    }
    all
}

fn source_at(result: &NetworkResult, element: EntityRef) -> Option<SourceIndex> {
    result.sources.binary_search_by_key(&element, |source| source.element.id).ok().map(SourceIndex::new)
}

/// The two open ends of a circuit that has no others.
fn open_mains<M: Method>(network: &Network, partition: &Partition<M>, sources: &[SourceIndex]) -> Vec<EntityRef> {
    if !M::IS_CIRCUIT {
        return Vec::new();
    }
    let elements = sources.iter().flat_map(|&source| &partition.members[source]).map(|&node| network.element(node));
    let open = elements.filter(|element| is_open_main(element, partition.method.medium()));
    Some(open.take(3).map(|element| element.id).collect::<Vec<_>>()).filter(|open| open.len() == 2).unwrap_or_default()
}

fn run<M: Method>(network: &Network, partition: &Partition<M>, source: SourceIndex) -> Vec<EntityRef> {
    partition.members[source].iter().map(|&node| network.id_at(node)).collect()
}
