//! What the client can do, and what it asked for.

use crate::step::ColumnUnit;
use tower_lsp_server::ls_types::{InitializeParams, PositionEncodingKind};

#[derive(Clone, Copy)]
pub struct ClientCapabilities {
    pub unit: ColumnUnit,
    pub shows_progress: bool,
    pub watches_files: bool,
    /// It can be asked for the text of files that are not models.
    pub registers_documents: bool,
    pub applies_edits: bool,
    pub creates_files: bool,
    /// In a workspace edit.
    pub takes_versions: bool,
    pub prefers_markdown: bool,
    pub takes_snippets: bool,
    pub takes_label_offsets: bool,
    pub nests_symbols: bool,
    pub max_folds: usize,
    pub refreshes_lenses: bool,
    pub refreshes_hints: bool,
    pub refreshes_tokens: bool,
    pub refreshes_diagnostics: bool,
    pub can_pull: bool,
    /// It asks for the findings of the documents that it has open, and is not sent them.
    pub pulls: bool,
    /// It has the network view, and so the command that shows it.
    pub has_view: bool,
}

impl ClientCapabilities {
    pub fn of(params: &InitializeParams) -> ClientCapabilities {
        let declared = serde_json::to_value(&params.capabilities).unwrap_or_default();
        let can = |path: &str| declared.pointer(path).is_some_and(|value| *value == true);
        let encodings = params.capabilities.general.iter().flat_map(|general| &general.position_encodings);
        let has_utf8 = encodings.flatten().any(|encoding| *encoding == PositionEncodingKind::UTF8);
        let has = |path: &str| declared.pointer(path).is_some();
        let has_view = params.initialization_options.as_ref().is_some_and(|options| options["view"] == true);
        let can_pull = has("/textDocument/diagnostic");
        let refreshes_diagnostics = can("/workspace/diagnostics/refreshSupport");
        // A client that cannot be told to pull again would miss a change of settings, and the view follows each push.
        let needs_push = has_view || !refreshes_diagnostics && has("/textDocument/publishDiagnostics");
        let max_folds = declared.pointer("/textDocument/foldingRange/rangeLimit").and_then(|limit| limit.as_u64());
        let list = |path: &str| declared.pointer(path).and_then(|list| list.as_array()).into_iter().flatten();
        let takes_versions = can("/workspace/workspaceEdit/documentChanges");
        ClientCapabilities {
            unit: if has_utf8 { ColumnUnit::Utf8 } else { ColumnUnit::Utf16 },
            shows_progress: can("/window/workDoneProgress"),
            watches_files: can("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            registers_documents: can("/textDocument/synchronization/dynamicRegistration"),
            applies_edits: can("/workspace/applyEdit"),
            creates_files: takes_versions
                && list("/workspace/workspaceEdit/resourceOperations").any(|it| it == "create"),
            takes_versions,
            // The formats are in order of preference, and a capability that is not declared is absent.
            prefers_markdown: list("/textDocument/hover/contentFormat").next().is_some_and(|first| first == "markdown"),
            takes_snippets: can("/textDocument/completion/completionItem/snippetSupport"),
            takes_label_offsets: can(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            nests_symbols: can("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            max_folds: max_folds.map_or(usize::MAX, |limit| limit as usize),
            refreshes_lenses: can("/workspace/codeLens/refreshSupport"),
            refreshes_hints: can("/workspace/inlayHint/refreshSupport"),
            refreshes_tokens: can("/workspace/semanticTokens/refreshSupport"),
            refreshes_diagnostics,
            can_pull,
            pulls: can_pull && !needs_push,
            has_view,
        }
    }

    pub fn encoding(self) -> PositionEncodingKind {
        if self.unit == ColumnUnit::Utf8 { PositionEncodingKind::UTF8 } else { PositionEncodingKind::UTF16 }
    }
}
