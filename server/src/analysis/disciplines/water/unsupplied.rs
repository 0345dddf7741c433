//! The fixtures that no source reaches, grouped by the subnetwork that they hang on.

use super::sources::{DrinkingWater, carries_water, is_water_terminal};
use crate::analysis::UnsuppliedTerminals;
use crate::analysis::supply::{FlowRules, Part, SupplyTree};
use crate::model::EntityRef;
use crate::network::{Direction, Element, Medium, Network, OpenEnd, Port, Role, Section, Temperature};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Where a supply would enter a subnetwork.
pub struct Inlet {
    pub node: usize,
    /// There are other open ends.
    pub is_guessed: bool,
    /// The subnetwork feeds tanks, and no fixture.
    pub only_fills: bool,
}

/// A fixture whose cold side is fed and whose hot side is not is in a subnetwork too.
pub fn find(network: &Network, water: &DrinkingWater, tree: &SupplyTree) -> (Vec<UnsuppliedTerminals>, Vec<Inlet>) {
    let mut groups: Vec<UnsuppliedTerminals> = (0..network.size())
        .filter(|&node| network.role(node) == Role::Terminal && tree.reached[node])
        .map(|node| network.element(node))
        .filter(|fixture| is_water_terminal(fixture) && has_lost_an_inlet(fixture))
        .map(lone)
        .collect();
    if groups.is_empty() && !tree.reached.contains(&false) {
        return Default::default();
    }
    let mut seen = tree.reached.clone();
    let unreached = || (0..network.size()).filter(|&node| !tree.reached[node]);
    let mut inlets = Vec::new();
    for start in unreached() {
        let element = network.element(start);
        if !seen[start]
            && element
                .ports
                .iter()
                .any(|port| carries_water(element, port) && water.part(element, port) == Part::Conduit)
        {
            let (group, inlet) = flood(network, water, start, &mut seen, &tree.reached);
            inlets.extend(inlet);
            if !group.terminals.is_empty() {
                groups.push(group);
            }
        }
    }
    let accounted: FxHashSet<EntityRef> =
        groups.iter().flat_map(|group| &group.terminals).map(|terminal| terminal.id).collect();
    for fixture in unreached()
        .map(|node| network.element(node))
        .filter(|element| is_water_terminal(element) && !accounted.contains(&element.id))
    {
        groups.push(lone(fixture));
    }
    groups.sort_by_cached_key(|group| {
        (
            group.terminals.iter().map(|terminal| terminal.id).collect::<Vec<_>>(),
            group.conduits.len(),
            group.open_ports.first().map(|open| open.0),
        )
    });
    inlets.sort_by_key(|inlet| network.element(inlet.node).id);
    (groups, inlets)
}

fn lone(fixture: &Arc<Element>) -> UnsuppliedTerminals {
    let (terminals, open_ports) = (vec![fixture.clone()], open_inlets(fixture).collect());
    UnsuppliedTerminals { terminals, open_ports, ..UnsuppliedTerminals::default() }
}

fn flood(
    network: &Network,
    water: &DrinkingWater,
    start: usize,
    seen: &mut [bool],
    fed: &[bool],
) -> (UnsuppliedTerminals, Option<Inlet>) {
    let mut group = UnsuppliedTerminals::default();
    let (mut pending, mut ends, mut fills, mut has_gap) = (vec![start], Vec::new(), false, false);
    seen[start] = true;
    while let Some(node) = pending.pop() {
        let element = network.element(node);
        group.conduits.push(element.id);
        group.open_ports.extend(open_inlets(element));
        has_gap |= element.is_at_gap();
        ends.extend(unlikeliness(element).map(|rank| (rank, node)));
        for hop in network.hops(node).into_iter().filter(|hop| water.crosses(hop)) {
            let other = network.element(hop.to);
            match water.part(other, hop.other) {
                Part::Consumer if is_water_terminal(other) || hop.media[0].is_some() && other.bottom.is_none() => {
                    group.terminals.push(other.clone())
                }
                Part::Consumer => fills |= other.bottom.is_some(),
                _ if fed[hop.to]
                    && !water.admits(element, hop.own)
                    && group.reversed.as_ref().is_none_or(|found| element.id < found.id) =>
                {
                    group.reversed = Some(element.clone());
                }
                Part::Conduit | Part::Outlet if !std::mem::replace(&mut seen[hop.to], true) => pending.push(hop.to),
                _ => {}
            }
        }
    }
    group.terminals.sort_unstable_by_key(|terminal| terminal.id);
    group.terminals.dedup_by_key(|terminal| terminal.id);
    group.open_ports.sort_unstable_by_key(|open| open.0);
    // Beyond a gap, the supply is meant to come through that gap, and a spare port is only a spare.
    ends.retain(|&(_, node)| !has_gap || network.role(node) == Role::Segment);
    ends.sort_unstable();
    let is_guessed = matches!(ends[..], [a, b, ..] if (a.0.is_hot, a.0.end) == (b.0.is_hot, b.0.end));
    let inlet = ends.first().filter(|_| fills || !group.terminals.is_empty());
    let inlet = inlet.map(|&(_, node)| Inlet { node, is_guessed, only_fills: group.terminals.is_empty() });
    (group, inlet)
}

/// How unlikely it is that the supply arrives at an element.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Unlikeliness {
    /// A main is cold, so it arrives on the hot side only where there is no other.
    is_hot: bool,
    end: EndKind,
    narrowness: i64,
    height: i64,
    element: EntityRef,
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

fn open_inlets(element: &Arc<Element>) -> impl Iterator<Item = (EntityRef, Arc<Element>)> {
    let open = element.open_ends().filter_map(|end| end.port);
    let inlets = open.filter(|port| port.direction != Direction::Source && carries_water(element, port));
    inlets.map(|port| (port.id, element.clone()))
}
