//! The conductors to enlarge for the voltage drop.

use super::columns::RESISTIVE;
use super::method::phase_voltage;
use super::wiring::{INPUTS, TABLE};
use super::worst_case;
use crate::analysis::sizing::{SizeChange, SizeChanges, Sizes, Sizing, SizingContext, SizingMethod};
use crate::analysis::{NetworkResult, figure as column};
use crate::network::{Input, Role};
use std::sync::Arc;

pub static METHOD: SizingMethod = SizingMethod {
    summary: "The conductors to enlarge for the voltage drop",
    size,
    mends: &["voltage-drop"],
    purpose: "of this network",
    segment: "conductor",
    heading: "Segment",
    unchanged: ["no conductor is known to need another size"; 2],
    remedy: Some("shorten or split the circuit"),
    caveat: Some("Only the voltage drop is sized, not the current that a cable can carry."),
    rewrites: "The conductors' CrossSectionalArea is rewritten.",
};

fn size(context: &SizingContext, result: &Arc<NetworkResult>) -> Option<Sizing> {
    let (inputs, circumstances) = (context.tables.inputs(&INPUTS), context.circumstances);
    context.with_network(result, |network| {
        let worst =
            worst_case::analyse(network, inputs, circumstances).filter(|worst| worst.failing().next().is_some())?;
        let changes = conductors(&worst);
        let after = worst_case::analyse_both(network, &inputs.with_changes(&changes), circumstances).result?;
        Some(Sizing::new(changes, Arc::new(after)))
    })
}

/// For each failing load, the worst first, enlarges the cable that gains the most volts for its metal, until it passes.
fn conductors(result: &NetworkResult) -> SizeChanges {
    let mut changes = SizeChanges::new();
    let mut loads: Vec<_> = result.terminals.iter().filter_map(|load| Some((load, load.violation?))).collect();
    loads.sort_by(|a, b| (b.1.value / b.1.limit.value).total_cmp(&(a.1.value / a.1.limit.value)));
    for (load, violation) in loads {
        let Some(&end) = load.ends.first() else { continue };
        // Each with its first section, its present one, what its resistance loses at 1 mm², and its length.
        let cables = result.above(end).filter(|step| step.element.role == Role::Segment).filter_map(|step| {
            let [from, volts, length] =
                [&column::SECTION, &RESISTIVE, &column::LENGTH].map(|own| step.figures.get(own));
            let present = changes.get(&step.element.id).map_or(from?, |change| change.figure[1]);
            Some((&step.element, from?, present, volts? * from?, length?))
        });
        let mut cables: Vec<_> = cables.collect();
        let saved: f64 = cables.iter().map(|&(_, from, present, volts, _)| volts / from - volts / present).sum();
        let mut excess = (violation.value - violation.limit.value) / 100.0 * phase_voltage(load) - saved;
        while excess > 0.0 {
            let options = cables.iter_mut().filter_map(|(_, _, present, volts, length)| {
                let next = TABLE.sections_mm2.iter().copied().find(|&section| section > *present + 1e-6)?;
                let gain = *volts / *present - *volts / next;
                (gain > 0.0).then_some((gain.min(excess) / (*length * (next - *present)), gain, next, present))
            });
            let Some((_, gain, next, present)) = options.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            (*present, excess) = (next, excess - gain);
        }
        // Where no section is enough, none is proposed.
        for (cable, from, to, ..) in cables.into_iter().filter(|cable| excess <= 0.0 && cable.2 > cable.1) {
            changes.insert(
                cable.id,
                SizeChange {
                    element: cable.clone(),
                    figure: [from, to],
                    sizes: Sizes::Inputs(vec![(Input::SECTION, [from, to])]),
                },
            );
        }
    }
    changes
}
