//! Where things are on the grid, and the edits that write a recovered grid into the model.

use super::Document;
use crate::geometry::GridAxis;
use crate::grids::{Grid, GridLocation};
use crate::model::{EntityRef, FileId, Reader, Units};
use crate::network::Parts;
use crate::rewrite::{Rewrite, TextEdit};

/// Why no grid is inserted.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum NoInsertion {
    #[error("there is an IfcGrid already, {0}")]
    Declared(String),
    #[error("an IfcGrid needs lines in two directions")]
    TooFewLines,
    #[error("an error in the file's last instance, units or storeys leaves no place for an IfcGrid")]
    Damaged,
}

/// Of a port, or of the middle of an element.
pub fn locate(grid: &Grid, parts: &Parts, id: EntityRef) -> Option<GridLocation> {
    grid.wings.first()?;
    match parts.ports.get(id) {
        Some(port) => grid.locate(port.owner.unwrap_or(id), port.position.ok()?),
        None => grid.locate(id, parts.elements.get(id)?.middle()?),
    }
}

impl Document {
    /// One IfcGrid for each wing, in the lowest storey of the file.
    pub fn insert_grid(&self, file: FileId) -> Result<Vec<TextEdit>, NoInsertion> {
        let (grid, model) = (self.grid(), self.model(file));
        grid.declared.first().map_or(Ok(()), |&id| Err(NoInsertion::Declared(self.files().labels().id(id))))?;
        grid.wings.first().filter(|wing| wing.len() > 1).ok_or(NoInsertion::TooFewLines)?;
        let first_of = |class: &str| {
            let family = model.schema().family(class);
            model.definitions().find(|definition| family.contains(definition.class)).map(|definition| definition.id)
        };
        let storey = grid.levels.lowest(model.file, &grid.members).map(|level| level.id);
        let container = storey.or_else(|| ["IfcBuilding", "IfcSite", "IfcRoot"].into_iter().find_map(first_of));
        let container = container.and_then(|id| model.instance(id)).ok_or(NoInsertion::Damaged)?;
        let (reader, mut rewrite) = (Reader::new(model, Units::read(model)), Rewrite::new(model));
        for (rank, wing) in grid.wings.iter().enumerate() {
            let axes = |&location: &usize| {
                let family = &grid.families[location];
                family
                    .lines
                    .iter()
                    .map(|line| GridAxis { tag: Some(line.name.clone()), ends: family.ends(line) })
                    .collect()
            };
            let name = if rank == 0 { "Recovered grid".into() } else { format!("Recovered grid {}", rank + 1) };
            let lists: Vec<Vec<GridAxis>> = wing.iter().map(axes).collect();
            rewrite.add_grid(&reader, &name, &lists, &container).ok_or(NoInsertion::Damaged)?;
        }
        Ok(rewrite.finish())
    }
}
