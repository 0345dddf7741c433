//! Where on a solid another element could be joined.

use super::points::middle;
use glam::{DAffine3, DVec3};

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

const MAX_MOUTHS: usize = 96;

impl Mouth {
    pub(super) fn new(centre: DVec3, axis: DVec3, radius: f64) -> Mouth {
        Mouth { centre, axis, radius, is_side: false, is_outermost: false }
    }

    pub(super) fn around(centre: DVec3, axis: DVec3, corners: impl Iterator<Item = DVec3>) -> Mouth {
        Mouth::new(centre, axis, corners.map(|corner| corner.distance(centre)).fold(0.0, f64::max))
    }

    pub(super) fn moved(self, transform: DAffine3) -> Mouth {
        let (x, y) = square_pair(self.axis);
        let [x, y] = [x, y].map(|arm| transform.transform_vector3(arm));
        let (centre, radius) = (transform.transform_point3(self.centre), self.radius * x.length().max(y.length()));
        Mouth { centre, axis: x.cross(y).normalize_or_zero(), radius, ..self }
    }

    pub(super) fn rim(self) -> [DVec3; 4] {
        let (x, y) = square_pair(self.axis);
        [x, y, -x, -y].map(|arm| self.centre + arm * self.radius)
    }
}

fn square_pair(axis: DVec3) -> (DVec3, DVec3) {
    axis.normalize_or(DVec3::Z).any_orthonormal_pair()
}

pub(super) fn profile_mouth(outline: &[DVec3]) -> Mouth {
    Mouth::around(middle(outline), DVec3::Z, outline.iter().copied())
}

/// Both ends, and the long sides: a rectangular elbow is drawn as its plan, pulled up to its height.
pub(super) fn prism_mouths(outline: &[DVec3], along: DVec3) -> Vec<Mouth> {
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
pub(super) fn distinct(mut mouths: Vec<Mouth>) -> Vec<Mouth> {
    mouths.retain(|mouth| mouth.centre.is_finite() && mouth.radius.is_finite() && mouth.axis.length_squared() > 0.5);
    mouths.sort_by(|a, b| a.is_side.cmp(&b.is_side).then(b.radius.total_cmp(&a.radius)));
    let mut kept: Vec<Mouth> = Vec::new();
    for mouth in mouths {
        let holds = |other: &Mouth| {
            other.centre.distance(mouth.centre) < 0.01 * mouth.radius
                && other.axis.dot(mouth.axis).abs() > 0.99
                && other.radius < 1.5 * mouth.radius
        };
        if kept.len() < MAX_MOUTHS && !kept.iter().any(holds) {
            kept.push(mouth);
        }
    }
    kept
}
