//! A region of the world, and how much of a line lies in it.
//!
//! A point is inside a shell if a ray from it crosses an odd number of faces. So faces need no triangles and no
//! consistent orientation, and Boolean operations are done on the answers, not on the shapes.

use super::extent::Extent;
use super::points::{area, bounds, mean};
use super::solid::Csg;
use glam::{DVec3, Vec3Swizzles};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use smallvec::SmallVec;

/// In world coordinates, in metres.
pub struct Volume {
    pub extent: Extent,
    region: Region,
}

pub(super) type Region = Csg<Boundary>;

pub(super) enum Boundary {
    Shell(RTree<GeomWithData<Rectangle<[f64; 3]>, Face>>),
    /// The region is behind it.
    Plane {
        point: DVec3,
        outward: DVec3,
    },
}

pub(super) struct Face {
    /// The outer boundary, then the holes.
    loops: Vec<Vec<DVec3>>,
    middle: DVec3,
    normal: DVec3,
}

/// Where a line may enter or leave, as shares of its length.
type Crossings = SmallVec<[f64; 8]>;

/// Added to every point, in metres. What lies exactly in the face between two rooms is then in one of them.
const NUDGE: DVec3 = DVec3::new(3.1e-6, 5.3e-6, 7.9e-6);
/// In metres: how far from its box a face that is not quite flat may be met.
const SLACK: f64 = 0.5;
/// A line that meets more faces than this is cut at only some of them.
const MAX_CROSSINGS: usize = 512;
/// The section of a compound region is summed over this many even strips, split again at up to that many corners.
const STRIPS: [usize; 2] = [64, 512];
const MAX_FLOORS: usize = 8;
/// A compound region with more solids or corners takes too long to measure.
const MAX_MEASURED: [usize; 2] = [64, 20_000];

impl Volume {
    /// `None` if the region has no bounds or no thickness.
    pub(super) fn new(region: Region) -> Option<Volume> {
        let (min, max) = bounds(region.corners(false).into_iter());
        ((max - min).is_finite() && min.cmplt(max).all()).then_some(Volume { extent: Extent { min, max }, region })
    }

    pub fn contains(&self, point: DVec3) -> bool {
        let point = point + NUDGE;
        point.cmpge(self.extent.min).all() && point.cmple(self.extent.max).all() && self.region.contains(point)
    }

    /// Whether its boundary may pass through a box. If not, the box is wholly inside or wholly outside.
    pub fn may_cut(&self, extent: Extent) -> bool {
        self.region.may_cut(Extent { min: extent.min + NUDGE, max: extent.max + NUDGE })
    }

    /// How much of a straight line is inside.
    pub fn length_inside(&self, [from, to]: [DVec3; 2]) -> f64 {
        let mut crossings = Crossings::from_slice(&[0.0, 1.0]);
        self.region.cross(from + NUDGE, to + NUDGE, &mut crossings);
        crossings.sort_unstable_by(f64::total_cmp);
        if crossings.len() > MAX_CROSSINGS {
            crossings = crossings.iter().copied().step_by(crossings.len() / MAX_CROSSINGS + 1).chain([1.0]).collect();
        }
        let inside = crossings.windows(2).filter(|piece| self.contains(from.lerp(to, piece[0].midpoint(piece[1]))));
        inside.map(|piece| piece[1] - piece[0]).sum::<f64>() * from.distance(to)
    }

    /// In plan, in square metres. For a body of several solids it is the largest section just above a solid's base,
    /// and `None` if they are too many.
    pub fn floor_area(&self) -> Option<f64> {
        if let Csg::Leaf(Boundary::Shell(faces)) = &self.region {
            // `area` is twice the area, and every floor has a ceiling.
            let in_plan = |outline: &Vec<DVec3>| area(outline).z.abs() / 4.0;
            let net = |loops: &[Vec<DVec3>]| in_plan(&loops[0]) - loops[1..].iter().map(in_plan).sum::<f64>();
            return Some(faces.iter().map(|face| net(&face.data.loops)).sum());
        }
        let (Extent { min, max }, corners) = (self.extent, self.region.corners(true));
        if self.region.solids() > MAX_MEASURED[0] || corners.len() > MAX_MEASURED[1] {
            return None;
        }
        let levels = |values: &mut Vec<f64>| {
            values.sort_by(f64::total_cmp);
            values.dedup_by(|a, b| *a - *b < 1e-6);
        };
        let mut edges: Vec<f64> = corners.iter().map(|corner| corner.y.clamp(min.y, max.y)).collect();
        levels(&mut edges);
        edges = edges.iter().copied().step_by(edges.len() / STRIPS[1] + 1).collect();
        edges.extend((0..=STRIPS[0]).map(|strip| min.y + (max.y - min.y) * strip as f64 / STRIPS[0] as f64));
        levels(&mut edges);
        let mut floors: Vec<f64> = self.region.corners(false).iter().map(|corner| corner.z).collect();
        levels(&mut floors);
        let strip = |edges: &[f64], z: f64| {
            let line = [min.x - 1.0, max.x + 1.0].map(|x| DVec3::new(x, edges[0].midpoint(edges[1]), z));
            self.length_inside(line) * (edges[1] - edges[0])
        };
        let section = |&z: &f64| edges.windows(2).map(|edges| strip(edges, z)).sum();
        Some(floors.iter().filter(|&&z| z < max.z).take(MAX_FLOORS).map(section).fold(0.0, f64::max))
    }
}

impl Region {
    /// Each face is its boundaries. Not every file says which is the outer one.
    pub(super) fn shell(faces: impl Iterator<Item = Vec<Vec<DVec3>>>) -> Region {
        let faces = faces.filter_map(|mut loops| {
            loops.sort_by(|a, b| area(b).length_squared().total_cmp(&area(a).length_squared()));
            let (min, max) = bounds(loops.iter().flatten().copied());
            let normal = area(loops.first()?).try_normalize().filter(|_| (max - min).is_finite())?;
            Some(GeomWithData::new(
                Rectangle::from_corners(min.into(), max.into()),
                Face { middle: mean(&loops[0]), loops, normal },
            ))
        });
        Csg::Leaf(Boundary::Shell(RTree::bulk_load(faces.collect())))
    }

    /// Of the solids that add to it, and `with_cuts` of the others too.
    fn corners(&self, with_cuts: bool) -> Vec<DVec3> {
        match self {
            Csg::Leaf(Boundary::Shell(faces)) => {
                faces.iter().flat_map(|face| &face.data.loops).flatten().copied().collect()
            }
            Csg::Difference(pair) if !with_cuts => pair[0].corners(false),
            _ => self.parts().iter().flat_map(|part| part.corners(with_cuts)).collect(),
        }
    }

    fn solids(&self) -> usize {
        self.parts().iter().map(Region::solids).sum::<usize>().max(1)
    }

    fn contains(&self, point: DVec3) -> bool {
        match self {
            Csg::Leaf(Boundary::Shell(faces)) => {
                let ray = AABB::from_corners(point.into(), point.with_z(f64::MAX).into());
                let is_above = |face: &Face| face.height_over(point) * face.normal.z > 0.0;
                let met = faces.locate_in_envelope_intersecting(ray).map(|face| &face.data);
                met.filter(|face| is_above(face) && face.covers(point)).count() % 2 == 1
            }
            Csg::Leaf(Boundary::Plane { point: on_plane, outward }) => (point - *on_plane).dot(*outward) < 0.0,
            Csg::Union(parts) => parts.iter().any(|part| part.contains(point)),
            Csg::Intersection(pair) => pair[0].contains(point) && pair[1].contains(point),
            Csg::Difference(pair) => pair[0].contains(point) && !pair[1].contains(point),
        }
    }

    fn may_cut(&self, extent: Extent) -> bool {
        match self {
            Csg::Leaf(Boundary::Shell(faces)) => {
                faces.locate_in_envelope_intersecting(extent.envelope()).next().is_some()
            }
            Csg::Leaf(Boundary::Plane { point, outward }) => {
                (extent.centre() - *point).dot(*outward).abs() <= outward.abs().dot(extent.max - extent.min) / 2.0
            }
            _ => self.parts().iter().any(|part| part.may_cut(extent)),
        }
    }

    fn cross(&self, from: DVec3, to: DVec3, crossings: &mut Crossings) {
        let through = |point: DVec3, normal: DVec3| {
            Some((point - from).dot(normal) / (to - from).dot(normal)).filter(|share| (0.0..1.0).contains(share))
        };
        match self {
            // A crossing too many only splits a piece in two, so the face's plane and its box are enough.
            Csg::Leaf(Boundary::Shell(faces)) => {
                let near = faces.locate_in_envelope_intersecting(AABB::from_corners(from.into(), to.into()));
                crossings.extend(near.filter_map(|face| {
                    let (min, max) =
                        (DVec3::from(face.geom().lower()) - SLACK, DVec3::from(face.geom().upper()) + SLACK);
                    let is_near = |point: DVec3| point.cmpge(min).all() && point.cmple(max).all();
                    through(face.data.middle, face.data.normal).filter(|&share| is_near(from.lerp(to, share)))
                }));
            }
            Csg::Leaf(Boundary::Plane { point, outward }) => crossings.extend(through(*point, *outward)),
            _ => {
                for part in self.parts() {
                    part.cross(from, to, crossings);
                }
            }
        }
    }
}

impl Face {
    /// Along its normal.
    fn height_over(&self, point: DVec3) -> f64 {
        (self.middle - point).dot(self.normal)
    }

    /// Whether a point is within it in plan. Of two faces that share an edge, exactly one has a point on it.
    fn covers(&self, point: DVec3) -> bool {
        let edges = self.loops.iter().flat_map(|outline| outline.iter().zip(outline.iter().cycle().skip(1)));
        let passes_right = |(a, b): &(&DVec3, &DVec3)| {
            let (a, b) = ((**a - point).xy(), (**b - point).xy());
            (a.y > 0.0) != (b.y > 0.0) && (a.perp_dot(b) > 0.0) == (b.y > 0.0)
        };
        edges.filter(passes_right).count() % 2 == 1
    }
}
