//! The ducts to enlarge, by equal friction.

use super::duct::Duct;
use super::method::Ductwork;
use super::{INPUTS, TABLE};
use crate::analysis::sizing::{SizeChange, SizeChanges, Sizes, Sizing, SizingContext, SizingMethod};
use crate::analysis::{Bound, Fault, Inputs, NetworkResult, Status, figure as column, walk};
use crate::network::{Input, Role};
use std::sync::Arc;

pub static METHOD: SizingMethod = SizingMethod {
    summary: "The ducts to enlarge, by equal friction",
    size,
    mends: &["low-fan-pressure", "high-velocity"],
    purpose: "of this network",
    segment: "duct",
    heading: "Segment",
    unchanged: ["no duct is known to need another size"; 2],
    remedy: Some("choose a stronger fan"),
    caveat: None,
    rewrites: "The ducts' profiles and size properties are rewritten. The bodies of fittings are not redrawn.",
};

/// Where the fan is still too weak, the rate of friction is lowered by this factor, so many times at most.
const EASING: f64 = 0.8;
const MAX_EASINGS: i32 = 20;

/// At the highest rate of friction with which the fewest terminals fail.
fn size(context: &SizingContext, result: &Arc<NetworkResult>) -> Option<Sizing> {
    let is_too_fast = result.steps.iter().any(|step| step.violation.is_some_and(|own| own.fault == Fault::TooFast));
    if !is_too_fast && result.terminals.iter().all(|terminal| terminal.status == Status::Pass) {
        return None;
    }
    let inputs = context.tables.inputs(&INPUTS);
    let (usual, mut best) = (inputs.common(Input::FRICTION)?.value, None::<Sizing>);
    context.with_network(result, |network| {
        for rate in (0..=MAX_EASINGS).map(|easings| usual * EASING.powi(easings)) {
            let changes = at_friction(result, inputs, rate);
            let after =
                walk::analyse(network, &Ductwork(&inputs.with_changes(&changes)), context.circumstances).result?;
            let failures = after.failing().count();
            if best.as_ref().is_none_or(|best| failures < best.after.failing().count()) {
                best = Some(Sizing { friction_pa_m: Some(rate), ..Sizing::new(changes, Arc::new(after)) });
            }
            if failures == 0 {
                break;
            }
        }
        best
    })
}

fn at_friction(result: &NetworkResult, inputs: &Inputs, rate: f64) -> SizeChanges {
    let (air, mut changes) = (Ductwork(inputs), SizeChanges::new());
    for step in
        result.steps.iter().filter(|step| step.element.role == Role::Segment && step.loss_bound() != Bound::Neither)
    {
        let (duct, Some(flow)) = (&step.element, step.figures.get(&column::FLOW)) else { continue };
        let Ok(from) = Duct::of(duct, inputs).map(|from| from.value) else { continue };
        let max_speed = inputs.figure(duct, Input::MAX_VELOCITY).value;
        let is_enough =
            |size: &Duct| air.friction(duct, *size, flow) <= rate && flow / 1000.0 / size.area() <= max_speed;
        let sizes = std::iter::successors(Some(from), |size| next_duct(*size));
        let to = sizes.clone().find(is_enough).or(sizes.last()).unwrap_or(from);
        if to != from {
            let sizes = from.sizes().into_iter().zip(to.sizes()).map(|(from, to)| (from.0, [from.1, to.1])).collect();
            let figure = [from, to].map(|size| size.equivalent_diameter().round());
            changes.insert(duct.id, SizeChange { element: duct.clone(), figure, sizes: Sizes::Inputs(sizes) });
        }
    }
    changes
}

/// A rectangular duct keeps its height for as long as it can, since that is what a ceiling limits.
fn next_duct(duct: Duct) -> Option<Duct> {
    let table = &*TABLE;
    let grown = |side: f64| ((side + 0.5) / table.side_step_mm).floor() * table.side_step_mm + table.side_step_mm;
    let next_sides = |[width, height]: [f64; 2]| {
        if grown(width) <= (table.max_aspect * height).min(table.longest_side_mm) {
            return Some([grown(width), height]);
        }
        (grown(height) <= table.longest_side_mm).then(|| [width, grown(height)])
    };
    match duct {
        Duct::Round(diameter) => {
            table.diameters_mm.iter().copied().find(|&size| size > diameter * 1.02).map(Duct::Round)
        }
        Duct::Rectangular(sides) => next_sides(sides).map(Duct::Rectangular),
        Duct::FlatOval(sides) => next_sides(sides).map(Duct::FlatOval),
    }
}
