//! Values that cannot be right, and the units that they may have been meant in.

use super::{Conduit, Element, Medium, Role, Unit};
use crate::model::{Cause, EntityRef, Metres, Quantity, Unknown};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::LazyLock;

#[derive(Clone, Debug, PartialEq)]
pub struct Doubt {
    pub value: Quoted,
    pub suspicion: Suspicion,
}

/// A number, and where the model has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quoted {
    /// The property, or the element whose body it is taken from.
    pub instance: EntityRef,
    /// What messages call it.
    pub name: &'static str,
    pub value: f64,
    pub unit: Unit,
    /// As it stands in the file. For a body, the same as `value`.
    pub written: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Suspicion {
    /// Of the minimum and the maximum that buildings have.
    Outside([f64; 2]),
    /// A terminal's flow would run at this many m/s in the segment that leads to it.
    TooFast { velocity: f64, segment: EntityRef },
    /// Another property states the same thing with a kinder value.
    Repeated(Quoted),
    /// It is a size that has no room within this one.
    DoesNotFit(Quoted),
}

/// What a segment's geometry says of its file's length unit.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Ordinary,
    Unbelievable,
}

/// tables/plausible.toml.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plausible {
    pub rare_units: Vec<String>,
    pub min_loss_factor: f64,
    drawn_mm: DrawnSizes,
    pub segments: Segments,
    units: BTreeMap<Quantity, BTreeMap<String, f64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DrawnSizes {
    pipe: [f64; 2],
    pressure_pipe: [f64; 2],
    duct: [f64; 2],
    cable: [f64; 2],
    other: [f64; 2],
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Segments {
    pub length_m: [f64; 2],
    pub longest_link_m: f64,
    pub longest_gap_at_run_m: f64,
}

pub static PLAUSIBLE: LazyLock<Plausible> = LazyLock::new(|| crate::base::table!("plausible.toml"));

const MILLIMETRE: Unit = Unit { quantity: Quantity::Length, si: 1e-3 };
/// In metres. With a length unit that is far too small, a segment is not only thin but also shorter than this.
const SHRUNKEN_LENGTH: f64 = 0.5;

impl Doubt {
    /// `None` if a calculation can go on with the less kind value.
    pub fn unknown(&self) -> Option<Unknown> {
        match self.suspicion {
            Suspicion::Outside(_) | Suspicion::TooFast { .. } => Some(Cause::Implausible.of(self.value.instance)),
            Suspicion::DoesNotFit(_) => Some(Cause::Contradicted.of(self.value.instance)),
            Suspicion::Repeated(_) => None,
        }
    }
}

impl Quoted {
    pub(super) fn of_body(element: EntityRef, size: Metres) -> Quoted {
        Quoted { instance: element, name: "body", value: size.mm(), unit: MILLIMETRE, written: size.mm() }
    }
}

impl Unit {
    /// Empty for a plain number.
    pub fn symbol(self) -> &'static str {
        self.alternatives().find(|(_, factor)| (factor - 1.0).abs() < 1e-9).map_or("", |(symbol, _)| symbol)
    }

    /// The other units of its quantity and itself, each with how many of this unit it is.
    pub fn alternatives(self) -> impl Iterator<Item = (&'static str, f64)> {
        PLAUSIBLE
            .units
            .get(&self.quantity)
            .into_iter()
            .flatten()
            .map(move |(symbol, si)| (symbol.as_str(), si / self.si))
    }
}

impl Element {
    /// The side of a segment that no building has, with the range that it is outside of.
    pub fn implausible_side(&self) -> Option<(Metres, [f64; 2])> {
        let sizes = &PLAUSIBLE.drawn_mm;
        let range @ [min, max] = match (Conduit::of_class(self.kind), self.contents.certain_medium()) {
            (_, Some(Medium::Water | Medium::Heating)) => sizes.pressure_pipe,
            (Some(Conduit::Pipe), _) => sizes.pipe,
            (Some(Conduit::Duct), _) => sizes.duct,
            (Some(Conduit::Cable | Conduit::CableCarrier), _) => sizes.cable,
            (None, _) => sizes.other,
        };
        let side = self.section?.extremes().into_iter().find(|side| !(min..=max).contains(&(side.0 * 1e3)))?;
        Some((side, range))
    }

    /// `None` if it is no segment, or is out of proportion in a way that no unit explains.
    pub fn scale(&self) -> Option<Scale> {
        let length = self.run_ends().map(|[a, b]| a.distance(b)).filter(|&length| length > 0.0);
        let is_ordinary = match (self.section, self.implausible_side()) {
            _ if self.role != Role::Segment => return None,
            (Some(_), None) => true,
            (Some(_), Some((side, [min, _]))) => {
                let is_thin = side.0 * 1e3 < min;
                let is_in_proportion = |length| if is_thin { length < SHRUNKEN_LENGTH } else { length >= side.0 };
                if !length.is_none_or(is_in_proportion) {
                    return None;
                }
                false
            }
            (None, _) => {
                let [min, max] = PLAUSIBLE.segments.length_m;
                (min..max).contains(&length?)
            }
        };
        Some(if is_ordinary { Scale::Ordinary } else { Scale::Unbelievable })
    }

    /// The body of a cable or a tray enters no calculation.
    pub(super) fn refuse_implausible_section(&mut self) {
        let is_hydraulic = matches!(Conduit::of_class(self.kind), Some(Conduit::Pipe | Conduit::Duct))
            || self.medium.is_some_and(|medium| medium != Medium::Electricity);
        let is_refused = self.doubts.iter().any(|doubt| doubt.unknown().is_some());
        let Some((side, range)) = self.implausible_side().filter(|_| is_hydraulic && !is_refused) else { return };
        self.doubts = [Doubt { value: Quoted::of_body(self.id, side), suspicion: Suspicion::Outside(range) }].into();
        if let Some(size) = &mut self.size {
            **size = Err(Cause::Implausible.of(self.id));
        }
    }
}
