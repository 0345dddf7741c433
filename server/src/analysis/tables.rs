//! The built-in tables of every discipline, with what the settings change in them.

use super::Inputs;
use super::disciplines::water::WaterTables;
use crate::network::{Element, InputTable};

#[derive(Clone)]
pub struct Tables {
    /// Its pipe series and its ratings hold for the pipes of other disciplines too.
    pub water: WaterTables,
    /// One for each discipline.
    pub inputs: Vec<Inputs>,
}

impl Tables {
    pub fn inputs(&self, table: &InputTable) -> &Inputs {
        self.inputs.iter().find(|inputs| inputs.table == table).expect("every discipline is in the registry")
    }

    /// The settings say `source = true` for it.
    pub fn is_declared_source(&self, element: &Element) -> bool {
        self.inputs.iter().any(|inputs| inputs.is_declared_source(element))
    }
}
