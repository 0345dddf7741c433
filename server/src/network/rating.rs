//! What a fitting, valve or device states of its own effect on the flow.

use super::vocabulary::{Term, Vocabulary};
use crate::model::{Instance, Known, Origin, Quantity, Reader, Sourced};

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
        vocabulary: &Vocabulary,
        device: &Instance,
        is_pump: bool,
        reduces: bool,
    ) -> Known<Option<Rating>> {
        let stated = vocabulary.ratings(reader, device);
        let pressure = |term| stated.value(term, Quantity::Pressure);
        if is_pump {
            return Ok(pressure(Term::PumpPressure)?.map(Rating::Boosts));
        }
        if reduces {
            return Ok(pressure(Term::SetPressure)?.map(Rating::Reduces));
        }
        // The schema leaves it open which of the two the coefficient is.
        let coefficient = |given: Sourced<f64>| match reader.units.metres_per_unit {
            Ok(unit) if (unit.log10() - unit.log10().round()).abs() > 1e-6 => Rating::LossAt {
                pascals: Origin::Assumption("a FlowCoefficient in a model in feet or inches is Cv").of(PSI),
                flow: given.value * GALLON_A_MINUTE,
            },
            _ => Rating::of_kv(Origin::Assumption("a FlowCoefficient in a metric model is Kv").of(given.value)),
        };
        let rated = pressure(Term::RatedLoss)?.zip(stated.value(Term::RatedFlow, Quantity::Flow)?);
        Ok((stated.value(Term::FlowCoefficient, Quantity::Number)?.map(coefficient))
            .or(stated.value(Term::LossFactor, Quantity::Number)?.map(Rating::LossFactor))
            .or(rated.map(|(pascals, flow)| Rating::LossAt { pascals, flow: flow.value }))
            .or(pressure(Term::RatedLoss)?.map(Rating::Loses)))
    }
}
