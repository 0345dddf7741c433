//! Runs a [`Method`] on a network: adds up the demand, costs each step, and judges each terminal.

mod judging;
mod method;
mod partition;
mod reach;
mod screening;
mod steps;

pub use method::{Method, StepContext, Terminals};
pub use partition::{is_open_main, linked_ports, open_ports, ports};

use super::supply::SupplyTree;
use super::{Analysis, Circumstances, MissingInput, NetworkResult, Source, Status};
use crate::model::{Assumption, Cause, Obstacle};
use crate::network::Network;
use partition::Partition;
use std::collections::BTreeSet;
use steps::Walk;

pub fn analyse<M: Method>(network: &Network, method: &M, circumstances: Circumstances) -> Analysis {
    if network.carrying(method.medium()).next().is_none() {
        return Analysis::default();
    }
    let partition = Partition::of(network, method);
    if partition.terminals.is_empty() && !M::FLOWS_TO_SOURCE {
        return Analysis { result: None, subnetworks: reach::fed(network, &partition) };
    }
    let tree = SupplyTree::grow(network, &partition, &partition.roots.iter().map(|root| root.0).collect::<Vec<_>>());
    let mut walk = Walk { method, partition: &partition, tree: &tree, circumstances, doubts: Vec::new() };
    let (terminals, steps) = walk.run(network);
    let damage = MissingInput::of_damage(network);
    let mut result = NetworkResult {
        terminals,
        premises: if steps.is_empty() { BTreeSet::new() } else { premises::<M>(&tree, circumstances) },
        steps,
        sources: partition.roots.iter().map(|&(node, kind)| Source::new(network.element(node), kind)).collect(),
        flows_to_source: M::FLOWS_TO_SOURCE,
        damage: damage.map(|damage| damage.reason),
        doubts: walk.doubts,
        ..NetworkResult::new(method.inputs().table)
    };
    note_lacking_sources(&mut result, damage, circumstances);
    let cut_off = if damage.is_none() { reach::cut_off(&result) } else { Vec::new() };
    method.judge(&mut result, &tree);
    for index in 0..result.terminals.len() {
        let terminal = &result.terminals[index];
        let status = match (result.failure(terminal), result.first_missing(terminal)) {
            (Some(_), _) => Status::Fail,
            (None, Some(_)) => Status::Unknown,
            (None, None) => Status::Pass,
        };
        let bound = result.loss_bound(terminal);
        result.terminals[index].status = status;
        result.terminals[index].figures.add_bound(M::FIGURE, bound);
    }
    let subnetworks = reach::subnetworks(network, &partition, &result, &cut_off);
    Analysis { result: (!result.terminals.is_empty() || !result.steps.is_empty()).then_some(result), subnetworks }
}

fn premises<M: Method>(tree: &SupplyTree, circumstances: Circumstances) -> BTreeSet<Assumption> {
    let has_free_gap = tree.feeds().any(|(visit, feed)| {
        feed.has_gap() && !feed.is_undrawn_run([tree.visits[feed.parent].element, tree.visits[visit].element])
    });
    let is_recognised = tree.visits.iter().any(|visit| visit.element.recognised.is_some() && !visit.element.is_cap());
    let premises = [
        (has_free_gap && !M::COSTS_LINKS).then_some(Assumption::FreeGap),
        tree.feeds().any(|(_, feed)| feed.is_inferred).then_some(Assumption::InferredLinks),
        is_recognised.then_some(Assumption::Recognised),
        circumstances.metres_are_assumed.then_some(Assumption::Metres),
    ];
    premises.into_iter().flatten().collect()
}

/// These come before all else that a terminal lacks.
fn note_lacking_sources(result: &mut NetworkResult, damage: Option<MissingInput>, circumstances: Circumstances) {
    for terminal in &mut result.terminals {
        let (element, source) =
            (&terminal.element, terminal.end().map(|end| &result.sources[result.steps[end].source]));
        let no_source = match source {
            Some(source) if source.is_real() => None,
            Some(source) => Some(MissingInput::of(&source.element, result.discipline.no_source())),
            None if element.ports.is_empty() => Some(MissingInput::of(element, Obstacle::NoPorts)),
            None => Some(MissingInput::of(element, Obstacle::NotConnected)),
        };
        let doubtful_unit =
            circumstances.length_unit_is_doubtful.then(|| MissingInput::of(element, Cause::DoubtfulLengthUnit));
        terminal.missing.splice(0..0, damage.or(doubtful_unit).into_iter().chain(no_source));
    }
}
