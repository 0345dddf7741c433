//! The figures that the analyses of air, heating, drainage and power take in, by tables/inputs.toml.

use super::Medium;
use crate::model::{Origin, Quantity, Sourced};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Service {
    Air,
    /// Cooling circuits too.
    Heating,
    Drainage,
    Power,
}

macro_rules! inputs {
    ($($name:ident $key:literal $quantity:ident $si:literal,)*) => {
        /// Its values are in the unit that ends its key.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
        pub enum Input {
            $(#[serde(rename = $key)] $name,)*
        }

        impl Input {
            pub fn key(self) -> &'static str {
                [$($key),*][self as usize]
            }

            /// What it measures, and how many SI units its own unit is.
            pub(super) fn unit(self) -> (Quantity, f64) {
                [$((Quantity::$quantity, $si)),*][self as usize]
            }
        }
    };
}

inputs! {
    Bore "bore_mm" Length 1e-3,
    Conductor "conductor" Number 1.0,
    Current "current_a" Current 1.0,
    Density "density_kg_m3" Number 1.0,
    Diameter "diameter_mm" Length 1e-3,
    Diversity "diversity" Number 1.0,
    FanPressure "fan_pressure_pa" Pressure 1.0,
    Filling "filling" Number 1.0,
    Flow "flow_l_s" Flow 1e-3,
    FlowByArea "flow_l_s_m2" Number 1.0,
    FrequencyFactor "frequency_factor" Number 1.0,
    Friction "friction_pa_m" Number 1.0,
    Height "height_mm" Length 1e-3,
    LeastFall "least_fall_percent" Number 1.0,
    Length "length_m" Length 1.0,
    LightingLimit "lighting_limit_percent" Number 1.0,
    Limit "limit_percent" Number 1.0,
    Live "live" Number 1.0,
    LossFactor "loss_factor" Number 1.0,
    LossKpa "loss_kpa" Pressure 1e3,
    LossPa "loss_pa" Pressure 1.0,
    MassFlow "mass_flow_kg_s" MassFlow 1.0,
    MostVelocity "most_velocity_m_s" Number 1.0,
    Phases "phases" Number 1.0,
    Power "power_w" Power 1.0,
    PowerFactor "power_factor" Number 1.0,
    PumpPressure "pump_pressure_kpa" Pressure 1e3,
    RatedFlow "rated_flow_l_s" Flow 1e-3,
    Roughness "roughness_mm" Length 1e-3,
    Section "section_mm2" Area 1e-6,
    SpaceArea "space_area_m2" Area 1.0,
    TemperatureDifference "temperature_difference_k" Number 1.0,
    Units "units" Number 1.0,
    Voltage "voltage_v" Voltage 1.0,
    Width "width_mm" Length 1e-3,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Row {
    pub(super) properties: Vec<String>,
    pub(super) bare: Vec<String>,
    pub(super) range: Bound,
    pub named: BTreeMap<String, f64>,
    limits: Option<[f64; 2]>,
    default: Option<f64>,
    table: String,
    assumed: Option<String>,
    /// `air.flow_l_s`.
    #[serde(skip)]
    pub setting: String,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Bound {
    Lower,
    Middle,
    #[default]
    Upper,
}

static TABLE: LazyLock<BTreeMap<Service, BTreeMap<Input, Row>>> = LazyLock::new(|| {
    let mut table: BTreeMap<Service, BTreeMap<Input, Row>> = crate::base::table!("inputs.toml");
    for (service, rows) in &mut table {
        rows.iter_mut().for_each(|(input, row)| row.setting = format!("{}.{}", service.name(), input.key()));
    }
    table
});

impl Service {
    pub const ALL: [Service; 4] = [Service::Air, Service::Heating, Service::Drainage, Service::Power];

    pub fn name(self) -> &'static str {
        ["air", "heating", "drainage", "power"][self as usize]
    }

    pub const fn medium(self) -> Medium {
        [Medium::Air, Medium::Heating, Medium::Drainage, Medium::Electricity][self as usize]
    }

    pub fn rows(self) -> &'static BTreeMap<Input, Row> {
        &TABLE[&self]
    }
}

impl Row {
    pub fn default_value(&'static self) -> Option<Sourced<f64>> {
        Some(self.assumed.as_deref().map_or(Origin::Table(&self.table), Origin::Assumption).of(self.default?))
    }

    pub fn limits(&self) -> std::ops::RangeInclusive<f64> {
        let [least, most] = self.limits.unwrap_or([0.0, 1e7]);
        least..=most
    }
}
