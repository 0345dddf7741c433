//! The flows in ring mains and between sources.
//!
//! Peak flows do not add up. So each looped block gets the peak flow of everything that it feeds, and its outlets
//! share that in proportion to their own peaks. Outside the blocks nothing changes.

use super::demand::Load;
use super::legs::{Arm, Leg};
use super::result::{Closer, DIVERGENCE, Flowing};
use super::stages::Stages;
use crate::analysis::Flow;
use crate::analysis::Gap;
use crate::analysis::gradient::{self, Node};
use crate::analysis::supply::{Chord, SupplyTree};
use crate::model::{Cause, Known, Metres};
use crate::network::{Port, PortKey};
use crate::step::EntityId;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BinaryHeap};

#[derive(Default)]
pub struct Rings {
    /// By the port of an element in a block, then the port that it is linked to.
    pub legs: FxHashMap<[PortKey; 2], Flowing>,
    pub members: FxHashMap<EntityId, Member>,
    /// The links that are left out so that each element is reached by its main inflow, the lower key first.
    pub cut: FxHashSet<[PortKey; 2]>,
    pub closers: Vec<Closer>,
}

#[derive(Clone, Copy)]
pub struct Member {
    /// Of the whole block.
    pub load: Load,
    pub gap: Option<Gap>,
}

/// The water level of the source at a visit, as seen through one of its ports.
pub type Levels<'a> = &'a dyn Fn(usize, &Port) -> Known<Metres>;

struct Block<'a> {
    stages: &'a Stages<'a>,
    links: Vec<Chord<'a>>,
    /// The visits, ascending. Those whose feed is no link of the block have a given head.
    members: Vec<usize>,
    is_looped: &'a [bool],
}

impl Rings {
    pub fn solve(stages: &Stages, levels: Levels) -> Rings {
        let (tree, mut rings) = (stages.tree, Rings::default());
        let is_looped = looped_feeds(tree);
        let feeds = tree.visits.iter().enumerate().filter(|(index, _)| is_looped[*index]);
        let feeds = feeds.filter_map(|(index, visit)| {
            visit.feed.map(|feed| Chord { visits: [feed.parent, index], ports: [feed.outlet, feed.inlet] })
        });
        let links: Vec<Chord> = feeds.chain(tree.chords.iter().copied()).collect();
        let mut joined = UnionFind::new(tree.visits.len());
        links.iter().for_each(|link| _ = joined.union(link.visits[0], link.visits[1]));
        let mut blocks: BTreeMap<usize, Vec<Chord>> = BTreeMap::new();
        links.into_iter().for_each(|link| blocks.entry(joined.find_mut(link.visits[0])).or_default().push(link));
        for links in blocks.into_values() {
            let mut members: Vec<usize> = links.iter().flat_map(|link| link.visits).collect();
            members.sort_unstable();
            members.dedup();
            Block { stages, links, members, is_looped: &is_looped }.settle(levels, &mut rings);
        }
        rings
    }
}

/// By visit, whether flow has another way round the link that feeds it. All sources hang from one root above the tree.
fn looped_feeds(tree: &SupplyTree) -> Vec<bool> {
    let mut is_looped = vec![false; tree.visits.len()];
    // For a looped visit, one further up, so that no link is climbed twice.
    let mut above: Vec<usize> = (0..tree.visits.len()).collect();
    for [from, to] in tree.chords.iter().flat_map(|&Chord { visits: [a, b], .. }| [[a, b], [b, a]]) {
        let (mut visit, mut climbed) = (from, Vec::new());
        while let Some(feed) = tree.visits[visit].feed.filter(|_| !tree.feeds(visit, to)) {
            climbed.push(visit);
            visit = if std::mem::replace(&mut is_looped[visit], true) { above[visit] } else { feed.parent };
        }
        climbed.into_iter().for_each(|below| above[below] = visit);
    }
    is_looped
}

impl<'a> Block<'a> {
    fn settle(&self, levels: Levels, rings: &mut Rings) {
        let visits = &self.stages.tree.visits;
        let mut load = Load::default();
        self.roots().for_each(|root| load += self.stages.stages[root].load);
        let gap = self.solve(levels, rings).err().or_else(|| self.roots().find_map(|root| self.stages.unweighed(root)));
        rings.members.extend(self.members.iter().map(|&member| (visits[member].element.id, Member { load, gap })));
        // Unsolved, it keeps the tree that it has.
        let is_solved = rings.legs.contains_key(&self.links[0].ports.map(Port::key));
        if !is_solved {
            let is_feed = |link: &Chord| {
                visits[link.visits[1]].feed.is_some_and(|feed| [feed.outlet.key(), feed.inlet.key()] == keys(link)[0])
            };
            let chords = self.links.iter().filter(|link| !is_feed(link));
            rings.cut.extend(chords.map(unordered));
        }
    }

    fn roots(&self) -> impl Iterator<Item = usize> {
        self.members.iter().copied().filter(|&member| !self.is_looped[member])
    }

    fn place(&self, visit: usize) -> usize {
        self.members.partition_point(|&member| member < visit)
    }

    /// The links that leave the block at a member, with the peak flow of each.
    fn outlets(&self, member: usize) -> impl Iterator<Item = (Chord<'a>, f64)> {
        let visits = &self.stages.tree.visits;
        let within = move |&child: &usize| child < visits[member].end;
        let children = std::iter::successors(Some(member + 1).filter(within), move |&child| {
            Some(visits[child].end).filter(within)
        });
        children.filter(|&child| !self.is_looped[child]).filter_map(move |child| {
            let (feed, peak) = (visits[child].feed?, self.stages.tables.peak_flow(self.stages.stages[child].load));
            Some((Chord { visits: [member, child], ports: [feed.outlet, feed.inlet] }, peak.0))
        })
    }

    fn solve(&self, levels: Levels, rings: &mut Rings) -> Result<(), Gap> {
        let (visits, tables) = (&self.stages.tree.visits, self.stages.tables);
        let mut legs = self.legs()?;
        // What leaves a source by a branch of its own never passes through the block.
        let drawn = |member: usize| self.outlets(member).filter(move |_| visits[member].feed.is_some());
        let (mut load, mut peaks) = (Load::default(), 0.0);
        for root in self.roots() {
            load += self.stages.stages[root].load;
            load.sum -= self
                .outlets(root)
                .filter(|_| visits[root].feed.is_none())
                .map(|(link, _)| self.stages.stages[link.visits[1]].load.sum)
                .sum::<f64>();
        }
        self.members.iter().flat_map(|&member| drawn(member)).for_each(|(_, peak)| peaks += peak);
        let total = tables.peak_flow(load).0;
        let node = |&member: &usize| match visits[member].feed {
            _ if self.is_looped[member] => {
                Ok(Node::Draws(drawn(member).map(|(_, peak)| peak * total / peaks.max(f64::MIN_POSITIVE)).sum()))
            }
            None if self.roots().nth(1).is_some() => {
                let port = self
                    .links
                    .iter()
                    .find_map(|link| Some(link.ports[link.visits.iter().position(|&end| end == member)?]));
                let level = port.map_or(Ok(Metres(0.0)), |port| levels(member, port));
                level
                    .map(|level| Node::Fixed(level.0))
                    .map_err(|reason| Gap { element: visits[member].element.id, reason })
            }
            _ => Ok(Node::Fixed(0.0)),
        };
        let nodes: Vec<Node> = self.members.iter().map(node).collect::<Result<_, _>>()?;
        let ends: Vec<[usize; 2]> = self.links.iter().map(|link| link.visits.map(|visit| self.place(visit))).collect();
        let both: Vec<[Leg; 2]> = self.links.iter().map(|link| keys(link).map(|key| legs[&key].leg)).collect();
        let loss = |link: usize, flow: f64| both[link][1].loss(tables, flow) - both[link][0].loss(tables, -flow);
        let closer = visits[self.links[self.links.len() - 1].visits[0]].element.id;
        let flows = gradient::solve(&nodes, &ends, total.max(1e-5) / 2.0, loss)
            .ok_or(Gap::own(closer, Cause::Other(DIVERGENCE)))?;
        let mut pour = |key: [PortKey; 2], flow: f64| {
            legs.entry(key).and_modify(|flowing| {
                (flowing.flow, flowing.fall) = (Flow(flow), Metres(flowing.leg.loss(tables, flow)))
            });
        };
        for (link, &flow) in self.links.iter().zip(&flows) {
            keys(link).into_iter().zip([-flow, flow]).for_each(|(key, flow)| pour(key, flow));
        }
        self.members
            .iter()
            .flat_map(|&member| self.outlets(member))
            .for_each(|(link, peak)| pour(keys(&link)[0], -peak));
        self.roots()
            .filter_map(|root| visits[root].feed)
            .for_each(|feed| pour([feed.inlet.key(), feed.outlet.key()], total));
        let level = |visit: usize| match nodes[self.place(visit)] {
            Node::Fixed(level) if self.roots().nth(1).is_some() => Some(Metres(level)),
            _ => None,
        };
        for link in self.closing(&flows, &both) {
            rings.cut.insert(unordered(link));
            rings.closers.push(Closer {
                elements: link.visits.map(|visit| visits[visit].element.id),
                legs: keys(link).map(|key| legs[&key]),
                levels: link.visits.map(level),
            });
        }
        rings.legs.extend(legs);
        Ok(())
    }

    /// Every leg of every member, with nothing flowing yet.
    fn legs(&self) -> Result<FxHashMap<[PortKey; 2], Flowing>, Gap> {
        let (visits, tables) = (&self.stages.tree.visits, self.stages.tables);
        let mut links: Vec<Vec<Chord>> =
            self.members.iter().map(|&member| self.outlets(member).map(|outlet| outlet.0).collect()).collect();
        for &link in &self.links {
            links[self.place(link.visits[0])].push(link);
            links[self.place(link.visits[1])]
                .push(Chord { visits: [link.visits[1], link.visits[0]], ports: [link.ports[1], link.ports[0]] });
        }
        for (root, feed) in self.roots().filter_map(|root| Some((root, visits[root].feed?))) {
            links[self.place(root)].push(Chord { visits: [root, feed.parent], ports: [feed.inlet, feed.outlet] });
        }
        let mut legs = FxHashMap::default();
        for (&member, links) in self.members.iter().zip(links) {
            let element = visits[member].element;
            let arm = |link: &Chord<'a>| {
                let beyond = visits[link.visits[1]].element;
                let pipe = tables
                    .pipe(element)
                    .or_else(|| tables.pipe(beyond))
                    .unwrap_or_else(|| self.stages.pipe(member, link.visits[1]).0);
                Arm { port: link.ports[0], beyond: (beyond, link.ports[1]), pipe }
            };
            let found = tables.legs(element, &links.iter().map(arm).collect::<Vec<_>>());
            let found = found.map_err(|reason| Gap { element: element.id, reason })?;
            legs.extend(
                links
                    .iter()
                    .zip(found)
                    .map(|(link, leg)| (keys(link)[0], Flowing { leg, flow: Flow(0.0), fall: Metres(0.0) })),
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
                leaving[self.place(link.visits[side])].push((
                    (flow * 1e9) as i64,
                    index,
                    self.place(link.visits[1 - side]),
                ));
            }
        }
        let (mut is_reached, mut is_used) = (
            self.members.iter().map(|&member| !self.is_looped[member]).collect::<Vec<_>>(),
            vec![false; self.links.len()],
        );
        let mut frontier: BinaryHeap<_> = self.roots().flat_map(|root| &leaving[self.place(root)]).collect();
        while let Some(&(_, link, place)) = frontier.pop() {
            if !std::mem::replace(&mut is_reached[place], true) {
                is_used[link] = true;
                frontier.extend(&leaving[place]);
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
