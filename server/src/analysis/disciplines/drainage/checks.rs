//! One pipe against its minimum fall, its minimum size and its capacity.

use super::capacity::{self, Lie, STANDARD};
use super::columns;
use crate::analysis::{Bound, Fault, PathStep, Violation, figure as column};
use crate::model::{Origin, Sourced};

/// In metres: what a level may be off by from rounding.
pub const LEVEL_NOISE: f64 = 0.001;

/// Of a pipe that falls by so many metres over a level `run`.
pub fn check_fall(step: &mut PathStep, [rise, run]: [f64; 2], minimum: Sourced<f64>) {
    if rise < -LEVEL_NOISE {
        step.violation = Some(Violation::of(Fault::Uphill, -rise, minimum));
    } else if run > rise && rise + LEVEL_NOISE < run * minimum.value / 100.0 {
        step.violation = Some(Violation::of(Fault::TooFlat, 100.0 * rise / run, minimum));
    }
}

/// For a pipe that drains a fixture.
pub fn check_size(step: &mut PathStep, lie: Lie) {
    let (Some(size), Some(_)) = (step.figures.get(&column::NOMINAL_SIZE), step.figures.get(&columns::FIXTURES)) else {
        return;
    };
    let minimum = f64::from(capacity::min_size(lie, step.figures.get(&columns::WATER_CLOSETS).unwrap_or(0.0)));
    step.violation = step
        .violation
        .or((size < minimum).then(|| Violation::of(Fault::TooSmall, size, Origin::Table(STANDARD).of(minimum))));
}

pub fn check_capacity(step: &mut PathStep, capacity: Option<Sourced<f64>>) {
    let Some(capacity) = capacity.filter(|capacity| capacity.value > 0.0) else { return };
    step.figures.given(&columns::CAPACITY, capacity);
    let Some(&flow) = step.figures.find(&column::FLOW) else { return };
    step.figures.calculated(&columns::USE, 100.0 * flow.value / capacity.value);
    step.figures.add_bound(&columns::USE, flow.bound);
    if flow.value > capacity.value + 1e-9 && flow.bound != Bound::Neither {
        step.violation = step.violation.or(Some(Violation::of(Fault::OverCapacity, flow.value, capacity)));
    }
}
