//! Reads a body as the volume that it encloses, with its voids and with what Boolean operations cut away.

use super::body::{FURTHEST, bounds};
use super::mesh::area;
use super::volume::{Region, Volume, mean};
use super::{Flaw, Instance, Known, Reader};
use glam::{DAffine3, DVec3};
use std::cell::Cell;
use std::sync::Arc;

/// How far items may nest in items; more is taken to be a cycle.
const DEEPEST: usize = 100;
/// What an item costs, in corners.
const ITEM_COST: usize = 50;
const MOST_CORNERS: usize = 1_000_000;
/// In metres: a bounded half space is a prism that reaches this far both ways.
const ENDLESS: f64 = 1000.0;

/// In metres: a curved face that is on average no wider than this in plan is a wall.
const UPRIGHT: f64 = 0.01;
/// In metres: a curved floor or ceiling whose edges are this near to a plane, as a ramp's are, is taken to be that plane.
const NEARLY_FLAT: f64 = 0.5;

struct Enclosure<'a> {
    reader: &'a Reader<'a>,
    product: &'a Instance,
    corners_left: Cell<usize>,
}

impl Reader<'_> {
    /// Its corners are taken from `corners_left`, since mapped items can name far more of them than a file has bytes.
    pub(super) fn volume(&self, product: &Instance, corners_left: &mut usize) -> Known<Volume> {
        let (body, allowed) = (self.body_representation(product)?, MOST_CORNERS.min(*corners_left));
        let enclosure = Enclosure { reader: self, product, corners_left: Cell::new(allowed) };
        let region = enclosure.items(&body, self.world_placement(product)?, 0);
        *corners_left -= allowed - enclosure.corners_left.get();
        Volume::new(region?).ok_or(Flaw::EnclosesNothing.of(product.id))
    }
}

impl Enclosure<'_> {
    fn items(&self, representation: &Instance, transform: DAffine3, depth: usize) -> Known<Region> {
        let mut items = self.reader.follow_all(representation.get("Items"))?;
        // Some exporters put the outline in with the solid.
        items.retain(|item| !item.is("IfcCurve") && !item.is("IfcGeometricSet"));
        items.iter().map(|item| self.item(item, transform, depth + 1)).collect::<Known<_>>().map(union)
    }

    fn item(&self, item: &Instance, transform: DAffine3, depth: usize) -> Known<Region> {
        let reader = self.reader;
        self.spend(if depth > DEEPEST { usize::MAX } else { ITEM_COST })?;
        let part = |name| self.item(&*reader.follow(item.get(name))?, transform, depth + 1);
        if item.is("IfcMappedItem") {
            let (representation, mapping) = reader.mapped(item)?;
            self.items(&representation, transform * mapping, depth)
        } else if item.is("IfcBooleanResult") {
            let pair = [part("FirstOperand")?, part("SecondOperand")?];
            Ok(match item.get("Operator").enumeration()? {
                Some("UNION") => Region::Union(pair.into()),
                Some("INTERSECTION") => Region::Intersection(pair.into()),
                _ => Region::Difference(pair.into()),
            })
        } else if item.is("IfcCsgSolid") {
            part("TreeRootExpression")
        } else if item.is("IfcHalfSpaceSolid") {
            self.half_space(item, transform)
        } else if item.is("IfcAdvancedBrep") {
            self.exact_brep(item, transform)
        } else if let Some(mut mesh) = reader.mesh(item)? {
            if !mesh.circles.is_empty() {
                return Err(Flaw::CurvedFaces.of(item.id));
            }
            reader.add_shells(&mut mesh, &reader.follow_all(item.get("Voids"))?, item)?;
            self.shell(mesh.faces, transform)
        } else if item.class_name() == "IfcExtrudedAreaSolid" {
            let (frame, along) = (transform * reader.axes(item.get("Position"))?, reader.extrusion(item)?);
            let profile = reader.follow(item.get("SweptArea"))?;
            let profiles = if profile.is("IfcCompositeProfileDef") {
                reader.follow_all(profile.get("Profiles"))?
            } else {
                vec![profile]
            };
            let prisms = profiles.iter().map(|profile| self.prism(reader.boundaries(profile, 0)?, along, frame));
            prisms.collect::<Known<_>>().map(union)
        } else {
            let (outline, along) = reader.prism(item)?.ok_or(item.unsupported())?;
            self.prism(vec![outline], along, transform * reader.axes(item.get("Position"))?)
        }
    }

    /// A curved wall becomes a flat upright strip along each piece of its edges. Upright faces only say where a line is
    /// cut, so strips may overlap.
    fn exact_brep(&self, brep: &Instance, transform: DAffine3) -> Known<Region> {
        let (reader, mut faces) = (self.reader, Vec::new());
        for shell in [reader.follow(brep.get("Outer"))?].into_iter().chain(reader.follow_all(brep.get("Voids"))?) {
            for face in reader.follow_all(shell.get("CfsFaces"))? {
                let boundary = |bound: &Arc<Instance>| {
                    let mut points = Vec::new();
                    for edge in reader.follow_all(reader.follow(bound.get("Bound"))?.get("EdgeList"))? {
                        let along = reader.edge_points(&edge)?;
                        self.spend(along.len())?;
                        points.extend(along.into_iter().map(|point| transform.transform_point3(point)));
                    }
                    Ok(points)
                };
                let loops: Vec<Vec<DVec3>> =
                    reader.follow_all(face.get("Bounds"))?.iter().map(boundary).collect::<Known<_>>()?;
                if reader.follow(face.get("FaceSurface"))?.is("IfcPlane") {
                    faces.push(loops);
                } else if let Some(strips) = upright_strips(&loops) {
                    faces.extend(strips);
                } else if loops.iter().all(|outline| is_nearly_flat(outline)) {
                    faces.push(loops);
                } else {
                    return Err(Flaw::CurvedFaces.of(brep.id));
                }
            }
        }
        self.shell(faces, DAffine3::IDENTITY)
    }

    fn half_space(&self, solid: &Instance, transform: DAffine3) -> Known<Region> {
        let surface = self.reader.follow(solid.get("BaseSurface"))?;
        if !surface.is("IfcPlane") {
            return Err(surface.unsupported());
        }
        let plane = transform * self.reader.axes(surface.get("Position"))?;
        let normal = plane.x_axis.cross(plane.y_axis).normalize_or_zero() * plane.matrix3.determinant().signum();
        let agrees = !solid.get("AgreementFlag").source().eq_ignore_ascii_case(".F.");
        let half = Region::Half { point: plane.translation, outward: if agrees { normal } else { -normal } };
        let Some(boundary) = solid.get("PolygonalBoundary").optional()? else { return Ok(half) };
        let frame = transform * self.reader.axes(solid.get("Position"))?;
        let reach = DVec3::Z * ENDLESS / frame.z_axis.length();
        let outline = self.reader.curve_points(boundary)?.into_iter().map(|point| point - reach).collect();
        Ok(Region::Intersection([half, self.prism(vec![outline], 2.0 * reach, frame)?].into()))
    }

    fn prism(&self, boundaries: Vec<Vec<DVec3>>, along: DVec3, transform: DAffine3) -> Known<Region> {
        let edges = boundaries.iter().flat_map(|outline| outline.iter().zip(outline.iter().cycle().skip(1)));
        let mut faces: Vec<_> = edges.map(|(&a, &b)| vec![vec![a, b, b + along, a + along]]).collect();
        faces.push(boundaries.iter().map(|outline| outline.iter().map(|&point| point + along).collect()).collect());
        faces.push(boundaries);
        self.shell(faces, transform)
    }

    fn shell(&self, mut faces: Vec<Vec<Vec<DVec3>>>, transform: DAffine3) -> Known<Region> {
        self.spend(faces.iter().flatten().map(Vec::len).sum())?;
        for point in faces.iter_mut().flatten().flatten() {
            *point = transform.transform_point3(*point);
            if !point.abs().cmplt(DVec3::splat(FURTHEST)).all() {
                return Err(Flaw::BodyOutOfRange.of(self.product.id));
            }
        }
        Ok(Region::shell(faces.into_iter()))
    }

    fn spend(&self, corners: usize) -> Known<()> {
        let left = self.corners_left.get().checked_sub(corners);
        left.map(|left| self.corners_left.set(left)).ok_or(Flaw::TooManyParts.of(self.product.id))
    }
}

/// `None` if the face is not upright.
fn upright_strips(loops: &[Vec<DVec3>]) -> Option<Vec<Vec<Vec<DVec3>>>> {
    let (min, max) = bounds(loops.iter().flatten().copied());
    let edges = loops.iter().flat_map(|outline| outline.windows(2));
    let length: f64 = edges.clone().map(|edge| (edge[1] - edge[0]).truncate().length()).sum();
    let in_plan = loops.iter().map(|outline| area(outline).z.abs() / 2.0);
    let net = 2.0 * in_plan.clone().fold(0.0, f64::max) - in_plan.sum::<f64>();
    let strip = move |edge: &[DVec3]| {
        vec![vec![edge[0].with_z(min.z), edge[1].with_z(min.z), edge[1].with_z(max.z), edge[0].with_z(max.z)]]
    };
    (net <= UPRIGHT * length / 2.0).then(|| edges.map(strip).collect())
}

fn is_nearly_flat(outline: &[DVec3]) -> bool {
    let (middle, normal) = (mean(outline), area(outline).normalize_or_zero());
    outline.iter().all(|&point| (point - middle).dot(normal).abs() <= NEARLY_FLAT)
}

fn union(parts: Vec<Region>) -> Region {
    <[Region; 1]>::try_from(parts).map_or_else(Region::Union, |[only]| only)
}
