//! tables/pipes.toml and tables/fittings.toml, and the fluid and the formula that they are used with.

use super::friction::{Fluid, Formula, Friction};
use crate::analysis::BySize;
use crate::model::{Origin, Sourced};
use crate::network::{Element, Rating};
use serde::Deserialize;
use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, LazyLock};

#[derive(Clone)]
pub struct Hydraulics {
    pub formula: Formula,
    pub fluid: Fluid,
    pub materials: Arc<Vec<Material>>,
    /// For a pipe that names none.
    pub material: Sourced<usize>,
    /// In its place, for such a pipe that has one of this material's inch sizes.
    pub inch_material: usize,
    /// By the row of a fitting. One that has none has a loss factor.
    pub equivalent_lengths: BTreeMap<String, BySize>,
    /// For each element that the settings name, by GlobalId, Tag or STEP id.
    pub ratings: Arc<HashMap<String, Option<Rating>>>,
}

#[derive(Clone)]
pub struct Material {
    pub name: &'static str,
    pub friction: &'static Friction,
    /// Never empty.
    pub series: Vec<BySize>,
    /// The outer diameter by the nominal inch size, both in mm.
    pub by_nominal_size: BySize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Fittings {
    pub loss_factors: Numbers,
    pub like: BTreeMap<String, (String, f64)>,
    equivalent_lengths_m: BTreeMap<String, BTreeMap<String, Numbers>>,
}

#[derive(Deserialize)]
pub(super) struct Pipes {
    pub nominal_sizes_mm: Vec<f64>,
    materials: Vec<BuiltInMaterial>,
}

#[derive(Deserialize)]
struct BuiltInMaterial {
    name: String,
    friction: Friction,
    bores_mm: Option<Numbers>,
    #[serde(default)]
    inches: Vec<[f64; 3]>,
}

type Numbers = BTreeMap<String, f64>;

pub(super) static FITTINGS: LazyLock<Fittings> = LazyLock::new(|| crate::base::table!("fittings.toml"));
pub(super) static PIPES: LazyLock<Pipes> = LazyLock::new(|| crate::base::table!("pipes.toml"));

impl Hydraulics {
    /// `material` is that of a pipe that names none.
    pub fn new(formula: Formula, fluid: Fluid, material: Sourced<&str>, inch_material: &str) -> Hydraulics {
        Hydraulics {
            formula,
            fluid,
            materials: Arc::new(PIPES.materials.iter().map(Material::of).collect()),
            material: material.origin.of(material_named(material.value)),
            inch_material: material_named(inch_material),
            equivalent_lengths: equivalent_lengths("default"),
            ratings: Arc::default(),
        }
    }

    /// The same fluid, pipe series and ratings, with Darcy-Weisbach and loss factors. `material` is as above.
    pub fn by_darcy_weisbach(&self, material: Sourced<&str>) -> Hydraulics {
        Hydraulics {
            formula: Formula::DarcyWeisbach,
            fluid: self.fluid,
            materials: self.materials.clone(),
            material: material.origin.of(material_named(material.value)),
            inch_material: material_named(material.value),
            equivalent_lengths: BTreeMap::new(),
            ratings: self.ratings.clone(),
        }
    }

    /// By the settings.
    pub fn declared_rating(&self, element: &Element) -> Option<Rating> {
        self.ratings.keys().next()?;
        *element.setting_names().find_map(|name| self.ratings.get(name))?
    }
}

impl Material {
    fn of(built_in: &'static BuiltInMaterial) -> Material {
        let origin = Origin::Table("bores by outer diameter");
        // Outsides go to a hundredth of a millimetre, as tables print them. A loss is too sensitive to round a bore.
        let mm = |inches: f64| (inches * 2540.0 + 1e-6).round() / 100.0;
        let (mut in_inches, mut by_nominal_size) = (BySize::default(), BySize::default());
        for &[nominal, outer, bore] in &built_in.inches {
            in_inches.set(mm(outer), origin.of(bore * 25.4));
            by_nominal_size.set(nominal * 25.4, origin.of(mm(outer)));
        }
        let metric = built_in.bores_mm.as_ref().map(|bores| BySize::new(bores, origin));
        let has_inches = !built_in.inches.is_empty();
        let series = metric.into_iter().chain((has_inches || built_in.bores_mm.is_none()).then_some(in_inches));
        Material { name: &built_in.name, friction: &built_in.friction, series: series.collect(), by_nominal_size }
    }
}

fn material_named(name: &str) -> usize {
    PIPES.materials.iter().position(|own| own.name == name).unwrap_or_default()
}

pub fn equivalent_length_tables() -> impl Iterator<Item = &'static str> + Clone {
    FITTINGS.equivalent_lengths_m.keys().map(String::as_str)
}

pub fn equivalent_lengths(table: &str) -> BTreeMap<String, BySize> {
    let rows = FITTINGS.equivalent_lengths_m.get(table).into_iter().flatten();
    let origin = Origin::Table(if table == "default" { "equivalent lengths" } else { "catalogue equivalent lengths" });
    rows.map(|(name, row)| (name.clone(), BySize::new(row, origin))).collect()
}
