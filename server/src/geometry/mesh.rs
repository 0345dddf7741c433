//! The faces of a B-rep or a face set, and the flat ends and open rims among them.

use super::mouth::Mouth;
use super::points::{area, bounds};
use super::solid::{Budget, Faces};
use crate::model::{Flaw, Instance, Known, Reader, Value};
use glam::DVec3;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Faces that meet at less than 40° are facets of one curved surface.
const SMOOTH: f64 = 0.766;
/// The cosine within which faces count as lying in one plane.
const FLAT: f64 = 0.9995;
/// Corners nearer than this share of the mesh's size are one.
const WELD: f64 = 1e-5;
/// A face set can name far more corners than its file has bytes.
const MAX_CORNERS: usize = 3_000_000;

/// In the solid's own coordinates.
#[derive(Default)]
pub struct Mesh {
    /// The outer boundary of each face, then its holes.
    pub faces: Vec<Vec<Vec<DVec3>>>,
    /// The circular edges of an exact B-rep, whose curved faces are not followed.
    pub circles: Vec<Mouth>,
    corners: usize,
}

impl Reader<'_> {
    /// Without its voids.
    pub(super) fn mesh(&self, faces: Faces) -> Known<Mesh> {
        let (solid, shells) = match faces {
            Faces::Indexed(set) => return self.face_set(set),
            Faces::Brep { brep, .. } => (brep, vec![self.follow(brep.get("Outer"))?]),
            Faces::Shells { model, shells } => (model, self.follow_all(shells)?),
        };
        let mut mesh = Mesh::default();
        self.add_shells(&mut mesh, &shells, solid)?;
        Ok(mesh)
    }

    pub(super) fn add_voids(&self, mesh: &mut Mesh, faces: Faces) -> Known<()> {
        let Faces::Brep { brep, .. } = faces else { return Ok(()) };
        self.add_shells(mesh, &self.follow_all(brep.get("Voids"))?, brep)
    }

    /// Gives `each` face of an exact B-rep and of its voids, as points along its curved edges, and whether it is plane.
    pub(super) fn exact_faces(
        &self,
        brep: &Instance,
        budget: &Budget,
        mut each: impl FnMut(Vec<Vec<DVec3>>, bool) -> Known<()>,
    ) -> Known<()> {
        let boundary = |bound: &Arc<Instance>| {
            let mut points = Vec::new();
            for edge in self.follow_all(self.follow(bound.get("Bound"))?.get("EdgeList"))? {
                let along = self.edge_points(&edge)?;
                budget.spend(along.len())?;
                points.extend(along);
            }
            Ok(points)
        };
        for shell in [self.follow(brep.get("Outer"))?].into_iter().chain(self.follow_all(brep.get("Voids"))?) {
            for face in self.follow_all(shell.get("CfsFaces"))? {
                let loops = self.follow_all(face.get("Bounds"))?.iter().map(boundary).collect::<Known<_>>()?;
                each(loops, self.follow(face.get("FaceSurface"))?.is("IfcPlane"))?;
            }
        }
        Ok(())
    }

    /// For less work than its mesh.
    pub(super) fn corners(&self, faces: Faces) -> Known<Vec<DVec3>> {
        match faces {
            Faces::Indexed(set) => self.point_list(set.get("Coordinates")),
            Faces::Brep { brep: solid, .. } | Faces::Shells { model: solid, .. } => self.vertices(solid),
        }
    }

    /// The corners of a B-rep. A curved face can bulge past them.
    pub(super) fn vertices(&self, brep: &Instance) -> Known<Vec<DVec3>> {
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
        let (mut pending, mut seen, mut points) = (Vec::new(), FxHashSet::default(), Vec::new());
        let mut visit = |item: &Instance, pending: &mut Vec<Arc<Instance>>| {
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
            Ok(())
        };
        visit(brep, &mut pending)?;
        while let Some(item) = pending.pop() {
            visit(&item, &mut pending)?;
        }
        Ok(points)
    }

    fn add_shells(&self, mesh: &mut Mesh, shells: &[Arc<Instance>], solid: &Instance) -> Known<()> {
        for shell in shells {
            for face in shell.get("CfsFaces").items()? {
                let mut bounds = self.follow_all(self.follow(face)?.get("Bounds"))?;
                bounds.sort_by_key(|bound| !bound.is("IfcFaceOuterBound"));
                let loops = bounds.iter().map(|bound| self.face_loop(bound.get("Bound"), &mut mesh.circles));
                let loops = loops.collect::<Known<_>>()?;
                mesh.add(loops, solid)?;
            }
        }
        Ok(())
    }

    fn face_loop(&self, bound: Value, circles: &mut Vec<Mouth>) -> Known<Vec<DVec3>> {
        let bound = self.follow(bound)?;
        let mut corners: Vec<DVec3> =
            bound.get("Polygon").items()?.map(|point| self.point(point)).collect::<Known<_>>()?;
        for oriented in self.follow_all(bound.get("EdgeList"))? {
            let edge = self.follow(oriented.get("EdgeElement"))?;
            let first = if oriented.get("Orientation").enumeration()? == Some("F") { "EdgeEnd" } else { "EdgeStart" };
            corners.push(self.point(self.follow(edge.get(first))?.get("VertexGeometry"))?);
            let curve = self.follow_optional(edge.get("EdgeGeometry"))?;
            let basis = curve.as_ref().and_then(|curve| self.follow(curve.get("BasisCurve")).ok());
            if let Some(circle) = basis.or(curve).filter(|curve| curve.is("IfcCircle")) {
                let frame = self.axes(circle.get("Position"))?;
                circles.push(Mouth::new(frame.translation, frame.z_axis, circle.get("Radius").number()?));
            }
        }
        Ok(corners)
    }

    fn face_set(&self, set: &Instance) -> Known<Mesh> {
        let outside = Flaw::IndexOutsidePointList.of(set.id);
        let pick = |points: &[DVec3], indices: Value| {
            let point = |index: Value| points.get((index.number()? as usize).wrapping_sub(1)).copied().ok_or(outside);
            indices.items()?.map(point).collect::<Known<Vec<DVec3>>>()
        };
        let mut points = self.point_list(set.get("Coordinates"))?;
        if let Some(order) = set.get("PnIndex").optional()? {
            points = pick(&points, order)?;
        }
        let mut mesh = Mesh::default();
        for triangle in set.get("CoordIndex").items()? {
            mesh.add(vec![pick(&points, triangle)?], set)?;
        }
        for face in set.get("Faces").items()? {
            let face = self.follow(face)?;
            let loops = [face.get("CoordIndex")].into_iter().chain(face.get("InnerCoordIndices").items()?);
            mesh.add(loops.map(|indices| pick(&points, indices)).collect::<Known<_>>()?, set)?;
        }
        Ok(mesh)
    }
}

impl Mesh {
    pub fn points(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.faces.iter().flatten().flatten().copied()
    }

    /// Where a pipe could be joined: each flat surface that has sharp edges all round, and each flat open rim.
    pub fn mouths(&self) -> Vec<Mouth> {
        let areas: Vec<DVec3> = self.faces.iter().map(|face| area(&face[0])).collect();
        let normals: Vec<DVec3> = areas.iter().map(|area| area.normalize_or_zero()).collect();
        let (corners, edges) = self.edges();
        let (mut surfaces, mut rims) = (UnionFind::new(self.faces.len()), UnionFind::new(corners.len()));
        let mut open_edges = Vec::new();
        for shared in edges.chunk_by(|a, b| a.0 == b.0) {
            match *shared {
                [(edge, _)] => {
                    rims.union(edge[0], edge[1]);
                    open_edges.push(edge);
                }
                [(_, a), (_, b)] if normals[a].dot(normals[b]).abs() > SMOOTH => {
                    surfaces.union(a, b);
                }
                _ => {}
            }
        }
        let mut mouths = self.circles.clone();
        let mut faces: Vec<(usize, usize)> = (0..self.faces.len())
            .filter(|&face| normals[face] != DVec3::ZERO)
            .map(|face| (surfaces.find_mut(face), face))
            .collect();
        faces.sort_unstable();
        for surface in faces.chunk_by(|a, b| a.0 == b.0) {
            let normal = normals[surface[0].1];
            if surface.iter().all(|&(_, face)| normals[face].dot(normal).abs() > FLAT) {
                let outlines = surface.iter().map(|&(_, face)| (&self.faces[face][0], areas[face].length()));
                let (moment, total) = outlines.clone().fold((DVec3::ZERO, 0.0), |(moment, total), (outline, area)| {
                    (moment + centroid(outline, normal) * area, total + area)
                });
                mouths.push(Mouth::around(
                    moment / total,
                    normal,
                    outlines.flat_map(|(outline, _)| outline.iter().copied()),
                ));
            }
        }
        open_edges.sort_by_key(|edge| rims.find(edge[0]));
        let rims = open_edges.chunk_by(|a, b| rims.equiv(a[0], b[0]));
        mouths.extend(
            rims.filter_map(|rim| flat_rim(&rim.iter().map(|edge| edge.map(|at| corners[at])).collect::<Vec<_>>())),
        );
        mouths
    }

    fn add(&mut self, loops: Vec<Vec<DVec3>>, solid: &Instance) -> Known<()> {
        self.corners += loops.iter().map(Vec::len).sum::<usize>();
        if loops.first().is_some_and(|outer| !outer.is_empty()) {
            self.faces.push(loops);
        }
        if self.corners > MAX_CORNERS { Err(Flaw::TooManyFaces.of(solid.id)) } else { Ok(()) }
    }

    /// The welded corners, and every edge between two of them with its face, sorted.
    fn edges(&self) -> (Vec<DVec3>, Vec<([usize; 2], usize)>) {
        let (min, max) = bounds(self.points());
        let step = (max - min).max_element() * WELD;
        let (mut corners, mut indices, mut edges) = (Vec::new(), FxHashMap::default(), Vec::new());
        let mut weld = |point: DVec3| {
            *indices.entry(((point - min) / step).round().as_i64vec3()).or_insert_with(|| {
                corners.push(point);
                corners.len() - 1
            })
        };
        for (face, outline) in
            self.faces.iter().enumerate().flat_map(|(face, loops)| loops.iter().map(move |outline| (face, outline)))
        {
            let welded: Vec<usize> = outline.iter().map(|&point| weld(point)).collect();
            let pairs = welded.iter().zip(welded.iter().cycle().skip(1)).filter(|(a, b)| a != b);
            edges.extend(pairs.map(|(&a, &b)| ([a.min(b), a.max(b)], face)));
        }
        edges.sort_unstable();
        (corners, edges)
    }
}

fn centroid(outline: &[DVec3], normal: DVec3) -> DVec3 {
    let moment = |edge: &[DVec3]| {
        let (a, b) = (edge[0] - outline[0], edge[1] - outline[0]);
        (a + b) / 3.0 * a.cross(b).dot(normal)
    };
    outline[0] + outline.windows(2).map(moment).sum::<DVec3>() / area(outline).dot(normal)
}

fn flat_rim(edges: &[[DVec3; 2]]) -> Option<Mouth> {
    let length: f64 = edges.iter().map(|[a, b]| a.distance(*b)).sum();
    let centre = edges.iter().map(|[a, b]| a.midpoint(*b) * a.distance(*b)).sum::<DVec3>() / length;
    let sectors = edges.iter().map(|[a, b]| (*a - centre).cross(*b - centre));
    let normal = sectors.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?.try_normalize()?;
    let points = edges.iter().flatten().copied();
    let mouth = Mouth::around(centre, normal, points.clone());
    points.map(|point| (point - centre).dot(normal).abs()).all(|off| off < 0.05 * mouth.radius).then_some(mouth)
}
