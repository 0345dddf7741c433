//! The pipes to enlarge so that the failing terminals pass.
//!
//! In a ring the flows shift with the sizes, so the plan for a tree is checked by a full analysis, and improved from there.

use super::analysis::analyse;
use super::columns::{HEAD, REQUIRED_HEAD, STATIC_HEAD};
use super::plans;
use crate::analysis::hydraulics::Pipe;
use crate::analysis::sizing::{Shortfall, SizeChange, Sizes, Sizing, SizingContext, SizingMethod};
use crate::analysis::{NetworkResult, PathStep, Terminal, subgraph};
use crate::model::{EntityRef, Metres, Origin};
use crate::network::{Element, PipeSize};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub static METHOD: SizingMethod = SizingMethod {
    summary: "The drinking-water pipes to enlarge",
    size,
    mends: &["low-pressure"],
    purpose: "for the failing terminals (fitting bodies are not redrawn)",
    segment: "pipe",
    heading: "Pipe",
    unchanged: ["no terminal is known to fail, so no pipe needs to change", "no change of size helps"],
    remedy: None,
    caveat: None,
    rewrites: "The pipes' profiles and size properties are rewritten. The bodies of fittings are not redrawn.",
};

const MAX_ROUNDS: usize = 8;
/// In metres, so that rounding cannot fail a terminal again.
const MARGIN: f64 = 1e-6;

fn size(context: &SizingContext, result: &Arc<NetworkResult>) -> Option<Sizing> {
    let (member, hydraulics) = (result.failing().next()?.element.id, &context.tables.water.hydraulics);
    let largest = |step: &PathStep| {
        Some((step.element.id, hydraulics.larger_pipes(&hydraulics.pipe(&step.element)?.ok()?).last()?))
    };
    let best = analyse_with(context, member, &result.steps.iter().filter_map(largest).collect())?;
    let hopeless: BTreeSet<EntityRef> = best.failing().map(|terminal| terminal.element.id).collect();
    let budget = |terminal: &Terminal| {
        Some((terminal.end()?, terminal.figures.get(&STATIC_HEAD)? - terminal.figures.get(&REQUIRED_HEAD)? - MARGIN))
    };
    let (mut sizes, mut after) = (BTreeMap::new(), result.clone());
    for _ in 0..MAX_ROUNDS {
        let failing = after.failing().filter(|terminal| !hopeless.contains(&terminal.element.id));
        let more = plans::cheapest(&after.steps, hydraulics, failing.filter_map(budget).collect());
        if more.is_empty() {
            break;
        }
        sizes.extend(more);
        after = Arc::new(analyse_with(context, member, &sizes)?);
    }
    let change = |(id, to): (EntityRef, Pipe)| {
        let element = context.parts.elements.get(id)?.clone();
        let pipes = [hydraulics.pipe(&element)?.ok()?, to];
        Some((
            id,
            SizeChange { element, figure: pipes.map(|pipe| pipe.size_mm()), sizes: Sizes::Pipe(Box::new(pipes)) },
        ))
    };
    let shortfall =
        after.failing().next().map(|_| Shortfall { as_sized: lacking_head(&after), at_best: lacking_head(&best) });
    Some(Sizing { shortfall, ..Sizing::new(sizes.into_iter().filter_map(change).collect(), after) })
}

fn lacking_head(result: &NetworkResult) -> Metres {
    let lacking = |terminal: &Terminal| Some(terminal.figures.get(&REQUIRED_HEAD)? - terminal.figures.get(&HEAD)?);
    Metres(result.failing().filter_map(lacking).fold(0.0, f64::max))
}

fn analyse_with(
    context: &SizingContext,
    member: EntityRef,
    sizes: &BTreeMap<EntityRef, Pipe>,
) -> Option<NetworkResult> {
    let mut parts = context.parts.clone();
    for (&id, pipe) in sizes {
        let old = parts.elements.get(id)?;
        let material = old.size.as_deref()?.as_ref().ok()?.material;
        let size =
            PipeSize { outer: Some(Origin::Table("sizing").of(pipe.outer?.value)), bore: Some(pipe.bore), material };
        parts.set_element(id, Some(Arc::new(Element { size: Some(Box::new(Ok(size))), ..Element::clone(old) })));
    }
    subgraph::with_network(&parts, member, |network| {
        analyse(network, &context.tables.water, context.circumstances).result
    })?
}
