//! The cheapest enlargements of the pipes of a tree.
//!
//! In a tree the flows do not depend on the sizes. So from the terminals up, each step keeps, for each size of the pipe
//! above it, the plans that no other beats in both cost and the head that they need.

use crate::analysis::hydraulics::{Hydraulics, LossLaw, Pipe};
use crate::analysis::{Flow, PathStep, StepIndex};
use crate::model::EntityRef;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A change costs what this much more pipe would, in metres, so that a few long pipes win over many short ones.
const COST_OF_A_CHANGE: f64 = 2.0;
/// Plans kept for each size, shared among the steps, and the bounds on one step's share. Past that, the result
/// is cheap but may not be the cheapest.
const ALL_PLANS: usize = 500_000;
const PLANS: [usize; 2] = [24, 1000];

#[derive(Clone, Copy)]
struct Plan {
    /// The loss on the way to the worst terminal below, less the head that this has to spare with no loss at all.
    need: f64,
    cost: f64,
    /// Its index in the planner's `decisions`.
    decision: Option<u32>,
}

#[derive(Clone, Copy)]
enum Decision {
    /// A step's pipe, to the size at this place among its own.
    Enlarge(StepIndex, u32),
    Both(u32, u32),
}

struct Planner<'a> {
    steps: &'a [PathStep],
    hydraulics: &'a Hydraulics,
    budgets: BTreeMap<StepIndex, f64>,
    decisions: Vec<Decision>,
}

/// Which plans are worth keeping at the start of a step.
#[derive(Clone, Copy)]
struct Window {
    /// What is lost before it: now, and with pipes so wide that only the pumps count.
    max_lost: f64,
    min_lost: f64,
    plans: usize,
}

/// The pipes to enlarge, and their new sizes. `budgets` has the loss that the path of each failing terminal can afford,
/// by its last step.
pub fn cheapest(
    steps: &[PathStep],
    hydraulics: &Hydraulics,
    budgets: BTreeMap<StepIndex, f64>,
) -> Vec<(EntityRef, Pipe)> {
    Planner { steps, hydraulics, budgets, decisions: Vec::new() }.plan()
}

impl Planner<'_> {
    fn plan(mut self) -> Vec<(EntityRef, Pipe)> {
        let steps = self.steps;
        let matters = |&index: &StepIndex| {
            self.budgets.range(index..steps[index].pipe_flow.as_ref().map_or(index, |flow| flow.end)).next().is_some()
        };
        let relevant: Vec<StepIndex> = StepIndex::all(steps).filter(matters).collect();
        // The sizes that the nearest pipe above each step can have, the present one first. At a source there is none.
        let mut above: FxHashMap<StepIndex, Arc<[Option<Pipe>]>> = FxHashMap::default();
        let at_source = Window {
            max_lost: 0.0,
            min_lost: 0.0,
            plans: (ALL_PLANS / relevant.len().max(1)).clamp(PLANS[0], PLANS[1]),
        };
        let mut windows: FxHashMap<StepIndex, Window> = FxHashMap::default();
        for &index in &relevant {
            windows.insert(
                index,
                steps[index].previous.map_or(at_source, |previous| windows[&previous].after(&steps[previous])),
            );
            let inherited =
                |previous: StepIndex| self.sizes_of(&steps[previous]).unwrap_or_else(|| above[&previous].clone());
            above.insert(index, steps[index].previous.map_or(Arc::from([None]), inherited));
        }
        // For each step, the plans of all that it feeds, by the size of the pipe that they hang on.
        let (mut below, mut chosen): (FxHashMap<StepIndex, Vec<Vec<Plan>>>, _) = (FxHashMap::default(), Vec::new());
        for &index in relevant.iter().rev() {
            let plans = self.plans_of(index, &above[&index], below.remove(&index), windows[&index]);
            match steps[index].previous {
                Some(previous) => {
                    let merged = match below.remove(&previous) {
                        Some(others) => {
                            others.iter().zip(&plans).map(|(a, b)| self.both(a, b, windows[&index])).collect()
                        }
                        None => plans,
                    };
                    below.insert(previous, merged);
                }
                None => chosen.extend(
                    plans[0]
                        .iter()
                        .rev()
                        .find(|plan| plan.need <= 0.0)
                        .or(plans[0].first())
                        .and_then(|plan| plan.decision),
                ),
            }
        }
        let mut sizes: BTreeMap<EntityRef, Pipe> = BTreeMap::new();
        while let Some(decision) = chosen.pop() {
            match self.decisions[decision as usize] {
                Decision::Both(a, b) => chosen.extend([a, b]),
                Decision::Enlarge(index, size) => {
                    let step = &steps[index];
                    let Some(pipe) = self.sizes_of(step).and_then(|sizes| sizes[size as usize]) else { continue };
                    let kept = sizes.entry(step.element.id).or_insert(pipe);
                    *kept = if pipe.bore.value > kept.bore.value { pipe } else { *kept };
                }
            }
        }
        sizes.into_iter().collect()
    }

    /// `None` unless the step runs along a pipe of known size.
    fn sizes_of(&self, step: &PathStep) -> Option<Arc<[Option<Pipe>]>> {
        let pipe = self.hydraulics.pipe(&step.element)?.ok()?;
        Some([pipe].into_iter().chain(self.hydraulics.larger_pipes(&pipe)).map(Some).collect())
    }

    /// For each size `above`, the plans from the start of the step on.
    fn plans_of(
        &mut self,
        index: StepIndex,
        above: &[Option<Pipe>],
        below: Option<Vec<Vec<Plan>>>,
        window: Window,
    ) -> Vec<Vec<Plan>> {
        let step = &self.steps[index];
        let own = self.sizes_of(step);
        let at_terminal = self
            .budgets
            .get(&index)
            .map(|budget| vec![Plan { need: -budget, cost: 0.0, decision: None }])
            .unwrap_or_default();
        let onwards = |size: usize| below.as_ref().map_or(&at_terminal, |below| &below[size]);
        let Some(own) = own else {
            return above
                .iter()
                .enumerate()
                .map(|(size, pipe)| self.through(step, pipe.filter(|_| size > 0), onwards(size), window))
                .collect();
        };
        let length = step
            .pipe_flow
            .as_ref()
            .and_then(|flow| flow.loss_model.ok()?.length())
            .map_or(0.0, |length| length.value.0);
        let mut options: Vec<(f64, Vec<Plan>)> = Vec::new();
        for (size, pipe) in own.iter().flatten().enumerate() {
            let mut plans = self.through(step, Some(*pipe).filter(|_| size > 0), onwards(size), window);
            if size > 0 {
                let enlarge = self.record(Decision::Enlarge(index, size as u32));
                for plan in &mut plans {
                    plan.cost += (length + COST_OF_A_CHANGE) * pipe.size_mm();
                    plan.decision = self.join(plan.decision, Some(enlarge));
                }
            }
            options.push((if size == 0 { 0.0 } else { pipe.size_mm() }, plans));
        }
        // A pipe never becomes wider than the one that feeds it.
        let allowed = |feeder: &Option<Pipe>| {
            options
                .iter()
                .filter(|(size, _)| feeder.is_none_or(|feeder| *size <= feeder.size_mm() + 0.05))
                .flat_map(|(_, plans)| plans)
                .copied()
                .collect()
        };
        above.iter().map(|feeder| window.best(allowed(feeder))).collect()
    }

    /// The plans with the step's loss added, at another size of the pipe that it goes by if one is given.
    fn through(&self, step: &PathStep, pipe: Option<Pipe>, plans: &[Plan], window: Window) -> Vec<Plan> {
        let Some(flow) = &step.pipe_flow else { return plans.to_vec() };
        if let Some(LossLaw::Limit(limit)) = flow.law() {
            // After a reducing valve, the head above its setting is lost anyway.
            let taken = flow.head.map_or(0.0, |head| window.after(step).max_lost + head.0 - limit.0);
            return plans.iter().copied().filter(|plan| plan.need + taken <= 0.0).collect();
        }
        let at = |pipe: Pipe| {
            let model = flow.loss_model.ok()?;
            let law = model.row.and_then(|row| self.hydraulics.row_law(row, Ok(pipe)).ok()?).unwrap_or(model.law).value;
            Some(self.hydraulics.loss(law, Ok(pipe), Flow(flow.flow.0.abs())).ok()?.0)
        };
        let present = step.loss.unwrap_or(0.0);
        let ratio = pipe
            .and_then(at)
            .zip(flow.pipe.ok().and_then(at))
            .filter(|(_, old)| *old > 0.0)
            .map_or(1.0, |(new, old)| new / old);
        plans.iter().map(|plan| Plan { need: plan.need + present * ratio, ..*plan }).collect()
    }

    /// The plans for two branches together. Both lists are by ascending need, and so by descending cost.
    fn both(&mut self, a: &[Plan], b: &[Plan], window: Window) -> Vec<Plan> {
        let cheapest_within =
            |plans: &[Plan], need: f64| plans[..plans.partition_point(|plan| plan.need <= need)].last().copied();
        let pairs =
            a.iter().chain(b).filter_map(|plan| cheapest_within(a, plan.need).zip(cheapest_within(b, plan.need)));
        let pairs: Vec<(Plan, Plan)> = pairs.collect();
        let sums = pairs.iter().zip(0..).map(|((a, b), pair)| Plan {
            need: a.need.max(b.need),
            cost: a.cost + b.cost,
            decision: Some(pair),
        });
        // Only the plans that are kept get a decision.
        let decided = |plan: Plan| Plan {
            decision: plan
                .decision
                .map(|pair| pairs[pair as usize])
                .and_then(|(a, b)| self.join(a.decision, b.decision)),
            ..plan
        };
        window.best(sums.collect()).into_iter().map(decided).collect()
    }

    fn join(&mut self, a: Option<u32>, b: Option<u32>) -> Option<u32> {
        a.zip(b).map(|(a, b)| self.record(Decision::Both(a, b))).or(a).or(b)
    }

    fn record(&mut self, decision: Decision) -> u32 {
        self.decisions.push(decision);
        self.decisions.len() as u32 - 1
    }
}

impl Window {
    fn after(self, step: &PathStep) -> Window {
        let loss = step.loss.unwrap_or(0.0);
        Window { max_lost: self.max_lost + loss, min_lost: self.min_lost + loss.min(0.0), ..self }
    }

    /// Those that no other beats, by ascending need: from the cheapest that is enough with no change above it, to the
    /// last that can be. Of too many, an even choice that keeps both ends.
    fn best(self, mut plans: Vec<Plan>) -> Vec<Plan> {
        plans.sort_by(|a, b| a.need.total_cmp(&b.need).then(a.cost.total_cmp(&b.cost)));
        plans.dedup_by(|later, kept| later.cost >= kept.cost);
        let enough_with = |lost: f64| plans.partition_point(|plan| plan.need + lost <= 0.0);
        let useful = &plans[enough_with(self.max_lost).saturating_sub(1)
            ..enough_with(self.min_lost.min(self.max_lost)).max(1).min(plans.len())];
        let kept = useful.len().min(self.plans);
        (0..kept).map(|index| useful[index * (useful.len() - 1) / (kept - 1).max(1)]).collect()
    }
}
