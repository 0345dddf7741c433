//! How a result names the files that it is about.

use crate::model::{EntityRef, FileTable, Labels};

#[derive(Clone, Copy)]
pub struct Files<'a> {
    /// The path of a model that stands alone, or `tank.ifc + rooms.ifc`.
    pub name: &'a str,
    pub labels: Labels<'a>,
}

impl<'a> Files<'a> {
    pub fn new(name: &'a str, table: &'a FileTable) -> Files<'a> {
        Files { name, labels: table.labels() }
    }

    pub fn path(self, entity: EntityRef) -> &'a str {
        self.labels.path(entity).unwrap_or(self.name)
    }
}
