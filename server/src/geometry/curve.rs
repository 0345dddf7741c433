//! Curves as runs of points, in the file's units.

use super::placement::coordinates;
use crate::model::{Cause, Flaw, Instance, Known, Reader, Value};
use glam::{DAffine3, DVec3, DVec4};
use std::f64::consts::TAU;

/// Points on a whole circle. The chords then lie at most 0.12% of the radius inside it.
const CIRCLE_STEPS: f64 = 64.0;
const SPLINE_STEPS: usize = 32;
const MAX_DEGREE: usize = 25;
/// How far curves may nest in curves; more is taken to be a cycle.
const MAX_DEPTH: usize = 3;
pub(super) const MAX_POINTS: usize = 1_000_000;

impl Reader<'_> {
    pub(super) fn curve_points(&self, curve: Value) -> Known<Vec<DVec3>> {
        self.nested_curve_points(&*self.follow(curve)?, 0)
    }

    /// The items of a representation. `None` unless all are curves that can be read.
    pub(super) fn curves(&self, representation: &Instance) -> Option<Vec<Vec<DVec3>>> {
        representation.get("Items").items().ok()?.map(|curve| self.curve_points(curve).ok()).collect()
    }

    pub(super) fn point_list(&self, list: Value) -> Known<Vec<DVec3>> {
        self.follow(list)?.get("CoordList").items()?.map(coordinates).collect()
    }

    /// Along an IfcOrientedEdge, from its first vertex to its last.
    pub(super) fn edge_points(&self, oriented: &Instance) -> Known<Vec<DVec3>> {
        let edge = self.follow(oriented.get("EdgeElement"))?;
        let vertex = |name| self.point(self.follow(edge.get(name))?.get("VertexGeometry"));
        let (mut from, mut to) = (vertex("EdgeStart")?, vertex("EdgeEnd")?);
        let is_against = edge.get("SameSense").enumeration()? == Some("F");
        if is_against {
            (from, to) = (to, from);
        }
        let curve = self.follow_optional(edge.get("EdgeGeometry"))?.filter(|curve| !curve.is("IfcLine"));
        let along = match curve {
            None => Vec::new(),
            Some(conic) if conic.is("IfcConic") => {
                let frame = self.conic(&conic)?;
                arc_between(frame, angle_on(frame, from), angle_on(frame, to), 1.0)
            }
            Some(curve) => between(self.nested_curve_points(&curve, 0)?, from, to),
        };
        let inner = along.iter().take(along.len().saturating_sub(1)).skip(1).copied();
        let mut points: Vec<DVec3> = [from].into_iter().chain(inner).chain([to]).collect();
        if is_against != (oriented.get("Orientation").enumeration()? == Some("F")) {
            points.reverse();
        }
        Ok(points)
    }

    fn nested_curve_points(&self, curve: &Instance, depth: usize) -> Known<Vec<DVec3>> {
        match curve.class_name() {
            "IfcPolyline" => curve.get("Points").items()?.map(|point| self.point(point)).collect(),
            "IfcIndexedPolyCurve" => self.indexed_curve(curve),
            "IfcCircle" | "IfcEllipse" => Ok(arc(self.conic(curve)?, 0.0, TAU)),
            "IfcTrimmedCurve" => self.trimmed_curve(curve),
            _ if curve.is("IfcBSplineCurveWithKnots") => self.spline(curve),
            _ if curve.is("IfcCompositeCurve") && depth < MAX_DEPTH => {
                let mut points = Vec::new();
                for segment in self.follow_all(curve.get("Segments"))? {
                    let mut part = self.nested_curve_points(&*self.follow(segment.get("ParentCurve"))?, depth + 1)?;
                    if segment.get("SameSense").enumeration()? == Some("F") {
                        part.reverse();
                    }
                    points.append(&mut part);
                    if points.len() > MAX_POINTS {
                        return Err(Flaw::TooManyPoints.of(curve.id));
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
                    .ok_or(Flaw::IndexOutsidePointList.of(curve.id))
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
            Some(point) => self.point(point).map(|point| angle_on(frame, point)),
            None => Ok(parameter(trim)? * self.units.radians_per_unit?),
        };
        let (from, to) = (angle("Trim1")?, angle("Trim2")?);
        let sense = if curve.get("SenseAgreement").enumeration()? == Some("F") { -1.0 } else { 1.0 };
        Ok(arc_between(frame, from, to, sense))
    }

    /// By de Boor's algorithm.
    fn spline(&self, curve: &Instance) -> Known<Vec<DVec3>> {
        let numbers = |name| curve.get(name).items()?.map(Value::number).collect::<Known<Vec<f64>>>();
        let weights = numbers("WeightsData")?.into_iter().chain(std::iter::repeat(1.0));
        let controls = curve.get("ControlPointsList").items()?.zip(weights);
        let controls = controls.map(|(point, weight)| Ok(self.point(point)?.extend(1.0) * weight));
        let (controls, degree) = (controls.collect::<Known<Vec<DVec4>>>()?, curve.get("Degree").number()? as usize);
        let repeated = numbers("Knots")?.into_iter().zip(numbers("KnotMultiplicities")?);
        let knots = repeated.flat_map(|(knot, times)| std::iter::repeat_n(knot, times as usize));
        let knots: Vec<f64> = knots.take(2 * controls.len() + 1).collect();
        if !(1..controls.len().min(MAX_DEGREE + 1)).contains(&degree) || knots.len() != controls.len() + degree + 1 {
            return Err(Flaw::InconsistentSpline.of(curve.id));
        }
        let point = |span: usize, share: f64| {
            let (at, mut points) =
                (knots[span] + (knots[span + 1] - knots[span]) * share, controls[span - degree..=span].to_vec());
            for (round, index) in (1..=degree).flat_map(|round| (round..=degree).rev().map(move |index| (round, index)))
            {
                let (low, high) = (knots[span + index - degree], knots[span + index + 1 - round]);
                points[index] = points[index - 1].lerp(points[index], (at - low) / (high - low));
            }
            points[degree].truncate() / points[degree].w
        };
        let mut spans = (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]);
        let steps = (SPLINE_STEPS / (controls.len() - degree)).max(2);
        let mut points: Vec<DVec3> = spans
            .clone()
            .flat_map(|span| (0..steps).map(move |step| point(span, step as f64 / steps as f64)))
            .collect();
        points.extend(spans.next_back().map(|span| point(span, 1.0)));
        Ok(points)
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

/// Once round, if the angles are the same.
fn arc_between(frame: DAffine3, from: f64, to: f64, sense: f64) -> Vec<DVec3> {
    let sweep = ((to - from) * sense).rem_euclid(TAU);
    arc(frame, from, sense * if sweep < 1e-9 { TAU } else { sweep })
}

fn angle_on(conic: DAffine3, point: DVec3) -> f64 {
    let local = conic.inverse().transform_point3(point);
    local.y.atan2(local.x)
}

/// The part of a curve from its point nearest to `from` to that nearest to `to`. All of it, if they are one point.
fn between(mut curve: Vec<DVec3>, from: DVec3, to: DVec3) -> Vec<DVec3> {
    let is_closed = curve.first().zip(curve.last()).is_some_and(|(first, last)| first.abs_diff_eq(*last, 1e-6));
    let nearest = |curve: &[DVec3], end: DVec3| {
        (0..curve.len()).min_by(|&a, &b| curve[a].distance(end).total_cmp(&curve[b].distance(end))).unwrap_or_default()
    };
    if is_closed {
        curve.pop();
        let start = nearest(&curve, from);
        curve.rotate_left(start);
        curve.extend(curve.first().copied());
    } else if nearest(&curve, from) > nearest(&curve, to) {
        curve.reverse();
    }
    let (start, end) = (nearest(&curve, from), nearest(&curve, to));
    curve.truncate(if is_closed && end == start { curve.len() } else { end + 1 });
    curve.split_off(start.min(curve.len()))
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

#[cfg(test)]
mod tests {
    use crate::model::fixture::read;

    #[test]
    fn a_rational_spline_can_be_a_quarter_circle() {
        let data = "#1=IFCSWEPTDISKSOLID(#2,0.1,$,$,$);
            #2=IFCRATIONALBSPLINECURVEWITHKNOTS(2,(#3,#4,#5),.UNSPECIFIED.,.F.,.F.,(3,3),(0.,1.),.UNSPECIFIED.,(1.,0.70710678,1.));
            #3=IFCCARTESIANPOINT((2.,0.,0.)); #4=IFCCARTESIANPOINT((2.,2.,0.)); #5=IFCCARTESIANPOINT((0.,2.,0.));";
        let points = read(data, |reader, pipe| reader.curve_points(pipe.get("Directrix"))).unwrap();
        assert!(points.iter().all(|point| (point.length() - 2.0).abs() < 1e-6));
        let length: f64 = points.windows(2).map(|leg| leg[0].distance(leg[1])).sum();
        assert!((length - std::f64::consts::PI).abs() < 1e-3);
    }
}
