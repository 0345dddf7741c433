//! An IfcSpace: its names, its storey, its floor area and the volume that it encloses.

use super::volume::Volume;
use crate::model::{Cause, EntityRef, Flaw, Instance, Known, Origin, Part, Reader, Sourced};
use std::sync::Arc;

pub struct Space {
    pub id: EntityRef,
    pub global_id: Option<String>,
    /// Usually the room's number.
    pub name: Option<String>,
    /// Usually what the room is for.
    pub long_name: Option<String>,
    pub storey: Option<Storey>,
    /// In square metres.
    pub floor_area: Known<Sourced<f64>>,
    pub volume: Known<Volume>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Storey {
    pub id: EntityRef,
    pub global_id: Option<String>,
    pub name: Option<String>,
}

/// buildingSMART's base quantities, the better first.
const FLOOR_AREAS: [&str; 2] = ["NetFloorArea", "GrossFloorArea"];
/// Of a space that is read while the user types.
const MAX_CORNERS_ALONE: usize = 5000;
/// How far below its storey a product may stand; more is taken to be a cycle.
const MAX_DEPTH: usize = 16;

impl Space {
    /// `corners_left` bounds the size of all the bodies that are read with it.
    pub fn read(reader: &Reader, space: &Arc<Instance>, corners_left: &mut usize) -> Space {
        let volume = reader.volume(space, corners_left);
        let drawn = || {
            let area = volume.as_ref().map_err(|&unknown| unknown)?.floor_area();
            let area = area.ok_or(Flaw::TooManyPartsToMeasure.of(space.id))?;
            let area = Some(area).filter(|&area| area > 0.0).ok_or(Cause::Missing(Part::Floor).of(space.id))?;
            Ok(Origin::Geometry("the body's plan").of(area))
        };
        Space {
            id: space.id,
            global_id: space.get("GlobalId").text(),
            name: space.get("Name").text(),
            long_name: space.get("LongName").text(),
            storey: reader.storey(space),
            floor_area: reader.stated_floor_area(space).map_or_else(drawn, Ok),
            volume,
        }
    }

    /// `0.14 Store`, as on a plan. `None` if it has no name.
    pub fn title(&self) -> Option<String> {
        match (&self.name, &self.long_name) {
            (Some(name), Some(long)) if !long.starts_with(name) => Some(format!("{name} {long}")),
            (name, long) => long.clone().or(name.clone()),
        }
    }
}

impl Reader<'_> {
    /// The storey that a product is a part of or is contained in, directly or through others.
    pub fn storey(&self, product: &Arc<Instance>) -> Option<Storey> {
        let above = |part: &Arc<Instance>| {
            let wholes = self.related(part.id, "IfcRelAggregates", "RelatedObjects", "RelatingObject");
            let containers =
                self.related(part.id, "IfcRelContainedInSpatialStructure", "RelatedElements", "RelatingStructure");
            wholes.chain(containers).find_map(Result::ok)
        };
        let storey = std::iter::successors(Some(product.clone()), above)
            .take(MAX_DEPTH)
            .find(|it| it.is("IfcBuildingStorey"))?;
        Some(Storey { id: storey.id, global_id: storey.get("GlobalId").text(), name: storey.get("Name").text() })
    }

    /// For one space alone, as stated or else as drawn.
    pub fn floor_area(&self, space: &Arc<Instance>) -> Option<Sourced<f64>> {
        let mut corners = MAX_CORNERS_ALONE;
        self.stated_floor_area(space).or_else(|| Space::read(self, space, &mut corners).floor_area.ok())
    }

    /// A quantity with no unit to trust is passed over.
    fn stated_floor_area(&self, space: &Instance) -> Option<Sourced<f64>> {
        let sets = self.property_sets(space).into_iter().flatten();
        let quantities: Vec<Arc<Instance>> =
            sets.flat_map(|set| self.follow_all(set.get("Quantities")).unwrap_or_default()).collect();
        let square_metres = |quantity: &Arc<Instance>| {
            let factor = match self.follow_optional(quantity.get("Unit")).ok()? {
                Some(unit) => self.unit_factor(&unit, 0).ok()?,
                None => {
                    self.project_unit("AREAUNIT").ok()?.or(self.units.metres_per_unit.ok().filter(|&it| it == 1.0))?
                }
            };
            Some(quantity.get("AreaValue").number().ok()? * factor).filter(|&area| area > 0.0)
        };
        FLOOR_AREAS.into_iter().find_map(|name| {
            let is_named = |quantity: &&Arc<Instance>| {
                quantity.get("Name").text().is_some_and(|own| own.replace(' ', "").eq_ignore_ascii_case(name))
            };
            quantities.iter().filter(is_named).find_map(square_metres).map(|area| Origin::Property(name).of(area))
        })
    }
}
