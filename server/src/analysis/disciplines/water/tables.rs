//! tables/water.toml, as the analysis looks things up in it.

use crate::analysis::PressureUnit;
use crate::analysis::hydraulics::{Fluid, Formula, Hydraulics};
use crate::base::keys::OVERRIDDEN;
use crate::model::{Assumption, Metres, Origin, Sourced};
use crate::network::{Element, InputTable, Medium, Role};
use serde::Deserialize;
use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

#[derive(Clone)]
pub struct WaterTables {
    pub standard: &'static Standard,
    /// The coefficients of a standard that has several sets.
    pub building: Sourced<&'static str>,
    pub hydraulics: Hydraulics,
    pub unit: PressureUnit,
    /// The depth of water in a tank.
    pub level: Sourced<Metres>,
    /// At the inlet of a network that has no source.
    pub supply: Option<Sourced<Metres>>,
    /// Keyed by [`key`].
    pub fixtures: BTreeMap<String, Fixture>,
    /// Of a terminal whose entry gives none.
    pub required: Sourced<Metres>,
    pub min_in_pipes: Option<Sourced<Metres>>,
    pub max_static: Sourced<Metres>,
    /// In m/s.
    pub max_velocity: Sourced<f64>,
    /// By GlobalId, Tag or STEP id.
    pub elements: HashMap<String, Declared>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Standard {
    pub name: String,
    /// What it calls a terminal's share of the demand.
    pub load_name: String,
    /// And the sum of those, in a calculation sheet.
    pub load_heading: String,
    pub demand: PeakFlow,
    pub assumed_load: f64,
    formula: Formula,
    unit: PressureUnit,
    required: f64,
    min_in_pipes: Option<f64>,
    max_static_kpa: f64,
    max_velocity_m_s: f64,
    fixtures: BTreeMap<String, Entry>,
}

/// How a sum of loads becomes a peak flow.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PeakFlow {
    Root(f64),
    Power { from: f64, buildings: BTreeMap<String, [f64; 3]> },
    Curve { tanks: Vec<[f64; 2]>, valves: Vec<[f64; 2]> },
}

#[derive(Clone, Copy, Default)]
pub struct Fixture {
    pub load: Option<Sourced<f64>>,
    /// Of its cold and hot inlets together, where that is not their sum.
    pub total: Option<f64>,
    pub required: Option<Sourced<Metres>>,
}

/// What the settings say of one element.
#[derive(Clone, Copy, Default)]
pub struct Declared {
    pub supply: Option<Sourced<Metres>>,
    pub level: Option<Sourced<Metres>>,
    pub fixture: Fixture,
}

#[derive(Deserialize)]
pub(super) struct BuiltIn {
    level_m: f64,
    assumed_material: String,
    assumed_inch_material: String,
    viscosity_m2_s: f64,
    gravity_m_s2: f64,
    pub standards: BTreeMap<String, Standard>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    load: f64,
    total: Option<f64>,
    required: Option<f64>,
    /// The guess that `required` rests on.
    assumed: Option<String>,
}

pub(super) static INPUTS: InputTable = InputTable::new("water", Medium::Water, "");
pub(super) static BUILT_IN: LazyLock<BuiltIn> = LazyLock::new(|| crate::base::table!("water.toml"));

static ASSUMED_LEVEL: LazyLock<String> =
    LazyLock::new(|| format!("the water is {} deep in the tank (water.level_m)", Metres(BUILT_IN.level_m)));

/// How a name is looked up: `Flush valve` finds `FLUSHVALVE`.
pub fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_uppercase).collect()
}

impl Default for WaterTables {
    fn default() -> WaterTables {
        WaterTables::of(&BUILT_IN.standards["nbr5626"])
    }
}

impl WaterTables {
    pub(super) fn of(standard: &'static Standard) -> WaterTables {
        let (built_in, origin) = (&*BUILT_IN, Origin::Table(&standard.name));
        let head = |pressure: f64| origin.of(standard.unit.head(pressure));
        let fixture = |entry: &'static Entry| Fixture {
            load: Some(origin.of(entry.load)),
            total: entry.total,
            required: entry.required.map(head).map(|head| match &entry.assumed {
                Some(guess) => Assumption::Default(guess).of(head.value),
                None => head,
            }),
        };
        let fluid = Fluid { viscosity: built_in.viscosity_m2_s, gravity: built_in.gravity_m_s2 };
        let material = Assumption::Pvc.of(built_in.assumed_material.as_str());
        WaterTables {
            standard,
            building: Assumption::Dwelling.of("dwelling"),
            hydraulics: Hydraulics::new(standard.formula, fluid, material, &built_in.assumed_inch_material),
            unit: standard.unit,
            level: Assumption::Default(&ASSUMED_LEVEL).of(Metres(built_in.level_m)),
            supply: None,
            fixtures: standard.fixtures.iter().map(|(name, entry)| (key(name), fixture(entry))).collect(),
            required: head(standard.required),
            min_in_pipes: standard.min_in_pipes.map(head),
            max_static: origin.of(PressureUnit::Kilopascal.head(standard.max_static_kpa)),
            max_velocity: origin.of(standard.max_velocity_m_s),
            elements: HashMap::new(),
        }
    }

    pub fn declared(&self, element: &Element) -> Option<&Declared> {
        self.elements.keys().next()?;
        element.setting_names().find_map(|name| self.elements.get(name))
    }

    /// Why the entry of `water.elements` with this name can have no effect on the element.
    pub fn misfit(&self, name: &str, element: &Element) -> Option<&'static str> {
        let (declared, is_tank) = (self.elements.get(name)?, element.is_open_tank());
        let is_terminal = element.is_fixture() || element.role == Role::Terminal;
        let has_need = declared.fixture.load.is_some() || declared.fixture.required.is_some();
        let is_passed = (element.is_ductwork() || element.role == Role::InLine) && element.connected_ports > 1;
        if element.setting_names().find(|own| self.elements.contains_key(*own))? != name {
            Some(OVERRIDDEN)
        } else if self.hydraulics.declared_rating(element).is_some()
            && (is_tank || is_terminal || element.role == Role::Segment)
        {
            Some("gives a loss or a head to a pipe, terminal or tank, which takes none")
        } else if has_need && is_passed {
            Some("gives a weight or a required head to what the water only passes through")
        } else if declared.supply.is_some() && is_tank {
            Some("gives a supply_kpa to a tank")
        } else {
            (declared.level.is_some() && !is_tank).then_some("gives a level_m to what is no tank")
        }
    }
}

impl Standard {
    pub(super) fn fixture_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.fixtures.keys().map(String::as_str)
    }
}
