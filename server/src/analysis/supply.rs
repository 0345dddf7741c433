//! The traversal that every discipline shares: from the sources, through the conduits, to the consumers.

use crate::network::{Element, Hop, Medium, Network, Port};
use crate::step::EntityId;
use std::sync::Arc;

/// How a discipline sees a network.
pub trait Discipline {
    const MEDIUM: Medium;

    /// A port that names no medium may carry any.
    fn carries(&self, element: &Element, port: &Port) -> bool {
        element.medium_at(port).is_none_or(|medium| medium == Self::MEDIUM)
    }

    fn crosses(&self, hop: &Hop) -> bool {
        hop.media.iter().flatten().all(|&medium| medium == Self::MEDIUM)
    }

    /// What the element is, for flow that arrives at this port.
    fn part(&self, element: &Element, port: &Port) -> Part;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Source,
    Conduit,
    /// Flow ends here. It is visited once for each inlet.
    Consumer,
}

/// A spanning tree in depth-first order, so what a visit feeds is the run of visits up to its `end`.
pub struct SupplyTree<'a> {
    pub visits: Vec<Visit<'a>>,
    /// By place in the network.
    pub reached: Vec<bool>,
    /// The first element found to close a loop or to join two sources.
    pub closes_loop: Option<EntityId>,
}

pub struct Visit<'a> {
    pub element: &'a Arc<Element>,
    pub part: Part,
    /// `None` for a source.
    pub feed: Option<Feed<'a>>,
    pub end: usize,
}

#[derive(Clone, Copy)]
pub struct Feed<'a> {
    pub parent: usize,
    /// The parent's port.
    pub outlet: &'a Port,
    pub inlet: &'a Port,
    /// Flow has another way round this link, so the tree does not tell how much takes it.
    pub in_loop: bool,
}

struct Frame<'a> {
    visit: usize,
    hops: smallvec::IntoIter<[Hop<'a>; 3]>,
    /// Links from this subtree to above it.
    ways_round: i32,
}

impl<'a> SupplyTree<'a> {
    /// `sources` are places in the network. Where two can feed the same conduit, the earlier one does.
    pub fn grow(network: &Network<'a>, discipline: &impl Discipline, sources: &[usize]) -> SupplyTree<'a> {
        let mut tree = SupplyTree {
            visits: Vec::with_capacity(network.size()),
            reached: vec![false; network.size()],
            closes_loop: None,
        };
        // For each conduit that is being explored, its place on the stack. Depth first without recursion: a run can be very long.
        let mut open_at: Vec<Option<u32>> = vec![None; network.size()];
        for &source in sources {
            tree.reached[source] = true;
            let mut stack = vec![(source, tree.enter(network, source, Part::Source, None))];
            while let Some((place, frame)) = stack.last_mut() {
                let Some(hop) = frame.hops.next() else {
                    open_at[*place] = None;
                    let ways_round = tree.leave(frame);
                    stack.pop();
                    stack.last_mut().into_iter().for_each(|(_, parent)| parent.ways_round += ways_round);
                    continue;
                };
                let (from, to) = (&tree.visits[frame.visit], network.element(hop.to));
                let came_by = from
                    .feed
                    .is_some_and(|feed| std::ptr::eq(feed.inlet, hop.own) && std::ptr::eq(feed.outlet, hop.other));
                let leaves_source = from.part == Part::Source && discipline.part(from.element, hop.own) != Part::Source;
                if came_by || leaves_source || !discipline.crosses(&hop) {
                    continue;
                }
                let feed = Some(Feed { parent: frame.visit, outlet: hop.own, inlet: hop.other, in_loop: false });
                match (discipline.part(to, hop.other), open_at[hop.to]) {
                    (Part::Consumer, _) => {
                        tree.reached[hop.to] = true;
                        // A mixer is linked to its basin twice, and that is one demand.
                        let last = &tree.visits[tree.visits.len() - 1];
                        if !Arc::ptr_eq(last.element, to) || last.feed.is_none_or(|feed| feed.parent != frame.visit) {
                            tree.visits.push(Visit {
                                element: to,
                                part: Part::Consumer,
                                feed,
                                end: tree.visits.len() + 1,
                            });
                        }
                    }
                    (Part::Conduit, None) if tree.reached[hop.to] => {}
                    (Part::Conduit, None) => {
                        tree.reached[hop.to] = true;
                        open_at[hop.to] = Some(stack.len() as u32);
                        stack.push((hop.to, tree.enter(network, hop.to, Part::Conduit, feed)));
                    }
                    (Part::Source, _) if from.part == Part::Source => {}
                    (_, ancestor) => {
                        tree.closes_loop.get_or_insert(from.element.id);
                        frame.ways_round += 1;
                        stack[ancestor.unwrap_or(0) as usize].1.ways_round -= 1;
                    }
                }
            }
        }
        tree
    }

    fn enter(&mut self, network: &Network<'a>, place: usize, part: Part, feed: Option<Feed<'a>>) -> Frame<'a> {
        self.visits.push(Visit { element: network.element(place), part, feed, end: 0 });
        Frame { visit: self.visits.len() - 1, hops: network.hops(place).into_iter(), ways_round: 0 }
    }

    fn leave(&mut self, frame: &Frame) -> i32 {
        let end = self.visits.len();
        let visit = &mut self.visits[frame.visit];
        visit.end = end;
        visit.feed.iter_mut().for_each(|feed| feed.in_loop = frame.ways_round > 0);
        frame.ways_round
    }
}
