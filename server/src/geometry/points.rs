//! Measures of a run of points.

use glam::{DVec2, DVec3};

/// In metres: nothing stands further from the origin.
pub const FURTHEST: f64 = 1e9;
/// How far a point of a straight curve may lie off its chord, as a share of its length.
const STRAIGHTNESS: f64 = 0.001;

/// The lowest and the highest corner of the box round them.
pub fn bounds(points: impl Iterator<Item = DVec3>) -> (DVec3, DVec3) {
    points.fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(min, max), point| (min.min(point), max.max(point)))
}

/// The lowest and the highest.
pub fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

/// Of the box round them.
pub(super) fn middle(points: &[DVec3]) -> DVec3 {
    let (min, max) = bounds(points.iter().copied());
    min.midpoint(max)
}

/// From the first point, which keeps the digits of a site far from the origin.
pub(super) fn mean(points: &[DVec3]) -> DVec3 {
    let first = points.first().copied().unwrap_or_default();
    first + points.iter().map(|&point| point - first).sum::<DVec3>() / points.len() as f64
}

/// Twice the area, along the normal.
pub(super) fn area(outline: &[DVec3]) -> DVec3 {
    outline.windows(2).map(|edge| (edge[0] - outline[0]).cross(edge[1] - outline[0])).sum()
}

/// The ends of a curve in plan, if it is straight.
pub(super) fn straight(points: &[DVec3]) -> Option<[DVec2; 2]> {
    let (from, to) = (points.first()?.truncate(), points.last()?.truncate());
    let (heading, limit) = ((to - from).try_normalize()?, STRAIGHTNESS * from.distance(to));
    points.iter().all(|point| heading.perp_dot(point.truncate() - from).abs() <= limit).then_some([from, to])
}
