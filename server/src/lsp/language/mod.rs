//! Language features, between the protocol and `ide`.

pub mod annotations;
pub mod hierarchy;
pub mod navigation;
pub mod symbols;
pub mod tokens;
pub mod typing;

use super::client_capabilities::ClientCapabilities;
use super::{convert, uris};
use crate::model::{EntityRef, FileId, Model};
use crate::workspace::Snapshot;
use tower_lsp_server::ls_types::*;

/// A document as one request sees it.
pub struct RequestContext {
    pub snapshot: Snapshot,
    pub file: FileId,
    pub uri: Uri,
    pub capabilities: ClientCapabilities,
}

impl RequestContext {
    fn model(&self) -> &Model {
        self.snapshot.model(self.file)
    }

    fn offset(&self, position: Position) -> usize {
        convert::offset(&self.model().text, position, self.capabilities.unit)
    }

    fn bytes(&self, range: Range) -> std::ops::Range<usize> {
        self.offset(range.start)..self.offset(range.end)
    }

    fn position(&self, offset: usize) -> Position {
        convert::position(&self.model().text, offset, self.capabilities.unit)
    }

    fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        convert::range(&self.model().text, bytes, self.capabilities.unit)
    }

    fn location(&self, bytes: std::ops::Range<usize>) -> Location {
        Location::new(self.uri.clone(), self.range(bytes))
    }

    /// The same request, had it been made of the file that an id is in.
    fn in_file_of(&self, id: EntityRef) -> RequestContext {
        let uri = uris::of_entity(id, self.snapshot.labels(), &self.uri);
        RequestContext { snapshot: self.snapshot.clone(), file: id.file, uri, capabilities: self.capabilities }
    }

    fn head_of(&self, id: EntityRef) -> Option<Location> {
        let there = self.in_file_of(id);
        Some(there.location(crate::rules::Location::Head(id).range(there.model())?))
    }
}
