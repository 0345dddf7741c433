//! `check --format json`.

use super::{Files, Lists, Located};
use crate::grids::GridLocation;
use crate::model::Model;
use crate::rules::{Location, Severity};
use crate::schema::ClassId;
use crate::step::{ColumnUnit, StepId};
use crate::workspace::{Cause, Importance};
use serde::Serialize;
use std::borrow::Cow;

pub const LISTS: &[&str] = &["files", "causes", "findings"];

#[derive(Serialize)]
struct File<'a> {
    path: &'a str,
    schema: Option<&'a str>,
    read_as: Option<&'a str>,
    /// Of classes that the schema declares, which is what other readers count.
    instances: usize,
    unknown_instances: usize,
    /// How many findings of the baseline it no longer has.
    #[serde(skip_serializing_if = "Option::is_none")]
    gone: Option<usize>,
}

#[derive(Serialize)]
struct Finding<'a> {
    file: &'a str,
    code: &'a str,
    severity: Severity,
    entity: Option<StepId>,
    global_id: Option<String>,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
    message: &'a str,
    notes: Vec<Cow<'a, str>>,
    location: Option<&'a GridLocation>,
    related: Vec<Related<'a>>,
    cause: &'a str,
}

/// The rows of all files are ranked together, so each outlives its model.
#[derive(Serialize)]
pub struct CauseRow {
    id: String,
    code: &'static str,
    severity: Severity,
    file: String,
    entity: Option<StepId>,
    line: u32,
    /// Of the findings that name it.
    count: usize,
    message: String,
    notes: Vec<String>,
    #[serde(skip)]
    importance: Importance,
}

#[derive(Serialize)]
struct Related<'a> {
    file: &'a str,
    entity: Option<StepId>,
    message: &'a str,
}

/// The list of causes, the most important first.
pub fn ranked(mut causes: Vec<CauseRow>) -> Lists {
    let mut lists = Lists::new(LISTS);
    causes.sort_by_key(|cause| cause.importance);
    for cause in causes {
        lists.push("causes", cause);
    }
    lists
}

pub fn render(
    files: Files,
    model: &Model,
    findings: &[Located],
    causes: &[Cause],
    gone: Option<usize>,
) -> (Lists, Vec<CauseRow>) {
    let path = files.name;
    let (mut rows, mut cause_of) = (Vec::new(), vec![0; findings.len()]);
    for (rank, cause) in causes.iter().enumerate() {
        for &index in &cause.members {
            cause_of[index] = rank;
        }
        let (entry, first) = (&cause.entry, findings[cause.members[0]].start);
        let of_type = cause.type_object.and_then(|id| Location::Head(id).statement(model));
        rows.push(CauseRow {
            id: format!("{path}:{}", rank + 1),
            code: entry.finding.rule.code,
            severity: entry.severity(),
            file: path.into(),
            entity: cause.type_object.or(entry.finding.location.entity()).map(|entity| entity.id),
            line: 1 + of_type.map_or(first, |range| model.text.position(range.start, ColumnUnit::Character)).line,
            count: cause.members.len(),
            message: entry.finding.message.to_string(),
            notes: entry.notes().map(Cow::into_owned).collect(),
            importance: cause.importance(),
        });
    }
    let (mut lists, header) = (Lists::new(LISTS), &model.header);
    let unknown_instances = model.definitions().filter(|definition| definition.class == ClassId::UNKNOWN).count();
    let read_as = header.foreign.is_none().then_some(header.schema.name);
    lists.push(
        "files",
        File {
            path,
            schema: header.declared.as_deref(),
            read_as,
            instances: model.instance_count() - unknown_instances,
            unknown_instances,
            gone,
        },
    );
    for (Located { shown, range, start }, cause) in findings.iter().zip(cause_of) {
        let (finding, end) = (&shown.finding, model.text.position(range.end, ColumnUnit::Character));
        let entity = finding.location.entity();
        // A second definition of an id is another instance than the one that the id names.
        let rooted = entity.filter(|&id| {
            !matches!(finding.location, Location::Definition { .. })
                && model.class_of(id).is_some_and(|class| class.is_rooted())
        });
        lists.push(
            "findings",
            Finding {
                file: path,
                code: finding.rule.code,
                severity: finding.severity,
                entity: entity.map(|entity| entity.id),
                global_id: rooted.and_then(|id| model.global_id(id)),
                line: start.line + 1,
                column: start.column + 1,
                end_line: end.line + 1,
                end_column: end.column + 1,
                message: &finding.message,
                notes: shown.notes().collect(),
                location: shown.grid_location.as_ref(),
                related: finding
                    .related
                    .iter()
                    .map(|related| {
                        let entity = related.location.entity();
                        Related {
                            file: entity.map_or(path, |id| files.path(id)),
                            entity: entity.map(|entity| entity.id),
                            message: &related.message,
                        }
                    })
                    .collect(),
                cause: &rows[cause].id,
            },
        );
    }
    (lists, rows)
}
