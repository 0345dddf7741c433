//! What counts as in line.

use crate::base::keys::{Invalid, one_of};
use std::collections::BTreeMap;
use toml::Spanned;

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

impl Thresholds {
    /// `given` is the `[grids]` table of the settings.
    pub fn read(given: &BTreeMap<Spanned<String>, Spanned<f64>>) -> Result<Thresholds, Invalid> {
        let mut values: BTreeMap<String, f64> = crate::base::table!("grids.toml");
        for (key, value) in given {
            one_of(key, values.keys().map(String::as_str))?;
            let (number, is_count) =
                (*value.get_ref(), matches!(key.get_ref().as_str(), "least_columns" | "least_walls"));
            let (limits, kind) = match key.get_ref().as_str() {
                _ if is_count => (1.0..=10_000.0, "whole number"),
                "angle_deg" => (0.01..=10.0, "number"),
                _ => (0.0..=10_000.0, "number"),
            };
            if !limits.contains(&number) || is_count && number.fract() != 0.0 {
                return Err((value.span(), format!("expected a {kind} from {} to {}", limits.start(), limits.end())));
            }
            values.insert(key.get_ref().clone(), number);
        }
        // Placements are multiplied out, so even centres that are drawn in line differ by a rounding error.
        let metres = |key: &str| values[key] / 1000.0 + 1e-6;
        Ok(Thresholds {
            column_tolerance: metres("column_tolerance_mm"),
            min_columns: values["least_columns"] as usize,
            wall_tolerance: metres("wall_tolerance_mm"),
            min_walls: values["least_walls"] as usize,
            min_wall_length: values["least_wall_length_m"],
            align: metres("align_mm"),
            merge: metres("merge_mm"),
            angle: values["angle_deg"].to_radians(),
        })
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
