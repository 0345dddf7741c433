//! What a drain of a size can carry, and the minimum size and fall that it needs, by tables/drainage.toml.

use crate::model::{Origin, Sourced};
use crate::network::{InputTable, Medium};
use std::sync::LazyLock;

#[derive(serde::Deserialize)]
pub struct Table {
    viscosity_m2_s: f64,
    gravity_m_s2: f64,
    pub(super) bore_share: f64,
    pub(super) stack_from_m: f64,
    pub(super) longest_branch_drop_m: f64,
    pub(super) water_closets: Vec<String>,
    sizes: Vec<Size>,
    sewer: Sewer,
    min_dn: MinSizes,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Sewer {
    velocity_m_s: f64,
    manning_n: f64,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Size {
    dn: u16,
    bore_mm: f64,
    branch_l_s: Option<f64>,
    stack_l_s: Option<f64>,
    fall_percent: Option<f64>,
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct MinSizes {
    branch: u16,
    up_to_two_wcs: u16,
    more_wcs: u16,
    stack: u16,
    stack_with_wc: u16,
}

/// How a pipe lies, which decides its column of the table.
#[derive(Clone, Copy, PartialEq)]
pub enum Lie {
    Sloping,
    /// Upright, but too short for a stack.
    Drop,
    Stack,
}

pub static INPUTS: InputTable =
    InputTable::new("drainage", Medium::Drainage, crate::base::table_text!("drainage.toml"));
pub static TABLE: LazyLock<Table> = LazyLock::new(|| INPUTS.own_figures());

pub const STANDARD: &str = "EN 12056-2";
/// Smaller pipes are branches, which the standard gives by a table.
pub const DRAIN_FROM: u16 = 100;
/// Of a nominal size's minimum bore.
const BORE_TOLERANCE: f64 = 0.98;

/// Zero below the smallest.
pub fn nominal_size(bore: f64) -> u16 {
    TABLE.sizes.iter().rfind(|size| size.bore_mm * BORE_TOLERANCE <= bore).map_or(0, |size| size.dn)
}

/// In per cent, for a bore in mm. A pipe with no bore must only not rise.
pub fn min_fall(bore: Option<f64>) -> Sourced<f64> {
    let Some(bore) = bore else { return Origin::Table(STANDARD).of(0.0) };
    let row = TABLE.sizes.iter().find(|row| row.dn >= nominal_size(bore));
    match row.and_then(|row| row.fall_percent) {
        Some(percent) => Origin::Table(STANDARD).of(percent),
        None => {
            let (Sewer { velocity_m_s, manning_n }, hydraulic_radius) = (&TABLE.sewer, bore / 4000.0);
            let slope = (velocity_m_s * manning_n / hydraulic_radius.powf(2.0 / 3.0)).powi(2);
            Origin::Table("the fall at which a sewer cleans itself").of(100.0 * slope)
        }
    }
}

/// The minimum DN for a pipe that drains so many WCs.
pub fn min_size(lie: Lie, water_closets: f64) -> u16 {
    let minimum = &TABLE.min_dn;
    match lie {
        Lie::Stack if water_closets > 0.0 => minimum.stack_with_wc,
        Lie::Stack => minimum.stack,
        _ if water_closets > 2.0 => minimum.more_wcs,
        _ if water_closets > 0.0 => minimum.up_to_two_wcs,
        _ => minimum.branch,
    }
}

/// In L/s.
pub fn listed(size: u16, lie: Lie) -> Option<Sourced<f64>> {
    let columns =
        |row: &Size| [row.branch_l_s.filter(|_| lie != Lie::Stack), row.stack_l_s.filter(|_| lie != Lie::Sloping)];
    let up_to = TABLE.sizes.iter().filter(|row| row.dn <= size);
    up_to.flat_map(columns).flatten().reduce(f64::max).map(|capacity| Origin::Table(STANDARD).of(capacity))
}

/// Colebrook-White for the hydraulic diameter of a pipe that is filled to a share of its height. In L/s, from SI units.
pub fn partly_full(bore: f64, slope: f64, filling: f64, roughness: f64) -> Sourced<f64> {
    let angle = 2.0 * (1.0 - 2.0 * filling).acos();
    let area = bore * bore * (angle - angle.sin()) / 8.0;
    let hydraulic = 8.0 * area / (angle * bore);
    let driving = (2.0 * TABLE.gravity_m_s2 * hydraulic * slope).sqrt();
    let resisting = roughness / (3.71 * hydraulic) + 2.51 * TABLE.viscosity_m2_s / (hydraulic * driving);
    Origin::Table("Colebrook-White, partly full").of(-2.0 * driving * resisting.log10() * area * 1000.0)
}
