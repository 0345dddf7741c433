//! The `[water]` table of `ifc-plumb.toml`.

use super::tables::{BUILT_IN, Declared, Fixture, PeakFlow, WaterTables, key};
use crate::analysis::hydraulics::{Formula, equivalent_length_tables, equivalent_lengths};
use crate::analysis::{BySize, PressureUnit};
use crate::base::keys::{Invalid, one_of};
use crate::model::{Metres, Origin, Sourced};
use crate::network::{Family, Rating, Term, Vocabulary};
use crate::schema::Release;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::sync::Arc;
use toml::Spanned;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WaterSettings {
    standard: Option<Spanned<String>>,
    building: Option<Spanned<String>>,
    formula: Option<Formula>,
    unit: Option<PressureUnit>,
    material: Option<Spanned<String>>,
    fittings: Option<Spanned<String>>,
    level_m: Option<Number>,
    supply_kpa: Option<Number>,
    #[serde(alias = "least_pipe_head_m")]
    min_pipe_head_m: Option<Number>,
    #[serde(alias = "most_static_kpa")]
    max_static_kpa: Option<Number>,
    #[serde(alias = "most_velocity_m_s")]
    max_velocity_m_s: Option<Number>,
    weights: Entries<Number>,
    named_weights: Entries<Number>,
    required_head_m: Entries<Number>,
    bores_mm: Entries<Entries<Number>>,
    equivalent_lengths_m: Entries<Entries<Number>>,
    properties: BTreeMap<Term, Vec<String>>,
    families: Entries<FamilyEntry>,
    elements: Entries<ElementEntry>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct FamilyEntry {
    outer_mm: Option<Number>,
    bore_mm: Option<Number>,
    material: Option<Spanned<String>>,
    fixture: Option<Spanned<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct ElementEntry {
    supply_kpa: Option<Number>,
    level_m: Option<Number>,
    weight: Option<Number>,
    required_head_m: Option<Number>,
    loss_factor: Option<Number>,
    kv: Option<Number>,
    loss_kpa: Option<Number>,
    set_pressure_kpa: Option<Number>,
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
            tables.hydraulics.equivalent_lengths =
                equivalent_lengths(choice(name, equivalent_length_tables().chain(["factors"]))?);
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
        self.weights.keys().try_for_each(|name| one_of(name, fixture_names()).map(drop))?;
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
