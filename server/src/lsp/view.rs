//! What the network view and the explorer tree ask for. docs/view.md describes the requests.

use super::backend::{Backend, off_thread};
use super::{convert, uris};
use crate::export::view;
use crate::model::Key;
use crate::rules::Location;
use crate::step::StepId;
use crate::workspace::{Cause, Shown, Snapshot};
use serde::{Deserialize, Serialize};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use tower_lsp_server::LspServiceBuilder;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{Position, Range, Uri};

/// Causes of each rule that the view gets. Wording them holds up the document's thread.
const MAX_DRAWN: usize = 2000;

pub fn routes(service: LspServiceBuilder<Backend>) -> LspServiceBuilder<Backend> {
    service
        .custom_method("ifc-plumb/scene", Backend::scene)
        .custom_method("ifc-plumb/summary", Backend::summary)
        .custom_method("ifc-plumb/locate", Backend::locate)
        .custom_method("ifc-plumb/elementAt", Backend::element_at)
}

#[derive(Deserialize)]
struct SceneParams {
    uri: Uri,
    /// Of the scene that the client has.
    digest: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SceneAnswer {
    digest: String,
    /// As text, so that only the page parses it. `None` if the client has it.
    json: Option<String>,
}

#[derive(Deserialize)]
struct SummaryParams {
    uri: Uri,
}

#[derive(Deserialize)]
struct LocateParams {
    uri: Uri,
    /// `141`, `#141` or a GlobalId.
    entity: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Located {
    entity: StepId,
    #[cfg_attr(test, ts(type = "string"))]
    uri: Uri,
    #[cfg_attr(test, ts(type = "Range"))]
    range: Range,
    element: Option<Key>,
}

#[derive(Deserialize)]
struct ElementAtParams {
    uri: Uri,
    position: Position,
}

impl Backend {
    async fn scene(&self, SceneParams { uri, digest: known }: SceneParams) -> Result<Option<SceneAnswer>> {
        self.with_findings(&uri, MAX_DRAWN, move |snapshot, findings, causes| {
            let json = view::scene(snapshot, findings, causes);
            let digest = format!("{:016x}", BuildHasherDefault::<DefaultHasher>::new().hash_one(&json));
            SceneAnswer { json: (known.as_ref() != Some(&digest)).then_some(json), digest }
        })
        .await
    }

    async fn summary(&self, params: SummaryParams) -> Result<Option<view::Summary>> {
        self.with_findings(&params.uri, view::LISTED, |snapshot, findings, _| view::summary(snapshot, findings)).await
    }

    async fn locate(&self, LocateParams { uri, entity }: LocateParams) -> Result<Option<Located>> {
        let own = uri.clone();
        let located = self.when_checked(&uri, move |document, file, unit| {
            let snapshot = document.snapshot(true);
            let entity = snapshot.instance_in_editor(file, &entity)?;
            let model = snapshot.model_of(entity);
            let range = convert::range(&model.text, Location::Head(entity).range(model)?, unit);
            let element = view::element_behind(&snapshot, entity).map(|element| snapshot.labels().key(element));
            Some(Located { entity: entity.id, uri: uris::of_entity(entity, snapshot.labels(), &own), range, element })
        });
        Ok(located.await?.flatten())
    }

    async fn element_at(&self, ElementAtParams { uri, position }: ElementAtParams) -> Result<Option<Key>> {
        let element = self.when_checked(&uri, move |document, file, unit| {
            let text = &document.model(file).text;
            let statement = text.statements().starting_at(convert::offset(text, position, unit)).next()?;
            view::element_behind(&document.snapshot(true), file.entity(statement.id?))
                .map(|element| document.files().labels().key(element))
        });
        Ok(element.await?.flatten())
    }

    /// Answers on another thread, so that the next edit does not wait.
    async fn with_findings<T: Send + 'static>(
        &self,
        uri: &Uri,
        limit: usize,
        answer: impl FnOnce(&Snapshot, &[Shown], &[Cause]) -> T + Send + 'static,
    ) -> Result<Option<T>> {
        let taken = self.when_checked(uri, move |document, _, _| {
            let findings = document.all_findings(limit);
            (document.snapshot(true), document.causes(&findings), findings)
        });
        let Some((snapshot, causes, findings)) = taken.await? else { return Ok(None) };
        off_thread(move || Some(answer(&snapshot, &findings, &causes))).await
    }
}
