//! The flows in rings and between sources, for any fluid and any demand model.
//!
//! Design flows need not add up: peak flows do not. So each looped block gets the design flow of everything that it
//! feeds, and its outlets share that in proportion to their own. Outside the blocks nothing changes.

use super::gradient::{self, Node};
use super::legs::{Arm, Leg, LegFlow};
use super::pipe::NearestPipes;
use super::tables::Hydraulics;
use crate::analysis::index::VisitIndex;
use crate::analysis::load::Demand;
use crate::analysis::supply::{Chord, SupplyTree};
use crate::analysis::{Flow, MissingInput};
use crate::model::{EntityRef, Known, Metres, Obstacle, Origin};
use crate::network::{Element, Port, PortKey};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BinaryHeap};

/// What a discipline tells the solver of a supply tree.
pub trait RingInputs {
    type Demand: Demand;

    /// What is known of the demand of all that a visit feeds.
    fn demand(&self, visit: VisitIndex) -> Self::Demand;

    /// Why that is not all of it.
    fn missing_demand(&self, visit: VisitIndex) -> Option<MissingInput>;

    fn design_flow(&self, demand: Self::Demand) -> Flow;

    /// Of the source at a visit, as seen through one of its ports. It is asked for only where sources share a block.
    fn source_level(&self, visit: VisitIndex, port: &Port) -> Known<Metres>;

    /// Why an element passes nothing at the design flow.
    fn why_shut(&self, _: &Element) -> Option<Origin> {
        None
    }
}

#[derive(Default)]
pub struct Rings<D> {
    /// By the port of an element in a block, then the port that it is linked to.
    pub legs: FxHashMap<[PortKey; 2], LegFlow>,
    pub members: FxHashMap<EntityRef, Member<D>>,
    /// The links to leave out so that each element is reached by its main inflow, the lower key first.
    pub cut: FxHashSet<[PortKey; 2]>,
    pub closing_links: Vec<ClosingLink>,
}

#[derive(Clone, Copy)]
pub struct Member<D> {
    /// Of the whole block.
    pub demand: D,
    pub missing: Option<MissingInput>,
}

/// A link that closes a ring, and is on no terminal's path.
#[derive(Clone, Debug, PartialEq)]
pub struct ClosingLink {
    pub elements: [EntityRef; 2],
    pub legs: [LegFlow; 2],
    /// Of an element that is one of several sources.
    pub levels: [Option<Metres>; 2],
}

/// Rings that share links, or the way between two sources.
struct Block<'a, I> {
    tree: &'a SupplyTree<'a>,
    hydraulics: &'a Hydraulics,
    pipes: &'a NearestPipes,
    inputs: &'a I,
    links: Vec<Chord<'a>>,
    /// Ascending. Those whose feed is no link of the block have a given head.
    members: Vec<VisitIndex>,
    is_looped: &'a [bool],
}

/// In m³/s: where the search starts from if nothing is drawn.
const MIN_FIRST_GUESS: f64 = 1e-5;

impl<D: Demand> Rings<D> {
    pub fn solve(tree: &SupplyTree, hydraulics: &Hydraulics, inputs: &impl RingInputs<Demand = D>) -> Rings<D> {
        let (is_looped, pipes) = (&looped_feeds(tree), &NearestPipes::of(tree));
        let feeds = tree.feeds().filter(|&(visit, _)| is_looped[visit]);
        let feeds = feeds.map(|(visit, feed)| Chord { visits: [feed.parent, visit], ports: [feed.outlet, feed.inlet] });
        let links: Vec<Chord> = feeds.chain(tree.chords.iter().copied()).collect();
        let mut joined = UnionFind::new(tree.visits.len());
        for link in &links {
            joined.union(link.visits[0].get(), link.visits[1].get());
        }
        let mut blocks: BTreeMap<usize, Vec<Chord>> = BTreeMap::new();
        for link in links {
            blocks.entry(joined.find_mut(link.visits[0].get())).or_default().push(link);
        }
        let mut rings = Rings::default();
        for links in blocks.into_values() {
            let mut members: Vec<VisitIndex> = links.iter().flat_map(|link| link.visits).collect();
            members.sort_unstable();
            members.dedup();
            Block { tree, hydraulics, pipes, inputs, links, members, is_looped }.settle(&mut rings);
        }
        rings
    }
}

/// By visit, whether flow has another way round the link that feeds it. All sources hang from one root above the tree.
fn looped_feeds(tree: &SupplyTree) -> Vec<bool> {
    let mut is_looped = vec![false; tree.visits.len()];
    // For a looped visit, one further up, so that no link is climbed twice.
    let mut above: Vec<VisitIndex> = VisitIndex::all(&tree.visits).collect();
    for [from, to] in tree.chords.iter().flat_map(|&Chord { visits: [a, b], .. }| [[a, b], [b, a]]) {
        let (mut visit, mut climbed) = (from, Vec::new());
        while let Some(parent) = tree.parent(visit).filter(|_| !tree.is_above(visit, to)) {
            climbed.push(visit);
            visit = if std::mem::replace(&mut is_looped[visit], true) { above[visit] } else { parent };
        }
        for below in climbed {
            above[below] = visit;
        }
    }
    is_looped
}

impl<'a, I: RingInputs> Block<'a, I> {
    fn settle(&self, rings: &mut Rings<I::Demand>) {
        let (visits, mut demand) = (&self.tree.visits, I::Demand::default());
        for root in self.roots() {
            demand.add(&self.inputs.demand(root), 1.0);
        }
        let unsolved = self.solve(demand, rings).err();
        let missing = unsolved.or_else(|| self.roots().find_map(|root| self.inputs.missing_demand(root)));
        rings
            .members
            .extend(self.members.iter().map(|&member| (visits[member].element.id, Member { demand, missing })));
        // Unsolved, it keeps the tree that it has.
        if unsolved.is_some() {
            let is_feed = |link: &Chord| {
                visits[link.visits[1]].feed.is_some_and(|feed| [feed.outlet.key(), feed.inlet.key()] == keys(link)[0])
            };
            rings.cut.extend(self.links.iter().filter(|link| !is_feed(link)).map(unordered));
        }
    }

    fn roots(&self) -> impl Iterator<Item = VisitIndex> {
        self.members.iter().copied().filter(|&member| !self.is_looped[member])
    }

    /// Its index among the members.
    fn node(&self, visit: VisitIndex) -> usize {
        self.members.partition_point(|&member| member < visit)
    }

    /// The links that leave the block at a member, with the design flow of each.
    fn outlets(&self, member: VisitIndex) -> impl Iterator<Item = (Chord<'a>, f64)> {
        self.tree.children(member).filter(|&child| !self.is_looped[child]).filter_map(move |child| {
            let (feed, flow) = (self.tree.visits[child].feed?, self.inputs.design_flow(self.inputs.demand(child)));
            Some((Chord { visits: [member, child], ports: [feed.outlet, feed.inlet] }, flow.0))
        })
    }

    /// `demand` is that of all that its roots feed.
    fn solve(&self, mut demand: I::Demand, rings: &mut Rings<I::Demand>) -> Result<(), MissingInput> {
        let (visits, hydraulics) = (&self.tree.visits, self.hydraulics);
        let mut legs = self.legs()?;
        // What leaves a source by a branch of its own never passes through the block.
        for source in self.roots().filter(|&root| visits[root].feed.is_none()) {
            for (branch, _) in self.outlets(source) {
                demand.add(&self.inputs.demand(branch.visits[1]), -1.0);
            }
        }
        let total = self.inputs.design_flow(demand).0;
        let nodes = self.nodes(total)?;
        let ends: Vec<[usize; 2]> = self.links.iter().map(|link| link.visits.map(|visit| self.node(visit))).collect();
        let both: Vec<[Leg; 2]> = self.links.iter().map(|link| keys(link).map(|key| legs[&key].leg)).collect();
        let loss =
            |link: usize, flow: f64| both[link][1].loss(hydraulics, flow) - both[link][0].loss(hydraulics, -flow);
        let last = visits[self.links[self.links.len() - 1].visits[0]].element;
        let flows = gradient::solve(&nodes, &ends, total.max(MIN_FIRST_GUESS) / 2.0, loss)
            .ok_or(MissingInput::of(last, Obstacle::Divergence))?;
        let mut set_flow = |key: [PortKey; 2], flow: f64| {
            if let Some(own) = legs.get_mut(&key) {
                (own.flow, own.fall) = (Flow(flow), Metres(own.leg.loss(hydraulics, flow)));
            }
        };
        for (link, &flow) in self.links.iter().zip(&flows) {
            set_flow(keys(link)[0], -flow);
            set_flow(keys(link)[1], flow);
        }
        for (link, flow) in self.members.iter().flat_map(|&member| self.outlets(member)) {
            set_flow(keys(&link)[0], -flow);
        }
        for feed in self.roots().filter_map(|root| visits[root].feed) {
            set_flow([feed.inlet.key(), feed.outlet.key()], total);
        }
        let level = |visit: VisitIndex| match nodes[self.node(visit)] {
            Node::Fixed(level) if self.roots().nth(1).is_some() => Some(Metres(level)),
            _ => None,
        };
        for link in self.closing(&flows, &both) {
            rings.cut.insert(unordered(link));
            rings.closing_links.push(ClosingLink {
                elements: link.visits.map(|visit| visits[visit].element.id),
                legs: keys(link).map(|key| legs[&key]),
                levels: link.visits.map(level),
            });
        }
        rings.legs.extend(legs);
        Ok(())
    }

    /// For each member, its share of the `total` flow, or its given head.
    fn nodes(&self, total: f64) -> Result<Vec<Node>, MissingInput> {
        let visits = &self.tree.visits;
        let drawn = |member: VisitIndex| self.outlets(member).filter(move |_| visits[member].feed.is_some());
        let sum: f64 = self.members.iter().flat_map(|&member| drawn(member)).map(|(_, flow)| flow).sum();
        let node = |&member: &VisitIndex| match visits[member].feed {
            _ if self.is_looped[member] => {
                Ok(Node::Draws(drawn(member).map(|(_, flow)| flow * total / sum.max(f64::MIN_POSITIVE)).sum()))
            }
            None if self.roots().nth(1).is_some() => {
                let own_port = |link: &Chord<'a>| Some(link.ports[link.visits.iter().position(|&end| end == member)?]);
                let port = self.links.iter().find_map(own_port);
                match port.map_or(Ok(Metres(0.0)), |port| self.inputs.source_level(member, port)) {
                    Ok(level) => Ok(Node::Fixed(level.0)),
                    Err(reason) => Err(MissingInput { element: visits[member].element.id, reason }),
                }
            }
            _ => Ok(Node::Fixed(0.0)),
        };
        self.members.iter().map(node).collect()
    }

    /// Every leg of every member, with nothing flowing yet.
    fn legs(&self) -> Result<FxHashMap<[PortKey; 2], LegFlow>, MissingInput> {
        let (visits, hydraulics) = (&self.tree.visits, self.hydraulics);
        let mut links: Vec<Vec<Chord>> =
            self.members.iter().map(|&member| self.outlets(member).map(|outlet| outlet.0).collect()).collect();
        for &link in &self.links {
            links[self.node(link.visits[0])].push(link);
            links[self.node(link.visits[1])]
                .push(Chord { visits: [link.visits[1], link.visits[0]], ports: [link.ports[1], link.ports[0]] });
        }
        for (root, feed) in self.roots().filter_map(|root| Some((root, visits[root].feed?))) {
            links[self.node(root)].push(Chord { visits: [root, feed.parent], ports: [feed.inlet, feed.outlet] });
        }
        let mut legs = FxHashMap::default();
        for (&member, links) in self.members.iter().zip(links) {
            let element = visits[member].element;
            let arm = |link: &Chord<'a>| {
                let beyond = visits[link.visits[1]].element;
                let pipe = hydraulics
                    .pipe(element)
                    .or_else(|| hydraulics.pipe(beyond))
                    .unwrap_or_else(|| self.pipes.between(self.tree, hydraulics, link.visits).0);
                Arm { port: link.ports[0], beyond: (beyond, link.ports[1]), pipe }
            };
            let found =
                hydraulics.legs(element, &links.iter().map(arm).collect::<Vec<_>>(), self.inputs.why_shut(element));
            let found = found.map_err(|reason| MissingInput { element: element.id, reason })?;
            legs.extend(
                links
                    .iter()
                    .zip(found)
                    .map(|(link, leg)| (keys(link)[0], LegFlow { leg, flow: Flow(0.0), fall: Metres(0.0) })),
            );
        }
        Ok(legs)
    }

    /// The links that are left when a tree is grown from the given heads, always along the largest flow.
    fn closing(&self, flows: &[f64], legs: &[[Leg; 2]]) -> impl Iterator<Item = &Chord<'a>> {
        let mut leaving: Vec<Vec<(i64, usize, usize)>> = vec![Vec::new(); self.members.len()];
        for (index, link) in self.links.iter().enumerate() {
            for (side, flow) in [(0, flows[index]), (1, -flows[index])]
                .into_iter()
                .filter(|(side, _)| legs[index][1 - side].passes != [false, true])
            {
                leaving[self.node(link.visits[side])].push((
                    (flow * 1e9) as i64,
                    index,
                    self.node(link.visits[1 - side]),
                ));
            }
        }
        let (mut is_reached, mut is_used) = (
            self.members.iter().map(|&member| !self.is_looped[member]).collect::<Vec<_>>(),
            vec![false; self.links.len()],
        );
        let mut frontier: BinaryHeap<_> = self.roots().flat_map(|root| &leaving[self.node(root)]).collect();
        while let Some(&(_, link, node)) = frontier.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                is_used[link] = true;
                frontier.extend(&leaving[node]);
            }
        }
        self.links.iter().zip(is_used).filter(|(_, is_used)| !is_used).map(|(link, _)| link)
    }
}

/// The keys of the link's two legs.
fn keys(link: &Chord) -> [[PortKey; 2]; 2] {
    let [a, b] = link.ports.map(Port::key);
    [[a, b], [b, a]]
}

fn unordered(link: &Chord) -> [PortKey; 2] {
    let [a, b] = keys(link);
    a.min(b)
}
