//! What a fitting, valve or device states of its own effect on the flow.

use super::vocabulary::{Statements, Term};
use crate::model::{Assumption, Known, Origin, Reader, Sourced};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rating {
    /// Velocity heads.
    LossFactor(Sourced<f64>),
    /// It loses so many pascals at so many m³/s, and with the square of the flow otherwise.
    LossAt {
        pascals: Sourced<f64>,
        flow: f64,
    },
    /// In pascals, like the next.
    Loses(Sourced<f64>),
    Reduces(Sourced<f64>),
    Boosts(Sourced<f64>),
}

const BAR: f64 = 1e5;
/// In pascals.
pub const PSI: f64 = 6894.757;
/// In m³/s.
pub const GALLON_A_MINUTE: f64 = 6.309_02e-5;

impl Rating {
    /// In m³/h at 1 bar.
    pub fn of_kv(kv: Sourced<f64>) -> Rating {
        Rating::LossAt { pascals: kv.origin.of(BAR), flow: kv.value / 3600.0 }
    }

    pub(super) fn read(
        reader: &Reader,
        stated: &mut Statements,
        is_pump: bool,
        reduces: bool,
    ) -> Known<Option<Rating>> {
        if is_pump {
            return Ok(stated.value(Term::PumpPressure)?.map(Rating::Boosts));
        }
        if reduces {
            return Ok(stated.value(Term::SetPressure)?.map(Rating::Reduces));
        }
        // The schema leaves it open which of the two the coefficient is.
        let coefficient = |given: Sourced<f64>| match reader.units.metres_per_unit {
            Ok(unit) if (unit.log10() - unit.log10().round()).abs() > 1e-6 => {
                Rating::LossAt { pascals: Assumption::Cv.of(PSI), flow: given.value * GALLON_A_MINUTE }
            }
            _ => Rating::of_kv(Assumption::Kv.of(given.value)),
        };
        if let Some(given) = stated.value(Term::FlowCoefficient)? {
            return Ok(Some(coefficient(given)));
        }
        if let Some(heads) = stated.value(Term::LossFactor)? {
            return Ok(Some(Rating::LossFactor(heads)));
        }
        let Some(pascals) = stated.value(Term::RatedLoss)? else { return Ok(None) };
        // A device loses more than its nominal loss at its largest flow.
        let is_nominal_loss = pascals.origin == Origin::Property("NominalPressureDrop");
        let is_paired = |flow: &Sourced<f64>| !is_nominal_loss || flow.origin != Origin::Property("MaximumFlowRate");
        Ok(Some(match stated.value(Term::RatedFlow)?.filter(is_paired) {
            Some(flow) => Rating::LossAt { pascals, flow: flow.value },
            None => Rating::Loses(pascals),
        }))
    }
}
