//! The line that a segment runs along.

use super::points::middle;
use super::solid::{PlacedSolid, Solid};
use crate::model::{Cause, Instance, Known, Metres, Part, Reader};
use glam::{DAffine3, DVec3};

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
                    Some(shared) => {
                        ends.swap_remove(shared);
                    }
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
        let representations = self.representations(segment)?.ok_or(lacking)?;
        let axis = representations
            .iter()
            .find(|found| found.get("RepresentationIdentifier").source().eq_ignore_ascii_case("'Axis'"));
        let moved = |points: Vec<DVec3>, frame: DAffine3| {
            let transform = world * frame;
            points.into_iter().map(|point| transform.transform_point3(point)).collect()
        };
        if let Some(curves) = axis.and_then(|axis| self.curves(axis)) {
            return Ok(curves.into_iter().map(|points| moved(points, DAffine3::IDENTITY)).collect());
        }
        self.solids(segment)?.iter().map(|placed| Ok(moved(self.sweep_path(placed)?, placed.frame(self)?))).collect()
    }

    /// In the solid's own position.
    fn sweep_path(&self, placed: &PlacedSolid) -> Known<Vec<DVec3>> {
        match placed.solid() {
            Solid::Prism(prism) => {
                let (outline, along) = prism.read(self)?;
                let start = middle(&outline);
                Ok(vec![start, start + along])
            }
            Solid::Revolution(revolution) => {
                let (start, turn) = (middle(&self.outline(revolution.profile)?), revolution.turn(self)?);
                let point = |step| turn(f64::from(step) / f64::from(ARC_STEPS)).transform_point3(start);
                Ok((0..=ARC_STEPS).map(point).collect())
            }
            Solid::Sweep { path, .. } | Solid::Tube { path, .. } => {
                self.curve_points(path.optional()?.ok_or(placed.unsupported())?)
            }
            _ => Err(placed.unsupported()),
        }
    }
}
