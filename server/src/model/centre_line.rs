//! The line that a segment runs along.

use super::body::bounds;
use super::{Cause, Instance, Known, Metres, Part, Reader};
use glam::{DAffine3, DQuat, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CentreLine {
    pub length: Metres,
    /// In world coordinates.
    pub ends: [DVec3; 2],
}

/// Points on a bent piece. The chords then fall short of a half circle by 0.01%.
const ARC_STEPS: u8 = 64;

impl Reader<'_> {
    /// From its Axis representation, or else from the sweeps of its body, one after the other.
    pub fn centre_line(&self, segment: &Instance) -> Known<CentreLine> {
        let (mut length, mut ends) = (0.0, Vec::<DVec3>::new());
        for points in self.centre_paths(segment)? {
            length += points.windows(2).map(|leg| leg[0].distance(leg[1])).sum::<f64>();
            // Where two pieces meet, neither ends the line.
            for &end in points.first().into_iter().chain(points.last()) {
                match ends.iter().take(8).position(|other| other.distance(end) < 0.001) {
                    Some(shared) => _ = ends.swap_remove(shared),
                    None => ends.push(end),
                }
            }
        }
        let lacking = Cause::Missing(Part::CentreLine).of(segment.id);
        let ends: [DVec3; 2] = ends.try_into().ok().filter(|_| length.is_finite()).ok_or(lacking)?;
        Ok(CentreLine { length: Metres(length), ends })
    }

    /// The pieces of that line, in world coordinates.
    pub fn centre_paths(&self, segment: &Instance) -> Known<Vec<Vec<DVec3>>> {
        let (world, lacking) = (self.world_placement(segment)?, Cause::Missing(Part::CentreLine).of(segment.id));
        let shape = self.follow_optional(segment.get("Representation"))?.ok_or(lacking)?;
        let representations = self.follow_all(shape.get("Representations"))?;
        let axis = representations
            .iter()
            .find(|found| found.get("RepresentationIdentifier").source().eq_ignore_ascii_case("'Axis'"));
        let curves = axis.and_then(|axis| {
            axis.get("Items")
                .items()
                .ok()?
                .map(|curve| Some((self.curve_points(curve).ok()?, DAffine3::IDENTITY)))
                .collect()
        });
        let pieces: Vec<(Vec<DVec3>, DAffine3)> = match curves {
            Some(curves) => curves,
            None => {
                let solids = self.solids(segment)?.into_iter();
                solids
                    .map(|(solid, transform)| {
                        Ok((self.sweep_path(&solid)?, transform * self.axes(solid.get("Position"))?))
                    })
                    .collect::<Known<_>>()?
            }
        };
        let placed = |(points, transform): (Vec<DVec3>, DAffine3)| {
            points.into_iter().map(|point| (world * transform).transform_point3(point)).collect()
        };
        Ok(pieces.into_iter().map(placed).collect())
    }

    /// In the solid's own position.
    fn sweep_path(&self, solid: &Instance) -> Known<Vec<DVec3>> {
        let middle =
            |outline: Vec<DVec3>| DVec3::midpoint(bounds(outline.iter().copied()).0, bounds(outline.into_iter()).1);
        if let Some((outline, along)) = self.prism(solid)? {
            let start = middle(outline);
            return Ok(vec![start, start + along]);
        }
        if !solid.is("IfcRevolvedAreaSolid") {
            return self.curve_points(solid.get("Directrix").optional()?.ok_or(solid.unsupported())?);
        }
        let (start, turn) = (middle(self.outline(&*self.follow(solid.get("SweptArea"))?, 0)?), self.revolution(solid)?);
        Ok((0..=ARC_STEPS).map(|step| turn(f64::from(step) / f64::from(ARC_STEPS)).transform_point3(start)).collect())
    }

    /// Where a revolved solid has taken its profile after a share of its angle.
    pub(super) fn revolution(&self, solid: &Instance) -> Known<impl Fn(f64) -> DAffine3 + use<>> {
        let axis = self.follow(solid.get("Axis"))?;
        let (pivot, direction) =
            (self.point(axis.get("Location"))?, self.direction(axis.get("Axis"))?.unwrap_or(DVec3::Z));
        let angle = solid.get("Angle").number()? * self.units.radians_per_unit?;
        Ok(move |share: f64| {
            DAffine3::from_rotation_translation(DQuat::from_axis_angle(direction, angle * share), pivot)
                * DAffine3::from_translation(-pivot)
        })
    }
}
