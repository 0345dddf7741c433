//! Where an element is, as a few straight lines that can be held against a volume.

use super::{Element, Role};
use crate::geometry::{Block, Extent};
use crate::model::{Cause, Known, Reader};
use glam::DVec3;
use smallvec::SmallVec;

/// In world coordinates, in metres.
#[derive(Clone)]
pub enum Figure {
    CentreLine(Lines),
    /// The box of each solid.
    Body(Vec<Block>),
    /// Of an element whose body cannot be read.
    Ports(Lines),
    Placement(DVec3),
}

type Lines = SmallVec<[[DVec3; 2]; 3]>;

/// In metres. What reaches no further than this into a space only touches it.
pub(super) const TOUCH: f64 = 0.001;

impl Figure {
    pub fn of(reader: &Reader, element: &Element) -> Known<Figure> {
        let instance = || reader.get(element.id).ok_or(Cause::Damaged.of(element.id));
        if element.role == Role::Segment
            && let Ok(segment) = instance()
            && reader.is_curved(&segment)
            && reader.centre_line(&segment).is_ok()
        {
            let paths = reader.centre_paths(&segment)?;
            let legs = paths.iter().flat_map(|path| path.windows(2).map(|leg| [leg[0], leg[1]]));
            return Ok(Figure::CentreLine(legs.collect()));
        }
        let ports: SmallVec<[DVec3; 3]> = element.own_ports().iter().filter_map(|port| port.position.ok()).collect();
        let middle = ports.iter().sum::<DVec3>() / ports.len() as f64;
        let star: Lines = match ports[..] {
            [a, b] => [[a, b]].into_iter().collect(),
            _ => ports.iter().map(|&port| [port, middle]).collect(),
        };
        // Some exporters leave every port at one spot.
        if element.is_ductwork() && ports.iter().any(|port| port.distance(middle) > TOUCH) {
            return Ok(Figure::CentreLine(star));
        }
        let instance = instance()?;
        reader.blocks(&instance).map(Figure::Body).or_else(|unknown| match reader.own_position(&instance) {
            _ if !ports.is_empty() => Ok(Figure::Ports(star)),
            Some(position) => Ok(Figure::Placement(position)),
            None => Err(unknown),
        })
    }

    pub fn name(&self) -> &'static str {
        match self {
            Figure::CentreLine(_) => "centre line",
            Figure::Body(_) => "body",
            Figure::Ports(_) => "ports",
            Figure::Placement(_) => "placement",
        }
    }

    pub fn extent(&self) -> Extent {
        match self {
            Figure::CentreLine(lines) | Figure::Ports(lines) => Extent::around(lines.iter().flatten().copied()),
            Figure::Body(blocks) => Extent::around(blocks.iter().flat_map(|block| block.span())),
            Figure::Placement(point) => Extent { min: *point, max: *point },
        }
    }

    /// The figure itself, or the edges and diagonals of its boxes. With a `margin`, those of boxes that much larger.
    pub(super) fn lines(&self, margin: f64) -> Vec<[DVec3; 2]> {
        let cube = |centre: DVec3| Block { centre, arms: DVec3::AXES.map(|axis| axis * 2.0 * TOUCH) };
        let blocks = match self {
            Figure::CentreLine(lines) => return lines.to_vec(),
            Figure::Body(blocks) => blocks.clone(),
            Figure::Ports(lines) => lines.iter().flatten().copied().map(cube).collect(),
            Figure::Placement(point) => vec![cube(*point)],
        };
        blocks.into_iter().flat_map(|block| skeleton(block, margin - TOUCH)).collect()
    }
}

fn skeleton(Block { centre, arms }: Block, margin: f64) -> impl Iterator<Item = [DVec3; 2]> {
    let [x, y, z] = std::array::from_fn(|axis| {
        // A flat body has no arm of its own across it.
        let across = arms[(axis + 1) % 3].cross(arms[(axis + 2) % 3]).normalize_or_zero();
        arms[axis].normalize_or(across) * (arms[axis].length() + margin).max(0.0)
    });
    [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)].into_iter().flat_map(move |(a, b)| {
        let lines = [(y * a + z * b, x), (z * a + x * b, y), (x * a + y * b, z), (DVec3::ZERO, x * a + y * b + z)];
        lines.map(|(offset, along)| [centre + offset - along, centre + offset + along])
    })
}
