//! What is checked along a run of pipes: that it does not narrow, and what holds for a stack.

use super::capacity::{Lie, STANDARD, TABLE, listed};
use super::checks::{check_capacity, check_size};
use super::columns;
use crate::analysis::{Fault, PathStep, StepIndex, Violation, figure as column};
use crate::model::Origin;
use crate::network::{Role, Side};

/// The row of a step that is a part of a stack.
pub const STACK: &str = "STACK";

/// The pipe that the flow narrows into is at fault, and is over capacity for that reason if it is.
pub fn narrowings(steps: &mut [PathStep]) {
    // By step: the last sized pipe on the outfall's side.
    let mut below: Vec<Option<StepIndex>> = Vec::with_capacity(steps.len());
    for index in StepIndex::all(steps) {
        let size = |step: &PathStep| step.figures.get(&column::NOMINAL_SIZE);
        // A chamber or a tank takes any pipe.
        let next =
            steps[index].previous.and_then(|previous| below[previous]).filter(|_| steps[index].element.is_ductwork());
        let next = next.filter(|&next| steps[next].side == Some(Side::Return));
        let (own, id) = (size(&steps[index]), steps[index].element.id);
        below.push(own.map(|_| index).or(next));
        let Some((own, next)) = own.zip(next.map(|next| &mut steps[next])) else { continue };
        if let Some(narrow) = size(next).filter(|&narrow| narrow < own)
            && next.violation.is_none_or(|violation| matches!(violation.fault, Fault::OverCapacity | Fault::TooSmall))
        {
            next.violation = Some(Violation {
                other: Some(id),
                ..Violation::of(Fault::Narrows, narrow, Origin::Table(STANDARD).of(own))
            });
        }
    }
}

/// Checks each upright pipe, as a part of a stack or as a drop in a branch. Only the whole run shows which it is.
pub fn upright_pipes(steps: &mut [PathStep]) {
    // By step: the lowest pipe of the upright run of one size that it is in or ends, and how far that has risen.
    let mut runs: Vec<Option<(StepIndex, f64)>> = Vec::with_capacity(steps.len());
    // By the lowest pipe of each run.
    let mut heights = vec![0f64; steps.len()];
    for (index, step) in StepIndex::enumerate(steps) {
        let size = |step: &PathStep| step.figures.get(&column::NOMINAL_SIZE);
        let before = step.previous.and_then(|previous| runs[previous]);
        let Some(drop) = step.figures.get(&columns::DROP) else {
            runs.push(before.filter(|_| step.element.role != Role::Segment));
            continue;
        };
        let (lowest, risen) = before.filter(|&(lowest, _)| size(&steps[lowest]) == size(step)).unwrap_or((index, 0.0));
        heights[lowest] = heights[lowest].max(risen + drop);
        runs.push(Some((lowest, risen + drop)));
    }
    for index in StepIndex::all(steps) {
        let Some((lowest, _)) = runs[index].filter(|_| steps[index].figures.get(&columns::DROP).is_some()) else {
            continue;
        };
        let collects = steps[lowest].figures.get(&columns::FIXTURES) > Some(1.0);
        let height = heights[lowest];
        let is_stack = height > TABLE.longest_branch_drop_m + 1e-3 || collects && height >= TABLE.stack_from_m;
        let (lie, step) = (if is_stack { Lie::Stack } else { Lie::Drop }, &mut steps[index]);
        step.row = is_stack.then_some(STACK);
        check_size(step, lie);
        let size = step.figures.get(&column::NOMINAL_SIZE);
        check_capacity(step, size.and_then(|size| listed(size as u16, lie)));
    }
}

/// Marks the top pipe of each upright run that is tall enough for a stack and has no vent above it.
pub fn unvented_stacks(steps: &mut [PathStep]) {
    // By step: how far the run has risen by its end, and the run's highest pipe so far.
    let mut runs: Vec<(f64, Option<StepIndex>)> = Vec::with_capacity(steps.len());
    for index in StepIndex::all(steps) {
        let (step, before) = (&steps[index], steps[index].previous.map(|previous| runs[previous]).unwrap_or_default());
        let Some(drop) = step.figures.get(&columns::DROP) else {
            runs.push(if step.element.role == Role::Segment { (0.0, before.1) } else { before });
            continue;
        };
        let height = before.0 + drop;
        // A branch that drops into a vented stack from beside it starts anew.
        let is_vented = step.figures.get(&columns::VENTS) > Some(0.0);
        let is_unvented = !is_vented && height >= TABLE.stack_from_m && step.violation.is_none();
        runs.push(if is_vented { (0.0, None) } else { (height, is_unvented.then_some(index).or(before.1)) });
        if is_unvented {
            if let Some(lower) = before.1 {
                steps[lower].violation = None;
            }
            steps[index].violation =
                Some(Violation::of(Fault::Unvented, height, Origin::Table(STANDARD).of(TABLE.stack_from_m)));
        }
    }
}
