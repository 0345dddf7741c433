//! The storeys, and which one something is on.

use super::Member;
use crate::model::{EntityRef, FileId, Instance, Reader};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Debug, PartialEq)]
pub struct Level {
    pub id: EntityRef,
    pub name: Option<String>,
    pub elevation: Option<f64>,
    building: Option<EntityRef>,
    contained: Vec<EntityRef>,
}

#[derive(Debug, Default)]
pub struct Levels {
    /// From the bottom up, after those with no elevation.
    all: Vec<Arc<Level>>,
    containing: FxHashMap<EntityRef, usize>,
}

/// In metres: how far below its level a column may start, and how near two levels of different files are one floor.
const FOOTING: f64 = 0.5;
/// In metres: what lies in the screed is on that floor.
const SCREED: f64 = 0.1;
/// In metres: with no storeys, feet that are further apart than this are on different floors.
const MIN_FLOOR_HEIGHT: f64 = 1.5;

impl Level {
    pub fn read(reader: &Reader, storey: &Instance) -> Level {
        let building =
            reader.related(storey.id, "IfcRelAggregates", "RelatedObjects", "RelatingObject").flatten().next();
        // Some exporters leave every storey at the building's origin, and state only its Elevation.
        let stated = || {
            let ground = reader.world_placement(storey).map_or(0.0, |placement| placement.translation.z);
            Some(ground + reader.units.length(storey.get("Elevation").number().ok()?).ok()?.0)
        };
        let placed = || reader.world_placement(storey).ok().map(|placement| placement.translation.z);
        let mut contained = Vec::new();
        for list in reader.relationships(storey.id, "IfcRelContainedInSpatialStructure", "RelatingStructure").flatten()
        {
            contained
                .extend(list.get("RelatedElements").items().into_iter().flatten().flat_map(|item| item.reference()));
        }
        Level {
            id: storey.id,
            name: storey.get("Name").text().or_else(|| storey.get("LongName").text()),
            elevation: reader.own_position(storey).map(|position| position.z).or_else(stated).or_else(placed),
            building: building.map(|building| building.id),
            contained,
        }
    }
}

impl Levels {
    pub(super) fn new(mut all: Vec<Arc<Level>>) -> Levels {
        all.sort_by(|a, b| a.elevation.unwrap_or(f64::MIN).total_cmp(&b.elevation.unwrap_or(f64::MIN)));
        let pairs =
            all.iter().enumerate().flat_map(|(index, level)| level.contained.iter().map(move |&id| (id, index)));
        Levels { containing: pairs.collect(), all }
    }

    /// By height and not by containment, since a riser is contained in one storey and reaches many.
    pub fn at(&self, element: EntityRef, elevation: f64) -> Option<&Level> {
        let own = self.containing.get(&element).map(|&index| &*self.all[index]);
        let is_beside = |level: &&Arc<Level>| own.is_none_or(|own| own.building == level.building);
        let below = self.below(elevation + SCREED).iter().rev().find(is_beside).filter(|it| it.elevation.is_some());
        match (below, own) {
            (Some(below), Some(own)) if below.elevation == own.elevation => Some(own),
            (below, own) => below.map(Arc::as_ref).or(own),
        }
    }

    /// The lowest storey of a file that holds one of the members, or else its lowest.
    pub fn lowest(&self, file: FileId, members: &[Member]) -> Option<&Level> {
        let of_file = |index: &usize| self.all[*index].id.file == file;
        let occupied = members.iter().filter_map(|member| self.index_of(member)).filter(of_file).min();
        occupied.or_else(|| (0..self.all.len()).find(of_file)).map(|index| &*self.all[index])
    }

    /// For each member, a number that those on one floor share.
    pub(super) fn floors(&self, members: &[Member]) -> Vec<usize> {
        let height = |member: &Member| {
            self.index_of(member).and_then(|index| self.all[index].elevation).unwrap_or(member.footprint.base)
        };
        let heights: Vec<f64> = members.iter().map(height).collect();
        let (mut starts, gap) = (heights.clone(), if self.all.is_empty() { MIN_FLOOR_HEIGHT } else { FOOTING });
        starts.sort_unstable_by(f64::total_cmp);
        starts.dedup_by(|height, start| *height - *start <= gap);
        heights.iter().map(|height| starts.partition_point(|start| start <= height)).collect()
    }

    fn index_of(&self, member: &Member) -> Option<usize> {
        let by_height = || self.below(member.footprint.base + FOOTING).len().checked_sub(1);
        self.containing.get(&member.id).copied().or_else(by_height)
    }

    fn below(&self, elevation: f64) -> &[Arc<Level>] {
        &self.all[..self.all.partition_point(|level| level.elevation.is_none_or(|own| own <= elevation))]
    }
}
