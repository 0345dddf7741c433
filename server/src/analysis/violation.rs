//! The limits that an element or a terminal can break.

use crate::model::{EntityRef, Origin, Sourced};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Violation {
    pub fault: Fault,
    pub value: f64,
    pub limit: Sourced<f64>,
    /// The other element that it is about.
    pub other: Option<EntityRef>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    TooFast,
    TooMuchLost,
    NoReturn,
    NoSupply,
    OverCapacity,
    TooFlat,
    Uphill,
    Narrows,
    TooSmall,
    NoOutfall,
    Unvented,
}

impl Violation {
    pub(super) fn of(fault: Fault, value: f64, limit: Sourced<f64>) -> Violation {
        Violation { fault, value, limit, other: None }
    }

    /// One that no figure decides.
    pub(super) fn of_topology(fault: Fault, other: Option<EntityRef>) -> Violation {
        Violation { fault, value: 0.0, limit: Origin::Geometry("the links").of(0.0), other }
    }
}

impl Fault {
    pub fn fails_terminals(self) -> bool {
        !matches!(self, Fault::TooFast | Fault::Unvented)
    }

    pub(super) fn needs_no_flow(self) -> bool {
        matches!(self, Fault::TooFlat | Fault::Uphill | Fault::TooSmall)
    }

    /// Completes a sentence about the element.
    pub fn predicate(self) -> &'static str {
        match self {
            Fault::TooFast => "carries air too fast",
            Fault::TooMuchLost => "loses more than it may",
            Fault::NoReturn => "has no way back to its heat source",
            Fault::NoSupply => "has no supply from its heat source",
            Fault::OverCapacity => "is over capacity",
            Fault::TooFlat => "is too flat",
            Fault::Uphill => "runs uphill",
            Fault::Narrows => "is narrower than a pipe upstream",
            Fault::TooSmall => "is below the minimum size for what it drains",
            Fault::NoOutfall => "reaches no outfall",
            Fault::Unvented => "is in a stack with no vent",
        }
    }
}
