//! The fixtures that no tank reaches, grouped by the piece of pipework they hang on.

use super::demand::{DrinkingWater, is_water_fixture};
use crate::analysis::supply::{Discipline, Part, SupplyTree};
use crate::network::{Direction, Element, Network};
use crate::step::EntityId;
use rustc_hash::FxHashSet;
use std::sync::Arc;

#[derive(Debug, PartialEq)]
pub struct UnfedPiece {
    /// By ascending id, and never empty.
    pub terminals: Vec<Arc<Element>>,
    /// The elements between them.
    pub conduits: usize,
    /// Where a supply may have been meant to arrive, with the owner of each.
    pub open_ports: Vec<(EntityId, Arc<Element>)>,
}

/// A fixture whose cold side is fed and whose hot side is not is in a piece too.
pub fn pieces(network: &Network, tree: &SupplyTree) -> Vec<UnfedPiece> {
    if !tree.reached.contains(&false) {
        return Vec::new();
    }
    let mut seen = tree.reached.clone();
    let unreached = || (0..network.size()).filter(|&place| !tree.reached[place]);
    let mut pieces = Vec::new();
    for start in unreached() {
        let element = network.element(start);
        if !seen[start]
            && element
                .ports
                .iter()
                .any(|port| DrinkingWater.carries(element, port) && DrinkingWater.part(element, port) == Part::Conduit)
        {
            pieces.extend(flood(network, start, &mut seen));
        }
    }
    let accounted: FxHashSet<EntityId> =
        pieces.iter().flat_map(|piece| &piece.terminals).map(|terminal| terminal.id).collect();
    for fixture in unreached()
        .map(|place| network.element(place))
        .filter(|element| is_water_fixture(element) && !accounted.contains(&element.id))
    {
        pieces.push(UnfedPiece {
            terminals: vec![fixture.clone()],
            conduits: 0,
            open_ports: open_inlets(fixture).collect(),
        });
    }
    pieces.sort_by_cached_key(|piece| {
        (
            piece.terminals.iter().map(|terminal| terminal.id).collect::<Vec<_>>(),
            piece.conduits,
            piece.open_ports.first().map(|open| open.0),
        )
    });
    pieces
}

fn flood(network: &Network, start: usize, seen: &mut [bool]) -> Option<UnfedPiece> {
    let mut piece = UnfedPiece { terminals: Vec::new(), conduits: 0, open_ports: Vec::new() };
    let mut pending = vec![start];
    seen[start] = true;
    while let Some(place) = pending.pop() {
        let element = network.element(place);
        piece.conduits += 1;
        piece.open_ports.extend(open_inlets(element));
        for hop in network.hops(place) {
            let other = network.element(hop.to);
            if !DrinkingWater.crosses(&hop) {
                continue;
            }
            match DrinkingWater.part(other, hop.other) {
                Part::Conduit if !std::mem::replace(&mut seen[hop.to], true) => pending.push(hop.to),
                Part::Consumer if is_water_fixture(other) => piece.terminals.push(other.clone()),
                _ => {}
            }
        }
    }
    piece.terminals.sort_unstable_by_key(|terminal| terminal.id);
    piece.terminals.dedup_by_key(|terminal| terminal.id);
    piece.open_ports.sort_unstable_by_key(|open| open.0);
    (!piece.terminals.is_empty()).then_some(piece)
}

fn open_inlets(element: &Arc<Element>) -> impl Iterator<Item = (EntityId, Arc<Element>)> {
    let inlets = element
        .ports
        .iter()
        .filter(|port| port.is_open() && port.direction != Direction::Source && DrinkingWater.carries(element, port));
    inlets.map(|port| (port.id, element.clone()))
}
