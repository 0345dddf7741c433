//! What the network view and the explorer tree ask for. docs/view.md describes the requests.

use super::backend::Backend;
use super::convert;
use crate::export::view::{self, Summary};
use crate::rules::Place;
use crate::step::EntityId;
use crate::workspace::{Shown, Snapshot};
use serde::{Deserialize, Serialize};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use tower_lsp_server::LspServiceBuilder;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{Position, Range, Uri};

/// Findings of each rule that the view gets. Wording them holds up the document's thread.
const MOST_DRAWN: usize = 2000;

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
struct Scene {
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
struct Located {
    entity: EntityId,
    range: Range,
    element: Option<EntityId>,
}

#[derive(Deserialize)]
struct ElementAtParams {
    uri: Uri,
    position: Position,
}

impl Backend {
    async fn scene(&self, SceneParams { uri, digest: known }: SceneParams) -> Result<Option<Scene>> {
        self.with_findings(&uri, MOST_DRAWN, move |snapshot, findings| {
            let json = view::scene(snapshot, findings);
            let digest = format!("{:016x}", BuildHasherDefault::<DefaultHasher>::new().hash_one(&json));
            Scene { json: (known.as_ref() != Some(&digest)).then_some(json), digest }
        })
        .await
    }

    async fn summary(&self, params: SummaryParams) -> Result<Option<Summary>> {
        self.with_findings(&params.uri, view::LISTED, view::summary).await
    }

    async fn locate(&self, LocateParams { uri, entity }: LocateParams) -> Result<Option<Located>> {
        let located = self.when_checked(&uri, move |document, unit| {
            let (model, given) = (document.model(), entity.trim());
            let by_number = || given.trim_start_matches('#').parse().ok().map(EntityId::new);
            let entity = model.first_with_global_id(given).or_else(by_number)?;
            let range = convert::range(&model.text, Place::Head(entity).range(model)?, unit);
            Some(Located { entity, range, element: view::element_behind(&document.snapshot(true), entity) })
        });
        Ok(located.await?.flatten())
    }

    async fn element_at(&self, ElementAtParams { uri, position }: ElementAtParams) -> Result<Option<EntityId>> {
        let element = self.when_checked(&uri, move |document, unit| {
            let text = &document.model().text;
            let statement = text.statements().starting_at(convert::offset(text, position, unit)).next()?;
            view::element_behind(&document.snapshot(true), statement.id?)
        });
        Ok(element.await?.flatten())
    }

    /// Answers on another thread, so that the next edit does not wait.
    async fn with_findings<T: Send + 'static>(
        &self,
        uri: &Uri,
        limit: usize,
        answer: impl FnOnce(&Snapshot, &[Shown]) -> T + Send + 'static,
    ) -> Result<Option<T>> {
        let taken = self.when_checked(uri, move |document, _| (document.snapshot(true), document.findings(limit)));
        let Some((snapshot, findings)) = taken.await? else { return Ok(None) };
        let task = tokio::task::spawn_blocking(move || answer(&snapshot, &findings));
        task.await.map(Some).map_err(|_| Error::internal_error())
    }
}
