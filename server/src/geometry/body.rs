//! What of a body matters for joining it to others: the boxes that it fills, and its mouths.

use super::mouth::{Mouth, distinct, prism_mouths, profile_mouth};
use super::points::{FURTHEST, bounds};
use super::solid::{PlacedSolid, Solid};
use crate::model::{Cause, Instance, Known, Part, Reader, Value};
use glam::{DAffine3, DVec3};
use std::sync::Arc;

/// In world coordinates, in metres.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    pub blocks: Vec<Block>,
    /// The largest first.
    pub mouths: Vec<Mouth>,
}

/// A box at any angle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Block {
    pub centre: DVec3,
    /// From the centre to three of its faces.
    pub arms: [DVec3; 3],
}

/// One solid, in its own coordinates.
struct Piece {
    block: Block,
    mouths: Vec<Mouth>,
    /// Enough of its points to tell how far it reaches in any direction.
    hull: Vec<DVec3>,
}

type PlacedPiece = (Arc<Piece>, DAffine3);

const MAX_BLOCKS: usize = 48;
const MAX_HULL_POINTS: usize = 400;
/// In metres: nothing is joined to a smaller face.
const MIN_MOUTH_RADIUS: f64 = 0.002;

impl Reader<'_> {
    /// Solids of a kind that is not evaluated are left out.
    pub fn body(&self, product: &Instance) -> Known<Body> {
        let (pieces, blocks) = self.placed_pieces(product)?;
        let all = pieces.iter().flat_map(|(piece, transform)| piece.mouths.iter().map(|mouth| mouth.moved(*transform)));
        let mut mouths = distinct(all.filter(|mouth| mouth.radius >= MIN_MOUTH_RADIUS).collect());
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
        for placed in self.solids(product)? {
            // Every occurrence of a type maps the same solids.
            match self.remember(placed.item.id, || self.piece(&placed).map(Arc::new)) {
                Ok(piece) => pieces.push((piece, world * placed.transform)),
                Err(unknown) => unread = unknown,
            }
        }
        let mut blocks: Vec<Block> = pieces.iter().map(|(piece, transform)| piece.block.moved(*transform)).collect();
        if blocks.is_empty()
            || !blocks.iter().all(|block| (block.centre.abs() + block.reach()).cmplt(DVec3::splat(FURTHEST)).all())
        {
            return Err(unread);
        }
        if blocks.len() > MAX_BLOCKS {
            blocks = vec![Block::around(blocks.iter().flat_map(Block::span), DAffine3::IDENTITY)];
        }
        Ok((pieces, blocks))
    }

    fn piece(&self, placed: &PlacedSolid) -> Known<Piece> {
        let (frame, points, mouths) = self.points_and_mouths(placed)?;
        let hull = points.iter().step_by(points.len() / MAX_HULL_POINTS + 1);
        Ok(Piece {
            block: Block::around(points.iter().copied(), frame),
            mouths: distinct(mouths.into_iter().map(|mouth| mouth.moved(frame)).collect()),
            hull: hull.map(|&point| frame.transform_point3(point)).collect(),
        })
    }

    /// The solid's position, with its points and its mouths in that position.
    fn points_and_mouths(&self, placed: &PlacedSolid) -> Known<(DAffine3, Vec<DVec3>, Vec<Mouth>)> {
        let position = placed.position(self)?;
        let given = |path: Value| path.optional()?.map(drop).ok_or(placed.unsupported());
        let sections: Vec<Mouth> = match placed.solid() {
            Solid::Faces(faces) => {
                let mesh = self.mesh(faces)?;
                let rims = mesh.circles.iter().flat_map(|circle| circle.rim());
                return Ok((position, mesh.points().chain(rims).collect(), mesh.mouths()));
            }
            Solid::Prism(prism) => {
                let (outline, along) = prism.read(self)?;
                let points = outline.iter().flat_map(|&point| [point, point + along]).collect();
                return Ok((position, points, prism_mouths(&outline, along)));
            }
            Solid::Revolution(revolution) => {
                let (start, turn) = (profile_mouth(&self.outline(revolution.profile)?), revolution.turn(self)?);
                (0..=8).map(|step| start.moved(turn(f64::from(step) / 8.0))).collect()
            }
            Solid::Sweep { profile, path } => {
                given(path)?;
                self.sections_along(path, profile_mouth(&self.outline(profile)?).radius)?
            }
            Solid::Tube { radius, path, .. } => {
                given(path)?;
                self.sections_along(path, radius.number()?)?
            }
            Solid::Tapered(_) | Solid::HalfSpace { .. } | Solid::Unsupported => return Err(placed.unsupported()),
        };
        let ends = sections.first().into_iter().chain(sections.last()).copied().collect();
        Ok((position, sections.iter().flat_map(|section| section.rim()).collect(), ends))
    }

    /// At both ends of each leg.
    fn sections_along(&self, path: Value, radius: f64) -> Known<Vec<Mouth>> {
        let path = self.curve_points(path)?;
        let legs = path.windows(2).filter_map(|leg| Some((leg, (leg[1] - leg[0]).try_normalize()?)));
        Ok(legs.flat_map(|(leg, axis)| leg.iter().map(move |&point| Mouth::new(point, axis, radius))).collect())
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
