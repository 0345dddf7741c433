//! Any value as plain data, with a measure in SI units.

use super::{Instance, Known, Reader, Value};
use crate::base::words;
use crate::schema::Type;
use crate::step::{Kind, strings};
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Unset,
    /// An empty string or list, or a logical that is unknown.
    Empty,
    /// A string, or the value of an enumeration.
    Text(String),
    Boolean(bool),
    Integer(i64),
    Real(f64),
    /// What no simple value can equal, in a few words.
    Other(&'static str),
}

/// Measures whose UnitType is not their own name.
const UNIT_NAMES: [(&str, &str); 2] =
    [("SECTIONALAREAINTEGRAL", "SECTIONAREAINTEGRAL"), ("THERMALCONDUCTIVITY", "THERMALCONDUCTANCE")];

impl Reader<'_> {
    /// With the name of its type. `unit` stands in for the project's.
    pub fn datum(&self, value: Value, unit: Option<&Instance>) -> Known<(Datum, &'static str)> {
        let declared = value.attribute.map(|attribute| (attribute.type_label, attribute.ty.innermost()));
        let (name, ty) = match (declared, value.type_name()) {
            (Some((_, Type::Select { typed, .. })), Some(written)) => typed.get(written).ok_or(value.damaged())?,
            _ => declared.unwrap_or(("", &Type::Any)),
        };
        let Some(plain) = value.optional()?.map(Value::unwrapped) else { return Ok((Datum::Unset, name)) };
        let is_logical = matches!(ty.values(), [_, _] | [_, _, _]) && ty.values().contains(&"T");
        let datum = match (plain.kind().ok_or(value.damaged())?, plain.source().trim_matches('.')) {
            (Kind::Null | Kind::Derived, _) => Datum::Unset,
            (Kind::String, _) => {
                Some(strings::decode(plain.source())).filter(|it| !it.is_empty()).map_or(Datum::Empty, Datum::Text)
            }
            (Kind::Enumeration, "U" | "u") if is_logical => Datum::Empty,
            (Kind::Enumeration, written) if is_logical => Datum::Boolean(written.eq_ignore_ascii_case("T")),
            (Kind::Enumeration, written) => Datum::Text(written.to_ascii_uppercase()),
            (Kind::Integer | Kind::Real, _) if matches!(ty, Type::Integer) && plain.number()?.fract() == 0.0 => {
                Datum::Integer(plain.source().parse().unwrap_or(plain.number()? as i64))
            }
            (Kind::Integer | Kind::Real, _) => match self.in_si(plain.number()?, name, unit) {
                Err(unknown) if !unknown.is_damage() => Datum::Other("a number in a unit that cannot be converted"),
                converted => Datum::Real(converted?),
            },
            (Kind::List, _) if plain.items()?.next().is_none() => Datum::Empty,
            (Kind::List, _) => Datum::Other("a list"),
            (Kind::Reference, _) => Datum::Other("a reference"),
            (Kind::Binary, _) => Datum::Other("binary data"),
            (Kind::Record | Kind::Invalid, _) => return Err(value.damaged()),
        };
        Ok((datum, name))
    }

    fn in_si(&self, number: f64, type_name: &str, unit: Option<&Instance>) -> Known<f64> {
        if let Some(unit) = unit.filter(|unit| !unit.is("IfcMonetaryUnit")) {
            return self.convert(number, unit);
        }
        let Some(measure) = type_name.strip_prefix("Ifc").and_then(|name| name.strip_suffix("Measure")) else {
            return Ok(number);
        };
        let measure = measure.trim_start_matches("Positive").trim_start_matches("NonNegative").to_ascii_uppercase();
        let name = UNIT_NAMES.iter().find(|(own, _)| *own == measure).map_or(measure.as_str(), |(_, unit)| unit);
        self.assigned_unit(&format!("{name}UNIT"))?.map_or(Ok(number), |unit| self.convert(number, &unit))
    }

    fn convert(&self, number: f64, unit: &Instance) -> Known<f64> {
        const ICE_POINT_K: f64 = 273.15;
        let is_celsius =
            |unit: &Instance| unit.is("IfcSIUnit") && unit.get("Name").enumeration() == Ok(Some("DEGREE_CELSIUS"));
        let base =
            self.follow(unit.get("ConversionFactor")).and_then(|factor| self.follow(factor.get("UnitComponent")));
        let zero = if is_celsius(unit) || base.is_ok_and(|base| is_celsius(&base)) { ICE_POINT_K } else { 0.0 };
        Ok((number - unit.get("ConversionOffset").number_or(0.0)?) * self.unit_factor(unit, 0)? + zero)
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Unset => f.write_str("no value"),
            Datum::Empty => f.write_str("an empty value"),
            Datum::Text(text) => write!(f, "\"{}\"", words::excerpt(text, 60)),
            Datum::Boolean(truth) => truth.fmt(f),
            Datum::Integer(number) => number.fmt(f),
            // Twelve digits drop the noise of a conversion.
            Datum::Real(number) => format!("{number:.11e}").parse().unwrap_or(*number).fmt(f),
            Datum::Other(what) => f.write_str(what),
        }
    }
}
