//! The subnetworks of a network that carry one service, and the element that each of them is traced from.

use super::method::Method;
use crate::analysis::SourceKind;
use crate::analysis::supply::{FlowRules, Part};
use crate::model::EntityRef;
use crate::network::{Conduit, Direction, Element, Hop, Medium, Network, Port, Role, Section};
use rustc_hash::FxHashSet;

pub struct Partition<'a, M> {
    pub method: &'a M,
    /// One node for each subnetwork, by ascending id, and what kind of source it is.
    pub roots: Vec<(usize, SourceKind)>,
    /// The nodes of each subnetwork's conduits, in the same order.
    pub members: Vec<Vec<usize>>,
    root_ids: FxHashSet<EntityRef>,
    /// The nodes of the terminals, reached or not.
    pub terminals: Vec<usize>,
}

impl<'a, M: Method> Partition<'a, M> {
    pub fn of(network: &Network, method: &'a M) -> Self {
        let mut partition = Partition {
            method,
            roots: Vec::new(),
            members: Vec::new(),
            root_ids: FxHashSet::default(),
            terminals: Vec::new(),
        };
        let (mut seen, mut found) = (vec![false; network.size()], Vec::new());
        for node in network.carrying(method.medium()) {
            if !partition.is_member(network.element(node)) {
                continue;
            }
            if method.is_terminal(network.element(node)) {
                partition.terminals.push(node);
            }
            // What a terminal's other ports lead to may carry anything.
            let hops = network.hops(node).into_iter().filter(|hop| hop.media[0].is_some() && partition.crosses(hop));
            for start in hops.map(|hop| hop.to).chain([node]).collect::<Vec<_>>() {
                if partition.conducts(network.element(start)) && !seen[start] {
                    let members = partition.flood(network, start, &mut seen);
                    found.extend(partition.root(network, &members).map(|root| (root, members)));
                }
            }
        }
        found.sort_by_key(|&((node, _), _)| network.element(node).id);
        (partition.roots, partition.members) = found.into_iter().unzip();
        partition.root_ids = partition.roots.iter().map(|&(node, _)| network.element(node).id).collect();
        partition.terminals.sort_by_key(|&node| network.element(node).id);
        partition.terminals.dedup();
        partition
    }

    /// A pipe that names no medium carries no air, and a duct no water.
    fn is_member(&self, element: &Element) -> bool {
        let is_foreign = Conduit::of_class(element.kind).is_some_and(|conduit| conduit != M::CONDUIT);
        (!is_foreign || element.medium == Some(self.method.medium()))
            && !element.role.is_structural()
            && self.method.admits(element)
    }

    fn conducts(&self, element: &Element) -> bool {
        self.is_member(element) && (!self.method.is_terminal(element) || self.method.passes_on(element))
    }

    fn flood(&mut self, network: &Network, start: usize, seen: &mut [bool]) -> Vec<usize> {
        let (mut members, mut next) = (vec![start], 0);
        seen[start] = true;
        while let Some(&node) = members.get(next) {
            next += 1;
            for hop in network.hops(node) {
                let other = network.element(hop.to);
                if self.crosses(&hop) && self.is_member(other) {
                    if self.method.is_terminal(other) {
                        self.terminals.push(hop.to);
                    }
                    if self.conducts(other) && !std::mem::replace(&mut seen[hop.to], true) {
                        members.push(hop.to);
                    }
                }
            }
        }
        members
    }

    fn root(&self, network: &Network, members: &[usize]) -> Option<(usize, SourceKind)> {
        let ranked = |&node: &usize| {
            let element = network.element(node);
            let declared = self.method.inputs().is_declared_source(element).then_some(i64::MIN);
            Some((declared.or_else(|| self.method.source_rank(element))?, node))
        };
        let candidates: Vec<(i64, usize)> = members.iter().filter_map(ranked).collect();
        let best = candidates.iter().map(|(rank, _)| *rank).min();
        let best: Vec<usize> = candidates.iter().filter(|(rank, _)| Some(*rank) == best).map(|found| found.1).collect();
        let fed = if best.len() > 1 { self.fed_by(network, &best) } else { FxHashSet::default() };
        let real = best.into_iter().min_by_key(|node| (fed.contains(node), network.element(*node).id));
        let supposed = || members.iter().copied().min_by_key(|&node| self.unlikeliness(network.element(node)));
        real.map(|node| (node, SourceKind::Plant)).or_else(|| Some((supposed()?, SourceKind::Undeclared)))
    }

    /// The nodes that the flow from any of the `starts` is said to enter.
    fn fed_by(&self, network: &Network, starts: &[usize]) -> FxHashSet<usize> {
        let (mut pending, mut fed): (Vec<usize>, FxHashSet<usize>) = (starts.to_vec(), FxHashSet::default());
        let mut seen: FxHashSet<usize> = starts.iter().copied().collect();
        while let Some(node) = pending.pop() {
            let is_along = |hop: &Hop| hop.own.direction != Direction::Sink && hop.other.direction != Direction::Source;
            for hop in network.hops(node).into_iter().filter(|hop| self.crosses(hop) && is_along(hop)) {
                if hop.other.direction == Direction::Sink {
                    fed.insert(hop.to);
                }
                if self.conducts(network.element(hop.to)) && seen.insert(hop.to) {
                    pending.push(hop.to);
                }
            }
        }
        fed
    }

    /// That a source lies beyond this element: lowest for an end of the subnetwork, and then for the widest.
    fn unlikeliness(&self, element: &Element) -> (bool, bool, i64, bool, EntityRef) {
        let is_one_sided = element.is_ductwork()
            && (element.ports.len() == 1 || element.ports.iter().all(|port| port.direction == Direction::Source));
        let is_end = self.entry(element).is_some() || element.free_ends().next().is_some() || is_one_sided;
        let is_inlet = self.entry(element).map_or(is_one_sided, |port| port.direction == M::ENTRY);
        let width = match element.section {
            Some(Section::Round(side) | Section::Rectangular([side, _])) => side.mm() as i64,
            None => 0,
        };
        (!is_end && !element.is_cap(), element.is_cap(), -width, !is_inlet, element.id)
    }

    /// The open port at which the service enters or leaves the model.
    pub fn entry<'e>(&self, element: &'e Element) -> Option<&'e Port> {
        open_ports(element, self.method.medium()).min_by_key(|port| {
            let level = port.position.map_or(0, |at| (at.z * 1000.0) as i64);
            (if M::ENTRY == Direction::Source { level } else { 0 }, port.direction != M::ENTRY)
        })
    }
}

impl<M: Method> FlowRules for Partition<'_, M> {
    fn medium(&self) -> Medium {
        self.method.medium()
    }

    fn part(&self, element: &Element, _: &Port) -> Part {
        match self.conducts(element) {
            _ if self.root_ids.contains(&element.id) => Part::Source,
            false if self.is_member(element) => Part::Consumer,
            _ => Part::Conduit,
        }
    }

    fn is_plain(&self, _: Role) -> bool {
        false
    }

    fn follows(&self, hop: &Hop) -> bool {
        self.method.follows(hop)
    }

    fn admits(&self, element: &Element, _: &Port) -> bool {
        self.is_member(element)
    }
}

/// Those that may carry the medium.
pub fn ports(element: &Element, medium: Medium) -> impl Iterator<Item = &Port> + Clone {
    element.first_ports().filter(move |port| element.medium_at(port).is_none_or(|own| own == medium))
}

pub fn open_ports(element: &Element, medium: Medium) -> impl Iterator<Item = &Port> {
    ports(element, medium).filter(|port| element.is_open_end(port))
}

/// Whether a run ends in the air at it, so that the service may enter or leave the model there.
pub fn is_open_main(element: &Element, medium: Medium) -> bool {
    element.role.conducts() && (open_ports(element, medium).next().is_some() || element.free_ends().next().is_some())
}

pub fn linked_ports(element: &Element, medium: Medium) -> impl Iterator<Item = &Port> + Clone {
    ports(element, medium).filter(|port| !port.is_open())
}
