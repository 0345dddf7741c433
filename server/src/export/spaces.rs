//! Spaces in JSON.

use super::json::rounded;
use crate::model::{Origin, Space};
use crate::network::{Declared, InSpace, Reach};
use crate::step::EntityId;
use serde::Serialize;

#[derive(Serialize)]
pub struct SpaceRow<'a> {
    #[serde(flatten)]
    space: Names<'a>,
    storey_entity: Option<EntityId>,
    storey_global_id: Option<&'a str>,
    floor_area_m2: Option<f64>,
    floor_area_origin: Option<Origin>,
    /// Why nothing can be placed in it by geometry.
    unknown: Option<String>,
}

/// One of an element's spaces.
#[derive(Serialize)]
pub struct InSpaceRow<'a> {
    #[serde(flatten)]
    space: Names<'a>,
    declared: Option<Declared>,
    geometry: Option<Reach>,
    geometry_by: Option<&'static str>,
    length_m: Option<f64>,
}

#[derive(Serialize)]
struct Names<'a> {
    file: &'a str,
    entity: EntityId,
    global_id: Option<&'a str>,
    name: Option<&'a str>,
    long_name: Option<&'a str>,
    storey: Option<&'a str>,
}

impl<'a> SpaceRow<'a> {
    pub fn new(file: &'a str, space: &'a Space) -> Self {
        SpaceRow {
            space: Names::new(file, space),
            storey_entity: space.storey.as_ref().map(|storey| storey.id),
            storey_global_id: space.storey.as_ref().and_then(|storey| storey.global_id.as_deref()),
            floor_area_m2: space.floor_area.ok().map(|area| rounded(area.value)),
            floor_area_origin: space.floor_area.ok().map(|area| area.origin),
            unknown: space.volume.as_ref().err().map(ToString::to_string),
        }
    }
}

impl<'a> InSpaceRow<'a> {
    pub fn new(file: &'a str, InSpace { space, declared, overlap }: &'a InSpace) -> Self {
        InSpaceRow {
            space: Names::new(file, space),
            declared: *declared,
            geometry: overlap.map(|overlap| overlap.reach),
            geometry_by: overlap.map(|overlap| overlap.by),
            length_m: overlap.and_then(|overlap| overlap.length).map(rounded),
        }
    }
}

impl<'a> Names<'a> {
    fn new(file: &'a str, space: &'a Space) -> Self {
        Names {
            file: space.id.path_or(file),
            entity: space.id,
            global_id: space.global_id.as_deref(),
            name: space.name.as_deref(),
            long_name: space.long_name.as_deref(),
            storey: space.storey.as_ref().and_then(|storey| storey.name.as_deref()),
        }
    }
}
