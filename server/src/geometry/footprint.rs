//! Where a column or a straight wall stands in plan.

use super::points::{span, straight};
use crate::model::{Cause, Flaw, Instance, Known, Part, Reader, Wanted};
use glam::{DVec2, DVec3};
use std::sync::LazyLock;

/// A rectangle in world coordinates, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Footprint {
    pub centre: DVec2,
    /// From the centre to two sides. A wall's first runs along it. What is not drawn has no size.
    pub arms: [DVec2; 2],
    /// The elevation of its foot.
    pub base: f64,
    /// What it was read from: `body`, `axis` or `placement`.
    pub by: &'static str,
}

/// The share of a column's height that is its foot, below any corbel or lean.
const FOOT: f64 = 0.25;
/// In metres. A body with no axis that is wider than this in every direction is taken to bend.
const MAX_WALL_THICKNESS: f64 = 1.0;
/// The sides of an outline that are tried as the side of its rectangle, the longest first.
const MAX_SIDES: usize = 16;

static LOAD_BEARING: LazyLock<Wanted> = LazyLock::new(|| Wanted(vec!["LoadBearing".into()]));

impl Reader<'_> {
    pub fn column_footprint(&self, column: &Instance) -> Known<Footprint> {
        let points = match self.body_points(column) {
            Ok(points) => points,
            Err(unknown) if unknown.is_damage() => return Err(unknown),
            // A body may be drawn anywhere in a placement that is its storey's origin.
            Err(unknown) if unknown.cause != Cause::Missing(Part::Body) && self.own_position(column).is_none() => {
                return Err(unknown);
            }
            Err(_) => return Ok(Footprint::along(&[self.world_placement(column)?.translation], DVec2::X, "placement")),
        };
        let (low, high) = span(points.iter().map(|point| point.z));
        let foot: Vec<DVec3> = points.into_iter().filter(|point| point.z <= low + FOOT * (high - low)).collect();
        Ok(Footprint::narrowest(&foot))
    }

    /// Round the body, since some exporters draw the axis along a face.
    pub fn wall_footprint(&self, wall: &Instance) -> Known<Footprint> {
        let bends = Flaw::NotStraight.of(wall.id);
        let axis = self.axis_points(wall)?;
        let heading = axis.as_ref().map(|points| straight(points).ok_or(bends)).transpose()?;
        let heading = heading.map(|[from, to]| (to - from).normalize_or(DVec2::X));
        match (self.body_points(wall), heading.zip(axis)) {
            (Ok(points), Some((heading, _))) => Ok(Footprint::along(&points, heading, "body")),
            (Ok(points), None) => {
                let footprint = Footprint::narrowest(&points);
                let [length, thickness] = footprint.arms.map(|arm| 2.0 * arm.length());
                (thickness <= MAX_WALL_THICKNESS.min(length / 2.0)).then_some(footprint).ok_or(bends)
            }
            (Err(unknown), Some((heading, axis))) if !unknown.is_damage() => {
                Ok(Footprint::along(&axis, heading, "axis"))
            }
            (Err(unknown), _) => Err(unknown),
        }
    }

    pub fn is_load_bearing(&self, wall: &Instance) -> bool {
        match self.properties(wall, &LOAD_BEARING, true).first() {
            Some(stated) => stated.instance.get("NominalValue").unwrapped().source().eq_ignore_ascii_case(".T."),
            None => wall.get("PredefinedType").enumeration() == Ok(Some("SHEAR")),
        }
    }

    /// In world coordinates. `None` if it has no axis, or one of a kind that is not evaluated.
    fn axis_points(&self, wall: &Instance) -> Known<Option<Vec<DVec3>>> {
        let Some(representations) = self.representations(wall)? else { return Ok(None) };
        let axis = representations.iter().find(|found| {
            found.get("RepresentationIdentifier").text().is_some_and(|label| label.eq_ignore_ascii_case("Axis"))
        });
        let curves = axis.and_then(|axis| self.curves(axis));
        let world = self.world_placement(wall)?;
        Ok(curves.map(|curves| curves.concat().into_iter().map(|point| world.transform_point3(point)).collect()))
    }
}

impl Footprint {
    /// How far it reaches from its centre in a direction.
    pub fn reach(&self, direction: DVec2) -> f64 {
        self.arms.iter().map(|arm| arm.dot(direction).abs()).sum()
    }

    pub fn corners(&self) -> [DVec2; 4] {
        let [a, b] = self.arms;
        [a + b, b - a, -a - b, a - b].map(|corner| self.centre + corner)
    }

    fn along(points: &[DVec3], heading: DVec2, by: &'static str) -> Footprint {
        let [(along, length), (across, width)] = [heading, heading.perp()].map(|axis| {
            let (low, high) = span(points.iter().map(|point| point.truncate().dot(axis)));
            (axis * low.midpoint(high), axis * (high - low) / 2.0)
        });
        Footprint { centre: along + across, arms: [length, width], base: span(points.iter().map(|it| it.z)).0, by }
    }

    /// The smallest rectangle has a side in common with the convex hull.
    fn narrowest(points: &[DVec3]) -> Footprint {
        let hull = convex_hull(points.iter().map(|point| point.truncate()).collect());
        let mut sides: Vec<DVec2> = hull.iter().zip(hull.iter().cycle().skip(1)).map(|(a, b)| b - a).collect();
        sides.sort_by(|a, b| b.length_squared().total_cmp(&a.length_squared()));
        let outline: Vec<DVec3> = hull.iter().map(|point| point.extend(0.0)).collect();
        let area = |heading: &DVec2| Footprint::along(&outline, *heading, "").arms.map(DVec2::length).iter().product();
        let headings = sides.iter().take(MAX_SIDES).filter_map(|side| side.try_normalize());
        let heading = headings.min_by(|a, b| f64::total_cmp(&area(a), &area(b))).unwrap_or(DVec2::X);
        let mut footprint = Footprint::along(points, heading, "body");
        footprint.arms.sort_by(|a, b| b.length_squared().total_cmp(&a.length_squared()));
        footprint
    }
}

/// By Andrew's monotone chain.
fn convex_hull(mut points: Vec<DVec2>) -> Vec<DVec2> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let chain = |points: &mut dyn Iterator<Item = &DVec2>| {
        let mut chain: Vec<DVec2> = Vec::new();
        for &point in points {
            while matches!(chain[..], [.., a, b] if (b - a).perp_dot(point - a) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        chain
    };
    [chain(&mut points.iter()), chain(&mut points.iter().rev())].concat()
}
