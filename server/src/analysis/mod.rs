//! Engineering analyses. They read the network and the tables, never STEP.
//!
//! A discipline is a demand model, a loss model and an acceptance rule on the one traversal in [`supply`].

mod bound;
pub mod breaks;
mod by_size;
mod crossing;
mod darcy;
pub mod direction;
mod gradient;
mod isolation;
mod pressure;
pub mod reduction;
pub mod services;
pub mod subnetwork;
mod supply;
mod survey;
pub mod systems;
pub mod trace;
pub mod turn;
pub mod water;

pub use bound::Bound;
pub use by_size::BySize;
pub use pressure::{PASCALS, PressureUnit};

use crate::model::{Cause, Unknown};
use crate::network::Network;
use crate::step::EntityId;

/// What the analysis of one network must know of the whole model.
#[derive(Clone, Copy)]
pub struct Circumstances {
    /// The file gives no length unit.
    pub metres_are_assumed: bool,
    /// Some network has a tank or a declared main.
    pub has_water_source: bool,
    pub has_drainage: bool,
    /// The settings name one of the model's elements as an outfall.
    pub has_declared_outfall: bool,
    /// That of a file which the network is in, so no length or size can be trusted.
    pub length_unit_is_doubtful: bool,
}

/// Something that a calculation needs and does not have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gap {
    /// The element to mend.
    pub element: EntityId,
    pub reason: Unknown,
}

impl Gap {
    /// One whose cause lies in the element itself.
    fn own(element: EntityId, cause: Cause) -> Gap {
        Gap { element, reason: cause.of(element) }
    }

    /// Damage that may hide a link, and with it a source or a demand.
    fn of_damage(network: &Network) -> Option<Gap> {
        let gap = |place| network.doubt(place).map(|reason| Gap { element: network.element(place).id, reason });
        (0..network.size()).filter_map(gap).min_by_key(|gap| gap.element)
    }

    /// The same for the first of several elements that have it.
    pub fn sentence_for(&self, label: &str, alike: usize) -> String {
        self.sentence(&if alike > 1 { format!("{label}, like {} more,", alike - 1) } else { label.into() })
    }

    /// The reason, with `label` in place of the element's bare id.
    pub fn sentence(&self, label: &str) -> String {
        match self.reason.to_string().strip_prefix(&format!("{} ", self.element)) {
            Some(predicate) => format!("{label} {predicate}"),
            None => format!("in {}, {}", label.trim_end_matches(','), self.reason),
        }
    }
}

/// A terminal's verdict, worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Fail,
    Unknown,
    Pass,
}

impl Status {
    pub fn name(self) -> &'static str {
        ["fail", "unknown", "pass"][self as usize]
    }

    /// `3 pass, 1 fail, 0 unknown`.
    pub fn tally(statuses: impl Iterator<Item = Status>) -> String {
        let mut counts = [0; 3];
        statuses.for_each(|status| counts[status as usize] += 1);
        let [fail, unknown, pass] = counts;
        format!("{pass} pass, {fail} fail, {unknown} unknown")
    }
}

/// In m³/s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flow(pub f64);

impl Flow {
    pub fn litres_per_second(self) -> f64 {
        self.0 * 1000.0
    }
}

impl std::fmt::Display for Flow {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} L/s", crate::base::words::decimal(self.litres_per_second(), 2))
    }
}
