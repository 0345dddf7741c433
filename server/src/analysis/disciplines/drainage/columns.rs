//! The figures that only drainage has.

use crate::analysis::figure::Column;

pub static CAPACITY: Column = Column::new("capacity_l_s", "Capacity", "L/s", 2);
pub static DROP: Column = Column::new("drop_m", "Drop", "m", 2);
pub static FALL: Column = Column::new("fall_percent", "Fall", "%", 2);
pub static FIXTURES: Column = Column::new("fixtures", "Fixtures upstream", "", 0);
pub static FREQUENCY: Column = Column::new("frequency_factor", "K", "", 1);
pub static TOTAL_UNITS: Column = Column::new("total_units", "Σ units", "DU", 1).rising_with_flow();
pub static UNITS: Column = Column::new("units", "Discharge", "DU", 2);
pub static USE: Column = Column::new("capacity_used_percent", "Capacity used", "%", 0).rising_with_flow();
pub static VENTS: Column = Column::new("vents", "Vents upstream", "", 0);
pub static WATER_CLOSETS: Column = Column::new("water_closets", "WCs upstream", "", 0);
