//! Sorts the pieces and the terminals of a service by whether a source reaches them.

use super::pieces::{Pieces, is_open_main};
use super::study::{Fault, Study};
use super::walk::Method;
use crate::analysis::subnetwork::{Standing, Subnetwork};
use crate::network::{Medium, Network, Service};
use crate::step::EntityId;
use petgraph::unionfind::UnionFind;
use std::collections::{BTreeMap, BTreeSet};

/// Terminals that no source reaches, with the pieces between them, both by their places in the study.
#[derive(Default)]
pub struct CutOff {
    terminals: Vec<usize>,
    pieces: BTreeSet<usize>,
}

/// Before the terminals are judged, since that drops some of the ways to them. Radiators in series, or a supply and
/// its return, are pieces that their terminals join.
pub fn cut_off(study: &Study) -> Vec<CutOff> {
    if study.service == Service::Drainage {
        return Vec::new();
    }
    let mut joined = UnionFind::new(study.sources.len());
    let pieces_of = |terminal: usize| study.terminals[terminal].ends.iter().map(|&end| study.steps[end].source);
    for terminal in 0..study.terminals.len() {
        for (a, b) in pieces_of(terminal).zip(pieces_of(terminal).skip(1)) {
            joined.union(a, b);
        }
    }
    let real = (0..study.sources.len()).filter(|&piece| study.sources[piece].is_real);
    let fed: BTreeSet<usize> = real.map(|piece| joined.find(piece)).collect();
    let (mut lone, mut groups) = (Vec::new(), BTreeMap::<usize, CutOff>::new());
    for (place, terminal) in study.terminals.iter().enumerate() {
        // A socket that passes the current on can be the first element of its own piece.
        let own = || study.sources.binary_search_by_key(&terminal.element.id, |source| source.element.id).ok();
        match pieces_of(place).next().or_else(own) {
            Some(piece) if fed.contains(&joined.find(piece)) => {}
            Some(piece) => {
                let group = groups.entry(joined.find(piece)).or_default();
                group.terminals.push(place);
                group.pieces.extend(pieces_of(place).chain([piece]));
            }
            None if terminal.element.own_ports().is_empty() => {}
            None => lone.push(CutOff { terminals: vec![place], pieces: BTreeSet::new() }),
        }
    }
    let mut all: Vec<CutOff> = groups.into_values().chain(lone).collect();
    all.sort_by_key(|group| group.terminals[0]);
    all
}

/// One for each piece that has a source, in the order of the pieces.
pub fn fed<M: Method>(network: &Network, pieces: &Pieces<M>) -> Vec<Subnetwork> {
    let real = pieces.roots.iter().enumerate().filter(|(_, (_, is_real))| *is_real);
    // A board or a boiler with no ports may be joined to anything, so nothing is known to be cut off from it.
    real.filter(|(_, (root, _))| !network.element(*root).ports.is_empty())
        .map(|(piece, &(root, _))| {
            let source = network.element(root);
            let standing =
                if pieces.method.is_assumed_source(source) { Standing::AssumedOutfall } else { Standing::Fed };
            Subnetwork {
                source: Some(source.clone()),
                runs: vec![run(network, pieces, piece)],
                open_mains: if source.role.conducts() {
                    open_mains(network, pieces, [piece].into_iter())
                } else {
                    Vec::new()
                },
                ..Subnetwork::new(M::SERVICE.medium(), standing)
            }
        })
        .collect()
}

pub fn subnetworks<M: Method>(
    network: &Network,
    pieces: &Pieces<M>,
    study: &Study,
    cut_off: &[CutOff],
) -> Vec<Subnetwork> {
    let of_pieces = |standing, own: &mut dyn Iterator<Item = usize>| {
        let (runs, last_elements) =
            own.map(|piece| (run(network, pieces, piece), study.sources[piece].element.clone())).unzip();
        Subnetwork { runs, last_elements, ..Subnetwork::new(M::SERVICE.medium(), standing) }
    };
    let piece_of = |root: EntityId| study.sources.binary_search_by_key(&root, |source| source.element.id).ok();
    let mut all = fed(network, pieces);
    let (mut one_sided, mut other_mains) = (BTreeMap::new(), BTreeMap::new());
    for terminal in &study.terminals {
        let source = study.source_of(terminal);
        let standing = match terminal.breach.map(|breach| (breach.fault, breach.other)) {
            Some((Fault::NoReturn, end)) => Some((Standing::NoReturn, end)),
            Some((Fault::NoSupply, end)) => Some((Standing::NoSupply, end)),
            Some((Fault::NoOutfall, end @ Some(_))) => Some((Standing::NoOutfall, end)),
            _ => None,
        };
        if let Some((standing, end)) = standing {
            let new = || Subnetwork {
                source: source.cloned(),
                ..of_pieces(standing, &mut end.and_then(piece_of).into_iter())
            };
            let group = one_sided.entry(end.unwrap_or(terminal.element.id)).or_insert_with(new);
            group.terminals.push(terminal.element.clone());
        } else if let Some(source) = source {
            let own = all.binary_search_by_key(&Some(source.id), |fed| Some(fed.source.as_ref()?.id)).ok();
            if let Some(drains) = own.map(|own| &mut all[own]).filter(|own| own.standing == Standing::AssumedOutfall) {
                drains.terminals.push(terminal.element.clone());
            }
            let back = terminal.ends.get(1).map(|&end| study.steps[end].source);
            other_mains.extend(back.filter(|&piece| !study.sources[piece].is_real).map(|piece| (piece, source)));
        }
    }
    all.extend(one_sided.into_values());
    for (piece, source) in other_mains {
        let open_mains = vec![study.sources[piece].element.id];
        all.push(Subnetwork {
            source: Some(source.clone()),
            open_mains,
            ..of_pieces(Standing::OtherMain, &mut [piece].into_iter())
        });
    }
    for CutOff { terminals, pieces: own } in cut_off {
        let terminals = terminals.iter().map(|&place| study.terminals[place].element.clone()).collect();
        let open_mains = open_mains(network, pieces, own.iter().copied());
        all.push(Subnetwork { terminals, open_mains, ..of_pieces(Standing::CutOff, &mut own.iter().copied()) });
    }
    all
}

/// The two open ends of a circuit that has no others.
fn open_mains<M: Method>(network: &Network, pieces: &Pieces<M>, own: impl Iterator<Item = usize>) -> Vec<EntityId> {
    let places = own.flat_map(|piece| &pieces.members[piece]).filter(|_| M::SERVICE == Service::Heating);
    let open = places.map(|&place| network.element(place)).filter(|element| is_open_main(element, Medium::Heating));
    Some(open.take(3).map(|element| element.id).collect::<Vec<_>>()).filter(|open| open.len() == 2).unwrap_or_default()
}

fn run<M: Method>(network: &Network, pieces: &Pieces<M>, piece: usize) -> Vec<EntityId> {
    pieces.members[piece].iter().map(|&place| network.id_at(place)).collect()
}
