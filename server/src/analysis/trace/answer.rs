//! What a trace finds.

use crate::analysis::direction::{Directions, Sense};
use crate::analysis::subgraph::{End, Subgraph};
use crate::network::{Element, Role};
use std::sync::Arc;

#[derive(Default)]
pub struct Trace {
    pub summary: String,
    /// What the answer rests on, and what could not be told.
    pub notes: Vec<String>,
    /// From the element that was asked about: along a path, or else the nearest first.
    pub elements: Vec<Arc<Element>>,
    pub valves: Vec<Arc<Element>>,
    pub terminals: Vec<Arc<Element>>,
    /// How many of the links that were followed are inferred, and how many have no known direction.
    pub inferred_links: usize,
    pub undecided_links: usize,
}

impl Trace {
    /// Of `nodes`, which the links in `back` lead to.
    pub(super) fn of(subgraph: &Subgraph, nodes: &[usize], back: &[Option<End>]) -> Trace {
        let elements: Vec<Arc<Element>> = nodes.iter().map(|&node| subgraph.elements[node].clone()).collect();
        let links = nodes.iter().filter_map(|&node| back[node]).map(|end| &subgraph.links[end.link]);
        Trace {
            valves: elements
                .iter()
                .filter(|element| matches!(element.kind, "IfcValve" | "IfcDamper"))
                .cloned()
                .collect(),
            terminals: elements.iter().filter(|element| element.role == Role::Terminal).cloned().collect(),
            inferred_links: links.filter(|link| link.basis.is_inferred()).count(),
            elements,
            ..Trace::default()
        }
    }

    pub(super) fn directed(directions: &Directions, nodes: &[usize], back: &[Option<End>]) -> Trace {
        let undecided =
            nodes.iter().filter_map(|&node| back[node]).filter(|&end| directions.sense(end) == Sense::Undecided);
        Trace { undecided_links: undecided.count(), ..Trace::of(&directions.subgraph, nodes, back) }
    }
}
