//! Folds runs of segments and fittings into edges, after Pauen, Frisch and van Treeck's IFC2TSO.
//!
//! An element is folded if it only passes on: it has two links, to two other elements. The paper also drops the last
//! element of a run that ends in the air, whose GlobalId no edge could then keep; here it stays.

use crate::model::EntityRef;
use crate::network::{Element, Link, Parts, Port};
use rustc_hash::FxHashSet;

/// A link, or a run of them.
pub struct Edge<'a> {
    /// In order, each with the port that is nearer the start first.
    pub links: Vec<Link<'a>>,
    /// The elements between the links.
    pub via: Vec<&'a Element>,
}

#[derive(Default)]
pub struct Reduction<'a> {
    /// Every link is in exactly one.
    pub edges: Vec<Edge<'a>>,
    pub folded: FxHashSet<EntityRef>,
}

impl<'a> Reduction<'a> {
    /// Folds nothing.
    pub fn none(parts: &'a Parts) -> Reduction<'a> {
        let edges = parts.links().map(|link| Edge { links: vec![link], via: Vec::new() });
        Reduction { edges: edges.collect(), ..Reduction::default() }
    }

    pub fn of(parts: &'a Parts) -> Reduction<'a> {
        let passing = parts.elements.values().filter(|element| only_passes_on(parts, element));
        let mut reduction = Reduction { folded: passing.map(|element| element.id).collect(), edges: Vec::new() };
        let mut walked = FxHashSet::default();
        for Link { ports: [a, b], basis } in parts.links() {
            match [a, b].map(|port| reduction.is_folded(port)) {
                [false, _] => reduction.walk(parts, Link { ports: [a, b], basis }, &mut walked),
                [true, false] => reduction.walk(parts, Link { ports: [b, a], basis }, &mut walked),
                [true, true] => {}
            }
        }
        // What is left are rings with nothing else on them. Each keeps its first element.
        for element in parts.elements.values() {
            if !walked.contains(&element.id) && reduction.folded.remove(&element.id) {
                for link in links_of(parts, element).take(1) {
                    reduction.walk(parts, link, &mut walked);
                }
            }
        }
        reduction
    }

    /// Whether the port's element is.
    pub fn is_folded(&self, port: &Port) -> bool {
        port.owner.is_some_and(|owner| self.folded.contains(&owner))
    }

    /// Adds the edge that starts with this link, unless it has been walked from its other end.
    fn walk(&mut self, parts: &'a Parts, first: Link<'a>, walked: &mut FxHashSet<EntityRef>) {
        let [mut from, mut to] = first.ports;
        let mut edge = Edge { links: vec![first], via: Vec::new() };
        while let Some(element) = to.owner.filter(|_| self.is_folded(to)).and_then(|id| parts.elements.get(id)) {
            let onward = links_of(parts, element).find(|link| link.ports[1].owner != from.owner);
            let Some(onward) = onward.filter(|_| walked.insert(element.id)) else { return };
            [from, to] = onward.ports;
            edge.via.push(element);
            edge.links.push(onward);
        }
        self.edges.push(edge);
    }
}

impl<'a> Edge<'a> {
    /// The ports at its start and its end.
    pub fn ports(&self) -> [&'a Port; 2] {
        [self.links[0].ports[0], self.links[self.links.len() - 1].ports[1]]
    }

    pub fn reverse(&mut self) {
        self.links.reverse();
        for link in &mut self.links {
            link.ports.reverse();
        }
        self.via.reverse();
    }
}

fn only_passes_on(parts: &Parts, element: &Element) -> bool {
    let mut others = links_of(parts, element).map(|link| link.ports[1].owner);
    element.is_ductwork()
        && matches!([others.next(), others.next(), others.next()], [Some(Some(a)), Some(Some(b)), None] if a != b && a != element.id && b != element.id)
}

/// Each with the element's own port first.
fn links_of<'a>(parts: &'a Parts, element: &'a Element) -> impl Iterator<Item = Link<'a>> {
    element.ports.iter().flat_map(move |port| {
        port.links()
            .filter_map(move |joint| Some(Link { ports: [port, parts.port(joint.partner)?], basis: joint.basis }))
    })
}
