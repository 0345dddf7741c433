//! What is not known is never zero, and a number says where it came from.

use super::flaw::{Flaw, Part};
use crate::base::words;
use crate::step::EntityId;
use std::fmt;

pub type Known<T> = Result<T, Unknown>;

/// Why a value cannot be had.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unknown {
    pub entity: EntityId,
    pub cause: Cause,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    /// The instance has a fault that is reported on its own, so nothing more should be said of it.
    Damaged,
    /// It states what no building has. This and the next three have a rule of their own too.
    Implausible,
    Contradicted,
    DoubtfulLengthUnit,
    /// Its port is linked to one that is far away.
    UndrawnRun,
    /// It is a range that lacks the end that the verdict would rest on.
    OpenRange,
    /// It is a text whose number is in a unit that is not known.
    UnreadUnit,
    /// More flows through it than its table of pressures covers.
    BeyondCurve,
    /// Its rating gives next to no loss in its pipe.
    OversizedRating,
    Flawed(Flaw),
    Missing(Part),
    Lacks(&'static str),
    /// Of a class that is not evaluated.
    Unsupported(&'static str),
    /// Completes a sentence about the entity.
    Other(&'static str),
}

impl Cause {
    pub fn of(self, entity: EntityId) -> Unknown {
        Unknown { entity, cause: self }
    }
}

/// The fingerprints of findings are made from this, and users keep those from one release to the next.
impl fmt::Debug for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Cause::Damaged => f.write_str("Damaged"),
            Cause::Implausible => f.write_str("Implausible"),
            Cause::Contradicted => f.write_str("Contradicted"),
            Cause::DoubtfulLengthUnit => f.write_str("DoubtfulLengthUnit"),
            Cause::UndrawnRun => f.write_str("UndrawnRun"),
            Cause::OpenRange => f.write_str("OpenRange"),
            Cause::UnreadUnit => f.write_str("UnreadUnit"),
            Cause::BeyondCurve => f.write_str("BeyondCurve"),
            Cause::OversizedRating => f.write_str("OversizedRating"),
            Cause::Flawed(flaw) => write!(f, "Other({:?})", flaw.words()),
            Cause::Missing(part) => write!(f, "Lacks({:?})", part.words()),
            Cause::Lacks(what) => write!(f, "Lacks({what:?})"),
            Cause::Unsupported(class) => write!(f, "Unsupported({class:?})"),
            Cause::Other(predicate) => write!(f, "Other({predicate:?})"),
        }
    }
}

impl Flaw {
    pub fn of(self, entity: EntityId) -> Unknown {
        Cause::Flawed(self).of(entity)
    }
}

impl Unknown {
    pub fn is_damage(&self) -> bool {
        self.cause == Cause::Damaged
    }

    /// Another rule reports it, so a rule on what cannot be calculated stays silent.
    pub fn has_own_finding(&self) -> bool {
        self.is_wrong_value() || matches!(self.cause, Cause::Damaged | Cause::UndrawnRun)
    }

    /// The model states something that gives no figure, and no other figure may be taken in silence.
    pub fn is_unusable_value(&self) -> bool {
        matches!(self.cause, Cause::OpenRange | Cause::UnreadUnit | Cause::OversizedRating)
    }

    /// The model states something, and that cannot be right.
    pub fn is_wrong_value(&self) -> bool {
        matches!(self.cause, Cause::Implausible | Cause::Contradicted | Cause::DoubtfulLengthUnit)
    }
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entity = self.entity;
        match self.cause {
            Cause::Damaged => write!(f, "{entity} has an error"),
            Cause::Implausible => write!(f, "{entity} has a value that cannot be meant: `check` says why"),
            Cause::Contradicted => write!(f, "{entity} has a value that another contradicts: `check` says which"),
            Cause::DoubtfulLengthUnit => {
                write!(f, "{entity} is in a file whose length unit is in doubt: `check` says why")
            }
            Cause::UndrawnRun => write!(f, "{entity} is linked to a port far away, with nothing drawn between them"),
            Cause::OpenRange => {
                write!(
                    f,
                    "{entity} is a range or a curve that is open or zero at its less kind end: give it a SetPointValue, or set the value in ifc-plumb.toml"
                )
            }
            Cause::UnreadUnit => {
                write!(
                    f,
                    "{entity} is a text in a unit that is not read: export a measure, or set the value in ifc-plumb.toml"
                )
            }
            Cause::BeyondCurve => {
                write!(
                    f,
                    "{entity} carries more flow than its table of pressures covers: extend the table, or set the value in ifc-plumb.toml"
                )
            }
            Cause::OversizedRating => {
                write!(
                    f,
                    "{entity} is rated for a flow that its pipe could never carry: check the unit of its rated flow or Kv"
                )
            }
            Cause::Flawed(flaw) => write!(f, "{entity} {}", flaw.words()),
            Cause::Missing(part) => write!(f, "{entity} has no {}", part.words()),
            Cause::Lacks(what) => write!(f, "{entity} has no {what}"),
            Cause::Unsupported(class) => write!(f, "{entity} is an {class}, which is not evaluated"),
            Cause::Other(predicate) => write!(f, "{entity} {predicate}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, serde::Serialize)]
pub struct Metres(pub f64);

impl Metres {
    pub fn from_mm(mm: f64) -> Metres {
        Metres(mm / 1000.0)
    }

    /// To a thousandth, so that a size from geometry meets its row in a table.
    pub fn mm(self) -> f64 {
        (self.0 * 1e6).round() / 1e3
    }
}

impl fmt::Display for Metres {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} m", words::decimal(self.0, f.precision().unwrap_or(2)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sourced<T> {
    pub value: T,
    pub origin: Origin,
}

/// Where a number came from, with a few words on how.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(tag = "kind", content = "detail", rename_all = "lowercase")]
pub enum Origin {
    Property(&'static str),
    Geometry(&'static str),
    Table(&'static str),
    Setting(&'static str),
    Assumption(&'static str),
}

impl Origin {
    pub fn of<T>(self, value: T) -> Sourced<T> {
        Sourced { value, origin: self }
    }

    /// Who set a limit: a standard, or the user.
    pub fn authority(self) -> &'static str {
        if let Origin::Table(standard) = self { standard } else { "ifc-plumb.toml" }
    }

    pub fn assumption(self) -> Option<&'static str> {
        match self {
            Origin::Assumption(what) => Some(what),
            _ => None,
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Origin::Property(detail) => write!(f, "property: {detail}"),
            Origin::Geometry(detail) => write!(f, "geometry: {detail}"),
            Origin::Table(detail) => write!(f, "table: {detail}"),
            Origin::Setting(detail) => write!(f, "setting: {detail}"),
            Origin::Assumption(detail) => write!(f, "assumption: {detail}"),
        }
    }
}
