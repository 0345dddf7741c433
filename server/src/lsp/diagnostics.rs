//! Publishes a document's findings, or gives them to a client that asks.

use super::convert;
use super::transport::Outbox;
use crate::base::words;
use crate::model::FileId;
use crate::rules::Location;
use crate::step::ColumnUnit;
use crate::workspace::{Checked, Document, Listener, Movement, Shown};
use rustc_hash::FxHashMap;
use serde_json::json;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;
use tower_lsp_server::ls_types::{
    DiagnosticSeverity, DocumentDiagnosticReport, FullDocumentDiagnosticReport, Range,
    RelatedFullDocumentDiagnosticReport, RelatedUnchangedDocumentDiagnosticReport, UnchangedDocumentDiagnosticReport,
};

/// Causes of each rule that an editor gets, so that a flood of one never hides another.
pub const MAX_PER_RULE: usize = 50;
const MAX_RELATED: usize = 20;
pub const SOURCE: &str = "ifc-plumb";

/// The protocol wants every diagnostic again after every edit. Most have not changed, so their JSON is kept.
pub struct Publisher {
    outbox: Outbox,
    /// As the client spells it.
    uri: String,
    unit: ColumnUnit,
    delivery: Delivery,
    /// By the address of the finding, which the entry keeps alive.
    written: FxHashMap<usize, Written>,
    last_len: usize,
    /// Of the findings that were last sent, in a federation.
    last_hash: Option<u64>,
    /// Hears that another file has changed, and whether this one's findings have with it.
    pub follow_others: Box<dyn Fn(bool) + Send>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Delivery {
    WithVersion,
    /// A document that is read from disk has no version that the client knows.
    WithoutVersion,
    OnRequest,
}

/// A diagnostic as pieces of JSON, with the range of a place after each but the last.
struct Written {
    shown: Shown,
    pieces: Vec<(String, Location, Range)>,
    end: &'static str,
    /// The pieces put together; empty if a range has changed since.
    json: Vec<u8>,
}

/// `diagnostics` writes the items of the list.
pub fn message(uri: &str, version: Option<i32>, diagnostics: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let version = version.map_or(String::new(), |version| format!(r#""version":{version},"#));
    let mut body = format!(
        r#"{{"jsonrpc":"2.0","method":"textDocument/publishDiagnostics","params":{{"uri":{},{version}"diagnostics":["#,
        json!(uri)
    )
    .into_bytes();
    diagnostics(&mut body);
    body.pop_if(|last| *last == b',');
    body.extend(b"]}}");
    body
}

fn hash(json: &[u8]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(json)
}

impl Publisher {
    pub fn new(outbox: Outbox, uri: String, unit: ColumnUnit, delivery: Delivery) -> Publisher {
        let (written, follow_others) = (FxHashMap::default(), Box::new(drop));
        Publisher { outbox, uri, unit, delivery, written, last_len: 0, last_hash: None, follow_others }
    }

    /// The answer to a pull. Its id is a hash of the findings, so an edit that changes none of them costs no list.
    pub fn report(
        mut self,
        document: &Document,
        file: FileId,
        previous_id: Option<&str>,
    ) -> serde_json::Result<DocumentDiagnosticReport> {
        let mut list = b"[".to_vec();
        self.write_all(document, file, None, &mut list);
        list.pop_if(|last| *last == b',');
        list.push(b']');
        let result_id = format!("{:016x}", hash(&list));
        if previous_id == Some(&result_id) {
            let unchanged_document_diagnostic_report = UnchangedDocumentDiagnosticReport { result_id };
            return Ok(RelatedUnchangedDocumentDiagnosticReport {
                related_documents: None,
                unchanged_document_diagnostic_report,
            }
            .into());
        }
        let full_document_diagnostic_report =
            FullDocumentDiagnosticReport { result_id: Some(result_id), items: serde_json::from_slice(&list)? };
        Ok(RelatedFullDocumentDiagnosticReport { related_documents: None, full_document_diagnostic_report }.into())
    }

    /// Each diagnostic, with a comma after it. `movements` are what has happened to the texts since the last call.
    fn write_all(&mut self, document: &Document, file: FileId, movements: Option<&[Movement]>, body: &mut Vec<u8>) {
        let findings = document.problems(file, MAX_PER_RULE);
        let mut before = std::mem::take(&mut self.written);
        self.written.reserve(findings.len());
        for shown in &findings {
            let address = Arc::as_ptr(&shown.finding).addr();
            let kept = before
                .remove(&address)
                .filter(|kept| kept.shown.reads_as(shown))
                .and_then(|kept| Publisher::moved(kept, movements?));
            let mut written = kept.unwrap_or_else(|| self.write(document, shown));
            body.extend(written.json());
            if shown.omitted > 0 {
                body.extend(written.count_of_the_rest(shown.omitted).as_bytes());
            }
            self.written.insert(address, written);
        }
    }

    fn write(&self, document: &Document, shown: &Shown) -> Written {
        let finding = &shown.finding;
        let message = shown.notes().fold(finding.message.to_string(), |message, note| message + "\n" + &note);
        let (severity, code) = (json!(convert::severity(shown.severity())), finding.rule.code);
        let start = format!(
            r#"{{"severity":{severity},"code":"{code}","source":"{SOURCE}","message":{},"range":"#,
            json!(message)
        );
        let mut pieces =
            vec![(start, finding.location, self.locate(document, shown.file, finding.location).unwrap_or_default())];
        for related in finding.related.iter().take(MAX_RELATED) {
            let opening = if pieces.len() == 1 { r#","relatedInformation":["# } else { "}}," };
            let other = related.location.entity().and_then(|id| document.files().labels().path(id));
            let uri = other.map_or_else(|| self.uri.clone(), |uri| self.outbox.spellings.original(uri));
            let piece = format!(
                r#"{opening}{{"message":{},"location":{{"uri":{},"range":"#,
                json!(related.message),
                json!(uri)
            );
            pieces.push((
                piece,
                related.location,
                self.locate(document, shown.file, related.location).unwrap_or(pieces[0].2),
            ));
        }
        Written { shown: shown.clone(), end: if pieces.len() == 1 { "}," } else { "}}]}," }, pieces, json: Vec::new() }
    }

    fn locate(&self, document: &Document, file: FileId, location: Location) -> Option<Range> {
        let model = document.model_at(file, location);
        Some(convert::range(&model.text, location.range(model)?, self.unit))
    }

    /// Moves the ranges along with the edits. `None` if one of them may have been edited itself.
    fn moved(mut written: Written, movements: &[Movement]) -> Option<Written> {
        for (_, location, range) in &mut written.pieces {
            let entity = location.entity().filter(|_| !matches!(location, Location::Loose { .. }))?;
            let shift = movements[entity.file.index()].shift(entity.id, range.start.line, range.end.line)?;
            if shift != 0 {
                range.start.line = range.start.line.wrapping_add_signed(shift);
                range.end.line = range.end.line.wrapping_add_signed(shift);
                written.json.clear();
            }
        }
        Some(written)
    }
}

impl Written {
    fn json(&mut self) -> &[u8] {
        if self.json.is_empty() {
            let mut digits = itoa::Buffer::new();
            for (piece, _, Range { start, end }) in &self.pieces {
                self.json.extend(piece.as_bytes());
                let numbers = [
                    (r#"{"start":{"line":"#, start.line),
                    (r#","character":"#, start.character),
                    (r#"},"end":{"line":"#, end.line),
                    (r#","character":"#, end.character),
                ];
                for (name, number) in numbers {
                    self.json.extend(name.as_bytes());
                    self.json.extend(digits.format(number).as_bytes());
                }
                self.json.extend(b"}}");
            }
            self.json.extend(self.end.as_bytes());
        }
        &self.json
    }

    /// Says, at this diagnostic's place, how many of its rule were left out.
    fn count_of_the_rest(&self, omitted: usize) -> String {
        let code = self.shown.finding.rule.code;
        let message = format!(
            "{} not shown; `ifc-plumb check --all` lists every one",
            words::count(omitted, &format!("more {code} finding"))
        );
        format!(
            "{},",
            json!({ "range": self.pieces[0].2, "severity": DiagnosticSeverity::INFORMATION, "code": code, "source": SOURCE, "message": message })
        )
    }
}

impl Listener for Publisher {
    fn name(&self) -> &str {
        &self.uri
    }

    fn checked(
        &mut self,
        &Checked { document, file, movements, version, is_touched }: &Checked,
        if_newest: &dyn Fn(&mut dyn FnMut()),
    ) {
        let (is_first, is_pushed) = (self.last_len == 0, self.delivery != Delivery::OnRequest);
        let is_federated = document.models().len() > 1;
        let mut body =
            message(&self.uri.clone(), (self.delivery == Delivery::WithVersion).then_some(version), |body| {
                if is_pushed || is_federated {
                    body.reserve(self.last_len + self.last_len / 8);
                    self.write_all(document, file, Some(movements), body);
                }
            });
        self.last_len = body.len();
        let hash = is_federated.then(|| hash(&body));
        if_newest(&mut || {
            let has_changed = std::mem::replace(&mut self.last_hash, hash) != hash;
            if is_pushed && (is_touched || has_changed) {
                self.outbox.send_raw(std::mem::take(&mut body));
            }
            if !is_touched {
                (self.follow_others)(has_changed);
            }
        });
        if is_first {
            crate::base::allocator::give_back();
        }
    }

    fn unreadable(&mut self, reason: &str) {
        self.written.clear();
        let diagnostic = json!({ "range": Range::default(), "severity": DiagnosticSeverity::ERROR, "code": "unreadable", "source": SOURCE, "message": reason });
        self.outbox.send_raw(message(&self.uri, None, |body| body.extend(diagnostic.to_string().as_bytes())));
    }

    fn failed(&mut self) {
        let text = format!(
            "ifc-plumb hit a bug while checking {}, so its findings may be out of date. The server's log has the details.",
            self.uri
        );
        self.outbox.show_error(&text);
    }

    fn closed(&mut self) {
        crate::base::allocator::give_back();
    }
}
