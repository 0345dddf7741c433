//! The voltage that each load loses from the origin of its installation. docs/services.md gives the method.

mod cables;
pub mod columns;
mod method;
mod phases;
mod ratings;
mod sizing;
mod wiring;
mod worst_case;

use crate::analysis::figure::{CURRENT, LENGTH, SECTION};
use crate::analysis::sizing::SizingMethod;
use crate::analysis::{Analysis, Circumstances, Discipline, Layout, Tables, Terminal, Wording};
use crate::network::{InputTable, Network};
use columns::{LIMIT, PHASES, RESISTIVITY, TOTAL_VOLTS, VOLTAGE, VOLTAGE_DROP, VOLTS_LOST, WORST_CASE_DROP};
use wiring::INPUTS;

pub struct Power;

impl Discipline for Power {
    fn table(&self) -> &'static InputTable {
        &INPUTS
    }

    fn summary(&self) -> &'static str {
        "The voltage drop at each load"
    }

    fn layout(&self, _: &Tables) -> Layout {
        Layout {
            limit: Some(LIMIT),
            loss: Some(&VOLTS_LOST),
            running: TOTAL_VOLTS,
            terminal_columns: vec![CURRENT, VOLTAGE, PHASES, VOLTAGE_DROP, LIMIT],
            step_columns: vec![CURRENT, PHASES, SECTION, RESISTIVITY, LENGTH, VOLTS_LOST],
            ..Layout::new("Power", "IEC 60364-5-52 annex G", "load", VOLTAGE_DROP)
        }
    }

    fn analyse(&self, network: &Network, tables: &Tables, circumstances: Circumstances) -> Analysis {
        worst_case::analyse_both(network, tables.inputs(&INPUTS), circumstances)
    }

    fn sizing(&self) -> Option<&'static SizingMethod> {
        Some(&sizing::METHOD)
    }

    fn wording(&self) -> &'static dyn Wording {
        &Power
    }
}

impl Wording for Power {
    fn aside(&self, load: &Terminal) -> Option<String> {
        load.figures.show(&WORST_CASE_DROP).map(|drop| format!("{drop} on the less kind reading"))
    }
}
