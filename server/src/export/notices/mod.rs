//! Findings for other tools: BCF, SARIF and GitHub's annotations.

pub mod bcf;
pub mod github;
pub mod sarif;
mod viewpoint;

use super::{Located, locate_one};
use crate::base::words;
use crate::model::{EntityRef, FileId, Model, header};
use crate::rules::{Rule, Severity};
use crate::step::{ColumnUnit, Position};
use crate::workspace::{Cause, Document, Importance, Marks};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;
use uuid::Uuid;
use viewpoint::{Viewpoint, ViewpointFinder};

/// A finding that no longer needs its model. Its text is [`words::printable`].
pub struct Notice {
    /// The same in every run, and for the same fault in the next export.
    id: Uuid,
    /// The same, but it also tells apart the faults that one rule finds on one element. It need not be unique.
    fault_hash: u64,
    /// Of its cause, if it is the finding that stands for that.
    importance: Option<Importance>,
    source: Arc<Source>,
    rule: &'static Rule,
    severity: Severity,
    entity: Option<EntityRef>,
    message: String,
    notes: Vec<String>,
    range: Range<Position>,
    related: Vec<Related>,
    viewpoint: Option<Viewpoint>,
}

struct Related {
    source: Arc<Source>,
    range: Range<Position>,
    message: String,
}

/// The model that a finding is in.
struct Source {
    path: String,
    project: Option<String>,
    /// When it was exported, as an `xs:dateTime`.
    date: Option<String>,
}

/// Changing it would make every topic and alert that users have tracked a new one.
const NAMESPACE: Uuid = uuid::uuid!("6f1d0c5e-8b0a-4c57-9d43-2a7e51b9c3f4");

/// Viewpoints read geometry, so they are made only when wanted.
pub fn of_findings(
    path: &str,
    document: &Document,
    file: FileId,
    findings: &[Located],
    causes: &[Cause],
    with_viewpoints: bool,
) -> Vec<Notice> {
    let entries = findings.iter().map(|located| (located, Vec::new())).collect();
    let mut notices = notices(path, document, file, entries, with_viewpoints);
    for cause in causes {
        notices[cause.members[0]].importance = Some(cause.importance());
    }
    notices
}

/// One for each cause, with its other occurrences as related places, and selected in its viewpoint.
pub fn of_causes(path: &str, document: &Document, file: FileId, findings: &[Located], causes: &[Cause]) -> Vec<Notice> {
    let entries: Vec<Located> =
        causes.iter().map(|cause| locate_one(document.model(file), cause.entry.clone())).collect();
    let occurrences = |cause: &Cause| cause.occurrences().iter().map(|&index| &findings[index]).collect();
    notices(path, document, file, entries.iter().zip(causes.iter().map(occurrences)).collect(), true)
}

fn notices(
    path: &str,
    document: &Document,
    file: FileId,
    entries: Vec<(&Located, Vec<&Located>)>,
    with_viewpoints: bool,
) -> Vec<Notice> {
    let model = document.model(file);
    let source_of = |model: &Model| {
        let project = model.projects().first().and_then(|&project| valid_global_id(model, project));
        Arc::new(Source {
            path: document.files().name(model.file).map_or(path, |name| &name.path).into(),
            project,
            date: header::time_stamp(&model.text),
        })
    };
    let sources: Vec<Arc<Source>> = document.models().iter().map(source_of).collect();
    let source = &sources[model.file.index()];
    let positions = |model: &Model, bytes: &Range<usize>| {
        model.text.position(bytes.start, ColumnUnit::Character)..model.text.position(bytes.end, ColumnUnit::Character)
    };
    let finder = with_viewpoints.then(|| ViewpointFinder::new(document, file));
    let marks = Marks::of_findings(document, file, entries.iter().map(|(located, _)| &*located.shown.finding));
    let notice = |((Located { shown, range, .. }, others), marks): ((&Located, Vec<&Located>), Marks)| {
        let (finding, project) = (&shown.finding, source.project.as_deref().unwrap_or_default());
        let related = finding.related.iter().filter_map(|related| {
            let model = document.model_at(file, related.location);
            let (range, message) =
                (positions(model, &related.location.range(model)?), words::printable(&related.message).into());
            Some(Related { source: sources[model.file.index()].clone(), range, message })
        });
        let occurrences = others.iter().map(|other| Related {
            source: source.clone(),
            range: positions(model, &other.range),
            message: words::printable(&other.shown.finding.message).into(),
        });
        let also = others.iter().filter_map(|other| other.shown.finding.location.entity());
        let hash = |name: &str| Uuid::new_v5(&NAMESPACE, format!("{project} {} {name}", finding.rule.code).as_bytes());
        Notice {
            id: hash(marks.subject_name()),
            fault_hash: hash(&marks.fault_name()).as_u64_pair().1,
            importance: None,
            source: source.clone(),
            rule: finding.rule,
            severity: finding.severity,
            entity: finding.location.entity(),
            message: words::printable(&finding.message).into(),
            notes: shown.notes().map(|note| words::printable(&note).into()).collect(),
            range: positions(model, range),
            related: related.chain(occurrences).collect(),
            viewpoint: finder.as_ref().and_then(|finder| finder.viewpoint(finding, also)),
        }
    };
    entries.into_iter().zip(marks).map(notice).collect()
}

/// The notices of all files. Those that nothing else tells apart get ids by their order.
pub fn joined(files: impl IntoIterator<Item = Vec<Notice>>) -> Vec<Notice> {
    let (mut notices, mut seen): (Vec<Notice>, _) = (files.into_iter().flatten().collect(), FxHashMap::default());
    for notice in &mut notices {
        if let repeat @ 1.. = *seen.entry(notice.id).and_modify(|count| *count += 1).or_insert(0u64) {
            notice.id = Uuid::new_v5(&notice.id, &repeat.to_be_bytes());
        }
    }
    notices
}

impl Notice {
    /// The message, then a line for each note.
    fn text(&self) -> String {
        self.notes.iter().fold(self.message.clone(), |text, note| text + "\n" + note)
    }
}

impl Source {
    /// With forward slashes and no leading `./`, as a repository names it.
    fn portable_path(&self) -> String {
        self.path.replace(std::path::MAIN_SEPARATOR, "/").trim_start_matches("./").into()
    }
}

fn valid_global_id(model: &Model, id: EntityRef) -> Option<String> {
    model.global_id(id).filter(|id| crate::model::conformance::is_global_id(id))
}
