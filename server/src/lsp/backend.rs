//! What every handler has, and the ways in which it can ask a document. One that is not open has no answer.

use super::convert::refusal;
use super::documents::Documents;
use super::edits::EditTargets;
use super::language::RequestContext;
use super::session::Session;
use crate::model::FileId;
use crate::step::ColumnUnit;
use crate::workspace::Document;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{Position, TextDocumentPositionParams, Uri};

pub struct Backend {
    pub session: Arc<Session>,
    pub documents: Arc<Documents>,
}

impl Backend {
    pub fn new(session: Session) -> Backend {
        let session = Arc::new(session);
        Backend { documents: Arc::new(Documents::new(session.clone())), session }
    }

    /// Answers on another thread, from a snapshot with every edit so far.
    pub async fn ask<T: Send + 'static>(
        &self,
        uri: Uri,
        answer: impl FnOnce(&RequestContext) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(document) = self.documents.handle(&uri) else { return Ok(None) };
        let (snapshot, capabilities) = (document.snapshot(), self.session.capabilities());
        off_thread(move || {
            snapshot().and_then(|(snapshot, file)| answer(&RequestContext { snapshot, file, uri, capabilities }))
        })
        .await
    }

    pub async fn ask_at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        answer: impl FnOnce(&RequestContext, Position) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.ask(at.text_document.uri, move |context| answer(context, at.position)).await
    }

    /// Like [`Backend::ask`], but waits until the networks are analysed.
    pub async fn ask_of_network<T: Send + 'static>(
        &self,
        uri: Uri,
        answer: impl FnOnce(&RequestContext) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let capabilities = self.session.capabilities();
        let snapshot = self.when_checked(&uri, |document, file, _| (document.snapshot(true), file)).await?;
        off_thread(move || {
            snapshot.and_then(|(snapshot, file)| answer(&RequestContext { snapshot, file, uri, capabilities }))
        })
        .await
    }

    /// Answers on the document's own thread, once it is fully checked.
    pub async fn when_checked<T: Send + 'static>(
        &self,
        uri: &Uri,
        answer: impl FnOnce(&Document, FileId, ColumnUnit) -> T + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(document) = self.documents.handle(uri) else { return Ok(None) };
        let ((sender, answered), unit) = (tokio::sync::oneshot::channel(), self.session.capabilities().unit);
        document.when_checked(move |document, file| {
            if !sender.is_closed() {
                _ = sender.send(catch_unwind(AssertUnwindSafe(|| answer(document, file, unit))));
            }
        });
        match answered.await {
            Ok(Ok(answer)) => Ok(Some(answer)),
            Ok(Err(panic)) => resume_unwind(panic),
            Err(_) => Err(document.why_unreadable().map_or_else(Error::content_modified, refusal)),
        }
    }

    /// Has `answer` make edits, and gives them only if they were computed from the texts whose versions they name.
    pub async fn editing<T>(
        &self,
        uri: Uri,
        answer: impl AsyncFnOnce(EditTargets) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let Some(targets) = self.documents.edit_targets(&uri) else { return Ok(None) };
        let answered = answer(targets.clone()).await?;
        if self.documents.edit_targets(&uri) == Some(targets) { Ok(answered) } else { Err(Error::content_modified()) }
    }
}

/// A panic goes on in the handler, as in [`Backend::when_checked`], so that it is logged with its request.
pub async fn off_thread<T: Send + 'static>(task: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(task).await.map_err(|error| match error.try_into_panic() {
        Ok(panic) => resume_unwind(panic),
        Err(_) => Error::internal_error(),
    })
}
