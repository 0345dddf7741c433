//! The traversal that every discipline shares: from the sources, through the conduits, to the consumers.

use super::index::VisitIndex;
use crate::base::allocator;
use crate::network::{Element, Hop, Medium, Network, PLAUSIBLE, Port, Role};
use std::sync::Arc;

/// Elements of one network. A smaller one is analysed sooner than another thread wakes.
pub const PARALLEL_FROM: usize = 2000;
/// In metres: a gap that is too short to lose anything worth a word.
const WIDEST_JOINT: f64 = 0.1;

/// How a discipline sees a network.
pub trait FlowRules {
    fn medium(&self) -> Medium;

    /// What the element is, for flow that arrives at this port.
    fn part(&self, element: &Element, port: &Port) -> Part;

    /// Whether every element of this role is a conduit that flow can enter by any port. Asking each one costs far more.
    fn is_plain(&self, role: Role) -> bool;

    /// Whether a link is to be followed at all.
    fn follows(&self, hop: &Hop) -> bool;

    /// Whether flow can enter an element by this port.
    fn admits(&self, element: &Element, port: &Port) -> bool;

    /// A port that names no medium may carry any.
    fn crosses(&self, hop: &Hop) -> bool {
        hop.media.iter().flatten().all(|&medium| medium == self.medium()) && self.follows(hop)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Source,
    Conduit,
    /// A tap. It is visited once for each inlet that leads to a consumer, so that hot and cold close no ring in it.
    Outlet,
    /// Flow ends here. It is visited once for each inlet.
    Consumer,
}

/// A spanning tree in depth-first order, so what a visit feeds is the run of visits up to its `end`.
pub struct SupplyTree<'a> {
    pub visits: Vec<Visit<'a>>,
    /// By node of the network.
    pub reached: Vec<bool>,
    /// The links that the tree leaves out, since they close a ring or join two sources.
    pub chords: Vec<Chord<'a>>,
}

pub struct Visit<'a> {
    pub element: &'a Arc<Element>,
    pub part: Part,
    /// `None` for a source.
    pub feed: Option<Feed<'a>>,
    pub end: VisitIndex,
}

#[derive(Clone, Copy)]
pub struct Feed<'a> {
    pub parent: VisitIndex,
    /// The parent's port.
    pub outlet: &'a Port,
    pub inlet: &'a Port,
    pub is_inferred: bool,
}

#[derive(Clone, Copy)]
pub struct Chord<'a> {
    pub visits: [VisitIndex; 2],
    pub ports: [&'a Port; 2],
}

impl Feed<'_> {
    /// Between the two ports, in metres.
    pub fn span(&self) -> Option<f64> {
        Some(self.outlet.position.ok()?.distance(self.inlet.position.ok()?))
    }

    /// The file links two ports that are so far apart that a pipe, duct or cable would have to run between them.
    pub fn is_far(&self) -> bool {
        !self.is_inferred
            && !self.is_spanned()
            && self.span().is_some_and(|span| span > PLAUSIBLE.segments.longest_link_m)
    }

    /// Such a link between two devices leaves their whole run out. At the end of a run it is first a joint out of place,
    /// as after a tank has been raised.
    pub fn is_undrawn_run(&self, ends: [&Element; 2]) -> bool {
        let is_joint = ends.iter().any(|end| end.is_ductwork());
        self.is_far() && (!is_joint || self.span() > Some(PLAUSIBLE.segments.longest_gap_at_run_m))
    }

    /// Its ports are so far apart that it is worth a word that the joint costs nothing.
    pub fn has_gap(&self) -> bool {
        !self.is_spanned() && self.span().is_some_and(|span| span > WIDEST_JOINT)
    }

    /// A pipe with no ports lies along it.
    fn is_spanned(&self) -> bool {
        self.outlet.is_spanned() || self.inlet.is_spanned()
    }
}

impl<'a> SupplyTree<'a> {
    /// `sources` are nodes of the network. Where two can feed the same conduit, the earlier one does.
    pub fn grow(network: &Network<'a>, rules: &impl FlowRules, sources: &[usize]) -> SupplyTree<'a> {
        let mut tree = SupplyTree {
            visits: allocator::vec_to_fill(network.size()),
            reached: vec![false; network.size()],
            chords: Vec::new(),
        };
        let (mut visit_of, mut chords) = (vec![VisitIndex::new(0); network.size()], Vec::new());
        let serves_consumer = |node: usize| {
            network.hops(node).iter().any(|hop| rules.part(network.element(hop.to), hop.other) == Part::Consumer)
        };
        for &source in sources {
            // Depth first without recursion: a run can be very long.
            visit_of[source] = tree.enter(network, source, Part::Source, None);
            let mut stack = vec![(visit_of[source], network.hops(source).into_iter())];
            while let Some((visit, hops)) = stack.last_mut() {
                let (parent, next) = (*visit, hops.next());
                let Some(hop) = next else {
                    tree.visits[parent].end = VisitIndex::new(tree.visits.len());
                    stack.pop();
                    continue;
                };
                let (from, to) = (&tree.visits[parent], network.element(hop.to));
                let came_by = from
                    .feed
                    .is_some_and(|feed| std::ptr::eq(feed.inlet, hop.own) && std::ptr::eq(feed.outlet, hop.other));
                let leaves_source = from.part == Part::Source && rules.part(from.element, hop.own) != Part::Source;
                if came_by || leaves_source || !rules.crosses(&hop) {
                    continue;
                }
                let feed = Some(Feed { parent, outlet: hop.own, inlet: hop.other, is_inferred: hop.is_inferred });
                let is_plain = rules.is_plain(network.role(hop.to));
                let part = match if is_plain { Part::Conduit } else { rules.part(to, hop.other) } {
                    Part::Outlet if !serves_consumer(hop.to) => Part::Conduit,
                    part => part,
                };
                match part {
                    Part::Consumer => {
                        // A mixer is linked to its basin twice, and that is one demand.
                        let last = &tree.visits[tree.visits.len() - 1];
                        if !Arc::ptr_eq(last.element, to) || last.feed.is_none_or(|feed| feed.parent != parent) {
                            tree.enter(network, hop.to, part, feed);
                        }
                    }
                    _ if from.part == Part::Outlet || part == Part::Source && from.part == Part::Source => {}
                    Part::Source => chords.push((parent, hop)),
                    Part::Conduit if tree.reached[hop.to] => chords.push((parent, hop)),
                    _ if !is_plain && !rules.admits(to, hop.other) => {}
                    _ => {
                        visit_of[hop.to] = tree.enter(network, hop.to, part, feed);
                        stack.push((visit_of[hop.to], network.hops(hop.to).into_iter()));
                    }
                }
            }
        }
        chords.retain(|(from, hop)| tree.reached[hop.to] && *from != visit_of[hop.to]);
        chords.sort_by_key(|(_, hop)| hop.link());
        chords.dedup_by_key(|(_, hop)| hop.link());
        tree.chords = chords
            .into_iter()
            .map(|(from, hop)| Chord { visits: [from, visit_of[hop.to]], ports: [hop.own, hop.other] })
            .collect();
        tree
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (VisitIndex, &Visit<'a>)> + Clone {
        VisitIndex::enumerate(&self.visits)
    }

    pub fn roots(&self) -> impl Iterator<Item = (VisitIndex, &Visit<'a>)> {
        self.iter().filter(|(_, visit)| visit.feed.is_none())
    }

    /// Every visit but the roots, with the link that leads to it.
    pub fn feeds(&self) -> impl DoubleEndedIterator<Item = (VisitIndex, &Feed<'a>)> {
        self.iter().filter_map(|(index, visit)| Some((index, visit.feed.as_ref()?)))
    }

    pub fn parent(&self, visit: VisitIndex) -> Option<VisitIndex> {
        Some(self.visits[visit].feed?.parent)
    }

    /// From a visit up to its root.
    pub fn above(&self, visit: VisitIndex) -> impl Iterator<Item = VisitIndex> {
        std::iter::successors(Some(visit), |&visit| self.parent(visit))
    }

    pub fn children(&self, visit: VisitIndex) -> impl Iterator<Item = VisitIndex> {
        let is_within = move |&child: &VisitIndex| child < self.visits[visit].end;
        let next = move |&child: &VisitIndex| Some(self.visits[child].end).filter(is_within);
        std::iter::successors(Some(visit.next()).filter(is_within), next)
    }

    /// A visit and all that it feeds.
    pub fn subtree(&self, visit: VisitIndex) -> &[Visit<'a>] {
        &self.visits[visit.get()..self.visits[visit].end.get()]
    }

    /// Whether the first visit is the second or feeds it.
    pub fn is_above(&self, above: VisitIndex, below: VisitIndex) -> bool {
        (above..self.visits[above].end).contains(&below)
    }

    /// Where the ways to two visits part. `None` if they have different roots.
    pub fn fork(&self, a: VisitIndex, b: VisitIndex) -> Option<VisitIndex> {
        self.above(a).find(|&visit| self.is_above(visit, b))
    }

    fn enter(&mut self, network: &Network<'a>, node: usize, part: Part, feed: Option<Feed<'a>>) -> VisitIndex {
        let index = VisitIndex::new(self.visits.len());
        self.reached[node] = true;
        self.visits.push(Visit { element: network.element(node), part, feed, end: index.next() });
        index
    }
}
