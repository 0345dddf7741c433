//! What the parts of the method share.

use crate::analysis::Inputs;
use crate::network::{Element, InputTable, Medium};
use std::sync::LazyLock;

pub struct Wiring<'a> {
    pub inputs: &'a Inputs,
    /// Where phases, a voltage or a light's power factor can be read in two ways, it takes the one that loses more, and not the usual one.
    pub is_worst_case: bool,
}

#[derive(serde::Deserialize)]
pub struct Table {
    pub reactance_ohm_m: f64,
    pub voltages_v: [f64; 2],
    pub sections_mm2: Vec<f64>,
    pub sources: Vec<String>,
    pub unpowered: Vec<String>,
    pub unpowered_systems: Vec<String>,
}

pub static INPUTS: InputTable = InputTable::new("power", Medium::Electricity, crate::base::table_text!("power.toml"));
pub static TABLE: LazyLock<Table> = LazyLock::new(|| INPUTS.own_figures());

pub fn is_light(load: &Element) -> bool {
    matches!(load.kind, "IfcLightFixture" | "IfcLamp")
}
