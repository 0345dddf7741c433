//! `workspace/executeCommand`.

use super::backend::{Backend, off_thread};
use super::{convert, settings_commands};
use crate::analysis::trace::Question;
use crate::model::conformance::is_global_id;
use crate::model::{FileId, Key};
use crate::network::Element;
use crate::rules::{Location, Rule};
use crate::step::{ColumnUnit, StepId};
use crate::workspace::{SettingsChange, Snapshot};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::sync::Arc;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{ExecuteCommandParams, Range, Uri};

pub const TRACE: &str = "ifc-plumb.trace";
pub const ACCEPT: &str = "ifc-plumb.accept";
pub const DECLARE_SUPPLY: &str = "ifc-plumb.declareSupply";
pub const EXPLAIN_UNAVAILABLE: &str = "ifc-plumb.explainUnavailable";
pub const NAMES: &[&str] = &[TRACE, ACCEPT, DECLARE_SUPPLY, EXPLAIN_UNAVAILABLE];

#[derive(Deserialize)]
struct TraceParams {
    uri: Uri,
    from: Name,
    #[serde(default)]
    mode: Mode,
    to: Option<Name>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Name {
    Number(u64),
    Text(String),
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Mode {
    #[default]
    Source,
    Upstream,
    Downstream,
    Path,
    Isolate,
}

/// The answer to `ifc-plumb.trace`.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Traced {
    summary: String,
    notes: Vec<String>,
    elements: Vec<TracedElement>,
    valves: Vec<TracedElement>,
    terminals: Vec<TracedElement>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct TracedElement {
    entity: StepId,
    key: Key,
    uri: String,
    label: String,
    #[cfg_attr(test, ts(type = "Range | null"))]
    range: Option<Range>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Acceptance {
    pub uri: Uri,
    pub code: String,
    pub global_id: String,
    /// Written beside it as a comment.
    #[serde(default)]
    pub label: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Supply {
    pub uri: Uri,
    pub kpa: f64,
    /// Of the elements that the main arrives at.
    pub global_ids: Vec<String>,
}

pub async fn execute(backend: &Backend, params: ExecuteCommandParams) -> Result<Option<Value>> {
    match params.command.as_str() {
        TRACE => {
            let params: TraceParams = argument(params.arguments)?;
            let found =
                backend.when_checked(&params.uri, |document, file, unit| (document.snapshot(true), file, unit)).await?;
            let (snapshot, file, unit) = found.ok_or_else(|| Error::invalid_params("the document is not open"))?;
            off_thread(move || trace(&snapshot, file, &params, unit)).await?.map(Some)
        }
        ACCEPT => {
            let Acceptance { uri, code, global_id, label } = argument(params.arguments)?;
            let rule = Rule::named(&code).filter(|_| is_global_id(&global_id));
            let rule = rule.ok_or_else(|| Error::invalid_params("expected a rule's code and a GlobalId"))?;
            settings_commands::change(backend, &uri, SettingsChange::Accept { code: rule.code, global_id, label })
                .await?;
            Ok(None)
        }
        DECLARE_SUPPLY => {
            let Supply { uri, kpa, global_ids } = argument(params.arguments)?;
            settings_commands::change(backend, &uri, SettingsChange::DeclareSupply { global_ids, kilopascals: kpa })
                .await?;
            Ok(None)
        }
        EXPLAIN_UNAVAILABLE => {
            // Editors make links of Markdown in such a message, and it names a file.
            let message = argument::<String>(params.arguments)?.replace("](", "] (");
            backend.session.outbox.show_error(&message);
            Ok(None)
        }
        other => Err(Error::invalid_params(format!("there is no command {other}"))),
    }
}

fn argument<T: DeserializeOwned>(arguments: Vec<Value>) -> Result<T> {
    serde_json::from_value(arguments.into_iter().next().unwrap_or_default()).map_err(invalid)
}

fn invalid(problem: impl std::fmt::Display) -> Error {
    Error::invalid_params(problem.to_string())
}

fn trace(snapshot: &Snapshot, file: FileId, params: &TraceParams, unit: ColumnUnit) -> Result<Value> {
    let element = |name: &Name| match name {
        Name::Number(id) => snapshot.element_in_editor(file, &id.to_string()).map_err(invalid),
        Name::Text(text) => snapshot.element_in_editor(file, text).map_err(invalid),
    };
    let question = match params.mode {
        Mode::Source => Question::Source,
        Mode::Upstream => Question::Upstream,
        Mode::Downstream => Question::Downstream,
        Mode::Path => Question::PathTo(element(params.to.as_ref().ok_or_else(|| invalid("a path needs `to`"))?)?),
        Mode::Isolate => Question::Isolate,
    };
    let trace = snapshot.trace(element(&params.from)?, question).unwrap_or_default();
    let labels = snapshot.labels();
    let row = |element: &Arc<Element>| {
        let (id, model) = (element.id, snapshot.model_of(element.id));
        let range = Location::Head(id).range(model).map(|bytes| convert::range(&model.text, bytes, unit));
        let (uri, label) = (labels.path(id).unwrap_or(params.uri.as_str()).into(), element.label(labels));
        TracedElement { entity: id.id, key: labels.key(id), uri, label, range }
    };
    let [elements, valves, terminals] =
        [&trace.elements, &trace.valves, &trace.terminals].map(|list| list.iter().map(row).collect());
    Ok(json!(Traced { summary: trace.summary, notes: trace.notes, elements, valves, terminals }))
}
