//! When two ports of different files meet. docs/federation.md credits the two published rules.

use super::fit::{Side, rate};
use crate::model::Metres;
use crate::network::{Direction, Evidence, Port};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Matching {
    /// Within one file.
    pub tolerance: Metres,
    /// Between two files.
    pub across: Metres,
    pub rule: MatchingRule,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum MatchingRule {
    /// As within a file: distance decides, and all else grades the confidence.
    #[default]
    BestFit,
    /// Teclaw et al.: the axes are in line, and the flow directions suit each other.
    Teclaw,
    /// Pauen et al.: the ports have the same PredefinedType.
    Pauen,
}

/// In degrees.
const IN_LINE: f64 = 1.0;

impl MatchingRule {
    /// The distance that its paper gives.
    pub fn tolerance(self) -> Option<Metres> {
        match self {
            MatchingRule::BestFit => None,
            MatchingRule::Teclaw => Some(Metres::from_mm(25.0)),
            MatchingRule::Pauen => Some(Metres::from_mm(50.0)),
        }
    }

    fn admits(self, a: &Port, b: &Port) -> bool {
        match self {
            MatchingRule::BestFit => true,
            // Exporters point the axis out of the element or along the flow, so either sense is in line.
            MatchingRule::Teclaw => {
                a.axis.dot(b.axis).abs() > IN_LINE.to_radians().cos()
                    && a.direction != b.direction
                    && ![a.direction, b.direction].contains(&Direction::Undefined)
            }
            MatchingRule::Pauen => a.conduit == b.conduit,
        }
    }
}

impl Matching {
    /// How far around a port its partner may be.
    pub(super) fn reach(self) -> f64 {
        self.tolerance.0.max(self.across.0)
    }

    /// The published rules are for ports, so under them no body is joined to one of another file.
    pub(super) fn joins_bodies(self) -> bool {
        self.rule == MatchingRule::BestFit
    }

    /// As [`rate`], for two ports that are within reach.
    pub(super) fn rate(self, sides: [Side; 2]) -> Option<(f64, Evidence)> {
        let ((worth, evidence), a, b) = (rate(sides)?, sides[0].port?, sides[1].port?);
        let (limit, rule) =
            if a.id.file == b.id.file { (self.tolerance, MatchingRule::BestFit) } else { (self.across, self.rule) };
        ((limit.0 == self.reach() || evidence.gap <= limit) && rule.admits(a, b)).then_some((worth, evidence))
    }
}
