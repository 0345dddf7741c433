//! The figures that a discipline takes in.

use super::reading::Unit;
use crate::model::Quantity;

/// By its key in the discipline's table and in the settings. Its values are in the unit that ends the key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Input(pub &'static str);

/// The first that a key ends with counts. With none, the input is a plain number.
const UNITS: [(&str, Quantity, f64); 13] = [
    ("_l_s_m2", Quantity::Number, 1.0),
    ("_pa_m", Quantity::Number, 1.0),
    ("_m", Quantity::Length, 1.0),
    ("_mm", Quantity::Length, 1e-3),
    ("_m2", Quantity::Area, 1.0),
    ("_mm2", Quantity::Area, 1e-6),
    ("_l_s", Quantity::Flow, 1e-3),
    ("_kg_s", Quantity::MassFlow, 1.0),
    ("_pa", Quantity::Pressure, 1.0),
    ("_kpa", Quantity::Pressure, 1e3),
    ("_w", Quantity::Power, 1.0),
    ("_a", Quantity::Current, 1.0),
    ("_v", Quantity::Voltage, 1.0),
];

impl Input {
    pub const BORE: Input = Input("bore_mm");
    pub const CONDUCTOR: Input = Input("conductor");
    pub const CURRENT: Input = Input("current_a");
    pub const DENSITY: Input = Input("density_kg_m3");
    pub const DIAMETER: Input = Input("diameter_mm");
    pub const DIVERSITY: Input = Input("diversity");
    pub const FAN_PRESSURE: Input = Input("fan_pressure_pa");
    pub const FILLING: Input = Input("filling");
    pub const FLOW: Input = Input("flow_l_s");
    pub const FLOW_BY_AREA: Input = Input("flow_l_s_m2");
    pub const FREQUENCY_FACTOR: Input = Input("frequency_factor");
    pub const FRICTION: Input = Input("friction_pa_m");
    pub const HEIGHT: Input = Input("height_mm");
    pub const MIN_FALL: Input = Input("min_fall_percent");
    pub const LENGTH: Input = Input("length_m");
    pub const LIGHTING_LIMIT: Input = Input("lighting_limit_percent");
    pub const LIMIT: Input = Input("limit_percent");
    pub const LINE: Input = Input("line");
    pub const LIVE: Input = Input("live");
    pub const LOSS_FACTOR: Input = Input("loss_factor");
    pub const LOSS_KPA: Input = Input("loss_kpa");
    pub const LOSS_PA: Input = Input("loss_pa");
    pub const MASS_FLOW: Input = Input("mass_flow_kg_s");
    pub const MAX_VELOCITY: Input = Input("max_velocity_m_s");
    pub const PHASES: Input = Input("phases");
    pub const POWER: Input = Input("power_w");
    pub const POWER_FACTOR: Input = Input("power_factor");
    pub const PUMP_PRESSURE: Input = Input("pump_pressure_kpa");
    pub const RATED_FLOW: Input = Input("rated_flow_l_s");
    pub const ROUGHNESS: Input = Input("roughness_mm");
    pub const SECTION: Input = Input("section_mm2");
    pub const SHAPE: Input = Input("shape");
    pub const SPACE_AREA: Input = Input("space_area_m2");
    pub const TEMPERATURE_DIFFERENCE: Input = Input("temperature_difference_k");
    pub const UNITS: Input = Input("units");
    pub const VOLTAGE: Input = Input("voltage_v");
    pub const WIDTH: Input = Input("width_mm");

    pub fn key(self) -> &'static str {
        self.0
    }

    pub fn unit(self) -> Unit {
        Input::unit_of(self.0)
    }

    pub(super) fn unit_of(key: &str) -> Unit {
        let named = UNITS.into_iter().find(|(ending, ..)| key.ends_with(ending));
        named.map_or(Unit { quantity: Quantity::Number, si: 1.0 }, |(_, quantity, si)| Unit { quantity, si })
    }
}
