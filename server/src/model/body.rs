//! What of a body matters for joining it to others: the boxes that it fills, and its mouths.

use super::{Cause, Instance, Known, Part, Reader};
use glam::{DAffine3, DVec3};
use std::sync::Arc;

/// In world coordinates, in metres.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    pub blocks: Vec<Block>,
    /// The largest first.
    pub mouths: Vec<Mouth>,
}

/// A flat end or an open rim, where another element could be joined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mouth {
    pub centre: DVec3,
    /// Square to it, pointing either way.
    pub axis: DVec3,
    /// To its furthest corner.
    pub radius: f64,
    /// A side of a prism, not the profile that was swept.
    pub is_side: bool,
    /// No part of the body reaches past its plane.
    pub is_outermost: bool,
}

/// A box at any angle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub centre: DVec3,
    /// From the centre to three of its faces.
    pub arms: [DVec3; 3],
}

/// One solid, in its own coordinates.
pub(super) struct Piece {
    block: Block,
    mouths: Vec<Mouth>,
    /// Enough of its points to tell how far it reaches in any direction.
    hull: Vec<DVec3>,
}

type PlacedPiece = (Arc<Piece>, DAffine3);

const MOST_MOUTHS: usize = 96;
const MOST_BLOCKS: usize = 48;
const MOST_HULL_POINTS: usize = 400;
/// In metres: nothing is joined to a smaller face, and nothing stands further from the origin.
const SMALLEST_MOUTH: f64 = 0.002;
pub const FURTHEST: f64 = 1e9;

impl Reader<'_> {
    /// Solids of a kind that is not evaluated are left out.
    pub fn body(&self, product: &Instance) -> Known<Body> {
        let (pieces, blocks) = self.placed_pieces(product)?;
        let all = pieces.iter().flat_map(|(piece, transform)| piece.mouths.iter().map(|mouth| mouth.moved(*transform)));
        let mut mouths = distinct(all.filter(|mouth| mouth.radius >= SMALLEST_MOUTH).collect());
        let hulls = pieces
            .iter()
            .flat_map(|(piece, transform)| piece.hull.iter().map(|&point| transform.transform_point3(point)));
        let hull: Vec<DVec3> = hulls.collect();
        for mouth in &mut mouths {
            let is_behind = |sense: f64| {
                hull.iter().all(|&point| (point - mouth.centre).dot(mouth.axis) * sense < 0.1 * mouth.radius)
            };
            mouth.is_outermost = is_behind(1.0) || is_behind(-1.0);
        }
        Ok(Body { blocks, mouths })
    }

    /// The blocks of its [`Body`], for less work.
    pub fn blocks(&self, product: &Instance) -> Known<Vec<Block>> {
        Ok(self.placed_pieces(product)?.1)
    }

    fn placed_pieces(&self, product: &Instance) -> Known<(Vec<PlacedPiece>, Vec<Block>)> {
        let world = self.world_placement(product)?;
        let (mut pieces, mut unread) = (Vec::new(), Cause::Missing(Part::Body).of(product.id));
        for (solid, transform) in self.solids(product)? {
            match self.piece(&solid) {
                Ok(piece) => pieces.push((piece, world * transform)),
                Err(unknown) => unread = unknown,
            }
        }
        let mut blocks: Vec<Block> = pieces.iter().map(|(piece, transform)| piece.block.moved(*transform)).collect();
        if blocks.is_empty()
            || !blocks.iter().all(|block| (block.centre.abs() + block.reach()).cmplt(DVec3::splat(FURTHEST)).all())
        {
            return Err(unread);
        }
        if blocks.len() > MOST_BLOCKS {
            blocks = vec![Block::around(blocks.iter().flat_map(Block::span), DAffine3::IDENTITY)];
        }
        Ok((pieces, blocks))
    }

    fn piece(&self, solid: &Arc<Instance>) -> Known<Arc<Piece>> {
        if let Some(known) = self.pieces.borrow().get(&solid.id) {
            return known.clone();
        }
        let piece = self.read_piece(solid).map(|(frame, points, mouths)| {
            Arc::new(Piece {
                block: Block::around(points.iter().copied(), frame),
                mouths: distinct(mouths.into_iter().map(|mouth| mouth.moved(frame)).collect()),
                hull: points
                    .iter()
                    .step_by(points.len() / MOST_HULL_POINTS + 1)
                    .map(|&point| frame.transform_point3(point))
                    .collect(),
            })
        });
        self.pieces.borrow_mut().insert(solid.id, piece.clone());
        piece
    }

    /// The solid's frame, with its points and its mouths in that frame.
    fn read_piece(&self, solid: &Arc<Instance>) -> Known<(DAffine3, Vec<DVec3>, Vec<Mouth>)> {
        if let Some(mesh) = self.mesh(solid)? {
            let rims = mesh.circles.iter().flat_map(|circle| circle.rim());
            return Ok((DAffine3::IDENTITY, mesh.points().chain(rims).collect(), mesh.mouths()));
        }
        let frame = self.axes(solid.get("Position"))?;
        if let Some((outline, along)) = self.prism(solid)? {
            let points = outline.iter().flat_map(|&point| [point, point + along]).collect();
            return Ok((frame, points, prism_mouths(&outline, along)));
        }
        let profile = || Ok(profile_mouth(&self.outline(&*self.follow(solid.get("SweptArea"))?, 0)?));
        let sections: Vec<Mouth> = if solid.is("IfcRevolvedAreaSolid") {
            let (start, turn) = (profile()?, self.revolution(solid)?);
            (0..=8).map(|step| start.moved(turn(f64::from(step) / 8.0))).collect()
        } else if solid.get("Directrix").optional()?.is_some() {
            let radius = if solid.is("IfcSweptDiskSolid") { solid.get("Radius").number()? } else { profile()?.radius };
            let path = self.curve_points(solid.get("Directrix"))?;
            let legs = path.windows(2).filter_map(|leg| Some((leg, (leg[1] - leg[0]).try_normalize()?)));
            legs.flat_map(|(leg, axis)| leg.iter().map(move |&point| Mouth::new(point, axis, radius))).collect()
        } else {
            return Err(solid.unsupported());
        };
        let ends = sections.first().into_iter().chain(sections.last()).copied().collect();
        Ok((frame, sections.iter().flat_map(|section| section.rim()).collect(), ends))
    }
}

impl Mouth {
    pub(super) fn new(centre: DVec3, axis: DVec3, radius: f64) -> Mouth {
        Mouth { centre, axis, radius, is_side: false, is_outermost: false }
    }

    pub(super) fn around(centre: DVec3, axis: DVec3, corners: impl Iterator<Item = DVec3>) -> Mouth {
        Mouth::new(centre, axis, corners.map(|corner| corner.distance(centre)).fold(0.0, f64::max))
    }

    fn moved(self, transform: DAffine3) -> Mouth {
        let (x, y) = square_pair(self.axis);
        let [x, y] = [x, y].map(|arm| transform.transform_vector3(arm));
        let (centre, radius) = (transform.transform_point3(self.centre), self.radius * x.length().max(y.length()));
        Mouth { centre, axis: x.cross(y).normalize_or_zero(), radius, ..self }
    }

    fn rim(self) -> [DVec3; 4] {
        let (x, y) = square_pair(self.axis);
        [x, y, -x, -y].map(|arm| self.centre + arm * self.radius)
    }
}

impl Block {
    fn around(points: impl Iterator<Item = DVec3>, frame: DAffine3) -> Block {
        let (min, max) = bounds(points);
        Block { centre: min.midpoint(max), arms: DVec3::AXES.map(|axis| axis * (max - min) / 2.0) }.moved(frame)
    }

    fn moved(self, transform: DAffine3) -> Block {
        Block {
            centre: transform.transform_point3(self.centre),
            arms: self.arms.map(|arm| transform.transform_vector3(arm)),
        }
    }

    /// How far it reaches from its centre along each of the world's axes.
    pub fn reach(&self) -> DVec3 {
        self.arms.iter().map(|arm| arm.abs()).sum()
    }

    /// The lowest and the highest corner of the box round it along the world's axes.
    pub fn span(&self) -> [DVec3; 2] {
        [self.centre - self.reach(), self.centre + self.reach()]
    }

    /// Zero for a point inside it.
    pub fn distance(&self, point: DVec3) -> f64 {
        let offset = point - self.centre;
        let arms = self.arms.iter().filter(|arm| arm.length_squared() > 0.0);
        offset.distance(arms.map(|&arm| arm * (offset.dot(arm) / arm.length_squared()).clamp(-1.0, 1.0)).sum())
    }
}

pub fn bounds(points: impl Iterator<Item = DVec3>) -> (DVec3, DVec3) {
    points.fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(min, max), point| (min.min(point), max.max(point)))
}

fn square_pair(axis: DVec3) -> (DVec3, DVec3) {
    axis.normalize_or(DVec3::Z).any_orthonormal_pair()
}

fn profile_mouth(outline: &[DVec3]) -> Mouth {
    let (min, max) = bounds(outline.iter().copied());
    Mouth::around(min.midpoint(max), DVec3::Z, outline.iter().copied())
}

/// Both ends, and the long sides: a rectangular elbow is drawn as its plan, pulled up to its height.
fn prism_mouths(outline: &[DVec3], along: DVec3) -> Vec<Mouth> {
    let start = profile_mouth(outline);
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    let sides =
        edges.filter(|(a, b)| outline.len() <= 5 || a.distance(**b) > 0.3 * start.radius).map(|(&a, &b)| Mouth {
            is_side: true,
            ..Mouth::around((a + b + along) / 2.0, (b - a).cross(along).normalize_or_zero(), [a, b].into_iter())
        });
    [start, Mouth { centre: start.centre + along, ..start }].into_iter().chain(sides).collect()
}

/// The largest few, without those that lie within a larger one, as the bore does within the end of a pipe.
fn distinct(mut mouths: Vec<Mouth>) -> Vec<Mouth> {
    mouths.retain(|mouth| mouth.centre.is_finite() && mouth.radius.is_finite() && mouth.axis.length_squared() > 0.5);
    mouths.sort_by(|a, b| a.is_side.cmp(&b.is_side).then(b.radius.total_cmp(&a.radius)));
    let mut kept: Vec<Mouth> = Vec::new();
    for mouth in mouths {
        let holds = |other: &Mouth| {
            other.centre.distance(mouth.centre) < 0.01 * mouth.radius
                && other.axis.dot(mouth.axis).abs() > 0.99
                && other.radius < 1.5 * mouth.radius
        };
        if kept.len() < MOST_MOUTHS && !kept.iter().any(holds) {
            kept.push(mouth);
        }
    }
    kept
}
