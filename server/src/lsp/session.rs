//! The connection to the client: what it can do, and what the server tells it unasked.

use super::client_capabilities::ClientCapabilities;
use super::diagnostics::{self, Delivery, Publisher};
use super::progress;
use super::transport::Outbox;
use crate::workspace::Handle;
use std::sync::OnceLock;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::request::{self, Request};
use tower_lsp_server::ls_types::{InitializeParams, Uri};

pub struct Session {
    pub client: Client,
    pub outbox: Outbox,
    capabilities: OnceLock<ClientCapabilities>,
}

impl Session {
    pub fn new(client: Client, outbox: Outbox) -> Session {
        Session { client, outbox, capabilities: OnceLock::new() }
    }

    pub fn initialize(&self, params: &InitializeParams) -> ClientCapabilities {
        *self.capabilities.get_or_init(|| ClientCapabilities::of(params))
    }

    pub fn capabilities(&self) -> ClientCapabilities {
        self.capabilities.get().copied().unwrap_or_else(|| ClientCapabilities::of(&InitializeParams::default()))
    }

    /// As the client wrote it.
    pub fn spelling(&self, uri: &Uri) -> String {
        self.outbox.spellings.original(uri.as_str())
    }

    /// `is_open` if the editor has the file, and so asks things about it that a change to another file can outdate.
    pub fn publisher(&self, uri: &Uri, delivery: Delivery, is_open: bool) -> Publisher {
        let capabilities = self.capabilities();
        let mut publisher = Publisher::new(self.outbox.clone(), self.spelling(uri), capabilities.unit, delivery);
        if is_open {
            let (client, runtime) = (self.client.clone(), tokio::runtime::Handle::current());
            publisher.follow_others = Box::new(move |findings_differ| {
                let (_entered, pulls) = (runtime.enter(), capabilities.pulls && capabilities.refreshes_diagnostics);
                send::<request::WorkspaceDiagnosticRefresh>(&client, pulls && findings_differ);
                send::<request::CodeLensRefresh>(&client, capabilities.refreshes_lenses);
            });
        }
        publisher
    }

    pub fn clear_diagnostics(&self, uri: &Uri) {
        self.outbox.send_raw(diagnostics::message(&self.spelling(uri), None, |_| {}));
    }

    pub fn show_progress(&self, document: Handle, bytes: usize) {
        if self.capabilities().shows_progress && bytes >= progress::MIN_BYTES {
            tokio::spawn(progress::while_loading(self.client.clone(), document, bytes));
        }
    }

    /// A client asks again after an edit, but cannot know that the settings have changed its answers.
    pub fn refresh_all(&self) {
        let (client, capabilities) = (&self.client, self.capabilities());
        send::<request::WorkspaceDiagnosticRefresh>(client, capabilities.pulls && capabilities.refreshes_diagnostics);
        send::<request::CodeLensRefresh>(client, capabilities.refreshes_lenses);
        send::<request::InlayHintRefreshRequest>(client, capabilities.refreshes_hints);
        send::<request::SemanticTokensRefresh>(client, capabilities.refreshes_tokens);
    }
}

fn send<R: Request<Params = ()> + 'static>(client: &Client, is_understood: bool) {
    if is_understood {
        let client = client.clone();
        tokio::spawn(async move { client.send_request::<R>(()).await });
    }
}
