//! Where what the loads state can be read in two ways, the figures are those of the usual reading, but a load passes
//! only if it does on the less favourable one too.

use super::columns::{VOLTAGE_DROP, WORST_CASE_DROP};
use super::wiring::Wiring;
use crate::analysis::{Analysis, Bound, Circumstances, Inputs, NetworkResult, Status, Terminal, walk};
use crate::model::{Assumption, Obstacle};
use crate::network::Network;

/// The other reading's drop is worth showing from so many times the usual one.
const NOTABLY_WORSE: f64 = 1.02;

pub fn analyse_both(network: &Network, inputs: &Inputs, circumstances: Circumstances) -> Analysis {
    let mut usual = walk::analyse(network, &Wiring { inputs, is_worst_case: false }, circumstances);
    if let Some(result) = usual.result.as_mut().filter(|result| has_two_readings(result))
        && let Some(worst) = analyse(network, inputs, circumstances)
    {
        for (load, worst) in result.terminals.iter_mut().zip(&worst.terminals) {
            weigh(load, worst);
        }
    }
    usual
}

pub fn analyse(network: &Network, inputs: &Inputs, circumstances: Circumstances) -> Option<NetworkResult> {
    walk::analyse(network, &Wiring { inputs, is_worst_case: true }, circumstances).result
}

fn has_two_readings(result: &NetworkResult) -> bool {
    let figures =
        result.steps.iter().map(|step| &step.figures).chain(result.terminals.iter().map(|load| &load.figures));
    let mut assumptions = figures.flat_map(|figures| figures.origins()).filter_map(|origin| origin.assumption());
    let in_doubt =
        [Assumption::EvenlyShared, Assumption::MiddleVoltage, Assumption::ThreePoles, Assumption::UnityLight];
    assumptions.any(|assumption| in_doubt.contains(&assumption))
}

fn weigh(load: &mut Terminal, worst: &Terminal) {
    let Some(&drop) = worst.figures.find(&VOLTAGE_DROP) else { return };
    let is_decisive = load.status == Status::Pass && worst.status == Status::Fail;
    if is_decisive || load.figures.get(&VOLTAGE_DROP).is_some_and(|usual| drop.value > NOTABLY_WORSE * usual) {
        load.figures.bounded(&WORST_CASE_DROP, Some(drop.value), drop.bound);
    }
    if is_decisive {
        load.status = Status::Unknown;
        load.lacks(Obstacle::FailsInWorstCase);
        load.figures.add_bound(&VOLTAGE_DROP, Bound::AtLeast);
    }
}
