//! The handlers. Each one that changes a document does so before its first `await`.

use super::backend::Backend;
use super::diagnostics::{Delivery, Publisher};
use super::language::{annotations, hierarchy, navigation, symbols, tokens, typing};
use super::{commands, fixes, log, polling, server_capabilities, settings_buffers, uris};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{LanguageServer, LspServiceBuilder};

pub fn routes(service: LspServiceBuilder<Backend>) -> LspServiceBuilder<Backend> {
    service
        .custom_method("ifc-plumb/watch", watch)
        .custom_method("ifc-plumb/unwatch", unwatch)
        .custom_method("ifc-plumb/setLogLevel", set_log_level)
}

#[derive(serde::Deserialize)]
struct LogLevelParams {
    level: String,
}

async fn watch(backend: &Backend, params: TextDocumentIdentifier) {
    backend.documents.watch(params.uri);
}

async fn unwatch(backend: &Backend, params: TextDocumentIdentifier) {
    backend.documents.unwatch(&params.uri);
}

async fn set_log_level(_: &Backend, params: LogLevelParams) {
    log::set_level(&params.level);
}

impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        log::start_session(&params);
        let capabilities = server_capabilities::for_client(self.session.initialize(&params));
        self.documents.settings().root = uris::root(&params);
        tokio::spawn(polling::run(self.documents.clone()));
        let server_info =
            Some(ServerInfo { name: "ifc-plumb".into(), version: Some(env!("CARGO_PKG_VERSION").into()) });
        Ok(InitializeResult { capabilities, server_info, ..InitializeResult::default() })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.session.capabilities().watches_files {
            tokio::spawn(polling::ask_client_to_watch(self.session.client.clone()));
        }
        if self.session.capabilities().registers_documents {
            let (client, documents) = (self.session.client.clone(), self.documents.clone());
            tokio::spawn(async move {
                let has_agreed = client.register_capability(settings_buffers::registrations()).await.is_ok();
                documents.settings().buffers.are_all_known = has_agreed;
            });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.documents.open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.documents.change(params);
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {}

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.documents.close(&params.text_document.uri);
    }

    async fn did_change_configuration(&self, _: DidChangeConfigurationParams) {
        self.documents.reload_settings();
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.documents.reload_settings();
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.ask_at(params.text_document_position_params, navigation::hover).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.ask_at(params.text_document_position_params, navigation::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let with_definition = params.context.include_declaration;
        self.ask_at(params.text_document_position, move |context, at| {
            navigation::references(context, at, with_definition)
        })
        .await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.ask_at(params.text_document_position_params, navigation::highlights).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.ask(params.text_document.uri, |context| Some(symbols::outline(context))).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<WorkspaceSymbolResponse>> {
        let mut found = Vec::new();
        for uri in self.documents.uris() {
            let query = params.query.clone();
            found.extend(
                self.ask(uri, move |context| Some(symbols::search(context, &query))).await?.into_iter().flatten(),
            );
        }
        Ok(Some(WorkspaceSymbolResponse::Flat(found)))
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.ask_at(params.text_document_position, typing::completion).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.ask_at(params.text_document_position_params, typing::signature).await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.ask_at(params, |context, at| Some(typing::prepare_rename(context, at))).await?.transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let RenameParams { text_document_position: at, new_name, .. } = params;
        let renamed = self.editing(at.text_document.uri.clone(), async move |targets| {
            self.ask_at(at, move |context, at| Some(typing::rename(context, at, &new_name, &targets))).await
        });
        renamed.await?.transpose()
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.ask(params.text_document.uri, move |context| Some(annotations::hints(context, params.range))).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        let spelled = self.session.spelling(&params.text_document.uri);
        self.ask_of_network(params.text_document.uri, move |context| Some(annotations::lenses(context, &spelled))).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.ask(params.text_document.uri, |context| Some(annotations::folds(context))).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.ask(params.text_document.uri, |context| Some(tokens::within(context, None).into())).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.ask(params.text_document.uri, move |context| Some(tokens::within(context, Some(params.range)).into()))
            .await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        let at = params.text_document_position_params;
        self.ask_of_network(at.text_document.uri, move |context| hierarchy::prepare(context, at.position)).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.ask_of_network(params.item.uri.clone(), move |context| hierarchy::incoming(context, &params.item)).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.ask_of_network(params.item.uri.clone(), move |context| hierarchy::outgoing(context, &params.item)).await
    }

    async fn diagnostic(&self, params: DocumentDiagnosticParams) -> Result<DocumentDiagnosticReportResult> {
        let (uri, previous) = (params.text_document.uri, params.previous_result_id);
        let publisher = Publisher::new(
            self.session.outbox.clone(),
            uri.to_string(),
            self.session.capabilities().unit,
            Delivery::OnRequest,
        );
        let report =
            self.when_checked(&uri, move |document, file, _| publisher.report(document, file, previous.as_deref()));
        let none = || Ok(RelatedFullDocumentDiagnosticReport::default().into());
        report.await?.unwrap_or_else(none).map(Into::into).map_err(|_| Error::internal_error())
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        self.editing(uri.clone(), async move |targets| {
            self.when_checked(&uri, move |document, file, unit| fixes::actions(document, file, &params, &targets, unit))
                .await
        })
        .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<serde_json::Value>> {
        commands::execute(self, params).await
    }
}
