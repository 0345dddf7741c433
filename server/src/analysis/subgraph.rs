//! One network, gathered from a snapshot for a question that is asked of it now and then.

use crate::model::EntityRef;
use crate::network::{Basis, Element, Medium, Network, Parts, Port, PortGraph, Role};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

pub struct Subgraph<'a> {
    pub elements: Vec<&'a Arc<Element>>,
    pub links: Vec<Edge<'a>>,
    ends: Vec<SmallVec<[End; 3]>>,
    nodes: FxHashMap<EntityRef, usize>,
}

pub struct Edge<'a> {
    /// The nodes of the two elements.
    pub nodes: [usize; 2],
    pub ports: [&'a Port; 2],
    pub medium: Option<Medium>,
    pub basis: Basis,
}

/// A link, seen from one of its elements.
#[derive(Clone, Copy, PartialEq)]
pub struct End {
    pub link: usize,
    /// Which of the link's two elements it is seen from.
    pub side: usize,
}

impl<'a> Subgraph<'a> {
    /// The network around an element, which has node 0. `None` if there is no such element, or more than `max_links` links.
    pub fn around(parts: &'a Parts, element: EntityRef, max_links: usize) -> Option<Subgraph<'a>> {
        let mut subgraph =
            Subgraph { elements: Vec::new(), links: Vec::new(), ends: Vec::new(), nodes: FxHashMap::default() };
        let mut node = subgraph.enter(parts.elements.get(element)?);
        while let Some(&element) = subgraph.elements.get(node) {
            for port in &element.ports {
                for (partner, other, basis) in parts.across(port) {
                    let to = subgraph.enter(other);
                    if to > node {
                        let (link, medium) =
                            (subgraph.links.len(), element.medium_at(port).or(other.medium_at(partner)));
                        subgraph.links.push(Edge { nodes: [node, to], ports: [port, partner], medium, basis });
                        subgraph.ends[node].push(End { link, side: 0 });
                        subgraph.ends[to].push(End { link, side: 1 });
                    }
                }
            }
            if subgraph.links.len() > max_links {
                return None;
            }
            node += 1;
        }
        Some(subgraph)
    }

    pub fn node(&self, element: EntityRef) -> Option<usize> {
        self.nodes.get(&element).copied()
    }

    pub fn ends(&self, node: usize) -> &[End] {
        &self.ends[node]
    }

    /// The node of the element at the far end.
    pub fn beyond(&self, end: End) -> usize {
        self.links[end.link].nodes[1 - end.side]
    }

    /// Flow goes straight through it, as it does not through a terminal or equipment.
    pub fn conducts(&self, node: usize) -> bool {
        let element = self.elements[node];
        let is_outlet = element.is_tap() && self.ends[node].len() == 1;
        !matches!(element.role, Role::Terminal | Role::Equipment) && !is_outlet
    }

    /// Searches breadth first from the `starts`. `follows` is asked of each link from a reached element, with the end
    /// by which that was reached. Returns the nodes in order, and for each node the end that leads back from it.
    pub fn search(
        &self,
        starts: &[usize],
        mut follows: impl FnMut(usize, Option<End>, End) -> bool,
    ) -> (Vec<usize>, Vec<Option<End>>) {
        let (mut order, mut back, mut next) = (starts.to_vec(), vec![None; self.elements.len()], 0);
        let mut is_reached = vec![false; self.elements.len()];
        for &start in starts.iter() {
            is_reached[start] = true;
        }
        while let Some(&node) = order.get(next) {
            next += 1;
            for &end in self.ends(node) {
                let to = self.beyond(end);
                if follows(node, back[node], end) && !std::mem::replace(&mut is_reached[to], true) {
                    back[to] = Some(end.reversed());
                    order.push(to);
                }
            }
        }
        (order, back)
    }

    /// A link that names no medium may carry any.
    pub fn same_medium(&self, a: End, b: End) -> bool {
        self.links[a.link].medium.zip(self.links[b.link].medium).is_none_or(|(a, b)| a == b)
    }

    fn enter(&mut self, element: &'a Arc<Element>) -> usize {
        *self.nodes.entry(element.id).or_insert_with(|| {
            self.elements.push(element);
            self.ends.push(SmallVec::new());
            self.elements.len() - 1
        })
    }
}

/// Runs `analyse` on a graph of its own for the network around an element, as `parts` has it.
pub fn with_network<T>(parts: &Parts, element: EntityRef, analyse: impl FnOnce(&Network) -> T) -> Option<T> {
    let members = Subgraph::around(parts, element, usize::MAX)?.elements.iter().map(|element| element.id).collect();
    PortGraph::default().patch(&mut parts.clone(), &members).1.first().map(analyse)
}

impl End {
    pub fn reversed(self) -> End {
        End { side: 1 - self.side, ..self }
    }
}
