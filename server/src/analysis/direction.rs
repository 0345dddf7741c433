//! Which way the flow goes in each link.
//!
//! Ports that say SOURCE or SINK decide their own link. The links that are left form stretches between what is known
//! to feed or to draw. A link that is the only way between two halves of a stretch flows from the half that can feed to
//! the half that cannot. A link in a ring, or between two feeds, stays undecided.

use super::subgraph::{End, Subgraph};
use crate::model::EntityRef;
use crate::network::{Direction, Element, Medium, Parts, Port, PortKey, Role, Side};
use std::sync::Arc;

/// Each round carries the direction through one more terminal or piece of equipment.
const MAX_ROUNDS: usize = 64;

/// The directions in one network.
pub struct Directions<'a> {
    pub(super) subgraph: Subgraph<'a>,
    /// By link: the side that the flow leaves, and how that is known.
    sources: Vec<Option<(usize, Grounds)>>,
}

/// The flow in a link, seen from one of its elements.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sense {
    In,
    Out,
    Undecided,
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Grounds {
    /// By a port's FlowDirection.
    Stated,
    /// From the sources and the shape of the network.
    Derived,
}

pub struct Neighbour<'a> {
    pub element: &'a Arc<Element>,
    /// Our own port, then the neighbour's.
    pub ports: [&'a Port; 2],
    pub sense: Sense,
    pub grounds: Option<Grounds>,
}

/// How many feeds, draws, and ends that may be either, a part of a stretch has; then its open ports.
#[derive(Clone, Copy, Default)]
struct Tally([i32; 4]);

const FEED: usize = 0;
const DRAW: usize = 1;
const EITHER: usize = 2;
const OPEN: usize = 3;

impl<'a> Directions<'a> {
    /// For the whole network that an element is in. `None` if there is no such element.
    pub fn around(parts: &'a Parts, element: EntityRef) -> Option<Directions<'a>> {
        Directions::of(Subgraph::around(parts, element, usize::MAX)?)
    }

    /// `None` if the element's ports all state their direction, or its network has more than `max_links` links.
    pub fn within(parts: &'a Parts, element: &Element, max_links: usize) -> Option<Directions<'a>> {
        element.ports.iter().find(|port| {
            matches!(port.direction, Direction::Both | Direction::Undefined) && !element.role.is_structural()
        })?;
        Directions::of(Subgraph::around(parts, element.id, max_links)?)
    }

    fn of(subgraph: Subgraph<'a>) -> Option<Directions<'a>> {
        let sources = subgraph.links.iter().map(|link| Some((stated(link.ports)?, Grounds::Stated))).collect();
        let mut directions = Directions { subgraph, sources };
        if directions.subgraph.elements[0].role.is_structural() {
            directions.towards_supports();
        } else {
            for _ in 0..MAX_ROUNDS {
                if !directions.derive() {
                    break;
                }
            }
        }
        Some(directions)
    }

    /// Empty if the element is in another network.
    pub fn neighbours(&self, element: EntityRef) -> impl Iterator<Item = Neighbour<'a>> {
        self.subgraph.node(element).into_iter().flat_map(|node| self.subgraph.ends(node)).map(|&end| {
            let ports = self.subgraph.links[end.link].ports;
            Neighbour {
                element: self.subgraph.elements[self.subgraph.beyond(end)],
                ports: [ports[end.side], ports[1 - end.side]],
                sense: self.sense(end),
                grounds: self.sources[end.link].map(|source| source.1),
            }
        })
    }

    /// Each link that is decided: the port that the flow leaves, the one that it enters, and how that is known.
    pub fn decided(&self) -> impl Iterator<Item = ([PortKey; 2], Grounds)> {
        let links = self.subgraph.links.iter().zip(&self.sources);
        links.filter_map(|(link, source)| {
            source.map(|(side, grounds)| ([link.ports[side].key(), link.ports[1 - side].key()], grounds))
        })
    }

    pub(super) fn sense(&self, end: End) -> Sense {
        self.sources[end.link]
            .map_or(Sense::Undecided, |(side, _)| if side == end.side { Sense::Out } else { Sense::In })
    }

    /// Load goes to the nearest support. A real structure also shares it with those further off.
    fn towards_supports(&mut self) {
        let subgraph = &self.subgraph;
        let supports: Vec<usize> =
            (0..subgraph.elements.len()).filter(|&node| subgraph.elements[node].role == Role::Support).collect();
        let (order, back) = subgraph.search(&supports, |_, _, _| true);
        let mut steps = vec![0; subgraph.elements.len()];
        for node in order {
            steps[node] = back[node].map_or(0, |end| steps[subgraph.beyond(end)] + 1);
        }
        for (link, source) in subgraph.links.iter().zip(&mut self.sources) {
            let [a, b] = link.nodes.map(|node| steps[node]);
            *source = (a != b).then_some((usize::from(b > a), Grounds::Derived));
        }
    }

    /// Returns whether it decided any link.
    fn derive(&mut self) -> bool {
        let subgraph = &self.subgraph;
        let (mut entered, mut walked, mut decided) =
            (vec![None; subgraph.elements.len()], vec![false; subgraph.links.len()], Vec::new());
        for link in 0..subgraph.links.len() {
            if !walked[link] && self.is_loose(link) {
                self.stretch(End { link, side: 0 }, &mut entered, &mut walked, &mut decided);
            }
        }
        for end in &decided {
            self.sources[end.link] = Some((end.side, Grounds::Derived));
        }
        !decided.is_empty()
    }

    /// Undecided, and not because its ports contradict each other.
    fn is_loose(&self, link: usize) -> bool {
        self.sources[link].is_none()
            && !matches!(self.subgraph.links[link].ports[0].direction, Direction::Source | Direction::Sink)
    }

    /// Walks the stretch that holds `first` depth first, and adds the ends that flow leaves by to `decided`.
    fn stretch(&self, first: End, entered: &mut [Option<usize>], walked: &mut [bool], decided: &mut Vec<End>) {
        struct Visit {
            /// The end that leads back to its parent, and that parent.
            back: End,
            parent: usize,
            /// The earliest visit that its subtree has another link to.
            low: usize,
            tally: Tally,
        }
        let mut visits: Vec<Visit> = Vec::new();
        let mut pending = vec![(first, 0)];
        while let Some((back, parent)) = pending.pop() {
            let (node, number) = (self.subgraph.beyond(back.reversed()), visits.len());
            if number > 0 && std::mem::replace(&mut walked[back.link], true) {
                continue;
            }
            if let Some(earlier) = entered[node] {
                visits[parent].low = visits[parent].low.min(earlier);
                continue;
            }
            visits.push(Visit { back, parent, low: number, tally: self.tally(node, back) });
            if self.subgraph.conducts(node) {
                entered[node] = Some(number);
                let onwards =
                    self.subgraph.ends(node).iter().filter(|end| self.is_loose(end.link) && !walked[end.link]);
                pending.extend(onwards.map(|end| (end.reversed(), number)));
            } else if number == 0 {
                pending.push((back.reversed(), 0));
            }
        }
        for number in (1..visits.len()).rev() {
            let Visit { parent, low, tally, .. } = visits[number];
            visits[parent].low = visits[parent].low.min(low);
            visits[parent].tally = Tally(std::array::from_fn(|kind| visits[parent].tally.0[kind] + tally.0[kind]));
        }
        let whole = visits[0].tally;
        for (_, visit) in visits.iter().enumerate().skip(1).filter(|(number, visit)| visit.low >= *number) {
            let [below, above] = [visit.tally, Tally(std::array::from_fn(|kind| whole.0[kind] - visit.tally.0[kind]))];
            decided.extend(
                below.feeds(above, whole).map(|upwards| if upwards { visit.back } else { visit.back.reversed() }),
            );
        }
    }

    /// What an element adds to the stretch that reaches it by `end`.
    fn tally(&self, node: usize, end: End) -> Tally {
        let (mut tally, element) = (Tally::default(), self.subgraph.elements[node]);
        let kind = |end: &End| match self.sense(*end) {
            Sense::In => Some(FEED),
            Sense::Out => Some(DRAW),
            Sense::Undecided => (!self.is_loose(end.link)).then_some(EITHER),
        };
        let ends = self.subgraph.ends(node).iter();
        if self.subgraph.conducts(node) {
            for kind in ends.filter_map(kind) {
                tally.0[kind] += 1;
            }
            for port in element.ports.iter().filter(|port| port.is_open()) {
                tally.0[if port.direction == Direction::Source { DRAW } else { OPEN }] += 1;
            }
            return tally;
        }
        let others: Vec<&End> =
            ends.filter(|other| **other != end && self.subgraph.same_medium(**other, end)).take(2).collect();
        let is_source = matches!(
            element.kind,
            "IfcTank" | "IfcElectricDistributionBoard" | "IfcDistributionBoard" | "IfcElectricDistributionPoint"
        );
        let kind = match (self.subgraph.links[end.link].medium, element.role) {
            (Some(Medium::Water | Medium::Electricity) | None, _) if is_source => FEED,
            (Some(Medium::Drainage), _) if element.is_fixture() || element.kind == "IfcWasteTerminal" => FEED,
            (Some(Medium::Water) | None, _) if element.is_fixture() || element.is_tap() => DRAW,
            // The supply side leaves a boiler and enters a radiator.
            (Some(Medium::Heating), _) if let Some(side) = self.side_beyond(end) => {
                let consumes = element.role == Role::Terminal || element.consumes_heat();
                if consumes == (side == Side::Supply) { DRAW } else { FEED }
            }
            // What enters a radiator or a boiler by one link leaves it by the other.
            _ if let [other] = others[..]
                && let Some(kind) = kind(other) =>
            {
                kind
            }
            (Some(Medium::Water | Medium::Electricity), Role::Terminal) => DRAW,
            _ => EITHER,
        };
        tally.0[kind] += 1;
        tally
    }

    /// Of the run at the far end of a link. `None` at a vessel, which hangs on one pipe and moves nothing.
    fn side_beyond(&self, end: End) -> Option<Side> {
        let own = self.subgraph.beyond(end.reversed());
        let is_passed = self.subgraph.ends(own).len() > 1 && self.subgraph.elements[own].kind != "IfcTank";
        self.subgraph.elements[self.subgraph.beyond(end)].side_at(None).filter(|_| is_passed)
    }
}

impl Tally {
    /// Whether this half of a stretch feeds the other, or the other feeds it. `None` if that cannot be told.
    fn feeds(self, other: Tally, whole: Tally) -> Option<bool> {
        // Where only feeds are known, the ends that may be either must draw, and the other way round.
        let counts_as = |kind: usize| whole.0[kind] == 0 || whole.0[1 - kind] > 0;
        let can = |half: Tally, kind: usize| half.0[kind] > 0 || half.0[EITHER] > 0 && counts_as(kind);
        let halves = [(self, other, true), (other, self, false)];
        let by = |rule: &dyn Fn(Tally, Tally) -> bool| {
            halves.iter().find(|(from, to, _)| rule(*from, *to)).map(|half| half.2)
        };
        by(&|from, to| from.0[FEED] > 0 && !can(to, FEED))
            .or_else(|| {
                by(&|from, to| {
                    to.0[DRAW] > 0 && !can(from, DRAW) && (can(from, FEED) || from.0[OPEN] > 0 && to.0[OPEN] == 0)
                })
            })
            // With no feed at all, what has no way in is fed from the one side that has.
            .or_else(|| {
                by(&|from, to| {
                    whole.0[DRAW] > 0 && (from.0[OPEN] > 0 || can(from, FEED)) && to.0[OPEN] == 0 && !can(to, FEED)
                })
            })
    }
}

/// The side that the flow leaves, by the ports' own FlowDirection.
fn stated(ports: [&Port; 2]) -> Option<usize> {
    match ports.map(|port| port.direction) {
        [a, b] if a == b => None,
        [Direction::Source, _] | [_, Direction::Sink] => Some(0),
        [Direction::Sink, _] | [_, Direction::Source] => Some(1),
        _ => None,
    }
}
