//! A product's body: the solids it is made of, and the box that holds them.

use super::body::bounds;
use super::curve::{MOST_POINTS, arc};
use super::{Cause, Flaw, Instance, Known, Part, Reader};
use glam::{DAffine3, DVec3};
use rustc_hash::FxHashSet;
use std::f64::consts::TAU;
use std::sync::Arc;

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

/// Mapped items and Boolean results visited for one body; more is taken to be a cycle.
const MOST_ITEMS: usize = 100_000;

impl Reader<'_> {
    /// What a Boolean operation cuts away is not taken off, so the box may be too large but not too small.
    pub fn extent(&self, product: &Instance) -> Known<Extent> {
        Ok(Extent::around(self.body_points(product)?.into_iter()))
    }

    /// Points in world coordinates whose hull holds the body. There is at least one.
    pub(super) fn body_points(&self, product: &Instance) -> Known<Vec<DVec3>> {
        let (world, mut points) = (self.world_placement(product)?, Vec::new());
        for (solid, transform) in self.solids(product)? {
            let transform = world * transform;
            points.extend(self.hull_points(&solid)?.into_iter().map(|point| transform.transform_point3(point)));
            if points.len() > MOST_POINTS {
                return Err(Flaw::TooManyPoints.of(product.id));
            }
        }
        let is_usable = !points.is_empty() && points.iter().all(|point| point.is_finite());
        is_usable.then_some(points).ok_or(Cause::Missing(Part::Body).of(product.id))
    }

    /// The items of the body with mapped items and Boolean results opened up, each with its transform into the
    /// product's coordinates.
    pub(super) fn solids(&self, product: &Instance) -> Known<Vec<(Arc<Instance>, DAffine3)>> {
        let items = |representation: &Instance, transform: DAffine3| {
            Ok(self.follow_all(representation.get("Items"))?.into_iter().rev().map(move |item| (item, transform)))
        };
        let mut pending: Vec<_> = items(&*self.body_representation(product)?, DAffine3::IDENTITY)?.collect();
        let (mut solids, mut visited) = (Vec::new(), 0);
        while let Some((item, transform)) = pending.pop() {
            visited += 1;
            if visited + pending.len() > MOST_ITEMS {
                return Err(Flaw::TooManyParts.of(product.id));
            }
            if item.is("IfcMappedItem") {
                let (representation, mapping) = self.mapped(&item)?;
                pending.extend(items(&representation, transform * mapping)?);
            } else if item.is("IfcBooleanResult") {
                if item.get("Operator").enumeration()? == Some("UNION") {
                    pending.push((self.follow(item.get("SecondOperand"))?, transform));
                }
                pending.push((self.follow(item.get("FirstOperand"))?, transform));
            } else if item.is("IfcCsgSolid") {
                pending.push((self.follow(item.get("TreeRootExpression"))?, transform));
            } else {
                solids.push((item, transform));
            }
        }
        Ok(solids)
    }

    pub(super) fn body_representation(&self, product: &Instance) -> Known<Arc<Instance>> {
        let lacking = Cause::Missing(Part::Body).of(product.id);
        let shape = self.follow_optional(product.get("Representation"))?.ok_or(lacking)?;
        let representations = self.follow_all(shape.get("Representations"))?;
        let labelled = |wanted: Option<&str>| {
            representations.iter().find(|found| {
                found.get("RepresentationIdentifier").text().map(|label| label.to_ascii_lowercase()).as_deref()
                    == wanted
            })
        };
        [Some("body"), Some("body-fallback"), Some("facetation"), Some("mesh"), None]
            .into_iter()
            .find_map(labelled)
            .cloned()
            .ok_or(lacking)
    }

    /// The representation that a mapped item shows, and where it puts it.
    pub(super) fn mapped(&self, item: &Instance) -> Known<(Arc<Instance>, DAffine3)> {
        let map = self.follow(item.get("MappingSource"))?;
        let mapping = self.operator(item.get("MappingTarget"))? * self.axes(map.get("MappingOrigin"))?;
        Ok((self.follow(map.get("MappedRepresentation"))?, mapping))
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
        let (min, max) = bounds(points.into_iter());
        Some(world.transform_point3(min.midpoint(max)))
            .filter(|centre| centre.is_finite())
            .ok_or(Cause::Missing(Part::Topology).of(item.id))
    }

    /// Points whose box is the solid's box.
    fn hull_points(&self, solid: &Arc<Instance>) -> Known<Vec<DVec3>> {
        match solid.class_name() {
            _ if solid.is("IfcTessellatedFaceSet") => return self.point_list(solid.get("Coordinates")),
            "IfcFaceBasedSurfaceModel" | "IfcShellBasedSurfaceModel" => return self.vertices(solid),
            _ if solid.is("IfcManifoldSolidBrep") => return self.vertices(solid),
            _ if solid.is("IfcSweptDiskSolid") => {
                return Ok(tube(&self.curve_points(solid.get("Directrix"))?, solid.get("Radius").number()?));
            }
            _ => {}
        }
        let section = self.follow(solid.get("SweptArea")).ok().filter(|_| solid.is("IfcExtrudedAreaSolid"));
        let (outline, along) = match section.and_then(|profile| self.section_box(&profile).ok()) {
            Some(corners) => (corners, self.extrusion(solid)?),
            None => self.prism(solid)?.ok_or(solid.unsupported())?,
        };
        let position = self.axes(solid.get("Position"))?;
        Ok(outline
            .into_iter()
            .flat_map(|point| [point, point + along])
            .map(|point| position.transform_point3(point))
            .collect())
    }

    /// The outline of a straight solid and the vector that it is swept along, in the solid's own position.
    pub(super) fn prism(&self, solid: &Instance) -> Known<Option<(Vec<DVec3>, DVec3)>> {
        let number = |name: &'static str| solid.get(name).number();
        Ok(Some(match solid.class_name() {
            "IfcExtrudedAreaSolid" => {
                (self.outline(&*self.follow(solid.get("SweptArea"))?, 0)?, self.extrusion(solid)?)
            }
            "IfcBlock" => {
                let (x, y) = (DVec3::X * number("XLength")?, DVec3::Y * number("YLength")?);
                (vec![DVec3::ZERO, x, x + y, y], DVec3::Z * number("ZLength")?)
            }
            "IfcRightCircularCylinder" => {
                (arc(DAffine3::from_scale(DVec3::splat(number("Radius")?)), 0.0, TAU), DVec3::Z * number("Height")?)
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn extrusion(&self, solid: &Instance) -> Known<DVec3> {
        let direction = self.direction(solid.get("ExtrudedDirection"))?.ok_or(Cause::Damaged.of(solid.id))?;
        Ok(direction * solid.get("Depth").number()?)
    }

    /// The corners of a B-rep. A curved face can bulge past them.
    fn vertices(&self, brep: &Arc<Instance>) -> Known<Vec<DVec3>> {
        const TOPOLOGY: [&str; 12] = [
            "Outer",
            "FbsmFaces",
            "SbsmBoundary",
            "CfsFaces",
            "Bounds",
            "Bound",
            "Polygon",
            "EdgeList",
            "EdgeElement",
            "EdgeStart",
            "EdgeEnd",
            "VertexGeometry",
        ];
        let (mut pending, mut seen, mut points) = (vec![brep.clone()], FxHashSet::default(), Vec::new());
        while let Some(item) = pending.pop() {
            for value in item.values().filter(|value| TOPOLOGY.contains(&value.name())) {
                let Some(value) = value.optional()? else { continue };
                let parts = if value.reference().is_ok() { vec![value] } else { value.items()?.collect() };
                for part in parts {
                    match self.model.class_of(part.reference()?) {
                        _ if !seen.insert(part.reference()?) => {}
                        Some(class) if class.is("IfcPoint") => points.push(self.point(part)?),
                        _ => pending.push(self.follow(part)?),
                    }
                }
            }
        }
        Ok(points)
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
        assert!(extent(item).unwrap_err().to_string().contains("contains itself"));
    }
}
