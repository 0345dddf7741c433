//! Spaces in JSON and in tables.

use super::cells::{Cell, Table};
use super::json::rounded;
use crate::base::words;
use crate::export::Files;
use crate::geometry::Space;
use crate::model::{FileTable, Origin};
use crate::network::{Declared, Element, InSpace, Reach};
use crate::step::StepId;
use crate::workspace::Snapshot;
use serde::Serialize;
use std::sync::Arc;

/// The spaces of each row of a list of terminals.
pub struct Rooms(Vec<Vec<InSpace>>, FileTable);

#[derive(Serialize)]
pub struct SpaceRow<'a> {
    #[serde(flatten)]
    space: Names<'a>,
    storey_entity: Option<StepId>,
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
    entity: StepId,
    global_id: Option<&'a str>,
    name: Option<&'a str>,
    long_name: Option<&'a str>,
    storey: Option<&'a str>,
}

impl Rooms {
    pub fn of<'a>(snapshot: &Snapshot, elements: impl Iterator<Item = &'a Arc<Element>> + Clone) -> Rooms {
        let found = snapshot.spaces_of_each(elements.clone());
        Rooms(
            elements.map(|element| found.get(&element.id).cloned().unwrap_or_default()).collect(),
            snapshot.files.clone(),
        )
    }

    pub fn json<'a>(&'a self, files: Files<'a>, row: usize) -> Vec<InSpaceRow<'a>> {
        self.0[row].iter().map(|found| InSpaceRow::new(files, found)).collect()
    }

    /// Adds a last column to a spreadsheet, whose columns are the same for every model.
    pub fn append_to(&self, table: &mut Table) {
        table.headings.push("Space".into());
        let cells = self.titles().map(|title| title.map_or(Cell::Empty, Cell::text));
        for (row, cell) in table.rows.iter_mut().zip(cells) {
            row.push(cell);
        }
    }

    /// The same for a page, where an empty column would only take room.
    pub fn beside(&self, mut table: Table) -> Table {
        if self.has_any() {
            self.append_to(&mut table);
        }
        table
    }

    /// Adds a column of text after the terminal's name and tag, unless it would be empty.
    pub fn insert_into(&self, headings: &mut Vec<&str>, rows: &mut [Vec<String>]) {
        const COLUMN: usize = 2;
        if self.has_any() {
            headings.insert(COLUMN, "Space");
            let cells = self.titles().map(|title| words::excerpt(title.as_deref().unwrap_or("-"), 24));
            for (row, cell) in rows.iter_mut().zip(cells) {
                row.insert(COLUMN, cell);
            }
        }
    }

    fn has_any(&self) -> bool {
        self.0.iter().any(|spaces| !spaces.is_empty())
    }

    fn titles(&self) -> impl Iterator<Item = Option<String>> {
        let title = |found: &InSpace| found.space.title().unwrap_or_else(|| self.1.labels().id(found.space.id));
        self.0.iter().map(move |spaces| spaces.first().map(title))
    }
}

impl<'a> SpaceRow<'a> {
    pub fn new(files: Files<'a>, space: &'a Space) -> Self {
        SpaceRow {
            space: Names::new(files, space),
            storey_entity: space.storey.as_ref().map(|storey| storey.id.id),
            storey_global_id: space.storey.as_ref().and_then(|storey| storey.global_id.as_deref()),
            floor_area_m2: space.floor_area.ok().map(|area| rounded(area.value)),
            floor_area_origin: space.floor_area.ok().map(|area| area.origin),
            unknown: space.volume.as_ref().err().map(|&unknown| files.labels.reason(unknown)),
        }
    }
}

impl<'a> InSpaceRow<'a> {
    pub fn new(files: Files<'a>, InSpace { space, declared, overlap }: &'a InSpace) -> Self {
        InSpaceRow {
            space: Names::new(files, space),
            declared: *declared,
            geometry: overlap.map(|overlap| overlap.reach),
            geometry_by: overlap.map(|overlap| overlap.by),
            length_m: overlap.and_then(|overlap| overlap.length).map(rounded),
        }
    }
}

impl<'a> Names<'a> {
    fn new(files: Files<'a>, space: &'a Space) -> Self {
        Names {
            file: files.path(space.id),
            entity: space.id.id,
            global_id: space.global_id.as_deref(),
            name: space.name.as_deref(),
            long_name: space.long_name.as_deref(),
            storey: space.storey.as_ref().and_then(|storey| storey.name.as_deref()),
        }
    }
}
