//! Elements as nodes and links as edges, patched as elements change.

use super::{Element, Medium, Parts, Port, PortKey, Role};
use crate::model::{EntityRef, Unknown};
use petgraph::stable_graph::{NodeIndex, StableUnGraph};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A network is named after its lowest element id, so the name depends on the text alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NetworkId(pub EntityRef);

#[derive(Default)]
pub struct PortGraph {
    graph: StableUnGraph<Node, Link>,
    nodes: FxHashMap<EntityRef, NodeIndex>,
    /// Counts the floods, so that none has to clear the marks of the last.
    flood: u64,
}

struct Node {
    element: Arc<Element>,
    id: EntityRef,
    /// The element's, since following the pointer costs more than all else in a walk over a large network.
    role: Role,
    is_cap: bool,
    /// A bit for each medium that it or one of its ports is said to carry.
    media: u8,
    network: Option<NetworkId>,
    /// Damage that may hide what the element is or what it is linked to.
    doubt: Option<Box<Unknown>>,
    /// Its index among the members of its network.
    index: u32,
    flood: u64,
}

/// With their ids and media beside the ports, since following the pointers is most of the cost of walking a large network.
struct Link {
    ports: [Arc<Port>; 2],
    ids: [PortKey; 2],
    media: [Option<Medium>; 2],
    is_inferred: bool,
    /// The node that owns the first port.
    first: NodeIndex,
}

/// The elements of one connected component, in no fixed order.
pub struct Network<'a> {
    pub id: NetworkId,
    graph: &'a PortGraph,
    members: Vec<NodeIndex>,
    links: usize,
}

/// A link, seen from one of its elements.
#[derive(Clone, Copy)]
pub struct Hop<'a> {
    pub own: &'a Port,
    pub other: &'a Port,
    /// Of `own` and `other`.
    pub ids: [PortKey; 2],
    /// What flows at each end, where that is known.
    pub media: [Option<Medium>; 2],
    pub is_inferred: bool,
    /// The index of the other element in the network.
    pub to: usize,
}

impl Hop<'_> {
    /// The same from either end.
    pub fn link(&self) -> [PortKey; 2] {
        let [a, b] = self.ids;
        [a.min(b), a.max(b)]
    }
}

impl PortGraph {
    /// Brings the `changed` elements up to date with `parts`, and notes there which network each element is in.
    /// Returns the names of the networks that this outdates, and the networks that take their place.
    pub fn patch(
        &mut self,
        parts: &mut Parts,
        changed: &BTreeSet<EntityRef>,
    ) -> (BTreeSet<NetworkId>, Vec<Network<'_>>) {
        let (mut retired, mut seeds) = (BTreeSet::new(), Vec::new());
        for &id in changed {
            if let Some(node) = self.nodes.remove(&id) {
                seeds.extend(self.graph.neighbors(node).map(|neighbour| self.graph[neighbour].id));
                retired.extend(self.graph.remove_node(node).and_then(|node| node.network));
                parts.network_of.remove(id);
            }
        }
        for element in changed.iter().filter_map(|&id| parts.elements.get(id)) {
            self.add(element, parts);
            seeds.push(element.id);
        }
        self.flood += 1;
        let mut components = Vec::new();
        for seed in seeds {
            if let Some(&node) = self.nodes.get(&seed).filter(|&&node| self.graph[node].flood != self.flood) {
                components.push(self.flood_from(node, parts, &mut retired));
            }
        }
        let graph = &*self;
        (retired, components.into_iter().map(|(id, members, links)| Network { id, graph, members, links }).collect())
    }

    /// Every edge as the ids of its two ports, sorted.
    pub fn edges(&self) -> Vec<[PortKey; 2]> {
        let mut edges: Vec<_> =
            self.graph.edge_weights().map(|&Link { ids: [a, b], .. }| [a.min(b), a.max(b)]).collect();
        edges.sort_unstable();
        edges
    }

    /// A link becomes an edge when the second of its two elements is added.
    fn add(&mut self, element: &Arc<Element>, parts: &Parts) {
        let partners =
            element.ports.iter().flat_map(|port| port.partners()).filter_map(|partner| parts.ports.get(partner));
        let doubt = element
            .doubt()
            .or_else(|| partners.filter(|partner| partner.owner.is_none()).find_map(|partner| partner.doubt));
        let node = self.graph.add_node(Node {
            element: element.clone(),
            id: element.id,
            role: element.role,
            is_cap: element.is_cap(),
            media: (element.ports.iter().map(|port| element.medium_at(port)).chain([element.medium]).flatten())
                .fold(0, |media, medium| media | 1 << medium as u8),
            network: None,
            doubt: doubt.map(Box::new),
            index: 0,
            flood: 0,
        });
        for port in &element.ports {
            for (partner, basis) in port.links().filter_map(|joint| Some((parts.port(joint.partner)?, joint.basis))) {
                if let Some(&other) = partner.owner.and_then(|owner| self.nodes.get(&owner)) {
                    self.graph.add_edge(
                        node,
                        other,
                        Link {
                            ports: [port.clone(), partner.clone()],
                            ids: [port.key(), partner.key()],
                            media: [element.medium_at(port), self.graph[other].element.medium_at(partner)],
                            is_inferred: basis.is_inferred(),
                            first: node,
                        },
                    );
                }
            }
        }
        self.nodes.insert(element.id, node);
    }

    fn flood_from(
        &mut self,
        seed: NodeIndex,
        parts: &mut Parts,
        retired: &mut BTreeSet<NetworkId>,
    ) -> (NetworkId, Vec<NodeIndex>, usize) {
        let mut link_ends = 0;
        let (mut members, mut next, mut lowest) = (vec![seed], 0, self.graph[seed].id);
        self.graph[seed].flood = self.flood;
        while let Some(&node) = members.get(next) {
            self.graph[node].index = next as u32;
            lowest = lowest.min(self.graph[node].id);
            next += 1;
            let mut neighbours = self.graph.neighbors(node).detach();
            while let Some(neighbour) = neighbours.next_node(&self.graph) {
                link_ends += 1;
                if std::mem::replace(&mut self.graph[neighbour].flood, self.flood) != self.flood {
                    members.push(neighbour);
                }
            }
        }
        let id = NetworkId(lowest);
        retired.insert(id);
        for &member in &members {
            let node = &mut self.graph[member];
            if node.network != Some(id) {
                retired.extend(node.network.replace(id));
                parts.network_of.set((node.id, id));
            }
        }
        (id, members, link_ends / 2)
    }
}

impl<'a> Network<'a> {
    pub fn size(&self) -> usize {
        self.members.len()
    }

    pub fn element(&self, index: usize) -> &'a Arc<Element> {
        &self.graph.graph[self.members[index]].element
    }

    /// The indices of the tanks, boilers, boards and the like.
    pub fn equipment(&self) -> impl Iterator<Item = usize> {
        (0..self.size()).filter(|&index| self.role(index) == Role::Equipment)
    }

    /// The indices of the fittings that close a run.
    pub fn caps(&self) -> impl Iterator<Item = usize> {
        (0..self.size()).filter(|&index| self.graph.graph[self.members[index]].is_cap)
    }

    /// The indices of the elements that are said to carry a medium.
    pub fn carrying(&self, medium: Medium) -> impl Iterator<Item = usize> {
        (0..self.size()).filter(move |&index| self.graph.graph[self.members[index]].media & 1 << medium as u8 != 0)
    }

    pub fn id_at(&self, index: usize) -> EntityRef {
        self.graph.graph[self.members[index]].id
    }

    pub fn role(&self, index: usize) -> Role {
        self.graph.graph[self.members[index]].role
    }

    /// Whether there is more than one way between some two elements.
    pub fn has_cycle(&self) -> bool {
        self.links >= self.size()
    }

    pub fn doubt(&self, index: usize) -> Option<Unknown> {
        self.graph.graph[self.members[index]].doubt.as_deref().copied()
    }

    /// In the order of the ports' ids, so that a traversal does not depend on the history of edits.
    pub fn hops(&self, index: usize) -> SmallVec<[Hop<'a>; 3]> {
        let graph = &self.graph.graph;
        let hops = graph.edges(self.members[index]).map(|edge| {
            let (Link { ports, ids, media, is_inferred, first }, to) =
                (edge.weight(), graph[edge.target()].index as usize);
            let [own, other] = if *first == edge.source() { [0, 1] } else { [1, 0] };
            Hop {
                own: &ports[own],
                other: &ports[other],
                ids: [ids[own], ids[other]],
                media: [media[own], media[other]],
                is_inferred: *is_inferred,
                to,
            }
        });
        let mut hops: SmallVec<[Hop; 3]> = hops.collect();
        hops.sort_unstable_by_key(|hop| hop.ids);
        hops
    }
}
