//! `graph`: the elements, the links between them and the systems that they form, in every format but the view's.

mod attributes;
pub mod dot;
pub mod graphml;
mod json;
mod prefixes;
mod text;
pub mod turtle;

pub use json::{LISTS, json};
pub use prefixes::Prefixes;
pub use text::text;

use super::view::is_drawn;
use crate::analysis::direction::{Directions, Grounds};
use crate::analysis::reduction::{Edge, Reduction};
use crate::analysis::systems::{Functional, Hierarchy, Technical};
use crate::export::Files;
use crate::model::conformance::is_global_id;
use crate::model::{EntityRef, Labels};
use crate::network::{Element, Medium, Parts, Port, PortKey};
use crate::workspace::Snapshot;
use rustc_hash::FxHashMap;

/// What every format writes.
pub struct Graph<'a> {
    files: Files<'a>,
    snapshot: &'a Snapshot,
    parts: &'a Parts,
    reduction: Reduction<'a>,
    hierarchies: Vec<Hierarchy<'a>>,
    /// The decided links, each as the port that the flow leaves and the one that it enters.
    flows: FxHashMap<[PortKey; 2], Grounds>,
}

/// An edge between two elements, the one that the flow leaves first.
struct Arrow<'a> {
    edge: &'a Edge<'a>,
    ports: [&'a Port; 2],
    elements: [&'a Element; 2],
    /// `None` if the direction is not known.
    flow: Option<Grounds>,
    medium: Option<Medium>,
}

/// By element.
type Memberships<'a> = FxHashMap<EntityRef, Vec<(&'a Functional<'a>, &'a Technical<'a>)>>;

impl<'a> Graph<'a> {
    pub fn new(file: &'a str, snapshot: &'a Snapshot, is_reduced: bool) -> Graph<'a> {
        let parts = &snapshot.parts;
        let firsts = parts.network_of.iter().filter(|(element, network)| *element == network.0);
        let flows = firsts
            .filter_map(|(element, _)| Directions::around(parts, *element))
            .flat_map(|directions| directions.decided().collect::<Vec<_>>())
            .collect();
        let hierarchies = snapshot.hierarchies();
        let mut graph = Graph {
            files: Files::new(file, &snapshot.files),
            snapshot,
            parts,
            reduction: Reduction::default(),
            hierarchies,
            flows,
        };
        let mut reduction = if is_reduced { Reduction::of(parts) } else { Reduction::none(parts) };
        let is_backward = |edge: &&mut Edge| !edge.via.is_empty() && matches!(graph.flow(edge), Some((1, _)));
        for edge in reduction.edges.iter_mut().filter(is_backward) {
            edge.reverse();
        }
        graph.reduction = reduction;
        graph
    }

    /// Those that are not folded.
    fn elements(&self) -> impl Iterator<Item = &'a Element> {
        self.parts.elements.values().map(|element| &**element).filter(|element| self.keeps(element))
    }

    fn keeps(&self, element: &Element) -> bool {
        is_drawn(element) && !self.reduction.folded.contains(&element.id)
    }

    /// The end that the flow leaves, and how that is known. `None` if no link says, or two contradict each other.
    fn flow(&self, edge: &Edge) -> Option<(usize, Grounds)> {
        let of_links = edge.links.iter().map(|link| {
            let [a, b] = link.ports.map(Port::key);
            [[a, b], [b, a]].iter().enumerate().find_map(|(side, keys)| Some((side, *self.flows.get(keys)?)))
        });
        let (side, _) = of_links.clone().flatten().next()?;
        let is_stated = of_links.clone().all(|flow| matches!(flow, Some((_, Grounds::Stated))));
        let grounds = if is_stated { Grounds::Stated } else { Grounds::Derived };
        of_links.flatten().all(|flow| flow.0 == side).then_some((side, grounds))
    }

    /// Without the links of ports that have no element.
    fn arrows(&self) -> impl Iterator<Item = Arrow<'_>> {
        self.reduction.edges.iter().filter_map(|edge| {
            let (mut ports, flow) = (edge.ports(), self.flow(edge));
            ports.rotate_left(flow.map_or(0, |flow| flow.0));
            let owner = |port: &Port| self.parts.elements.get(port.owner?).map(|element| &**element);
            let medium = edge.links.iter().flat_map(|link| link.ports).find_map(|port| owner(port)?.medium_at(port));
            let elements = [owner(ports[0])?, owner(ports[1])?];
            Some(Arrow { edge, ports, elements, flow: flow.map(|flow| flow.1), medium })
        })
    }

    fn memberships(&self) -> Memberships<'_> {
        let mut memberships = Memberships::default();
        for functional in self.hierarchies.iter().flat_map(|hierarchy| &hierarchy.functional) {
            for technical in &functional.technical {
                for member in &technical.members {
                    memberships.entry(member.id).or_default().push((functional, technical));
                }
            }
        }
        memberships
    }
}

impl Arrow<'_> {
    /// The GlobalIds of the folded elements in order, with its STEP id for one that has none.
    fn via(&self, labels: Labels) -> impl Iterator<Item = String> {
        let global_id = |element: &Element| element.global_id.clone().filter(|id| is_global_id(id));
        self.edge.via.iter().map(move |element| global_id(element).unwrap_or_else(|| labels.id(element.id)))
    }
}

fn is_inferred(edge: &Edge) -> bool {
    edge.links.iter().any(|link| link.basis.is_inferred())
}

fn origin(edge: &Edge) -> &'static str {
    if is_inferred(edge) { "inferred" } else { "declared" }
}

/// What JSON calls a variant.
fn word(variant: impl serde::Serialize) -> Option<String> {
    serde_json::to_value(variant).ok()?.as_str().map(String::from)
}
