//! The names of a building's files, and how a message writes the ids in them.

use super::{EntityRef, FileId, Unknown};
use crate::step::StepId;
use std::sync::Arc;

/// By file. It is empty for a model that stands alone, whose ids need no name.
#[derive(Clone, Default, PartialEq)]
pub struct FileTable(Arc<[FileName]>);

#[derive(Clone, PartialEq)]
pub struct FileName {
    /// As the user gave it; in the editor, a URI.
    pub path: String,
    /// Its name, with as many folders as tell it from the others.
    pub label: String,
}

/// Writes ids for one reader: `#12`, or `tank.ifc#12` in a federation.
#[derive(Clone, Copy)]
pub struct Labels<'a> {
    files: &'a FileTable,
    /// The file that the reader is in, whose name is left out.
    within: Option<FileId>,
    link: Option<&'a dyn Fn(EntityRef) -> String>,
}

/// An id as one number that no other file of the federation has: `#141` of the second file is 20,000,000,141.
/// In a model that stands alone, it is the id itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Key(pub u64);

impl FileTable {
    pub fn new(names: impl IntoIterator<Item = FileName>) -> FileTable {
        FileTable(names.into_iter().collect())
    }

    pub fn name(&self, file: FileId) -> Option<&FileName> {
        self.0.get(file.index())
    }

    /// For a reader who is in none of the files.
    pub fn labels(&self) -> Labels<'_> {
        Labels { files: self, within: None, link: None }
    }
}

impl<'a> Labels<'a> {
    pub fn within(self, file: FileId) -> Labels<'a> {
        Labels { within: Some(file), ..self }
    }

    /// `link` writes each id in its place.
    pub fn with_links(self, link: &'a dyn Fn(EntityRef) -> String) -> Labels<'a> {
        Labels { link: Some(link), ..self }
    }

    pub fn id(self, entity: EntityRef) -> String {
        if let Some(link) = self.link {
            return link(entity);
        }
        let file = self.file_name(entity.file).filter(|_| self.within != Some(entity.file));
        format!("{}{}", file.unwrap_or_default(), entity.id)
    }

    /// `#12 has no size: give it a profile`.
    pub fn reason(self, unknown: Unknown) -> String {
        format!("{} {}", self.id(unknown.entity), unknown.cause.predicate())
    }

    /// The same without what to do.
    pub fn problem(self, unknown: Unknown) -> String {
        format!("{} {}", self.id(unknown.entity), unknown.cause.problem())
    }

    pub fn key(self, entity: EntityRef) -> Key {
        let file = if self.files.0.is_empty() { 0 } else { entity.file.index() as u64 + 1 };
        Key(file * Key::PER_FILE + u64::from(entity.id.number()))
    }

    /// `None` for a model that stands alone, like the next.
    pub fn file_name(self, file: FileId) -> Option<&'a str> {
        self.files.name(file).map(|name| name.label.as_str())
    }

    pub fn path(self, entity: EntityRef) -> Option<&'a str> {
        self.files.name(entity.file).map(|name| name.path.as_str())
    }
}

impl Key {
    const PER_FILE: u64 = 10_000_000_000;

    /// `None` unless it names a file.
    pub fn entity(self) -> Option<EntityRef> {
        let file = u16::try_from(self.0 / Key::PER_FILE).ok()?.checked_sub(1)?;
        Some(FileId::new(file.into()).entity(StepId::new((self.0 % Key::PER_FILE).try_into().ok()?)))
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_names_its_file_unless_the_reader_is_in_it() {
        let files = FileTable::new(
            ["water.ifc", "hot water.ifc"].map(|name| FileName { path: name.into(), label: name.into() }),
        );
        let [water, hot] = [0, 1].map(|file| FileId::new(file).entity(StepId::new(7)));
        assert_eq!([water, hot].map(|id| files.labels().id(id)), ["water.ifc#7", "hot water.ifc#7"]);
        assert_eq!([water, hot].map(|id| files.labels().within(hot.file).id(id)), ["water.ifc#7", "#7"]);
        assert_eq!(FileTable::default().labels().id(water), "#7");
        assert_eq!((files.labels().key(hot), Key(20_000_000_007).entity()), (Key(20_000_000_007), Some(hot)));
    }
}
