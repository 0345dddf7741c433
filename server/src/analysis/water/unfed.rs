//! The fixtures that no source reaches, grouped by the piece of pipework they hang on.

use super::sources::{DrinkingWater, carries_water, is_water_terminal};
use crate::analysis::supply::{Discipline, Part, SupplyTree};
use crate::network::{Direction, Element, Medium, Network, OpenEnd, Port, Role, Section, Temperature};
use crate::step::EntityId;
use rustc_hash::FxHashSet;
use std::sync::Arc;

#[derive(Debug, PartialEq)]
pub struct UnfedPiece {
    /// By ascending id, and never empty.
    pub terminals: Vec<Arc<Element>>,
    /// The elements between them.
    pub conduits: Vec<EntityId>,
    /// Where a supply may have been meant to arrive, with the owner of each.
    pub open_ports: Vec<(EntityId, Arc<Element>)>,
    /// A check valve or pump that a supply reaches only from its outlet.
    pub reversed: Option<Arc<Element>>,
}

impl UnfedPiece {
    fn of_lone(fixture: &Arc<Element>) -> UnfedPiece {
        let open_ports = open_inlets(fixture).collect();
        UnfedPiece { terminals: vec![fixture.clone()], conduits: Vec::new(), open_ports, reversed: None }
    }
}

/// Where a supply would enter a piece.
pub struct Inlet {
    pub place: usize,
    /// There are other open ends.
    pub is_guessed: bool,
    /// The piece feeds tanks, and no fixture.
    pub only_fills: bool,
}

/// A fixture whose cold side is fed and whose hot side is not is in a piece too.
pub fn pieces(network: &Network, water: &DrinkingWater, tree: &SupplyTree) -> (Vec<UnfedPiece>, Vec<Inlet>) {
    let mut pieces: Vec<UnfedPiece> = (0..network.size())
        .filter(|&place| network.role(place) == Role::Terminal && tree.reached[place])
        .map(|place| network.element(place))
        .filter(|fixture| is_water_terminal(fixture) && has_lost_an_inlet(fixture))
        .map(UnfedPiece::of_lone)
        .collect();
    if pieces.is_empty() && !tree.reached.contains(&false) {
        return Default::default();
    }
    let mut seen = tree.reached.clone();
    let unreached = || (0..network.size()).filter(|&place| !tree.reached[place]);
    let mut inlets = Vec::new();
    for start in unreached() {
        let element = network.element(start);
        if !seen[start]
            && element
                .ports
                .iter()
                .any(|port| carries_water(element, port) && water.part(element, port) == Part::Conduit)
        {
            let (piece, inlet) = flood(network, water, start, &mut seen, &tree.reached);
            inlets.extend(inlet);
            pieces.extend((!piece.terminals.is_empty()).then_some(piece));
        }
    }
    let accounted: FxHashSet<EntityId> =
        pieces.iter().flat_map(|piece| &piece.terminals).map(|terminal| terminal.id).collect();
    for fixture in unreached()
        .map(|place| network.element(place))
        .filter(|element| is_water_terminal(element) && !accounted.contains(&element.id))
    {
        pieces.push(UnfedPiece::of_lone(fixture));
    }
    pieces.sort_by_cached_key(|piece| {
        (
            piece.terminals.iter().map(|terminal| terminal.id).collect::<Vec<_>>(),
            piece.conduits.len(),
            piece.open_ports.first().map(|open| open.0),
        )
    });
    inlets.sort_by_key(|inlet| network.element(inlet.place).id);
    (pieces, inlets)
}

fn flood(
    network: &Network,
    water: &DrinkingWater,
    start: usize,
    seen: &mut [bool],
    fed: &[bool],
) -> (UnfedPiece, Option<Inlet>) {
    let mut piece = UnfedPiece { terminals: Vec::new(), conduits: Vec::new(), open_ports: Vec::new(), reversed: None };
    let (mut pending, mut ends, mut fills, mut has_gap) = (vec![start], Vec::new(), false, false);
    seen[start] = true;
    while let Some(place) = pending.pop() {
        let element = network.element(place);
        piece.conduits.push(element.id);
        piece.open_ports.extend(open_inlets(element));
        has_gap |= element.is_at_gap();
        ends.extend(unlikeliness(element).map(|rank| (rank, place)));
        for hop in network.hops(place).into_iter().filter(|hop| water.crosses(hop)) {
            let other = network.element(hop.to);
            match water.part(other, hop.other) {
                Part::Consumer if is_water_terminal(other) || hop.media[0].is_some() && other.bottom.is_none() => {
                    piece.terminals.push(other.clone())
                }
                Part::Consumer => fills |= other.bottom.is_some(),
                _ if fed[hop.to]
                    && !water.admits(element, hop.own)
                    && piece.reversed.as_ref().is_none_or(|found| element.id < found.id) =>
                {
                    piece.reversed = Some(element.clone());
                }
                Part::Conduit | Part::Outlet if !std::mem::replace(&mut seen[hop.to], true) => pending.push(hop.to),
                _ => {}
            }
        }
    }
    piece.terminals.sort_unstable_by_key(|terminal| terminal.id);
    piece.terminals.dedup_by_key(|terminal| terminal.id);
    piece.open_ports.sort_unstable_by_key(|open| open.0);
    // Beyond a gap, the supply is meant to come through that gap, and a spare port is only a spare.
    ends.retain(|&(_, place)| !has_gap || network.role(place) == Role::Segment);
    ends.sort_unstable();
    let is_guessed = matches!(ends[..], [a, b, ..] if (a.0.is_hot, a.0.end) == (b.0.is_hot, b.0.end));
    let inlet = ends.first().filter(|_| fills || !piece.terminals.is_empty());
    let inlet = inlet.map(|&(_, place)| Inlet { place, is_guessed, only_fills: piece.terminals.is_empty() });
    (piece, inlet)
}

/// How unlikely it is that the supply arrives at an element.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Unlikeliness {
    /// A main is cold, so it arrives on the hot side only where there is no other.
    is_hot: bool,
    end: EndKind,
    narrowness: i64,
    height: i64,
    element: EntityId,
}

/// The likeliest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum EndKind {
    Inlet,
    EndOfPipe,
    /// Its other port is an inlet. Revit's directions are often arbitrary, so that does not rule it out.
    EndAgainstTheFlow,
    SparePort,
}

/// `None` if it has no open end at which a supply could arrive.
fn unlikeliness(element: &Element) -> Option<Unlikeliness> {
    let is_segment = element.role == Role::Segment;
    let all_are = |direction| element.ports.iter().all(|port| port.direction == direction);
    let width = if let Some(Section::Round(outer)) = element.section { outer.mm() } else { 0.0 };
    let rank = |end: OpenEnd| {
        let kind = match end.port.map(|port| port.direction) {
            Some(Direction::Sink) => EndKind::Inlet,
            // Revit gives the open end of a pipe the direction of its other end.
            Some(Direction::Source) if is_segment && all_are(Direction::Source) => EndKind::EndOfPipe,
            Some(Direction::Source) => return None,
            None if all_are(Direction::Sink) => EndKind::EndAgainstTheFlow,
            _ if is_segment => EndKind::EndOfPipe,
            _ => EndKind::SparePort,
        };
        Some(Unlikeliness {
            is_hot: element.temperature_at(end.port) == Some(Temperature::Hot),
            end: kind,
            narrowness: -width as i64,
            height: end.position.map_or(i64::MAX, |at| (at.z * 1000.0) as i64),
            element: element.id,
        })
    };
    let ends = element
        .open_ends()
        .filter(|end| end.port.is_none_or(|port| port.faces.is_none() && carries_water(element, port)));
    ends.filter(|_| element.is_connected() && !element.is_tap()).filter_map(rank).min()
}

/// A fixture may have a spare port, but not one that a water pipe points at.
fn has_lost_an_inlet(fixture: &Element) -> bool {
    let faces_water = |port: &&Port| port.faces.as_ref().is_some_and(|facing| facing.medium == Some(Medium::Water));
    fixture.first_ports().filter(faces_water).any(|port| port.direction != Direction::Source)
}

fn open_inlets(element: &Arc<Element>) -> impl Iterator<Item = (EntityId, Arc<Element>)> {
    let open = element.open_ends().filter_map(|end| end.port);
    let inlets = open.filter(|port| port.direction != Direction::Source && carries_water(element, port));
    inlets.map(|port| (port.id, element.clone()))
}
