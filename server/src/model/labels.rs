//! How a message writes ids.

use super::Unknown;
use crate::step::{EntityId, Key};

#[derive(Clone, Copy, Default)]
pub struct Labels<'a> {
    pub link: Option<&'a dyn Fn(EntityId) -> String>,
}

impl<'a> Labels<'a> {
    pub fn with_links(self, link: &'a dyn Fn(EntityId) -> String) -> Labels<'a> {
        Labels { link: Some(link) }
    }

    pub fn id(self, id: EntityId) -> String {
        self.link.map_or_else(|| id.to_string(), |link| link(id))
    }

    pub fn reason(self, unknown: Unknown) -> String {
        format!("{} {}", self.id(unknown.entity), unknown.cause.predicate())
    }

    pub fn problem(self, unknown: Unknown) -> String {
        format!("{} {}", self.id(unknown.entity), unknown.cause.problem())
    }

    pub fn key(self, id: EntityId) -> Key {
        id.key()
    }

    pub fn file_name(self, file: crate::step::File) -> Option<&'a str> {
        file.label()
    }

    pub fn path(self, id: EntityId) -> Option<&'a str> {
        id.file().path()
    }
}
