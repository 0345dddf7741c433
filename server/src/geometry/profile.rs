//! The outlines of profiles, in the file's units.

use super::curve::{MAX_POINTS, arc};
use crate::model::{Flaw, Instance, Known, Reader, Value};
use glam::{DAffine3, DVec3};
use std::f64::consts::TAU;
use std::sync::Arc;

/// How far profiles may be derived from profiles; more is taken to be a cycle.
const MAX_DEPTH: usize = 8;

impl Reader<'_> {
    /// The outer boundary.
    pub fn outline(&self, profile: Value) -> Known<Vec<DVec3>> {
        self.nested_outline(&*self.follow(profile)?, 0)
    }

    pub(super) fn nested_outline(&self, profile: &Instance, depth: usize) -> Known<Vec<DVec3>> {
        let position = self.axes(profile.get("Position"))?;
        let scaled = |x: &'static str, y: &'static str| {
            Ok(position * DAffine3::from_scale(DVec3::new(profile.get(x).number()?, profile.get(y).number()?, 1.0)))
        };
        if profile.is("IfcCircleProfileDef") {
            Ok(arc(scaled("Radius", "Radius")?, 0.0, TAU))
        } else if profile.is("IfcEllipseProfileDef") {
            Ok(arc(scaled("SemiAxis1", "SemiAxis2")?, 0.0, TAU))
        } else if profile.is("IfcRectangleProfileDef") {
            Ok(rectangle(scaled("XDim", "YDim")?))
        } else if profile.is("IfcArbitraryClosedProfileDef") {
            self.curve_points(profile.get("OuterCurve"))
        } else if profile.class_name() == "IfcDerivedProfileDef" && depth < MAX_DEPTH {
            let operator = self.operator(profile.get("Operator"))?;
            Ok(self
                .nested_outline(&*self.follow(profile.get("ParentProfile"))?, depth + 1)?
                .into_iter()
                .map(|point| operator.transform_point3(point))
                .collect())
        } else {
            Err(profile.unsupported())
        }
    }

    /// The rectangle round an I, T, U, C, L or Z section, in whose middle the profile's origin lies.
    pub(super) fn section_box(&self, profile: Value) -> Known<Vec<DVec3>> {
        let profile = self.follow(profile)?;
        let first = |names: &[&'static str]| names.iter().find_map(|&name| profile.get(name).number().ok());
        let depth = first(&["OverallDepth", "Depth"]).ok_or(profile.unsupported())?;
        let width = first(&["OverallWidth", "BottomFlangeWidth", "FlangeWidth", "Width"]).unwrap_or(depth);
        let width = if profile.is("IfcZShapeProfileDef") { 2.0 * width } else { width };
        Ok(rectangle(self.axes(profile.get("Position"))? * DAffine3::from_scale(DVec3::new(width, depth, 1.0))))
    }

    /// The outer boundary, then those of the voids.
    pub(super) fn boundaries(&self, profile: &Instance, depth: usize) -> Known<Vec<Vec<DVec3>>> {
        if profile.class_name() == "IfcDerivedProfileDef" && depth < MAX_DEPTH {
            let operator = self.operator(profile.get("Operator"))?;
            let mut boundaries = self.boundaries(&*self.follow(profile.get("ParentProfile"))?, depth + 1)?;
            for point in boundaries.iter_mut().flatten() {
                *point = operator.transform_point3(*point);
            }
            return Ok(boundaries);
        }
        let mut boundaries = vec![self.nested_outline(profile, depth)?];
        for void in profile.get("InnerCurves").items()? {
            boundaries.push(self.curve_points(void)?);
            if boundaries.iter().map(Vec::len).sum::<usize>() > MAX_POINTS {
                return Err(Flaw::TooManyPoints.of(profile.id));
            }
        }
        if let Some(wall) = profile.get("WallThickness").optional()? {
            let half = |name| profile.get("Radius").number().or_else(|_| Ok(profile.get(name).number()? / 2.0));
            let kept = |name| half(name).and_then(|half: f64| Ok(1.0 - wall.number()? / half));
            let position = self.axes(profile.get("Position"))?;
            let inward =
                position * DAffine3::from_scale(DVec3::new(kept("XDim")?, kept("YDim")?, 1.0)) * position.inverse();
            boundaries.push(boundaries[0].iter().map(|&point| inward.transform_point3(point)).collect());
        }
        Ok(boundaries)
    }

    /// The profiles of a composite one, or else the profile itself.
    pub(super) fn profile_parts(&self, profile: Value) -> Known<Vec<Arc<Instance>>> {
        let profile = self.follow(profile)?;
        if profile.is("IfcCompositeProfileDef") { self.follow_all(profile.get("Profiles")) } else { Ok(vec![profile]) }
    }

    /// The radius of the first void of a round profile, given its `outer` radius and how to measure a curve.
    pub(super) fn inner_radius(
        &self,
        profile: &Instance,
        outer: f64,
        radius_of: impl Fn(Vec<DVec3>) -> Option<f64>,
    ) -> Known<Option<f64>> {
        if profile.is("IfcCircleHollowProfileDef") {
            return Ok(Some(outer * (1.0 - profile.get("WallThickness").number()? / profile.get("Radius").number()?)));
        }
        let Some(void) = profile.get("InnerCurves").items()?.next() else { return Ok(None) };
        Ok(radius_of(self.curve_points(void)?))
    }
}

/// The unit square round the origin, mapped by `frame`.
fn rectangle(frame: DAffine3) -> Vec<DVec3> {
    let corners = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)];
    corners.map(|(x, y)| frame.transform_point3(DVec3::new(x, y, 0.0))).to_vec()
}
