//! The flow and the loss through each element of a supply tree.

use super::demand::PeakLoad;
use super::loads::TreeLoads;
use super::sources::entry_port;
use crate::analysis::hydraulics::{NearestPipes, RingInputs, Rings};
use crate::analysis::index::VisitIndex;
use crate::analysis::supply::{Feed, PARALLEL_FROM};
use crate::analysis::{Bound, Flow, MissingInput, PathStep, PipeFlow, SourceIndex, StepIndex};
use crate::base::parallel;
use crate::model::{Cause, Metres, Obstacle};
use crate::network::Port;

/// A link of the tree, and where its step stands among the others.
pub struct Link<'a> {
    pub visit: VisitIndex,
    pub feed: &'a Feed<'a>,
    previous: Option<StepIndex>,
    /// The first step of its path. Each link that leaves a tank or a main is a source of its own.
    start: (StepIndex, SourceIndex),
}

struct Costing<'a> {
    loads: &'a TreeLoads<'a>,
    rings: &'a Rings<PeakLoad>,
    pipes: NearestPipes,
}

/// One for each visit but the roots, in the same order.
pub fn links<'a>(loads: &TreeLoads<'a>) -> Vec<Link<'a>> {
    let count = loads.tree.visits.len();
    let (mut links, mut arrivals, mut sources) = (Vec::<Link>::with_capacity(count), vec![None; count], 0);
    for (visit, feed) in loads.tree.feeds() {
        let (own, previous) = (StepIndex::new(links.len()), arrivals[feed.parent]);
        let start = previous.map_or((own, SourceIndex::new(sources)), |previous: StepIndex| links[previous].start);
        sources += usize::from(previous.is_none());
        arrivals[visit] = Some(own);
        links.push(Link { visit, feed, previous, start });
    }
    links
}

/// One for each link. Their totals and heads are yet to be set.
pub fn steps(links: &[Link], loads: &TreeLoads, rings: &Rings<PeakLoad>) -> Vec<PathStep> {
    let costing = Costing { loads, rings, pipes: NearestPipes::of(loads.tree) };
    parallel::map(links.len(), PARALLEL_FROM, |index| costing.step(index, &links[index]))
}

impl Costing<'_> {
    fn step(&self, index: usize, &Link { visit, feed, previous, start }: &Link) -> PathStep {
        let (loads, tree, hydraulics) = (self.loads, self.loads.tree, &self.loads.water.tables.hydraulics);
        let (from, next) = (&tree.visits[feed.parent], tree.visits[visit].element);
        let (element, leaves_tank) = (from.element, from.feed.is_none() && from.element.is_open_tank());
        // Each outlet of a tank has its own flow.
        let carrier = if leaves_tank { visit } else { feed.parent };
        let (carried, (pipe, pipe_id)) =
            (loads.by_visit[carrier], self.pipes.between(tree, hydraulics, [feed.parent, visit]));
        let leg = |own: &Port, other: &Port| {
            if self.rings.legs.is_empty() { None } else { self.rings.legs.get(&[own.key(), other.key()]).copied() }
        };
        let legs = [leg(feed.outlet, feed.inlet), leg(feed.inlet, feed.outlet)];
        // The link that closes a ring is on no path, so a gap in a ring would count or not by where the walk starts.
        let is_undrawn = feed.is_undrawn_run([element, next]) && legs.iter().all(Option::is_none);
        let mut flow = PipeFlow {
            end: StepIndex::new(index + tree.subtree(visit).len()),
            leaves_tank,
            link_is_inferred: feed.is_inferred,
            link_has_gap: feed.has_gap() && !is_undrawn,
            load: carried.load.sum,
            load_assumption: carried.assumption,
            flow: loads.design_flow(carried.load),
            flow_bound: Bound::at_least_if(loads.missing_demand(carrier).is_some()),
            pipe,
            loss_model: match leaves_tank {
                true => Err(Obstacle::IsSource.of(element.id)),
                false => hydraulics.loss_model(&tree.crossing(visit, feed, entry_port), pipe),
            },
            legs: legs.iter().any(Option::is_some).then(|| Box::new(legs)),
            elevation: feed.inlet.position.ok().map(|position| Metres(position.z)),
            head: None,
            upstream: Default::default(),
        };
        let (mut loss, mut missing) = (None, None);
        if let Some(member) = self.rings.members.get(&element.id) {
            let (entered, left) = (from.feed.and_then(|entered| leg(entered.inlet, entered.outlet)), legs[0]);
            // A tank's branch that is in no ring does not depend on the ring.
            missing = member.missing.filter(|_| !leaves_tank || self.rings.members.contains_key(&next.id));
            flow.load = member.demand.sum;
            flow.flow = entered.map(|leg| leg.flow).or(left.map(|leg| Flow(-leg.flow.0))).unwrap_or(flow.flow);
            loss = left.filter(|_| !leaves_tank).map(|left| entered.map_or(0.0, |leg| leg.fall.0) - left.fall.0);
        } else if !leaves_tank {
            match flow.loss_model.and_then(|model| hydraulics.loss(model.law.value, pipe, flow.flow)) {
                Ok(head) => (loss, missing) = (Some(head.0), loads.missing_demand(carrier)),
                Err(reason) if pipe.err() == Some(reason) => missing = Some(MissingInput { element: pipe_id, reason }),
                Err(reason) => missing = Some(MissingInput { element: element.id, reason }),
            }
        }
        let is_off_curve = element.curve_end.is_some_and(|end| flow.flow.0 > f64::from(end) * (1.0 + 1e-6))
            && hydraulics.declared_rating(element).is_none();
        let cause = is_undrawn.then_some(Cause::UndrawnRun).or(is_off_curve.then_some(Cause::BeyondCurve));
        PathStep {
            row: flow.loss_model.ok().and_then(|model| model.row),
            pipe_flow: Some(Box::new(flow)),
            loss,
            missing: missing.or(cause.map(|cause| MissingInput::of(element, cause))).into_iter().collect(),
            ..PathStep::new(element, Some(next.id), previous, start)
        }
    }
}
