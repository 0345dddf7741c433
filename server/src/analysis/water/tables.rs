//! tables/water.toml, with a user's overrides on top.

use crate::base::words;
use crate::model::{Metres, Origin, Sourced};
use crate::schema::Release;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::LazyLock;
use toml::Spanned;

#[derive(Clone, Debug)]
pub struct Tables {
    pub standard: &'static str,
    pub flow_coefficient_l_s: f64,
    /// The depth of water in a tank.
    pub level: Sourced<Metres>,
    pub assumed_weight: f64,
    /// Keyed by [`key`].
    pub weights: BTreeMap<String, Sourced<f64>>,
    pub required_heads: BTreeMap<String, Sourced<f64>>,
    pub materials: Vec<Material>,
    pub assumed_material: usize,
    pub equivalent_lengths: BTreeMap<String, BySize>,
}

#[derive(Clone, Debug)]
pub struct Material {
    pub name: &'static str,
    pub words: &'static [String],
    pub friction: Friction,
    pub bores_mm: BySize,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct Friction {
    pub coefficient: f64,
    pub flow_exponent: f64,
    pub bore_exponent: f64,
}

/// A row of a table, by ascending outer diameter in mm.
#[derive(Clone, Debug, Default)]
pub struct BySize(Vec<(f64, Sourced<f64>)>);

/// The `[water]` table of `ifc-plumb.toml`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Overrides {
    level_m: Option<Spanned<f64>>,
    fittings: Option<Spanned<String>>,
    weights: Entries<Spanned<f64>>,
    named_weights: Entries<Spanned<f64>>,
    required_head_m: Entries<Spanned<f64>>,
    bores_mm: Entries<Entries<Spanned<f64>>>,
    equivalent_lengths_m: Entries<Entries<Spanned<f64>>>,
}

type Entries<T> = BTreeMap<Spanned<String>, T>;

/// Where in the settings, and what is wrong there.
pub type Invalid = (Range<usize>, String);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BuiltIn {
    standard: String,
    flow_coefficient_l_s: f64,
    level_m: f64,
    assumed_weight: f64,
    assumed_material: String,
    weights: Numbers,
    required_head_m: Numbers,
    materials: BTreeMap<String, BuiltInMaterial>,
    equivalent_lengths_m: BTreeMap<String, BTreeMap<String, Numbers>>,
}

#[derive(Deserialize)]
struct BuiltInMaterial {
    words: Vec<String>,
    friction: Friction,
    #[serde(default)]
    bores_mm: Numbers,
}

type Numbers = BTreeMap<String, f64>;

static BUILT_IN: LazyLock<BuiltIn> = LazyLock::new(|| {
    toml::from_str(include_str!("../../../../tables/water.toml")).expect("the built-in table is valid")
});

static ASSUMED_LEVEL: LazyLock<String> =
    LazyLock::new(|| format!("the water is {} deep in the tank (water.level_m)", Metres(BUILT_IN.level_m)));

pub static ASSUMED_WEIGHT: LazyLock<String> = LazyLock::new(|| {
    format!(
        "a USERDEFINED terminal that no entry names has the weight {:.1} (water.named_weights)",
        BUILT_IN.assumed_weight
    )
});

/// How a name is looked up: `Flush valve` finds `FLUSHVALVE`.
pub fn key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_uppercase).collect()
}

impl Default for Tables {
    fn default() -> Tables {
        let built_in = &*BUILT_IN;
        let sourced = |numbers: &Numbers| {
            numbers.iter().map(|(name, &value)| (key(name), Origin::Table(&built_in.standard).of(value))).collect()
        };
        let material = |(name, material): (&'static String, &'static BuiltInMaterial)| Material {
            name,
            words: &material.words,
            friction: material.friction,
            bores_mm: BySize::new(&material.bores_mm, Origin::Table("bores by outer diameter")),
        };
        Tables {
            standard: &built_in.standard,
            flow_coefficient_l_s: built_in.flow_coefficient_l_s,
            level: Origin::Assumption(&ASSUMED_LEVEL).of(Metres(built_in.level_m)),
            assumed_weight: built_in.assumed_weight,
            weights: sourced(&built_in.weights),
            required_heads: sourced(&built_in.required_head_m),
            materials: built_in.materials.iter().map(material).collect(),
            assumed_material: built_in
                .materials
                .keys()
                .position(|name| *name == built_in.assumed_material)
                .unwrap_or_default(),
            equivalent_lengths: equivalent_lengths("default"),
        }
    }
}

impl Tables {
    pub fn with(overrides: &Overrides) -> Result<Tables, Invalid> {
        let mut tables = Tables::default();
        if let Some(level) = &overrides.level_m {
            tables.level = Origin::Setting("water.level_m").of(Metres(amount(level)?));
        }
        if let Some(name) = &overrides.fittings {
            one_of(name, BUILT_IN.equivalent_lengths_m.keys().map(String::as_str))?;
            tables.equivalent_lengths = equivalent_lengths(name.get_ref());
        }
        let fixtures = || BUILT_IN.weights.keys().map(String::as_str).chain(["FAUCET", "DRAWOFFCOCK"]);
        for (name, weight) in &overrides.weights {
            one_of(name, fixtures())?;
            tables.weights.insert(key(name.get_ref()), Origin::Setting("water.weights").of(amount(weight)?));
        }
        for (name, weight) in &overrides.named_weights {
            tables.weights.insert(key(name.get_ref()), Origin::Setting("water.named_weights").of(amount(weight)?));
        }
        for (name, head) in &overrides.required_head_m {
            one_of(
                name,
                fixtures().chain(["default"]).chain(overrides.named_weights.keys().map(|name| name.get_ref().as_str())),
            )?;
            tables
                .required_heads
                .insert(key(name.get_ref()), Origin::Setting("water.required_head_m").of(amount(head)?));
        }
        for (name, row) in &overrides.bores_mm {
            let material = one_of(name, tables.materials.iter().map(|material| material.name))?;
            if let Some((_, bore)) = row.iter().find(|(outer, bore)| {
                outer.get_ref().parse().is_ok_and(|outer: f64| *bore.get_ref() >= outer || *bore.get_ref() == 0.0)
            }) {
                return Err((bore.span(), "a bore must be above zero and below its outer diameter".into()));
            }
            tables.materials[material].bores_mm.set(row, Origin::Setting("water.bores_mm"))?;
        }
        for (name, row) in &overrides.equivalent_lengths_m {
            one_of(name, fitting_names())?;
            tables
                .equivalent_lengths
                .entry(name.get_ref().clone())
                .or_default()
                .set(row, Origin::Setting("water.equivalent_lengths_m"))?;
        }
        Ok(tables)
    }
}

impl BySize {
    fn new(numbers: &Numbers, origin: Origin) -> BySize {
        let mut row: Vec<_> =
            numbers.iter().filter_map(|(size, &value)| Some((size.parse::<f64>().ok()?, origin.of(value)))).collect();
        row.sort_by(|a, b| a.0.total_cmp(&b.0));
        BySize(row)
    }

    fn set(&mut self, row: &Entries<Spanned<f64>>, origin: Origin) -> Result<(), Invalid> {
        for (size, value) in row {
            let mm = size.get_ref().parse().ok().filter(|mm: &f64| *mm > 0.0 && mm.is_finite());
            let mm = mm.ok_or_else(|| (size.span(), format!("`{}` is not an outer diameter in mm", size.get_ref())))?;
            let entry = (mm, origin.of(amount(value)?));
            match self.0.binary_search_by(|column| column.0.total_cmp(&mm)) {
                Ok(at) => self.0[at] = entry,
                Err(at) => self.0.insert(at, entry),
            }
        }
        Ok(())
    }

    /// The column for this size, if there is one.
    pub fn exactly(&self, mm: f64) -> Option<Sourced<f64>> {
        // Geometry in inches or in few digits misses its size by a hair.
        self.0.iter().find(|(size, _)| (size - mm).abs() < 0.05).map(|(_, value)| *value)
    }

    /// Interpolated between columns; `None` outside them.
    pub fn at(&self, mm: f64) -> Option<Sourced<f64>> {
        self.exactly(mm).or_else(|| {
            let [(from, low), (to, high)] = self.0.array_windows().find(|[low, high]| low.0 < mm && mm < high.0)?;
            let origin = if matches!(high.origin, Origin::Setting(_)) { high.origin } else { low.origin };
            Some(origin.of(low.value + (high.value - low.value) * (mm - from) / (to - from)))
        })
    }

    /// The size at which the row has this value.
    pub fn size_for(&self, value: f64) -> Option<f64> {
        let mut inverse: Vec<_> = self.0.iter().map(|(size, entry)| (entry.value, entry.origin.of(*size))).collect();
        inverse.sort_by(|a, b| a.0.total_cmp(&b.0));
        BySize(inverse).at(value).map(|size| size.value)
    }
}

fn equivalent_lengths(table: &str) -> BTreeMap<String, BySize> {
    let rows = BUILT_IN.equivalent_lengths_m.get(table).into_iter().flatten();
    let origin = Origin::Table(if table == "default" { "equivalent lengths" } else { "catalogue equivalent lengths" });
    rows.map(|(name, row)| (name.clone(), BySize::new(row, origin))).collect()
}

/// The rows that a user may set: the built-in ones, and any other type of pipe fitting or valve.
fn fitting_names() -> impl Iterator<Item = &'static str> + Clone {
    let classes =
        ["IfcPipeFitting", "IfcValve"].into_iter().filter_map(|name| Release::Ifc4.schema().class_named(name));
    let types =
        classes.filter_map(|class| Some(class.attributes[class.predefined_type?].ty.values())).flatten().copied();
    ["BEND_90", "BEND_45", "JUNCTION_STRAIGHT", "JUNCTION_BRANCH"]
        .into_iter()
        .chain(types.filter(|name| !matches!(*name, "BEND" | "JUNCTION" | "USERDEFINED" | "NOTDEFINED")))
}

fn amount(value: &Spanned<f64>) -> Result<f64, Invalid> {
    Some(*value.get_ref())
        .filter(|value| (0.0..1e6).contains(value))
        .ok_or_else(|| (value.span(), "expected a number from 0 up to a million".into()))
}

/// Which of `known` the name is.
pub fn one_of<'a>(name: &Spanned<String>, known: impl Iterator<Item = &'a str> + Clone) -> Result<usize, Invalid> {
    known.clone().position(|known| known == name.get_ref()).ok_or_else(|| {
        let advice = match words::nearest(name.get_ref(), known.clone()) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("expected {}", words::list(&known.collect::<Vec<_>>(), "or")),
        };
        (name.span(), format!("`{}` is not known here; {advice}", name.get_ref()))
    })
}
