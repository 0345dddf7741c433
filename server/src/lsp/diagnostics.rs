//! Publishes a document's findings.

use super::convert;
use super::transport::Outbox;
use crate::base::words;
use crate::model::Model;
use crate::rules::Place;
use crate::step::ColumnUnit;
use crate::workspace::{Document, Listener, Shown};
use serde::Serialize;
use serde_json::json;
use tower_lsp_server::ls_types::{DiagnosticSeverity, MessageType, Range};

/// Findings of each rule that an editor gets, so that a flood of one never hides another.
pub const MOST_PER_RULE: usize = 100;
const MOST_RELATED: usize = 20;
pub const SOURCE: &str = "ifc-plumb";

pub struct Publisher {
    pub outbox: Outbox,
    /// As the client spells it.
    pub uri: String,
    pub unit: ColumnUnit,
}

/// The protocol's `Diagnostic`, with a URI that need not be valid.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Diagnostic<'a> {
    pub range: Range,
    pub severity: DiagnosticSeverity,
    pub code: &'a str,
    pub source: &'a str,
    pub message: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub related_information: Vec<Related<'a>>,
}

#[derive(Serialize)]
pub struct Related<'a> {
    location: Location<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Location<'a> {
    uri: &'a str,
    range: Range,
}

pub fn message(uri: &str, version: Option<i32>, diagnostics: &[Diagnostic]) -> Vec<u8> {
    let version = version.map_or(String::new(), |version| format!(r#""version":{version},"#));
    let mut body = format!(
        r#"{{"jsonrpc":"2.0","method":"textDocument/publishDiagnostics","params":{{"uri":{},{version}"diagnostics":"#,
        json!(uri)
    )
    .into_bytes();
    serde_json::to_writer(&mut body, diagnostics).expect("plain data is written to memory");
    body.extend(b"}}");
    body
}

impl Listener for Publisher {
    fn checked(&mut self, document: &Document, version: i32, if_newest: &dyn Fn(&mut dyn FnMut())) {
        let findings = document.findings(MOST_PER_RULE);
        let mut diagnostics = Vec::with_capacity(findings.len());
        for shown in &findings {
            let diagnostic = self.diagnostic(document.model(), shown);
            let rest = (shown.omitted > 0).then(|| Diagnostic {
                severity: DiagnosticSeverity::INFORMATION,
                message: format!(
                    "{} not shown; `ifc-plumb check --all` lists every one",
                    words::count(shown.omitted, &format!("more {} finding", diagnostic.code))
                ),
                related_information: Vec::new(),
                ..diagnostic
            });
            diagnostics.extend([diagnostic].into_iter().chain(rest));
        }
        let mut body = message(&self.uri, Some(version), &diagnostics);
        if_newest(&mut || self.outbox.send_raw(std::mem::take(&mut body)));
    }

    fn failed(&mut self) {
        let text = format!(
            "ifc-plumb hit a bug while checking {}, so its findings may be out of date. The server's log has the details.",
            self.uri
        );
        let message = json!({ "jsonrpc": "2.0", "method": "window/showMessage", "params": { "type": MessageType::ERROR, "message": text } });
        self.outbox.send_raw(message.to_string().into_bytes());
    }

    fn closed(&mut self) {
        super::memory::give_back();
    }
}

impl Publisher {
    fn diagnostic<'a>(&'a self, model: &Model, shown: &'a Shown) -> Diagnostic<'a> {
        let finding = &shown.finding;
        let range = |place: Place| Some(convert::range(&model.text, place.range(model)?, self.unit));
        let related = finding.related.iter().take(MOST_RELATED).filter_map(|related| {
            Some(Related {
                location: Location { uri: &self.uri, range: range(related.place)? },
                message: &related.message,
            })
        });
        Diagnostic {
            range: range(finding.place).unwrap_or_default(),
            severity: convert::severity(finding.severity),
            code: finding.rule.code,
            source: SOURCE,
            message: shown.notes().fold(finding.message.to_string(), |message, note| message + "\n" + &note),
            related_information: related.collect(),
        }
    }
}
