//! The figures that only water has. Heads are kept in metres.

use crate::analysis::figure::Column;

// Of a terminal.
pub static HEAD: Column = Column::new("head_m", "Head", "m", 2);
pub static REQUIRED_HEAD: Column = Column::new("required_m", "Needs", "m", 2);
pub static STATIC_HEAD: Column = Column::new("static_m", "Static", "m", 2);
pub static LOST_HEAD: Column = Column::new("loss_m", "Lost", "m", 2);
pub static PUMPED_HEAD: Column = Column::new("pump_head_m", "Pumped", "m", 2);
/// With no flow, after pumps and reducing valves.
pub static HEAD_AT_REST: Column = Column::new("at_rest_m", "At rest", "m", 2);
/// With no source in the model: what the inlet must have for this terminal.
pub static SUPPLY_NEEDED: Column = Column::new("supply_needed_m", "Supply needed", "m", 2);
pub static WATER_LEVEL: Column = Column::new("water_level_m", "Water level", "m", 2);
pub static OWN_LOAD: Column = Column::new("weight", "Load", "", 2);

// Of a step.
pub static TOTAL_LOAD: Column = Column::new("weights", "Σ load", "", 2);
pub static OUTER_DIAMETER: Column = Column::new("outer_diameter_mm", "Outer diameter", "mm", 1);
/// The outer diameter, or else the bore.
pub static SIZE: Column = Column::new("size_mm", "Size", "mm", 1);
pub static UNIT_LOSS: Column = Column::new("unit_loss_m_m", "Unit loss", "m/m", 4);
pub static PIPE_LENGTH: Column = Column::new("pipe_length_m", "Length", "m", 3);
pub static EQUIVALENT_LENGTH: Column = Column::new("equivalent_length_m", "Equivalent length", "m", 2);
pub static HEAD_LOSS: Column = Column::new("loss_m", "Loss", "m", 2);
pub static ELEVATION: Column = Column::new("elevation_m", "Level", "m", 3);
