//! Reads a body as the volume that it encloses, with its voids and with what Boolean operations cut away.

use super::points::{FURTHEST, area, bounds, mean};
use super::solid::{Budget, Csg, Faces, PlacedSolid, Prism, Solid};
use super::volume::{Boundary, Region, Volume};
use crate::model::{Flaw, Instance, Known, Reader, Value};
use glam::{DAffine3, DVec3};
use std::cell::Cell;

const MAX_CORNERS: usize = 1_000_000;
/// In metres: a bounded half space is a prism that reaches this far both ways.
const ENDLESS: f64 = 1000.0;

/// In metres: a curved face that is on average no wider than this in plan is a wall.
const UPRIGHT: f64 = 0.01;
/// In metres: a curved floor or ceiling whose edges are this near to a plane, as a ramp's are, is taken to be that plane.
const NEARLY_FLAT: f64 = 0.5;

struct Enclosure<'a> {
    reader: &'a Reader<'a>,
    budget: Budget,
}

impl Reader<'_> {
    /// Its corners are taken from `corners_left`.
    pub(super) fn volume(&self, product: &Instance, corners_left: &mut usize) -> Known<Volume> {
        let allowed = MAX_CORNERS.min(*corners_left);
        let enclosure = Enclosure { reader: self, budget: Budget { product: product.id, corners: Cell::new(allowed) } };
        let region = self.csg(product, &enclosure.budget, &|placed| enclosure.region(placed));
        *corners_left -= allowed - enclosure.budget.corners.get();
        Volume::new(region?).ok_or(Flaw::EnclosesNothing.of(product.id))
    }
}

impl Enclosure<'_> {
    fn region(&self, placed: &PlacedSolid) -> Known<Region> {
        let reader = self.reader;
        match placed.solid() {
            Solid::HalfSpace { surface, is_behind, boundary } => self.half_space(placed, surface, is_behind, boundary),
            Solid::Faces(Faces::Brep { brep, is_exact: true }) => self.exact_brep(brep, placed.transform),
            Solid::Faces(faces) => {
                let mut mesh = reader.mesh(faces)?;
                if !mesh.circles.is_empty() {
                    return Err(Flaw::CurvedFaces.of(placed.item.id));
                }
                reader.add_voids(&mut mesh, faces)?;
                self.shell(mesh.faces, placed.transform)
            }
            Solid::Prism(Prism::Extrusion(extrusion)) => {
                let (frame, along) = (placed.frame(reader)?, extrusion.along(reader)?);
                let profiles = reader.profile_parts(extrusion.profile)?;
                let prisms = profiles.iter().map(|profile| self.prism(reader.boundaries(profile, 0)?, along, frame));
                prisms.collect::<Known<_>>().map(Csg::union)
            }
            Solid::Prism(prism) => {
                let (outline, along) = prism.read(reader)?;
                self.prism(vec![outline], along, placed.frame(reader)?)
            }
            _ => Err(placed.unsupported()),
        }
    }

    /// A curved wall becomes a flat upright strip along each piece of its edges. Upright faces only say where a line is
    /// cut, so strips may overlap.
    fn exact_brep(&self, brep: &Instance, transform: DAffine3) -> Known<Region> {
        let mut faces = Vec::new();
        self.reader.exact_faces(brep, &self.budget, |mut loops, is_plane| {
            for point in loops.iter_mut().flatten() {
                *point = transform.transform_point3(*point);
            }
            if !is_plane && let Some(strips) = upright_strips(&loops) {
                faces.extend(strips);
            } else if is_plane || loops.iter().all(|outline| is_nearly_flat(outline)) {
                faces.push(loops);
            } else {
                return Err(Flaw::CurvedFaces.of(brep.id));
            }
            Ok(())
        })?;
        self.shell(faces, DAffine3::IDENTITY)
    }

    fn half_space(&self, placed: &PlacedSolid, surface: Value, is_behind: bool, boundary: Value) -> Known<Region> {
        let plane = placed.transform * self.reader.plane(surface)?;
        let normal = plane.x_axis.cross(plane.y_axis).normalize_or_zero() * plane.matrix3.determinant().signum();
        let outward = if is_behind { normal } else { -normal };
        let half = Csg::Leaf(Boundary::Plane { point: plane.translation, outward });
        let Some(boundary) = boundary.optional()? else { return Ok(half) };
        let frame = placed.frame(self.reader)?;
        let reach = DVec3::Z * ENDLESS / frame.z_axis.length();
        let outline = self.reader.curve_points(boundary)?.into_iter().map(|point| point - reach).collect();
        Ok(Csg::Intersection([half, self.prism(vec![outline], 2.0 * reach, frame)?].into()))
    }

    fn prism(&self, boundaries: Vec<Vec<DVec3>>, along: DVec3, transform: DAffine3) -> Known<Region> {
        let edges = boundaries.iter().flat_map(|outline| outline.iter().zip(outline.iter().cycle().skip(1)));
        let mut faces: Vec<_> = edges.map(|(&a, &b)| vec![vec![a, b, b + along, a + along]]).collect();
        faces.push(boundaries.iter().map(|outline| outline.iter().map(|&point| point + along).collect()).collect());
        faces.push(boundaries);
        self.shell(faces, transform)
    }

    fn shell(&self, mut faces: Vec<Vec<Vec<DVec3>>>, transform: DAffine3) -> Known<Region> {
        self.budget.spend(faces.iter().flatten().map(Vec::len).sum())?;
        for point in faces.iter_mut().flatten().flatten() {
            *point = transform.transform_point3(*point);
            if !point.abs().cmplt(DVec3::splat(FURTHEST)).all() {
                return Err(Flaw::BodyOutOfRange.of(self.budget.product));
            }
        }
        Ok(Region::shell(faces.into_iter()))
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
