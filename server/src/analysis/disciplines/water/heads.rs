//! The head that is left after each step.

use crate::analysis::hydraulics::LossLaw;
use crate::analysis::{Bound, PathStep, Source, StepIndex};
use crate::model::{Assumption, Metres, Obstacle};

/// Sets each step's totals and head, and what reducing valves take. A step comes after the one before it, so one sweep
/// adds them all up.
pub fn add_up(steps: &mut [PathStep], sources: &[Source]) {
    for index in 0..steps.len() {
        let (earlier, rest) = steps.split_at_mut(index);
        continue_path(&mut rest[0], earlier, sources);
    }
}

fn continue_path(step: &mut PathStep, earlier: &[PathStep], sources: &[Source]) {
    let Some(flow) = step.pipe_flow.as_deref_mut() else { return };
    let (index, source, previous) =
        (StepIndex::new(earlier.len()), &sources[step.source], step.previous.map(|own| &earlier[own]));
    let mut totals = previous.map(|previous| previous.totals).unwrap_or_default();
    let mut upstream = previous.map(PathStep::upstream).unwrap_or_default();
    totals.elements += u32::from(!flow.leaves_tank);
    if let Some(missing) = step.missing.first() {
        totals.missing = totals.missing.or(Some(index));
        upstream.has_diverged |= missing.is(Obstacle::Divergence);
        if step.loss.is_none() && step.element.is_pump() {
            totals.gained_bound = Bound::AtLeast;
        } else {
            totals.lost_bound = Bound::AtLeast;
        }
    }
    if flow.loss_model.is_ok_and(|model| model.law.origin.assumption().is_some_and(Assumption::is_choice)) {
        upstream.choice = upstream.choice.or(Some(index));
    }
    upstream.has_unset_reducer |= flow.loss_model.is_err() && step.element.predefined() == Some("PRESSUREREDUCING");
    let static_head = source.known_level().zip(flow.elevation).map(|(level, elevation)| level.value.0 - elevation.0);
    match (flow.law(), static_head) {
        (Some(LossLaw::Limit(limit)), Some(static_head)) if source.is_real() => {
            step.loss = Some((static_head + totals.gained - totals.lost - limit.0).max(0.0));
            upstream.added_at_rest = upstream.added_at_rest.min(limit.0 - static_head);
        }
        (Some(LossLaw::Fixed(loss)), _) => upstream.added_at_rest -= loss.0.min(0.0),
        _ => {}
    }
    let loss = step.loss.unwrap_or(0.0);
    if loss < 0.0 && matches!(flow.law(), Some(LossLaw::Fixed(_))) {
        totals.gained -= loss;
    } else {
        totals.lost += loss;
    }
    totals.rank_loss(loss, earlier);
    flow.head = static_head.filter(|_| !upstream.has_diverged).map(|head| Metres(head + totals.gained - totals.lost));
    (flow.upstream, step.totals) = (upstream, totals);
}
