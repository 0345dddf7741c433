//! The cheapest enlargements of pipes that make the failing terminals pass.
//!
//! In a tree the flows do not depend on the sizes. So from the terminals up, each passage keeps, for each size of the
//! pipe above it, the plans that no other beats in both cost and the head that they need. In a ring the flows shift
//! with the sizes, so the plan is checked by a full analysis, and improved from there.

use super::analyse;
use super::loss::Effect;
use super::pipe::Pipe;
use super::result::{Passage, Water};
use super::tables::Tables;
use crate::analysis::Circumstances;
use crate::analysis::{Status, survey};
use crate::model::{Metres, Origin};
use crate::network::{Element, Parts, PipeSize};
use crate::step::EntityId;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub struct Sizing {
    /// By ascending id.
    pub changes: Vec<Enlargement>,
    /// The network with them.
    pub after: Arc<Water>,
    pub shortfall: Option<Shortfall>,
}

pub struct Enlargement {
    pub element: Arc<Element>,
    pub from: Pipe,
    pub to: Pipe,
}

/// For the terminals that no pipe size helps.
pub struct Shortfall {
    pub terminals: usize,
    /// How much more head the source must give with the pipes as they are after the changes, and with the largest.
    pub as_sized: Metres,
    pub at_best: Metres,
}

/// A change costs what this much more pipe would, in metres, so that a few long pipes win over many short ones.
const COST_OF_A_CHANGE: f64 = 2.0;
/// Plans kept for each size, shared among the passages, and the bounds on one passage's share. Past that, the result
/// is cheap but may not be the cheapest.
const ALL_PLANS: usize = 500_000;
const PLANS: [usize; 2] = [24, 1000];
const MOST_ROUNDS: usize = 8;
/// In metres, so that rounding cannot fail a terminal again.
const MARGIN: f64 = 1e-6;

#[derive(Clone, Copy)]
struct Plan {
    /// The loss on the way to the worst terminal below, less the head that this has to spare with no loss at all.
    need: f64,
    cost: f64,
    /// Its place in the planner's `steps`.
    step: Option<u32>,
}

#[derive(Clone, Copy)]
enum Step {
    /// A passage's pipe, to the size at this place among its own.
    Enlarge(u32, u32),
    Both(u32, u32),
}

struct Planner<'a> {
    water: &'a Water,
    tables: &'a Tables,
    /// By the passage that ends at each failing terminal: the loss that its path can afford.
    budgets: BTreeMap<usize, f64>,
    steps: Vec<Step>,
}

/// Which plans are worth keeping at the start of a passage.
#[derive(Clone, Copy)]
struct Window {
    /// What is lost before it: now, and with pipes so wide that only the pumps count.
    most_lost: f64,
    least_lost: f64,
    plans: usize,
}

/// `None` if no terminal of the network fails.
pub fn size(parts: &Parts, water: &Arc<Water>, tables: &Tables, circumstances: Circumstances) -> Option<Sizing> {
    let first = water.terminals.iter().find(|terminal| terminal.status == Status::Fail)?;
    let with = |sizes: &BTreeMap<EntityId, Pipe>| {
        Some(Arc::new(analyse_with(parts, first.element.id, sizes, tables, circumstances)?))
    };
    let largest = water.passages.iter().filter_map(|passage| {
        Some((passage.element.id, tables.larger_pipes(&tables.pipe(&passage.element)?.ok()?).last()?))
    });
    let best = with(&largest.collect())?;
    let hopeless: BTreeSet<EntityId> = best
        .terminals
        .iter()
        .filter(|terminal| terminal.status == Status::Fail)
        .map(|terminal| terminal.element.id)
        .collect();
    let (mut sizes, mut after) = (BTreeMap::new(), water.clone());
    for _ in 0..MOST_ROUNDS {
        let failing = after
            .terminals
            .iter()
            .filter(|terminal| terminal.status == Status::Fail && !hopeless.contains(&terminal.element.id));
        let budgets = failing.filter_map(|terminal| {
            let supply = terminal.supply.as_ref()?;
            Some((supply.last, supply.static_head().ok()?.0 - terminal.required.value.0 - MARGIN))
        });
        let more = Planner { water: &after, tables, budgets: budgets.collect(), steps: Vec::new() }.plan();
        if more.is_empty() {
            break;
        }
        sizes.extend(more);
        after = with(&sizes)?;
    }
    let lack = |water: &Water| {
        let failing = water.terminals.iter().filter(|terminal| terminal.status == Status::Fail);
        Metres(failing.filter_map(|terminal| Some(terminal.required.value.0 - terminal.head?.0)).fold(0.0, f64::max))
    };
    let terminals = after.terminals.iter().filter(|terminal| terminal.status == Status::Fail).count();
    let change = |(id, to): (EntityId, Pipe)| {
        let element = parts.elements.get(id)?.clone();
        Some(Enlargement { from: tables.pipe(&element)?.ok()?, element, to })
    };
    Some(Sizing {
        shortfall: (terminals > 0).then(|| Shortfall { terminals, as_sized: lack(&after), at_best: lack(&best) }),
        changes: sizes.into_iter().filter_map(change).collect(),
        after,
    })
}

fn analyse_with(
    parts: &Parts,
    member: EntityId,
    sizes: &BTreeMap<EntityId, Pipe>,
    tables: &Tables,
    circumstances: Circumstances,
) -> Option<Water> {
    let mut parts = parts.clone();
    for (&id, pipe) in sizes {
        let old = parts.elements.get(id)?;
        let material = old.size.as_deref()?.as_ref().ok()?.material;
        let size =
            PipeSize { outer: Some(Origin::Table("sizing").of(pipe.outer?.value)), bore: Some(pipe.bore), material };
        parts.set_element(id, Some(Arc::new(Element { size: Some(Box::new(Ok(size))), ..Element::clone(old) })));
    }
    survey::with_network(&parts, member, |network| analyse(network, tables, circumstances).0)?
}

impl Planner<'_> {
    fn plan(mut self) -> Vec<(EntityId, Pipe)> {
        let passages = &self.water.passages;
        let matters = |index: &usize| self.budgets.range(passages[*index].feeds.clone()).next().is_some();
        let relevant: Vec<usize> = (0..passages.len()).filter(matters).collect();
        // The sizes that the nearest pipe above each passage can have, the present one first. At a source there is none.
        let mut above: FxHashMap<usize, Arc<[Option<Pipe>]>> = FxHashMap::default();
        let at_source = Window {
            most_lost: 0.0,
            least_lost: 0.0,
            plans: (ALL_PLANS / relevant.len().max(1)).clamp(PLANS[0], PLANS[1]),
        };
        let mut windows: FxHashMap<usize, Window> = FxHashMap::default();
        for &index in &relevant {
            windows.insert(
                index,
                passages[index].previous.map_or(at_source, |previous| windows[&previous].after(&passages[previous])),
            );
            let inherited =
                |previous: usize| self.sizes_of(&passages[previous]).unwrap_or_else(|| above[&previous].clone());
            above.insert(index, passages[index].previous.map_or(Arc::from([None]), inherited));
        }
        // For each passage, the plans of all that it feeds, by the size of the pipe that they hang on.
        let (mut below, mut chosen): (FxHashMap<usize, Vec<Vec<Plan>>>, _) = (FxHashMap::default(), Vec::new());
        for &index in relevant.iter().rev() {
            let plans = self.plans_of(index, &above[&index], below.remove(&index), windows[&index]);
            match passages[index].previous {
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
                    plans[0].iter().rev().find(|plan| plan.need <= 0.0).or(plans[0].first()).and_then(|plan| plan.step),
                ),
            }
        }
        let mut sizes: BTreeMap<EntityId, Pipe> = BTreeMap::new();
        while let Some(step) = chosen.pop() {
            match self.steps[step as usize] {
                Step::Both(a, b) => chosen.extend([a, b]),
                Step::Enlarge(index, size) => {
                    let passage = &passages[index as usize];
                    let Some(pipe) = self.sizes_of(passage).and_then(|sizes| sizes[size as usize]) else { continue };
                    let kept = sizes.entry(passage.element.id).or_insert(pipe);
                    *kept = if pipe.bore.value > kept.bore.value { pipe } else { *kept };
                }
            }
        }
        sizes.into_iter().collect()
    }

    /// `None` unless the passage runs along a pipe of known size.
    fn sizes_of(&self, passage: &Passage) -> Option<Arc<[Option<Pipe>]>> {
        let pipe = self.tables.pipe(&passage.element)?.ok()?;
        Some([pipe].into_iter().chain(self.tables.larger_pipes(&pipe)).map(Some).collect())
    }

    /// For each size `above`, the plans from the start of the passage on.
    fn plans_of(
        &mut self,
        index: usize,
        above: &[Option<Pipe>],
        below: Option<Vec<Vec<Plan>>>,
        window: Window,
    ) -> Vec<Vec<Plan>> {
        let passage = &self.water.passages[index];
        let own = self.sizes_of(passage);
        let at_terminal = self
            .budgets
            .get(&index)
            .map(|budget| vec![Plan { need: -budget, cost: 0.0, step: None }])
            .unwrap_or_default();
        let onwards = |size: usize| below.as_ref().map_or(&at_terminal, |below| &below[size]);
        let Some(own) = own else {
            return above
                .iter()
                .enumerate()
                .map(|(size, pipe)| self.through(passage, pipe.filter(|_| size > 0), onwards(size), window))
                .collect();
        };
        let length = passage.way.ok().and_then(|way| way.length()).map_or(0.0, |length| length.value.0);
        let mut options: Vec<(f64, Vec<Plan>)> = Vec::new();
        for (size, pipe) in own.iter().flatten().enumerate() {
            let mut plans = self.through(passage, Some(*pipe).filter(|_| size > 0), onwards(size), window);
            if size > 0 {
                let enlarge = self.record(Step::Enlarge(index as u32, size as u32));
                for plan in &mut plans {
                    plan.cost += (length + COST_OF_A_CHANGE) * pipe.size_mm();
                    plan.step = self.join(plan.step, Some(enlarge));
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

    /// The plans with the passage's loss added, at another size of the pipe that it goes by if one is given.
    fn through(&self, passage: &Passage, pipe: Option<Pipe>, plans: &[Plan], window: Window) -> Vec<Plan> {
        let effect = passage.way.ok().map(|way| way.effect.value);
        if let Some(Effect::Limit(limit)) = effect {
            // After a reducing valve, the head above its setting is lost anyway.
            let taken = passage.head.map_or(0.0, |head| window.after(passage).most_lost + head.0 - limit.0);
            return plans.iter().copied().filter(|plan| plan.need + taken <= 0.0).collect();
        }
        let at = |pipe: Pipe| {
            let way = passage.way.ok()?;
            let effect =
                way.row.and_then(|row| self.tables.row_effect(row, Ok(pipe)).ok()?).unwrap_or(way.effect).value;
            Some(self.tables.loss(effect, Ok(pipe), crate::analysis::Flow(passage.flow.0.abs())).ok()?.0)
        };
        let present = passage.loss.map_or(0.0, |loss| loss.0);
        let ratio = pipe
            .and_then(at)
            .zip(passage.pipe.ok().and_then(at))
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
            step: Some(pair),
        });
        // Only the plans that are kept get a step.
        let stepped = |plan: Plan| Plan {
            step: plan.step.map(|pair| pairs[pair as usize]).and_then(|(a, b)| self.join(a.step, b.step)),
            ..plan
        };
        window.best(sums.collect()).into_iter().map(stepped).collect()
    }

    fn join(&mut self, a: Option<u32>, b: Option<u32>) -> Option<u32> {
        a.zip(b).map(|(a, b)| self.record(Step::Both(a, b))).or(a).or(b)
    }

    fn record(&mut self, step: Step) -> u32 {
        self.steps.push(step);
        self.steps.len() as u32 - 1
    }
}

impl Window {
    fn after(self, passage: &Passage) -> Window {
        let loss = passage.loss.map_or(0.0, |loss| loss.0);
        Window { most_lost: self.most_lost + loss, least_lost: self.least_lost + loss.min(0.0), ..self }
    }

    /// Those that no other beats, by ascending need: from the cheapest that is enough with no change above it, to the
    /// last that can be. Of too many, an even choice that keeps both ends.
    fn best(self, mut plans: Vec<Plan>) -> Vec<Plan> {
        plans.sort_by(|a, b| a.need.total_cmp(&b.need).then(a.cost.total_cmp(&b.cost)));
        plans.dedup_by(|later, kept| later.cost >= kept.cost);
        let enough_with = |lost: f64| plans.partition_point(|plan| plan.need + lost <= 0.0);
        let useful = &plans[enough_with(self.most_lost).saturating_sub(1)
            ..enough_with(self.least_lost.min(self.most_lost)).max(1).min(plans.len())];
        let kept = useful.len().min(self.plans);
        (0..kept).map(|place| useful[place * (useful.len() - 1) / (kept - 1).max(1)]).collect()
    }
}
