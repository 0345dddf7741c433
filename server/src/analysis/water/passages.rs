//! The flow and the loss through each element of a supply tree.

use super::PARALLEL_FROM;
use super::result::Passage;
use super::rings::Rings;
use super::sources::entry_port;
use super::stages::Stages;
use crate::analysis::supply::Feed;
use crate::analysis::{Bound, Flow, Gap};
use crate::base::parallel;
use crate::model::{Cause, Metres};
use crate::network::Port;

/// One passage for each visit but the sources, in the same order.
pub fn passages(stages: &Stages, rings: &Rings) -> Vec<Passage> {
    let fed: Vec<(usize, &Feed)> = stages
        .tree
        .visits
        .iter()
        .enumerate()
        .filter_map(|(index, visit)| Some((index, visit.feed.as_ref()?)))
        .collect();
    parallel::map(fed.len(), PARALLEL_FROM, |number| passage(stages, rings, fed[number].0, fed[number].1))
}

fn passage<'a>(stages: &Stages<'a>, rings: &Rings, index: usize, feed: &Feed<'a>) -> Passage {
    let (tables, visit, parent) = (stages.tables, &stages.tree.visits[index], &stages.tree.visits[feed.parent]);
    let leaves_tank = parent.feed.is_none() && parent.element.is_open_tank();
    // Each outlet of a tank has its own flow.
    let carrier = if leaves_tank { index } else { feed.parent };
    let (stage, (pipe, pipe_id), first) =
        (stages.stages[carrier], stages.pipe(feed.parent, index), stages.stages[index].passage as usize);
    let leg = |own: &Port, other: &Port| {
        (!rings.legs.is_empty()).then(|| rings.legs.get(&[own.key(), other.key()]).copied())?
    };
    let legs = [leg(feed.outlet, feed.inlet), leg(feed.inlet, feed.outlet)];
    // The link that closes a ring is on no path, so a gap in a ring would count or not by where the walk starts.
    let is_undrawn = feed.is_undrawn_run([parent.element, visit.element]) && legs.iter().all(Option::is_none);
    let mut passage = Passage {
        element: parent.element.clone(),
        to: visit.element.id,
        link_is_inferred: feed.is_inferred,
        link_has_gap: feed.has_gap() && !is_undrawn,
        previous: parent.feed.map(|_| stages.stages[feed.parent].passage as usize),
        feeds: first..first + visit.end - index,
        weights: stage.load.sum,
        weight_assumption: stage.assumption,
        flow: tables.peak_flow(stage.load),
        flow_bound: Bound::at_least_if(stages.unweighed(carrier).is_some()),
        pipe,
        way: Err(Cause::Other("is a source").of(parent.element.id)),
        legs: legs.iter().any(Option::is_some).then(|| Box::new(legs)),
        loss: None,
        gap: None,
        elevation: feed.inlet.position.ok().map(|position| Metres(position.z)),
        head: None,
        head_bound: Bound::Exact,
    };
    if !leaves_tank {
        passage.way = tables.way(&stages.tree.crossing(index, feed, entry_port), pipe);
    }
    if let Some(member) = rings.members.get(&parent.element.id) {
        let entered = parent.feed.and_then(|entered| leg(entered.inlet, entered.outlet));
        let left = legs[0];
        // A tank's branch that is in no ring does not depend on the ring.
        passage.gap = member.gap.filter(|_| !leaves_tank || rings.members.contains_key(&visit.element.id));
        passage.weights = member.load.sum;
        passage.flow = entered.map(|leg| leg.flow).or(left.map(|leg| Flow(-leg.flow.0))).unwrap_or(passage.flow);
        passage.loss =
            left.filter(|_| !leaves_tank).map(|left| Metres(entered.map_or(0.0, |leg| leg.fall.0) - left.fall.0));
    } else if !leaves_tank {
        let loss = passage.way.and_then(|way| tables.loss(way.effect.value, pipe, passage.flow));
        passage.loss = loss.ok();
        passage.gap = match loss {
            Ok(_) => stages.unweighed(carrier),
            Err(reason) => {
                Some(Gap { element: if pipe.err() == Some(reason) { pipe_id } else { parent.element.id }, reason })
            }
        };
    }
    let is_off_curve = parent.element.curve_end.is_some_and(|end| passage.flow.0 > f64::from(end) * (1.0 + 1e-6))
        && tables.declared(parent.element).is_none_or(|declared| declared.rating.is_none());
    let cause = is_undrawn.then_some(Cause::UndrawnRun).or(is_off_curve.then_some(Cause::BeyondCurve));
    passage.gap = passage.gap.or(cause.map(|cause| Gap::own(parent.element.id, cause)));
    passage
}
