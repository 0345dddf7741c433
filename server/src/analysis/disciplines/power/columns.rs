//! The figures that only power has.

use crate::analysis::figure::Column;

pub static DIVERSITY: Column = Column::new("diversity", "Diversity", "", 2);
pub static WORST_CASE_DROP: Column = Column::new("least_kind_drop_percent", "Drop on the less kind reading", "%", 2);
pub static LIMIT: Column = Column::new("limit_percent", "Limit", "%", 1);
pub static PHASES: Column = Column::new("phases", "Phases", "", 0);
pub static POWER_FACTOR: Column = Column::new("power_factor", "Power factor", "", 2);
pub static RESISTIVE: Column = Column::new("resistive_loss_v", "Of that, by resistance", "V", 3).rising_with_flow();
pub static RESISTIVITY: Column = Column::new("resistivity_ohm_mm2_m", "Resistivity", "Ω·mm²/m", 4);
pub static TOTAL_VOLTS: Column = Column::new("voltage_drop_v", "Drop from the source", "V", 2);
pub static VOLTAGE: Column = Column::new("voltage_v", "Voltage", "V", 0);
pub static VOLTAGE_DROP: Column = Column::new("voltage_drop_percent", "Voltage drop", "%", 2);
pub static VOLTS_LOST: Column = Column::new("loss_v", "Loss", "V", 3);
