//! What the grid is made from, one instance at a time.

use super::levels::Level;
use crate::geometry::{FURTHEST, Footprint, GridAxis};
use crate::model::{EntityRef, Flaw, Known, Reader};
use crate::schema::Class;
use std::sync::Arc;

#[derive(Debug, PartialEq)]
pub enum Feature {
    Member(Known<Member>),
    /// Of an IfcGrid.
    Axes(Vec<GridAxis>),
    Level(Arc<Level>),
}

/// A column or a straight wall.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Member {
    pub id: EntityRef,
    pub kind: Kind,
    pub footprint: Footprint,
}

/// The kind whose lines weigh most comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Column,
    BearingWall,
    Wall,
}

impl Feature {
    pub fn is_tracked(class: &Class) -> bool {
        ["IfcColumn", "IfcWall", "IfcGrid", "IfcBuildingStorey"].iter().any(|name| class.is(name))
    }

    pub fn read(reader: &Reader, id: EntityRef) -> Option<Feature> {
        reader.class_of(id).filter(|class| Feature::is_tracked(class))?;
        let instance = reader.get(id)?;
        if instance.is("IfcGrid") {
            return Some(Feature::Axes(reader.grid_axes(&instance)));
        }
        if instance.is("IfcBuildingStorey") {
            return Some(Feature::Level(Level::read(reader, &instance).into()));
        }
        let (kind, footprint) = if instance.is("IfcColumn") {
            (Kind::Column, reader.column_footprint(&instance))
        } else {
            let kind = if reader.is_load_bearing(&instance) { Kind::BearingWall } else { Kind::Wall };
            (kind, reader.wall_footprint(&instance))
        };
        Some(Feature::Member(footprint.and_then(|footprint| {
            let is_near = footprint.corners().iter().all(|corner| corner.length() < FURTHEST);
            is_near.then_some(Member { id, kind, footprint }).ok_or(Flaw::PlacedOutOfRange.of(id))
        })))
    }
}

impl Member {
    pub fn noun(&self) -> &'static str {
        if self.kind == Kind::Column { "column" } else { "wall" }
    }

    /// Zero for a column.
    pub(super) fn length(&self) -> f64 {
        if self.kind == Kind::Column { 0.0 } else { 2.0 * self.footprint.arms[0].length() }
    }
}

impl Kind {
    pub fn is_structural(self) -> bool {
        self != Kind::Wall
    }
}
