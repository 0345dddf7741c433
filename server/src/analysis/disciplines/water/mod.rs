//! The head at each drinking-water terminal. docs/water.md gives the method.

mod analysis;
pub mod columns;
mod demand;
mod heads;
mod layout;
mod loads;
mod plans;
mod settings;
mod sizing;
mod sources;
mod steps;
mod supply;
mod tables;
mod terminals;
mod unsupplied;
mod wording;

pub use demand::fixture_name;
pub use settings::WaterSettings;
pub use tables::{WaterTables, key};

use crate::analysis::sizing::SizingMethod;
use crate::analysis::{Analysis, Circumstances, Discipline, Layout, Tables, Wording};
use crate::network::{InputTable, Network};

pub struct Water;

impl Discipline for Water {
    fn table(&self) -> &'static InputTable {
        &tables::INPUTS
    }

    fn summary(&self) -> &'static str {
        "The head at each drinking-water terminal"
    }

    fn layout(&self, tables: &Tables) -> Layout {
        layout::layout(&tables.water)
    }

    fn analyse(&self, network: &Network, tables: &Tables, circumstances: Circumstances) -> Analysis {
        analysis::analyse(network, &tables.water, circumstances)
    }

    fn sizing(&self) -> Option<&'static SizingMethod> {
        Some(&sizing::METHOD)
    }

    fn wording(&self) -> &'static dyn Wording {
        &wording::HeadWording
    }
}
