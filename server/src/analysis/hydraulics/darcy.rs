//! Darcy's friction factor.

use std::f64::consts::FRAC_PI_4;

/// The Reynolds numbers between which flow is neither laminar nor turbulent.
const TRANSITION: [f64; 2] = [2000.0, 4000.0];

/// In a round section, in SI units.
pub fn velocity(flow: f64, bore: f64) -> f64 {
    flow / (FRAC_PI_4 * bore * bore)
}

/// Swamee and Jain's explicit form of Colebrook's equation.
pub fn swamee_jain(reynolds: f64, relative_roughness: f64) -> f64 {
    0.25 / (relative_roughness / 3.7 + 5.74 / reynolds.powf(0.9)).log10().powi(2)
}

/// Each round gains more than a digit.
pub fn colebrook(reynolds: f64, relative_roughness: f64) -> f64 {
    let round = |factor: f64, _| 0.25 / (relative_roughness / 3.7 + 2.51 / reynolds / factor.sqrt()).log10().powi(2);
    (0..5).fold(swamee_jain(reynolds, relative_roughness), round)
}

/// Hagen-Poiseuille, then the `turbulent` formula, and between them Dunlop's cubic, which meets both smoothly.
pub fn friction_factor(reynolds: f64, relative_roughness: f64, turbulent: fn(f64, f64) -> f64) -> f64 {
    let turbulent = |reynolds: f64| turbulent(reynolds, relative_roughness);
    let [low, high] = TRANSITION;
    if reynolds <= low {
        return 64.0 / reynolds;
    }
    if reynolds >= high {
        return turbulent(reynolds);
    }
    let (t, start, end) = ((reynolds - low) / (high - low), 64.0 / low, turbulent(high));
    let [start_slope, end_slope] =
        [-start / low, turbulent(high + 0.5) - turbulent(high - 0.5)].map(|slope| slope * (high - low));
    start + t * t * (3.0 - 2.0 * t) * (end - start) + t * (1.0 - t) * ((1.0 - t) * start_slope - t * end_slope)
}
