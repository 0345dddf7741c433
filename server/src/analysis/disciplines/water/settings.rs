//! The `[water]` table of `ifc-plumb.toml`.

use super::tables::{BUILT_IN, Declared, Fixture, PeakFlow, WaterTables, key};
use crate::analysis::hydraulics::{Formula, equivalent_length_tables, equivalent_lengths};
use crate::analysis::{BySize, PressureUnit};
use crate::base::keys::{Invalid, Spanned, one_of};
use crate::model::{Metres, Origin, Sourced};
use crate::network::{Family, Rating, Term, Vocabulary};
use crate::schema::Release;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct WaterSettings {
    /// The demand method, with its limits.
    #[cfg_attr(test, schemars(extend("enum" = Vec::from_iter(BUILT_IN.standards.keys()))))]
    standard: Option<Spanned<String>>,
    /// The kind of building, for din1988.
    #[cfg_attr(test, schemars(extend("enum" = building_names())))]
    building: Option<Spanned<String>>,
    /// The loss in straight pipe.
    formula: Option<Formula>,
    /// How pressures are shown.
    unit: Option<PressureUnit>,
    /// The material of a pipe that names none.
    #[cfg_attr(test, schemars(extend("enum" = material_names())))]
    material: Option<Spanned<String>>,
    /// The table of fittings.
    #[cfg_attr(test, schemars(extend("enum" = Vec::from_iter(fitting_tables()))))]
    fittings: Option<Spanned<String>>,
    /// The depth of water in a tank.
    level_m: Option<Number>,
    /// The pressure of the street main.
    supply_kpa: Option<Number>,
    /// The minimum head along the pipes.
    min_pipe_head_m: Option<Number>,
    /// The maximum static pressure.
    max_static_kpa: Option<Number>,
    /// The maximum velocity.
    max_velocity_m_s: Option<Number>,
    /// A terminal's load, by PredefinedType.
    weights: Entries<Number>,
    /// A USERDEFINED terminal's load, by name.
    named_weights: Entries<Number>,
    /// The head that a terminal needs, by PredefinedType, name or default.
    required_head_m: Entries<Number>,
    /// Bores by material and outer diameter.
    #[cfg_attr(test, schemars(extend("propertyNames" = { "enum": material_names() })))]
    bores_mm: Entries<Entries<Number>>,
    /// Equivalent lengths by row and outer diameter.
    equivalent_lengths_m: Entries<Entries<Number>>,
    /// An exporter's own names for properties.
    properties: BTreeMap<Term, Vec<String>>,
    /// By a part of the name.
    families: Entries<FamilyEntry>,
    /// By GlobalId, Tag or STEP id.
    elements: Entries<ElementEntry>,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
struct FamilyEntry {
    /// The outer diameter.
    outer_mm: Option<Number>,
    /// The inner diameter.
    bore_mm: Option<Number>,
    /// The material.
    #[cfg_attr(test, schemars(extend("enum" = material_names())))]
    material: Option<Spanned<String>>,
    /// The PredefinedType or named weight that it counts as.
    fixture: Option<Spanned<String>>,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
struct ElementEntry {
    /// The pressure of a main that arrives here.
    supply_kpa: Option<Number>,
    /// The depth of water in this tank.
    level_m: Option<Number>,
    /// This terminal's load.
    weight: Option<Number>,
    /// The head that this terminal needs.
    required_head_m: Option<Number>,
    /// Its loss in velocity heads.
    loss_factor: Option<Number>,
    /// The flow in m³/h at which it loses 1 bar.
    kv: Option<Number>,
    /// Its loss at any flow.
    loss_kpa: Option<Number>,
    /// The pressure after this reducing valve.
    set_pressure_kpa: Option<Number>,
    /// The head that this pump adds.
    pump_head_m: Option<Number>,
}

type Number = Spanned<f64>;
type Entries<T> = BTreeMap<Spanned<String>, T>;

impl WaterSettings {
    pub fn tables(&self) -> Result<WaterTables, Invalid> {
        let mut tables = match &self.standard {
            Some(name) => {
                WaterTables::of(&BUILT_IN.standards[choice(name, BUILT_IN.standards.keys().map(String::as_str))?])
            }
            None => WaterTables::default(),
        };
        if let Some(name) = &self.building {
            let PeakFlow::Power { buildings, .. } = &tables.standard.demand else {
                return Err((name.span(), format!("{} does not depend on the kind of building", tables.standard.name)));
            };
            tables.building = Origin::Setting("water.building").of(choice(name, buildings.keys().map(String::as_str))?);
        }
        if let Some(name) = &self.material {
            tables.hydraulics.material = Origin::Setting("water.material")
                .of(one_of(name, tables.hydraulics.materials.iter().map(|material| material.name))?);
            tables.hydraulics.inch_material = tables.hydraulics.material.value;
        }
        if let Some(name) = &self.fittings {
            tables.hydraulics.equivalent_lengths = equivalent_lengths(choice(name, fitting_tables())?);
        }
        tables.hydraulics.formula = self.formula.unwrap_or(tables.hydraulics.formula);
        tables.unit = self.unit.unwrap_or(tables.unit);
        tables.level = setting(&self.level_m, "water.level_m", Metres)?.unwrap_or(tables.level);
        tables.supply = setting(&self.supply_kpa, "water.supply_kpa", kilopascals)?;
        tables.min_in_pipes = setting(&self.min_pipe_head_m, "water.min_pipe_head_m", Metres)?.or(tables.min_in_pipes);
        tables.max_static =
            setting(&self.max_static_kpa, "water.max_static_kpa", kilopascals)?.unwrap_or(tables.max_static);
        tables.max_velocity =
            setting(&self.max_velocity_m_s, "water.max_velocity_m_s", f64::from)?.unwrap_or(tables.max_velocity);
        self.override_fixtures(&mut tables)?;
        self.override_sizes(&mut tables)?;
        for (name, entry) in &self.elements {
            Arc::make_mut(&mut tables.hydraulics.ratings).insert(name.get_ref().clone(), entry.rating(name)?);
            tables.elements.insert(name.get_ref().clone(), entry.declared()?);
        }
        Ok(tables)
    }

    pub fn vocabulary(&self) -> Result<Vocabulary, Invalid> {
        let tables = WaterTables::default();
        let family = |(name, entry): (&Spanned<String>, &FamilyEntry)| {
            let length = |mm| Ok(setting(mm, "", Metres::from_mm)?.map(|length| length.value));
            let material = entry
                .material
                .as_ref()
                .map(|name| one_of(name, tables.hydraulics.materials.iter().map(|material| material.name)));
            let fixture = entry.fixture.as_ref().map(|name| choice(name, self.terminal_names()).map(key));
            let material = material.transpose()?.map(|index| tables.hydraulics.materials[index].name);
            let family = Family {
                name: name.get_ref().to_lowercase(),
                outer: length(&entry.outer_mm)?,
                bore: length(&entry.bore_mm)?,
                material,
                fixture: fixture.transpose()?,
            };
            if name.get_ref().is_empty() { Err((name.span(), "expected a part of a name".into())) } else { Ok(family) }
        };
        Ok(Vocabulary::new(&self.properties, self.families.iter().map(family).collect::<Result<_, _>>()?))
    }

    fn terminal_names(&self) -> impl Iterator<Item = &str> + Clone {
        fixture_names().chain(self.named_weights.keys().map(|name| name.get_ref().as_str()))
    }

    fn override_fixtures(&self, tables: &mut WaterTables) -> Result<(), Invalid> {
        for name in self.weights.keys() {
            one_of(name, fixture_names())?;
        }
        for (entries, origin) in [(&self.weights, "water.weights"), (&self.named_weights, "water.named_weights")] {
            for (name, weight) in entries {
                let fixture = tables.fixtures.entry(key(name.get_ref())).or_default();
                (fixture.load, fixture.total) = (Some(Origin::Setting(origin).of(amount(weight)?)), None);
            }
        }
        for (name, head) in &self.required_head_m {
            let head = Origin::Setting("water.required_head_m").of(Metres(amount(head)?));
            match choice(name, self.terminal_names().chain(["default"]))? {
                "default" => tables.required = head,
                name => tables.fixtures.entry(key(name)).or_default().required = Some(head),
            }
        }
        Ok(())
    }

    fn override_sizes(&self, tables: &mut WaterTables) -> Result<(), Invalid> {
        let mut rows: Vec<_> = self.bores_mm.iter().collect();
        rows.sort_by_key(|(name, _)| name.get_ref() != "plastic");
        for (name, row) in rows {
            let named = choice(name, tables.hydraulics.materials.iter().map(|material| material.name))?;
            let is_impossible = |(outer, bore): &(&Spanned<String>, &Number)| {
                outer.get_ref().parse().is_ok_and(|outer: f64| *bore.get_ref() >= outer || *bore.get_ref() == 0.0)
            };
            if let Some((_, bore)) = row.iter().find(is_impossible) {
                return Err((bore.span(), "a bore must be above zero and below its outer diameter".into()));
            }
            let is_meant = |name: &str| name == named || named == "plastic" && matches!(name, "pex" | "ppr");
            for material in
                Arc::make_mut(&mut tables.hydraulics.materials).iter_mut().filter(|material| is_meant(material.name))
            {
                set(&mut material.series[0], row, "water.bores_mm")?;
            }
        }
        for (name, row) in &self.equivalent_lengths_m {
            one_of(name, fitting_names())?;
            set(
                tables.hydraulics.equivalent_lengths.entry(name.get_ref().clone()).or_default(),
                row,
                "water.equivalent_lengths_m",
            )?;
        }
        Ok(())
    }
}

impl ElementEntry {
    const ORIGIN: &str = "water.elements";

    fn rating(&self, name: &Spanned<String>) -> Result<Option<Rating>, Invalid> {
        let scaled = |number: &Option<Number>, factor: f64| setting(number, Self::ORIGIN, |value| value * factor);
        if let Some(kv) = self.kv.as_ref().filter(|kv| *kv.get_ref() == 0.0) {
            return Err((kv.span(), "a Kv must be above zero".into()));
        }
        let ratings = [
            scaled(&self.loss_factor, 1.0)?.map(Rating::LossFactor),
            scaled(&self.kv, 1.0)?.map(Rating::of_kv),
            scaled(&self.loss_kpa, 1e3)?.map(Rating::Loses),
            scaled(&self.set_pressure_kpa, 1e3)?.map(Rating::Reduces),
            scaled(&self.pump_head_m, crate::analysis::PASCALS)?.map(Rating::Boosts),
        ];
        if ratings.iter().flatten().count() > 1 {
            return Err((
                name.span(),
                "give only one of loss_factor, kv, loss_kpa, set_pressure_kpa and pump_head_m".into(),
            ));
        }
        Ok(ratings.into_iter().flatten().next())
    }

    fn declared(&self) -> Result<Declared, Invalid> {
        Ok(Declared {
            supply: setting(&self.supply_kpa, Self::ORIGIN, kilopascals)?,
            level: setting(&self.level_m, Self::ORIGIN, Metres)?,
            fixture: Fixture {
                load: setting(&self.weight, Self::ORIGIN, f64::from)?,
                total: None,
                required: setting(&self.required_head_m, Self::ORIGIN, Metres)?,
            },
        })
    }
}

fn kilopascals(value: f64) -> Metres {
    PressureUnit::Kilopascal.head(value)
}

fn setting<T>(
    number: &Option<Number>,
    key: &'static str,
    convert: impl Fn(f64) -> T,
) -> Result<Option<Sourced<T>>, Invalid> {
    number.as_ref().map(|number| Ok(Origin::Setting(key).of(convert(amount(number)?)))).transpose()
}

fn set(row: &mut BySize, entries: &Entries<Number>, key: &'static str) -> Result<(), Invalid> {
    for (size, value) in entries {
        let mm = size.get_ref().parse().ok().filter(|mm: &f64| *mm > 0.0 && mm.is_finite());
        let mm = mm.ok_or_else(|| (size.span(), format!("`{}` is not an outer diameter in mm", size.get_ref())))?;
        row.set(mm, Origin::Setting(key).of(amount(value)?));
    }
    Ok(())
}

fn fitting_tables<'a>() -> impl Iterator<Item = &'a str> + Clone {
    let names: Vec<&str> = equivalent_length_tables().chain(["factors"]).collect();
    names.into_iter()
}

#[cfg(test)]
fn material_names() -> Vec<&'static str> {
    WaterTables::default().hydraulics.materials.iter().map(|material| material.name).collect()
}

#[cfg(test)]
fn building_names() -> std::collections::BTreeSet<&'static String> {
    let mut names = std::collections::BTreeSet::new();
    for standard in BUILT_IN.standards.values() {
        if let PeakFlow::Power { buildings, .. } = &standard.demand {
            names.extend(buildings.keys());
        }
    }
    names
}

fn fixture_names<'a>() -> impl Iterator<Item = &'a str> + Clone {
    let names: Vec<&str> = BUILT_IN.standards["nbr5626"].fixture_names().chain(["FAUCET", "DRAWOFFCOCK"]).collect();
    names.into_iter()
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

fn amount(value: &Number) -> Result<f64, Invalid> {
    Some(*value.get_ref())
        .filter(|value| (0.0..1e6).contains(value))
        .ok_or_else(|| (value.span(), "expected a number from 0 up to a million".into()))
}

fn choice<'a>(name: &Spanned<String>, mut known: impl Iterator<Item = &'a str> + Clone) -> Result<&'a str, Invalid> {
    let index = one_of(name, known.clone())?;
    Ok(known.nth(index).unwrap_or_default())
}
