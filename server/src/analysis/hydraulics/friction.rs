//! The head that a metre of straight pipe loses.

use super::darcy::{friction_factor, swamee_jain, velocity};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Formula {
    FairWhippleHsiao,
    DarcyWeisbach,
    HazenWilliams,
}

/// A material's figure for each formula.
#[derive(Debug, PartialEq, Deserialize)]
pub struct Friction {
    fair_whipple_hsiao: [f64; 3],
    pub roughness_mm: f64,
    pub hazen_williams: f64,
}

#[derive(Clone, Copy)]
pub struct Fluid {
    /// Kinematic, in m²/s.
    pub viscosity: f64,
    /// In m/s².
    pub gravity: f64,
}

/// Hazen-Williams in SI units: J = k · (Q / C)^a / D^b.
const HAZEN_WILLIAMS: [f64; 3] = [10.6668, 1.852, 4.871];

impl Formula {
    pub fn name(self) -> &'static str {
        ["Fair-Whipple-Hsiao", "Darcy-Weisbach", "Hazen-Williams"][self as usize]
    }

    /// In m/m, for a flow in m³/s that is not negative and a bore in m.
    pub fn gradient(self, friction: &Friction, fluid: Fluid, flow: f64, bore: f64) -> f64 {
        let power = |[k, a, b]: [f64; 3], flow: f64| k * flow.powf(a) / bore.powf(b);
        match self {
            _ if flow == 0.0 => 0.0,
            Formula::FairWhippleHsiao => power(friction.fair_whipple_hsiao, flow),
            Formula::HazenWilliams => power(HAZEN_WILLIAMS, flow / friction.hazen_williams),
            Formula::DarcyWeisbach => {
                let reynolds = velocity(flow, bore) * bore / fluid.viscosity;
                friction_factor(reynolds, friction.roughness_mm / 1000.0 / bore, swamee_jain) / bore
                    * fluid.velocity_head(flow, bore)
            }
        }
    }

    /// The C for which Hazen-Williams gives this gradient.
    pub fn equivalent_c(gradient: f64, flow: f64, bore: f64) -> f64 {
        let [k, a, b] = HAZEN_WILLIAMS;
        flow * (k / gradient / bore.powf(b)).powf(1.0 / a)
    }
}

impl Fluid {
    pub fn velocity_head(self, flow: f64, bore: f64) -> f64 {
        velocity(flow, bore).powi(2) / (2.0 * self.gravity)
    }
}
