//! Flows, and heads of water in the unit that the user reads.

use crate::base::words;
use crate::model::Metres;
use serde::Deserialize;

/// Of one metre of water.
pub const PASCALS: f64 = 9806.65;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub enum PressureUnit {
    #[default]
    #[serde(rename = "m")]
    Metre,
    #[serde(rename = "kPa", alias = "kpa")]
    Kilopascal,
    #[serde(rename = "bar")]
    Bar,
    #[serde(rename = "psi")]
    Psi,
}

/// In m³/s.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flow(pub f64);

impl PressureUnit {
    pub fn symbol(self) -> &'static str {
        ["m", "kPa", "bar", "psi"][self as usize]
    }

    pub fn head(self, value: f64) -> Metres {
        Metres(value * self.metres())
    }

    pub fn value(self, head: Metres) -> f64 {
        head.0 / self.metres()
    }

    /// To about a centimetre of water, with the unit.
    pub fn show(self, head: Metres) -> String {
        format!("{} {}", self.figure(head, 0), self.symbol())
    }

    /// To about a millimetre of water, with the unit.
    pub fn show_finely(self, head: Metres) -> String {
        format!("{} {}", self.figure(head, 1), self.symbol())
    }

    pub fn figure(self, head: Metres, more_decimals: usize) -> String {
        words::decimal(self.value(head), self.decimals() + more_decimals)
    }

    /// For an amount that has to be enough.
    pub fn show_rounded_up(self, head: Metres) -> String {
        let step = 0.1f64.powi(self.decimals() as i32);
        self.show(self.head((self.value(head) / step - 1e-9).ceil() * step))
    }

    /// The decimal places that give about a centimetre of water.
    pub fn decimals(self) -> usize {
        [2, 1, 3, 2][self as usize]
    }

    fn metres(self) -> f64 {
        [PASCALS, 1e3, 1e5, crate::network::PSI][self as usize] / PASCALS
    }
}

impl Flow {
    pub fn litres_per_second(self) -> f64 {
        self.0 * 1000.0
    }
}

impl std::fmt::Display for Flow {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} L/s", words::decimal(self.litres_per_second(), 2))
    }
}
