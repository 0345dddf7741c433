//! The pressure that each air terminal's run loses, against what its fan gives. docs/services.md gives the method.

mod duct;
mod method;
mod sizing;

use crate::analysis::figure::{
    AVAILABLE, Column, DIAMETER, FLOW, HEIGHT, LENGTH, LOSS, LOSS_FACTOR, PRESSURE_DROP, VELOCITY, WIDTH,
};
use crate::analysis::sizing::SizingMethod;
use crate::analysis::{Analysis, Circumstances, Discipline, Layout, Tables, walk};
use crate::network::{InputTable, Medium, Network};
use method::Ductwork;
use std::sync::LazyLock;

pub struct Air;

#[derive(serde::Deserialize)]
struct Table {
    viscosity_pa_s: f64,
    diameters_mm: Vec<f64>,
    side_step_mm: f64,
    max_aspect: f64,
    longest_side_mm: f64,
}

static INPUTS: InputTable = InputTable::new("air", Medium::Air, crate::base::table_text!("air.toml"));
static TABLE: LazyLock<Table> = LazyLock::new(|| INPUTS.own_figures());

static FAN_PRESSURE: Column = Column::new("fan_pressure_pa", "Fan", "Pa", 1);
static FRICTION: Column = Column::new("friction_pa_m", "Friction", "Pa/m", 2).rising_with_flow();
pub static OTHER_SIDE: Column = Column::new("other_side_pa", "Lost on the fan's other side", "Pa", 1);

impl Discipline for Air {
    fn table(&self) -> &'static InputTable {
        &INPUTS
    }

    fn summary(&self) -> &'static str {
        "The pressure drop to each air terminal, against its fan"
    }

    fn layout(&self, _: &Tables) -> Layout {
        Layout {
            limit: Some(AVAILABLE),
            loss: Some(&LOSS),
            terminal_columns: vec![FLOW, PRESSURE_DROP, AVAILABLE],
            step_columns: vec![
                FLOW,
                DIAMETER,
                WIDTH,
                HEIGHT,
                VELOCITY,
                FRICTION,
                LENGTH,
                LOSS_FACTOR,
                FAN_PRESSURE,
                LOSS,
            ],
            sides: Some(["supply", "extract"]),
            ..Layout::new("Air", "Darcy-Weisbach and Colebrook", "air terminal", PRESSURE_DROP)
        }
    }

    fn analyse(&self, network: &Network, tables: &Tables, circumstances: Circumstances) -> Analysis {
        walk::analyse(network, &Ductwork(tables.inputs(&INPUTS)), circumstances)
    }

    fn sizing(&self) -> Option<&'static SizingMethod> {
        Some(&sizing::METHOD)
    }
}
