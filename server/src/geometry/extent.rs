//! The box that holds a product's body.

use super::curve::{MAX_POINTS, arc};
use super::points::{bounds, middle};
use super::solid::{PlacedSolid, Prism, Solid};
use crate::model::{Cause, Flaw, Instance, Known, Part, Reader};
use glam::{DAffine3, DVec3};
use std::f64::consts::TAU;

/// A box along the world's axes, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    pub min: DVec3,
    pub max: DVec3,
}

impl Extent {
    pub fn around(points: impl Iterator<Item = DVec3>) -> Extent {
        let (min, max) = bounds(points);
        Extent { min, max }
    }

    pub fn centre(self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    pub fn holds(self, point: DVec3) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    pub fn grown(self, margin: f64) -> Extent {
        Extent { min: self.min - margin, max: self.max + margin }
    }

    pub fn envelope(self) -> rstar::AABB<[f64; 3]> {
        rstar::AABB::from_corners(self.min.into(), self.max.into())
    }
}

impl Reader<'_> {
    /// What a Boolean operation cuts away is not taken off, so the box may be too large but not too small.
    pub fn extent(&self, product: &Instance) -> Known<Extent> {
        Ok(Extent::around(self.body_points(product)?.into_iter()))
    }

    /// Points in world coordinates whose hull holds the body. There is at least one.
    pub(super) fn body_points(&self, product: &Instance) -> Known<Vec<DVec3>> {
        let (world, mut points) = (self.world_placement(product)?, Vec::new());
        for placed in self.solids(product)? {
            let transform = world * placed.transform;
            points.extend(self.hull_points(&placed)?.into_iter().map(|point| transform.transform_point3(point)));
            if points.len() > MAX_POINTS {
                return Err(Flaw::TooManyPoints.of(product.id));
            }
        }
        let is_usable = !points.is_empty() && points.iter().all(|point| point.is_finite());
        is_usable.then_some(points).ok_or(Cause::Missing(Part::Body).of(product.id))
    }

    /// The middle of what a structural item's topology spans.
    pub fn topology_centre(&self, item: &Instance) -> Known<DVec3> {
        let mut points = Vec::new();
        for representation in self.follow_all(self.follow(item.get("Representation"))?.get("Representations"))? {
            for topology in self.follow_all(representation.get("Items"))? {
                points.extend(self.vertices(&topology)?);
            }
        }
        let world = match item.get("ObjectPlacement").optional()? {
            Some(_) => self.world_placement(item)?,
            None => self.world_frame()?,
        };
        Some(world.transform_point3(middle(&points)))
            .filter(|centre| centre.is_finite())
            .ok_or(Cause::Missing(Part::Topology).of(item.id))
    }

    /// Points whose box is the solid's box.
    fn hull_points(&self, placed: &PlacedSolid) -> Known<Vec<DVec3>> {
        let (outline, along) = match placed.solid() {
            Solid::Faces(faces) => return self.corners(faces),
            Solid::Tube { radius, path, .. } => return Ok(tube(&self.curve_points(path)?, radius.number()?)),
            Solid::Prism(Prism::Extrusion(extrusion)) | Solid::Tapered(extrusion)
                if let Ok(corners) = self.section_box(extrusion.profile) =>
            {
                (corners, extrusion.along(self)?)
            }
            Solid::Prism(prism) => prism.read(self)?,
            _ => return Err(placed.unsupported()),
        };
        let position = placed.position(self)?;
        let points = outline.into_iter().flat_map(|point| [point, point + along]);
        Ok(points.map(|point| position.transform_point3(point)).collect())
    }
}

/// Rings round both ends of each leg of a path.
fn tube(path: &[DVec3], radius: f64) -> Vec<DVec3> {
    let rings = path.windows(2).filter_map(|leg| {
        let axis = (leg[1] - leg[0]).try_normalize()?;
        let (x, y) = axis.any_orthonormal_pair();
        Some([leg[0], leg[1]].map(|centre| arc(DAffine3::from_cols(x * radius, y * radius, axis, centre), 0.0, TAU)))
    });
    rings.flatten().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixture::read;

    /// The tank stands 10 m up, and `#9` is its body.
    fn extent(item: &str) -> Known<Extent> {
        let tank = "#1=IFCTANK(G,$,$,$,$,#2,#5,$,$); #2=IFCLOCALPLACEMENT($,#3); #3=IFCAXIS2PLACEMENT3D(#4,$,$); #4=IFCCARTESIANPOINT((0.,0.,10.));
            #5=IFCPRODUCTDEFINITIONSHAPE($,$,(#6)); #6=IFCSHAPEREPRESENTATION($,'Body',$,(#9));
            #7=IFCAXIS2PLACEMENT3D(#8,$,$); #8=IFCCARTESIANPOINT((0.,0.,0.));";
        read(&format!("{tank}\n{item}"), |reader, tank| reader.extent(tank))
    }

    #[track_caller]
    fn spans(item: &str, min: [f64; 3], max: [f64; 3]) {
        let extent = extent(item).unwrap();
        assert!(extent.min.abs_diff_eq(min.into(), 1e-9) && extent.max.abs_diff_eq(max.into(), 1e-9), "{extent:?}");
    }

    #[test]
    fn a_mapped_face_set_is_scaled_and_moved() {
        let item = "#9=IFCMAPPEDITEM(#10,#14); #10=IFCREPRESENTATIONMAP(#7,#11); #11=IFCSHAPEREPRESENTATION($,'Body',$,(#12));
            #12=IFCTRIANGULATEDFACESET(#13,$,$,((1,2,3)),$); #13=IFCCARTESIANPOINTLIST3D(((0.,0.,-1.),(1.,0.,0.),(0.,1.,0.)));
            #14=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#15,2.,$); #15=IFCCARTESIANPOINT((5.,0.,0.));";
        spans(item, [5.0, 0.0, 8.0], [7.0, 2.0, 10.0]);
    }

    #[test]
    fn a_lying_cylinder_reaches_below_its_axis() {
        let item = "#9=IFCEXTRUDEDAREASOLID(#10,#11,#13,3.); #10=IFCCIRCLEPROFILEDEF(.AREA.,$,$,0.5);
            #11=IFCAXIS2PLACEMENT3D(#8,#12,$); #12=IFCDIRECTION((1.,0.,0.)); #13=IFCDIRECTION((0.,0.,1.));";
        spans(item, [0.0, -0.5, 9.5], [3.0, 0.5, 10.5]);
    }

    #[test]
    fn a_brep_spans_its_vertices() {
        let item =
            "#9=IFCFACETEDBREP(#10); #10=IFCCLOSEDSHELL((#11)); #11=IFCFACE((#12)); #12=IFCFACEOUTERBOUND(#13,.T.);
            #13=IFCPOLYLOOP((#8,#14,#15)); #14=IFCCARTESIANPOINT((1.,0.,-2.)); #15=IFCCARTESIANPOINT((0.,3.,1.));";
        spans(item, [0.0, 0.0, 8.0], [1.0, 3.0, 11.0]);
    }

    #[test]
    fn a_body_that_contains_itself_is_unknown() {
        let item = "#9=IFCMAPPEDITEM(#10,#11); #10=IFCREPRESENTATIONMAP(#7,#6); #11=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#8,$,$);";
        assert!(extent(item).unwrap_err().cause.predicate().contains("contains itself"));
    }
}
