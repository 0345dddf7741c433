//! Each fixture's way to the outfall, by EN 12056-2. docs/services.md gives the method.

mod capacity;
mod checks;
pub mod columns;
mod method;
mod runs;
mod vents;

pub use capacity::INPUTS;
pub use runs::STACK;

use crate::analysis::figure::{BORE, FLOW, LENGTH, NOMINAL_SIZE};
use crate::analysis::walk::{self, Method};
use crate::analysis::{Analysis, Circumstances, Discipline, Layout, Presenter, Tables, Wording};
use crate::base::words;
use crate::model::Obstacle;
use crate::network::{InputTable, Network};
use columns::{CAPACITY, FALL, TOTAL_UNITS, UNITS, USE};
use method::Drains;
use vents::VentLinks;

pub struct Drainage;

impl Discipline for Drainage {
    fn table(&self) -> &'static InputTable {
        &INPUTS
    }

    fn summary(&self) -> &'static str {
        "Each fixture's way to the outfall: capacity, fall and size"
    }

    fn layout(&self, _: &Tables) -> Layout {
        Layout {
            running: USE,
            terminal_columns: vec![UNITS, USE],
            step_columns: vec![TOTAL_UNITS, FLOW, NOMINAL_SIZE, BORE, LENGTH, FALL, CAPACITY, USE],
            ..Layout::new("Drainage", "EN 12056-2, system I", "fixture", UNITS)
        }
    }

    fn analyse(&self, network: &Network, tables: &Tables, circumstances: Circumstances) -> Analysis {
        let mut drains = Drains { inputs: tables.inputs(&INPUTS), circumstances, vents: VentLinks::default() };
        let whole = walk::analyse(network, &drains, circumstances);
        let mut missing = whole.result.iter().flat_map(|result| &result.steps).flat_map(|step| &step.missing);
        // A vent that joins two drains makes no ring of them.
        if missing.any(|missing| missing.is(Obstacle::InRing)) {
            drains.vents = VentLinks::of(network, |element| drains.is_terminal(element));
        }
        if drains.vents.links.is_empty() { whole } else { walk::analyse(network, &drains, circumstances) }
    }

    fn wording(&self) -> &'static dyn Wording {
        &Drainage
    }
}

impl Wording for Drainage {
    fn no_terminals(&self, _: &Presenter, segments: usize) -> String {
        match segments {
            0 => "no fixtures, and no segments of this service".into(),
            _ => format!(
                "no fixtures, and no port says which way its {} drain, so nothing is checked",
                words::count(segments, "pipe")
            ),
        }
    }
}
