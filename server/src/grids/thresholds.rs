//! What counts as in line.

use crate::base::keys::{Invalid, Spanned, one_of};
use std::collections::BTreeMap;

/// In metres and radians.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    pub column_tolerance: f64,
    pub min_columns: usize,
    pub wall_tolerance: f64,
    pub min_walls: usize,
    pub min_wall_length: f64,
    pub align: f64,
    pub merge: f64,
    pub angle: f64,
}

/// A key of tables/grids.toml.
#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    #[cfg_attr(not(test), allow(dead_code))]
    description: String,
    #[serde(rename = "default")]
    value: f64,
    limits: [f64; 2],
    #[serde(default)]
    is_count: bool,
}

fn rows() -> BTreeMap<String, Row> {
    crate::base::table!("grids.toml")
}

impl Thresholds {
    /// `given` is the `[grids]` table of the settings.
    pub fn read(given: &BTreeMap<Spanned<String>, Spanned<f64>>) -> Result<Thresholds, Invalid> {
        let mut rows = rows();
        for (key, value) in given {
            one_of(key, rows.keys().map(String::as_str))?;
            let row = rows.get_mut(key.get_ref()).expect("it is one of the keys");
            let (number, [min, max]) = (*value.get_ref(), row.limits);
            if !(min..=max).contains(&number) || row.is_count && number.fract() != 0.0 {
                let kind = if row.is_count { "whole number" } else { "number" };
                return Err((value.span(), format!("expected a {kind} from {min} to {max}")));
            }
            row.value = number;
        }
        // Placements are multiplied out, so even centres that are drawn in line differ by a rounding error.
        let metres = |key: &str| rows[key].value / 1000.0 + 1e-6;
        Ok(Thresholds {
            column_tolerance: metres("column_tolerance_mm"),
            min_columns: rows["min_columns"].value as usize,
            wall_tolerance: metres("wall_tolerance_mm"),
            min_walls: rows["min_walls"].value as usize,
            min_wall_length: rows["min_wall_length_m"].value,
            align: metres("align_mm"),
            merge: metres("merge_mm"),
            angle: rows["angle_deg"].value.to_radians(),
        })
    }

    /// That of the `[grids]` table.
    #[cfg(test)]
    pub fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let mut properties = BTreeMap::new();
        for (key, Row { description, value, limits: [min, max], is_count }) in rows() {
            let kind = if is_count { "integer" } else { "number" };
            let schema = schemars::json_schema!({
                "description": description, "type": kind, "minimum": min, "maximum": max, "default": value,
            });
            properties.insert(key, schema);
        }
        schemars::json_schema!({ "type": "object", "properties": properties, "additionalProperties": false })
    }

    /// How far a member may be off a line and still be exactly on it.
    pub fn tolerance(&self, kind: super::Kind) -> f64 {
        if kind == super::Kind::Column { self.column_tolerance } else { self.wall_tolerance }
    }
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds::read(&BTreeMap::new()).expect("nothing is given that could be invalid")
    }
}
