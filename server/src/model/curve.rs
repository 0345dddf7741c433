//! Curves as runs of points, in the file's units.

use super::placement::coordinates;
use super::{Cause, Instance, Known, Reader, Value};
use glam::{DAffine3, DVec3};
use std::f64::consts::TAU;

/// Points on a whole circle. The chords then lie at most 0.12% of the radius inside it.
const CIRCLE_STEPS: f64 = 64.0;
/// How far curves may nest in curves; more is taken to be a cycle.
const DEEPEST: usize = 3;

impl Reader<'_> {
    pub(super) fn curve_points(&self, curve: Value) -> Known<Vec<DVec3>> {
        self.nested_curve_points(&*self.follow(curve)?, 0)
    }

    pub(super) fn point_list(&self, list: Value) -> Known<Vec<DVec3>> {
        self.follow(list)?.get("CoordList").items()?.map(coordinates).collect()
    }

    fn nested_curve_points(&self, curve: &Instance, depth: usize) -> Known<Vec<DVec3>> {
        match curve.class_name() {
            "IfcPolyline" => curve.get("Points").items()?.map(|point| self.point(point)).collect(),
            "IfcIndexedPolyCurve" => self.indexed_curve(curve),
            "IfcCircle" | "IfcEllipse" => Ok(arc(self.conic(curve)?, 0.0, TAU)),
            "IfcTrimmedCurve" => self.trimmed_curve(curve),
            _ if curve.is("IfcCompositeCurve") && depth < DEEPEST => {
                let mut points = Vec::new();
                for segment in self.follow_all(curve.get("Segments"))? {
                    let mut part = self.nested_curve_points(&*self.follow(segment.get("ParentCurve"))?, depth + 1)?;
                    if segment.get("SameSense").enumeration()? == Some("F") {
                        part.reverse();
                    }
                    points.append(&mut part);
                    if points.len() > 1_000_000 {
                        return Err(Cause::Other("has too many points").of(curve.id));
                    }
                }
                Ok(points)
            }
            _ => Err(curve.unsupported()),
        }
    }

    fn indexed_curve(&self, curve: &Instance) -> Known<Vec<DVec3>> {
        let list = self.point_list(curve.get("Points"))?;
        let mut points = Vec::new();
        for segment in curve.get("Segments").items()? {
            let lookup = |index: Value| {
                list.get((index.number()? as usize).wrapping_sub(1))
                    .copied()
                    .ok_or(Cause::Other("has an index outside its point list").of(curve.id))
            };
            let corners: Vec<DVec3> = segment.items()?.map(lookup).collect::<Known<_>>()?;
            match corners[..] {
                [a, b, c] if segment.type_name().is_some_and(|name| name.eq_ignore_ascii_case("IfcArcIndex")) => {
                    points.extend(arc_through(a, b, c))
                }
                _ => points.extend(corners),
            }
        }
        Ok(if points.is_empty() { list } else { points })
    }

    fn trimmed_curve(&self, curve: &Instance) -> Known<Vec<DVec3>> {
        let basis = self.follow(curve.get("BasisCurve"))?;
        let by_point = |trim: &'static str| Ok(curve.get(trim).items()?.find(|item| item.reference().is_ok()));
        let parameter = |trim: &'static str| curve.get(trim).items()?.next().ok_or(curve.get(trim).damaged())?.number();
        if basis.is("IfcLine") {
            let vector = self.follow(basis.get("Dir"))?;
            let step = self.direction(vector.get("Orientation"))?.ok_or(Cause::Damaged.of(vector.id))?
                * vector.get("Magnitude").number()?;
            let end = |trim| {
                by_point(trim)?.map_or_else(
                    || Ok(self.point(basis.get("Pnt"))? + step * parameter(trim)?),
                    |point| self.point(point),
                )
            };
            return Ok(vec![end("Trim1")?, end("Trim2")?]);
        }
        if !basis.is("IfcConic") {
            return Err(basis.unsupported());
        }
        let frame = self.conic(&basis)?;
        let angle = |trim| match by_point(trim)? {
            Some(point) => self
                .point(point)
                .map(|point| frame.inverse().transform_point3(point))
                .map(|local| local.y.atan2(local.x)),
            None => Ok(parameter(trim)? * self.units.radians_per_unit?),
        };
        let (from, to) = (angle("Trim1")?, angle("Trim2")?);
        let sense = if curve.get("SenseAgreement").enumeration()? == Some("F") { -1.0 } else { 1.0 };
        let sweep = ((to - from) * sense).rem_euclid(TAU);
        Ok(arc(frame, from, sense * if sweep < 1e-9 { TAU } else { sweep }))
    }

    /// The transform that maps the unit circle onto it.
    fn conic(&self, conic: &Instance) -> Known<DAffine3> {
        let [x, y] = if conic.is("IfcCircle") { ["Radius", "Radius"] } else { ["SemiAxis1", "SemiAxis2"] };
        Ok(self.axes(conic.get("Position"))?
            * DAffine3::from_scale(DVec3::new(conic.get(x).number()?, conic.get(y).number()?, 1.0)))
    }
}

/// Part of the unit circle, mapped by `frame`.
pub(super) fn arc(frame: DAffine3, from: f64, sweep: f64) -> Vec<DVec3> {
    let steps = (sweep.abs() / TAU * CIRCLE_STEPS - 1e-6).ceil().max(1.0);
    let (turn, mut at) = (glam::DVec2::from_angle(sweep / steps), glam::DVec2::from_angle(from));
    let mut next = || {
        let turned = turn.rotate(at);
        std::mem::replace(&mut at, turned)
    };
    (0..=steps as usize).map(|_| frame.transform_point3(next().extend(0.0))).collect()
}

/// The centre of the circle through three points, unless they are in line.
pub(super) fn circumcentre(a: DVec3, b: DVec3, c: DVec3) -> Option<DVec3> {
    let (u, v) = (b - a, c - a);
    let normal = u.cross(v);
    let in_line = normal.length_squared() <= 1e-18 * u.length_squared() * v.length_squared();
    (!in_line).then(|| {
        a + (normal.cross(u) * v.length_squared() + v.cross(normal) * u.length_squared())
            / (2.0 * normal.length_squared())
    })
}

fn arc_through(a: DVec3, b: DVec3, c: DVec3) -> Vec<DVec3> {
    let Some(centre) = circumcentre(a, b, c) else { return vec![a, b, c] };
    let x = a - centre;
    let normal = (b - a).cross(c - b).normalize_or_zero();
    let y = normal.cross(x);
    arc(DAffine3::from_cols(x, y, normal, centre), 0.0, (c - centre).dot(y).atan2((c - centre).dot(x)).rem_euclid(TAU))
}
