//! The demand of each terminal, and a costed step for each link of the tree.

use super::method::{Method, StepContext, Terminals};
use super::partition::{Partition, open_ports};
use super::screening;
use crate::analysis::index::VisitIndex;
use crate::analysis::load::{Demand, Load, add_up};
use crate::analysis::supply::SupplyTree;
use crate::analysis::{Bound, Circumstances, PathStep, SourceIndex, StepIndex, Terminal};
use crate::model::{Assumption, Cause, Obstacle};
use crate::network::{Direction, Doubt, Element, Network, Port, Role, Side};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Visits that are searched for the segment beyond a fitting.
const MAX_SEARCHED: usize = 16;

pub struct Walk<'w, 'a, M> {
    pub method: &'w M,
    pub partition: &'w Partition<'w, M>,
    pub tree: &'w SupplyTree<'a>,
    pub circumstances: Circumstances,
    pub doubts: Vec<(Arc<Element>, Doubt)>,
}

impl<M: Method> Walk<'_, '_, M> {
    pub fn run(&mut self, network: &Network) -> (Vec<Terminal>, Vec<PathStep>) {
        let (mut terminals, own_loads) = self.demands(network);
        let steps = self.steps(&add_up(self.tree, own_loads), &mut terminals);
        (terminals.0, steps)
    }

    /// The terminals, and each visit's own load.
    fn demands(&mut self, network: &Network) -> (Terminals, Vec<Load<M::Demand>>) {
        let (method, tree) = (self.method, self.tree);
        let feeds = tree.visits.iter().rev().filter(|visit| !visit.element.is_ductwork());
        let feeds: FxHashMap<_, _> = feeds.filter_map(|visit| Some((visit.element.id, visit.feed?))).collect();
        let (mut terminals, mut asked) = (Terminals(Vec::new()), FxHashMap::default());
        for element in self.partition.terminals.iter().map(|&node| network.element(node)) {
            let (terminal, feed) = (terminals.0.push_mut(Terminal::new(element)), feeds.get(&element.id));
            let load = method.demand(terminal, feed.map(|feed| feed.inlet));
            if !self.circumstances.length_unit_is_doubtful {
                let above = feed.into_iter().flat_map(|feed| tree.above(feed.parent)).take(MAX_SEARCHED);
                let segment = above.map(|visit| &**tree.visits[visit].element).find(|own| own.role == Role::Segment);
                self.note_doubts(element, screening::terminal(method, terminal, segment));
            }
            asked.insert(element.id, Load { missing: terminal.missing.first().copied(), ..load });
        }
        let own =
            |element: &Element| asked.get(&element.id).copied().unwrap_or_else(|| Load::new(method.mark(element)));
        let mut loads: Vec<_> = tree.visits.iter().map(|visit| own(visit.element)).collect();
        method.balance(tree, &mut loads, &mut terminals);
        (terminals, loads)
    }

    fn steps(&mut self, loads: &[Load<M::Demand>], terminals: &mut Terminals) -> Vec<PathStep> {
        let (partition, tree) = (self.partition, self.tree);
        let (visits, in_ring) = (&tree.visits, ring_members(tree));
        let chord_ends = tree.chords.iter().flat_map(|chord| chord.visits.into_iter().zip(chord.ports));
        let closing_ports: FxHashMap<VisitIndex, &Port> = chord_ends.filter(|end| in_ring[end.0]).collect();
        let (mut steps, mut sources, mut whole) = (Vec::<PathStep>::with_capacity(visits.len()), 0, Load::default());
        // By visit: the step that leads to it, and the nearest segment at or above it.
        let mut arrivals: Vec<(Option<StepIndex>, Option<&Element>)> = Vec::with_capacity(visits.len());
        for (index, visit) in tree.iter() {
            if visit.feed.is_none() {
                (sources, whole) = (sources + 1, loads[index]);
            }
            let above = visit.feed.and_then(|feed| arrivals[feed.parent].1);
            let segment = if visit.element.role == Role::Segment { Some(&**visit.element) } else { above };
            arrivals.push((visit.feed.map(|_| StepIndex::new(steps.len())), segment));
            let entry = |element| partition.entry(element);
            let into = visit.feed.map(|feed| (feed.parent, tree.crossing(index, &feed, entry)));
            let is_last = visit.end == index.next() && visit.feed.is_some() && terminals.of(visit.element).is_none();
            // The last element before a link that closes a ring has a step too, though it leads to no visit.
            let open = open_ports(visit.element, self.method.medium()).next().or(closing_ports.get(&index).copied());
            let onward = open.filter(|_| is_last).map(|open| (index, tree.crossing_to(index, open, entry)));
            for (from, crossing) in into.into_iter().chain(onward) {
                let (element, previous) = (visits[from].element, arrivals[from].0);
                let has_entry = crossing.inlet.is_some() || element.centre_line.is_some();
                let beyond = tree.subtree(index).iter().take(MAX_SEARCHED).map(|visit| &**visit.element);
                let next_segment = beyond.filter(|_| from != index).find(|next| next.role == Role::Segment);
                let context = StepContext {
                    crossing,
                    link: visit.feed.filter(|_| from != index),
                    load: if element.is_ductwork() { loads[from] } else { loads[index] },
                    onward: loads[index],
                    whole,
                    segments: [arrivals[from].1, next_segment],
                    is_start: previous.is_none() && !(element.is_ductwork() && has_entry),
                    previous: previous.map(|previous| &steps[previous]),
                };
                let first = context.previous.map_or(StepIndex::new(steps.len()), |previous| previous.first);
                let to = crossing.after.map(|after| after.0.id);
                let mut step = PathStep {
                    side: side(&context),
                    totals: context.previous.map(|previous| previous.totals).unwrap_or_default(),
                    ..PathStep::new(element, to, previous, (first, SourceIndex::new(sources - 1)))
                };
                self.cost(&context, &mut step, in_ring[from]);
                add_to_totals(&mut step, &steps);
                steps.push(step);
            }
            if let Some((terminal, end)) = terminals.of(visit.element).zip(arrivals[index].0) {
                terminal.ends.push(end);
            }
        }
        steps
    }

    fn cost(&mut self, context: &StepContext<M::Demand>, step: &mut PathStep, is_in_ring: bool) {
        if self.circumstances.length_unit_is_doubtful {
            return step.lacks(Cause::DoubtfulLengthUnit);
        }
        if is_in_ring {
            step.lacks(Obstacle::InRing);
            return self.method.pass_in_ring(context, step);
        }
        self.method.pass(context, step);
        if !context.load.is_idle() {
            let doubts = screening::step(self.method, step, context.segments[0].or(context.segments[1]));
            self.note_doubts(&step.element, doubts);
        }
        let ends = context.crossing.after.map(|(next, _)| [context.crossing.element, next]);
        let is_undrawn = context.link.zip(ends).is_some_and(|(link, ends)| link.is_undrawn_run(ends));
        if is_undrawn && !M::COSTS_LINKS && !context.onward.is_idle() {
            step.lacks(Cause::UndrawnRun);
        }
        apply_unknown_demand(context, step);
    }

    fn note_doubts(&mut self, element: &Arc<Element>, doubts: Vec<Doubt>) {
        self.doubts.extend(doubts.into_iter().map(|doubt| (element.clone(), doubt)));
    }
}

/// By visit: whether the flow through it depends on how a ring shares it.
fn ring_members(tree: &SupplyTree) -> Vec<bool> {
    // Each ring adds one at its two ends, and takes two away where the ways from them meet.
    let mut rings = vec![0i64; tree.visits.len()];
    for [a, b] in tree.chords.iter().map(|chord| chord.visits) {
        // Two elements that are linked twice make no ring.
        let is_doubled = tree.parent(a) == Some(b) || tree.parent(b) == Some(a);
        if let Some(fork) = tree.fork(a.min(b), a.max(b)).filter(|_| !is_doubled) {
            (rings[a], rings[b]) = (rings[a] + 1, rings[b] + 1);
            rings[fork] -= 2;
        }
    }
    for (visit, feed) in tree.feeds().rev() {
        rings[feed.parent] += rings[visit];
    }
    rings.into_iter().map(|rings| rings > 0).collect()
}

/// By the names of its systems, else by its port, else as the step before it.
fn side<D>(context: &StepContext<D>) -> Option<Side> {
    let named = context.crossing.element.circuit_side().filter(|&side| side != Side::Both);
    let by_port = match context.crossing.outlet.direction {
        Direction::Source => Some(Side::Supply),
        Direction::Sink => Some(Side::Return),
        Direction::Both | Direction::Undefined => None,
    };
    named.or(by_port).or(context.previous.and_then(|step| step.side))
}

/// Where the demand is not known in full, nor is anything that rises with it.
fn apply_unknown_demand<D: Demand>(context: &StepContext<D>, step: &mut PathStep) {
    let bound = context.load.bound();
    step.missing.extend(context.load.missing.filter(|_| !context.is_start));
    for figure in step.figures.0.iter_mut().filter(|figure| figure.column.rises_with_flow) {
        figure.bound = figure.bound.plus(bound);
    }
    if step.figures.origins().any(|origin| origin.assumes(Assumption::LooksLikeFeet)) && bound != Bound::Neither {
        step.lacks(Obstacle::DoubtfulUnit);
    }
    if step.loss_bound() == Bound::Neither {
        step.violation = step.violation.filter(|violation| violation.fault.needs_no_flow());
    }
    // With nothing known to flow, a loss of zero would be an invention.
    step.loss = step.loss.filter(|&loss| loss > 0.0 || step.missing.is_empty());
}

fn add_to_totals(step: &mut PathStep, earlier: &[PathStep]) {
    let (index, bound, loss) = (StepIndex::new(earlier.len()), step.loss_bound(), step.loss.unwrap_or(0.0));
    let totals = &mut step.totals;
    totals.lost += loss;
    totals.lost_bound = totals.lost_bound.plus(bound);
    totals.rank_loss(loss, earlier);
    totals.elements += 1;
    totals.gained += step.gain.flatten().unwrap_or(0.0);
    totals.driver = totals.driver.or(step.gain.map(|_| index));
    totals.missing = totals.missing.or(step.missing.first().map(|_| index));
    if step.violation.is_some_and(|violation| violation.fault.fails_terminals()) {
        totals.failure = Some(index);
    }
    totals.is_unbounded |= step.gain == Some(None) || bound == Bound::Neither;
}
