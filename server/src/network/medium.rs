//! What flows in a port or an element. The [`Classifier`](super::Classifier) tells which it is.

use super::{Clue, Function};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Medium {
    Water,
    Drainage,
    /// Cooling circuits too.
    Heating,
    Air,
    Electricity,
    Other,
}

/// What a medium runs in. Two kinds are never joined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conduit {
    Pipe,
    Duct,
    Cable,
    CableCarrier,
}

/// Which way the flow goes, seen from the plant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Supply,
    Return,
    /// Of an element that is in a system of each.
    Both,
}

/// Of drinking water.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Temperature {
    Cold,
    Hot,
}

/// What the types and the systems of a port or an element say that it carries.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Contents {
    pub medium: Option<Medium>,
    /// What a name that trades use for two things may mean instead.
    pub alternative: Option<Medium>,
    pub function: Option<Function>,
    pub clue: Option<Clue>,
    pub side: Option<Side>,
    pub temperature: Option<Temperature>,
}

impl Contents {
    /// Its medium, unless that is in doubt.
    pub fn certain_medium(self) -> Option<Medium> {
        self.medium.filter(|_| self.alternative.is_none())
    }

    pub fn may_be(self, medium: Medium) -> bool {
        [self.medium, self.alternative].contains(&Some(medium))
    }
}

impl Conduit {
    const NAMES: [(Conduit, &str, &str); 4] = [
        (Conduit::Pipe, "PIPE", "IfcPipe"),
        (Conduit::Duct, "DUCT", "IfcDuct"),
        (Conduit::CableCarrier, "CABLECARRIER", "IfcCableCarrier"),
        (Conduit::Cable, "CABLE", "IfcCable"),
    ];

    pub(super) fn of_port_type(port_type: &str) -> Option<Conduit> {
        Conduit::NAMES.iter().find(|(_, name, _)| *name == port_type).map(|named| named.0)
    }

    pub fn of_class(class: &str) -> Option<Conduit> {
        Conduit::NAMES.iter().find(|(_, _, start)| class.starts_with(start)).map(|named| named.0)
    }

    pub fn can_carry(self, medium: Medium) -> bool {
        match self {
            Conduit::Pipe => !matches!(medium, Medium::Air | Medium::Electricity),
            Conduit::Duct => medium == Medium::Air,
            Conduit::Cable | Conduit::CableCarrier => medium == Medium::Electricity,
        }
    }
}

impl Medium {
    pub fn name(self) -> &'static str {
        match self {
            Medium::Water => "drinking water",
            Medium::Drainage => "drainage",
            Medium::Heating => "heating or cooling",
            Medium::Air => "air",
            Medium::Electricity => "electricity",
            Medium::Other => "gas, fuel or another medium",
        }
    }
}
