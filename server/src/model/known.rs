//! What is not known is never zero, and a number says where it came from.

use super::EntityRef;
use super::assumption::Assumption;
use super::flaw::{Flaw, Part};
use super::obstacle::{Advice, Obstacle};
use crate::base::words;
use std::borrow::Cow;
use std::fmt;

pub type Known<T> = Result<T, Unknown>;

/// Why a value cannot be had.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unknown {
    pub entity: EntityRef,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq)]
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
    /// The attribute with this name is unset.
    Lacks(&'static str),
    /// Of a class that is not evaluated.
    Unsupported(&'static str),
    Obstacle(Obstacle),
    NoInput(&'static Advice),
}

impl Cause {
    pub fn of(self, entity: EntityRef) -> Unknown {
        Unknown { entity, cause: self }
    }

    /// Completes a sentence about the entity, with what to do.
    pub fn predicate(self) -> String {
        match self.words() {
            (problem, Some(remedy)) => format!("{problem}: {remedy}"),
            (problem, None) => problem.into(),
        }
    }

    /// The same without what to do.
    pub fn problem(self) -> Cow<'static, str> {
        self.words().0
    }

    /// Goes into the fingerprints that users' alerts and topics are keyed by, so it keeps the form that it has.
    pub fn fingerprint(self) -> String {
        match self {
            Cause::Flawed(_) | Cause::Obstacle(_) | Cause::NoInput(_) => format!("Other({:?})", self.predicate()),
            Cause::Missing(part) => {
                let explanation = part.explanation().map_or(String::new(), |more| format!(": {more}"));
                format!("Lacks({:?})", format!("{}{explanation}", part.words()))
            }
            _ => format!("{self:?}"),
        }
    }

    fn words(self) -> (Cow<'static, str>, Option<&'static str>) {
        let (problem, remedy) = match self {
            Cause::Damaged => ("has an error", None),
            Cause::Implausible => ("has a value that cannot be meant", Some("`check` says why")),
            Cause::Contradicted => ("has a value that another contradicts", Some("`check` says which")),
            Cause::DoubtfulLengthUnit => ("is in a file whose length unit is in doubt", Some("`check` says why")),
            Cause::UndrawnRun => ("is linked to a port far away, with nothing drawn between them", None),
            Cause::OpenRange => (
                "is a range or a curve that is open or zero at its less kind end",
                Some("give it a SetPointValue, or set the value in ifc-plumb.toml"),
            ),
            Cause::UnreadUnit => {
                ("is a text in a unit that is not read", Some("export a measure, or set the value in ifc-plumb.toml"))
            }
            Cause::BeyondCurve => (
                "carries more flow than its table of pressures covers",
                Some("extend the table, or set the value in ifc-plumb.toml"),
            ),
            Cause::OversizedRating => {
                ("is rated for a flow that its pipe could never carry", Some("check the unit of its rated flow or Kv"))
            }
            Cause::Flawed(flaw) => (flaw.words(), flaw.remedy()),
            Cause::Obstacle(obstacle) => obstacle.words(),
            Cause::NoInput(advice) => (advice.problem.as_str(), Some(advice.remedy.as_str())),
            Cause::Missing(part) => return (format!("has no {}", part.words()).into(), part.explanation()),
            Cause::Lacks(attribute) => return (format!("has no {attribute}").into(), None),
            Cause::Unsupported(class) => return (format!("is an {class}, which is not evaluated").into(), None),
        };
        (problem.into(), remedy)
    }
}

impl From<Obstacle> for Cause {
    fn from(obstacle: Obstacle) -> Cause {
        Cause::Obstacle(obstacle)
    }
}

impl Obstacle {
    pub fn of(self, entity: EntityRef) -> Unknown {
        Cause::Obstacle(self).of(entity)
    }
}

impl Flaw {
    pub fn of(self, entity: EntityRef) -> Unknown {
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
    Assumption(Assumption),
}

impl Origin {
    pub fn of<T>(self, value: T) -> Sourced<T> {
        Sourced { value, origin: self }
    }

    /// Who set a limit: a standard, or the user.
    pub fn authority(self) -> &'static str {
        if let Origin::Table(standard) = self { standard } else { "ifc-plumb.toml" }
    }

    pub fn assumes(self, assumption: Assumption) -> bool {
        self == Origin::Assumption(assumption)
    }

    pub fn assumption(self) -> Option<Assumption> {
        match self {
            Origin::Assumption(what) => Some(what),
            _ => None,
        }
    }
}

impl Assumption {
    pub fn of<T>(self, value: T) -> Sourced<T> {
        Origin::Assumption(self).of(value)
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
