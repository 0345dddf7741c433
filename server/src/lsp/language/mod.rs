//! Language features, between the protocol and `ide`.

pub mod annotations;
pub mod hierarchy;
pub mod navigation;
pub mod symbols;
pub mod tokens;
pub mod typing;

use super::abilities::Abilities;
use super::diagnostics::SOURCE;
use super::{convert, uris};
use crate::model::Model;
use crate::rules::Place;
use crate::step::EntityId;
use crate::workspace::Snapshot;
use tower_lsp_server::ls_types::*;

/// A document as one request sees it.
pub struct Asked {
    pub snapshot: Snapshot,
    pub uri: Uri,
    pub abilities: Abilities,
}

impl Asked {
    fn model(&self) -> &Model {
        &self.snapshot.model
    }

    fn offset(&self, position: Position) -> usize {
        convert::offset(&self.model().text, position, self.abilities.unit)
    }

    fn bytes(&self, range: Range) -> std::ops::Range<usize> {
        self.offset(range.start)..self.offset(range.end)
    }

    fn position(&self, offset: usize) -> Position {
        convert::position(&self.model().text, offset, self.abilities.unit)
    }

    fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        convert::range(&self.model().text, bytes, self.abilities.unit)
    }

    fn location(&self, bytes: std::ops::Range<usize>) -> Location {
        Location::new(self.uri.clone(), self.range(bytes))
    }

    /// The same request, had it been made of the file that an id is in.
    fn in_file_of(&self, id: EntityId) -> Asked {
        let snapshot = self.snapshot.focused_on(self.snapshot.model_of(id).file.rank());
        Asked { snapshot, uri: uris::of_file(id.file(), &self.uri), abilities: self.abilities }
    }

    fn head_of(&self, id: EntityId) -> Option<Location> {
        let there = self.in_file_of(id);
        Some(there.location(Place::Head(id).range(there.model())?))
    }
}

pub fn capabilities(abilities: Abilities) -> ServerCapabilities {
    let triggers = |characters: &str| Some(characters.chars().map(String::from).collect());
    let pull = DiagnosticOptions {
        identifier: Some(SOURCE.into()),
        inter_file_dependencies: true,
        ..DiagnosticOptions::default()
    };
    ServerCapabilities {
        position_encoding: Some(abilities.encoding()),
        text_document_sync: Some(TextDocumentSyncKind::INCREMENTAL.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        completion_provider: Some(CompletionOptions { trigger_characters: triggers("=#.'"), ..Default::default() }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: triggers("(,"),
            ..Default::default()
        }),
        inlay_hint_provider: Some(OneOf::Left(true)),
        semantic_tokens_provider: Some(tokens::options().into()),
        folding_range_provider: Some(true.into()),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: WorkDoneProgressOptions::default(),
        })),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        call_hierarchy_provider: Some(true.into()),
        // A client that is pushed to and would also pull would show each finding twice.
        diagnostic_provider: (abilities.pulls || !abilities.can_pull)
            .then_some(DiagnosticServerCapabilities::Options(pull)),
        ..ServerCapabilities::default()
    }
}
