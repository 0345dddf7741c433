//! `analyze --format json`. A discipline's layout says which fields it has, and in which order.

use super::{Judged, Report};
use crate::analysis::figure::{Column, Figures};
use crate::analysis::{Bound, NetworkResult, PathRow, StepField, TerminalField};
use crate::export::Lists;
use crate::export::json::{Named, rounded};
use crate::export::spaces::InSpaceRow;
use crate::network::Element;
use crate::step::StepId;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use std::collections::BTreeMap;

pub const LISTS: &[&str] = &["terminals"];

#[derive(Serialize)]
struct TerminalRow<'a> {
    #[serde(flatten)]
    element: Named<'a>,
    spaces: Vec<InSpaceRow<'a>>,
    #[serde(flatten)]
    fields: TerminalFields<'a>,
    path: Vec<StepFields<'a>>,
}

/// Why a terminal's figure is not known.
#[derive(Serialize)]
struct UnknownRow<'a> {
    file: &'a str,
    entity: StepId,
    reason: String,
}

struct TerminalFields<'a>(&'a Report<'a>, Judged<'a>);
struct StepFields<'a>(&'a Report<'a>, &'a NetworkResult, PathRow<'a>);

impl Report<'_> {
    pub fn json(&self) -> Lists {
        let mut lists = Lists::new(LISTS);
        self.add_terminals(&mut lists);
        lists
    }

    pub(super) fn add_terminals(&self, lists: &mut Lists) {
        let rooms = self.rooms(&self.terminals);
        for (index, &(result, terminal)) in self.terminals.iter().enumerate() {
            let path = if terminal.end().is_some() { result.path(terminal) } else { Vec::new() };
            let row = TerminalRow {
                element: Named::new(self.files, &terminal.element),
                spaces: rooms.json(self.files, index),
                fields: TerminalFields(self, (result, terminal)),
                path: path.into_iter().map(|row| StepFields(self, result, row)).collect(),
            };
            lists.push("terminals", row);
        }
    }

    /// Under `key` its id, and under `key_file` its file.
    fn write_element<M: SerializeMap>(
        &self,
        map: &mut M,
        key: &str,
        element: Option<&Element>,
    ) -> Result<(), M::Error> {
        map.serialize_entry(key, &element.map(|element| element.id.id))?;
        map.serialize_entry(&format!("{key}_file"), &element.map(|element| self.files.path(element.id)))
    }
}

impl Serialize for TerminalFields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &TerminalFields(report, (result, terminal)) = self;
        let (presenter, layout, figures) = (&report.presenter, &report.presenter.layout, &terminal.figures);
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("status", &terminal.status)?;
        for &field in layout.terminal_fields {
            match field {
                TerminalField::Method => {
                    for (heading, name) in &layout.method {
                        map.serialize_entry(&heading.to_lowercase(), name)?;
                    }
                }
                TerminalField::IsBound => map.serialize_entry("is_bound", &presenter.is_bound(result, terminal))?,
                TerminalField::Figure(column) => map.serialize_entry(column.key, &figures.get(column).map(rounded))?,
                TerminalField::Origin(key, column) => map.serialize_entry(key, &figures.origin(column))?,
                TerminalField::AllFigures => write_figures(&mut map, figures, &layout.terminal_columns)?,
                TerminalField::Bounds => write_bounds(&mut map, figures, |_| true)?,
                TerminalField::Side => map.serialize_entry("side", &layout.side_name(terminal.side))?,
                TerminalField::IsIndex => map.serialize_entry("index", &terminal.is_index)?,
                TerminalField::Source => {
                    report.write_element(&mut map, "source", result.real_source_of(terminal).map(|own| &**own))?
                }
                TerminalField::ServedBy => {
                    report.write_element(&mut map, "served_by", terminal.served_by.as_deref())?
                }
                TerminalField::Fault => map.serialize_entry("fault", &presenter.fault(result, terminal))?,
                TerminalField::Unknown => {
                    let unknown = presenter.wording.why_unknown(result, terminal).map(|missing| UnknownRow {
                        file: report.files.path(missing.element),
                        entity: missing.element.id,
                        reason: presenter.labels.reason(missing.reason),
                    });
                    map.serialize_entry("unknown", &unknown)?;
                }
                TerminalField::Assumptions => {
                    map.serialize_entry("assumptions", &presenter.wording.assumptions(result, terminal))?
                }
                TerminalField::InferredLinks => {
                    let links =
                        result.inferred_links(terminal).filter_map(|step| Some([step.element.id.id, step.to?.id]));
                    map.serialize_entry("inferred_links", &links.collect::<Vec<_>>())?;
                }
            }
        }
        map.end()
    }
}

impl Serialize for StepFields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &StepFields(report, result, row) = self;
        let (presenter, layout, element) = (&report.presenter, &report.presenter.layout, row.element());
        let mut map = serializer.serialize_map(None)?;
        if let Some(file) = presenter.labels.path(element.id) {
            map.serialize_entry("file", file)?;
        }
        map.serialize_entry("entity", &element.id.id)?;
        map.serialize_entry("class", &element.class.map(|class| class.name))?;
        let step = if let PathRow::Step(step) = row { Some(step) } else { None };
        // The tank and the terminal cost no head.
        if let Some(loss) = layout.loss.filter(|_| step.is_none() && report.has_heads()) {
            map.serialize_entry(loss.key, &0.0)?;
            return map.end();
        }
        let figures = &step.map(|_| presenter.wording.row_figures(presenter, result, row)).unwrap_or_default();
        for &field in layout.step_fields {
            match field {
                StepField::Fitting => map.serialize_entry("fitting", &step.and_then(|step| step.row))?,
                StepField::FittingIsInferred => {
                    map.serialize_entry("inferred", &step.is_some_and(|step| step.fitting_is_inferred()))?
                }
                StepField::Side => map.serialize_entry("side", &step.and_then(|step| layout.side_name(step.side)))?,
                StepField::Figure(column) => map.serialize_entry(column.key, &figures.get(column).map(rounded))?,
                StepField::Origin(key, column) => map.serialize_entry(key, &figures.origin(column))?,
                StepField::LossOrigin => {
                    let model = step.and_then(|step| step.pipe_flow.as_ref()?.loss_model.ok());
                    map.serialize_entry("loss_origin", &model.map(|model| model.law.origin))?;
                }
                StepField::AllFigures => write_figures(&mut map, figures, step.and(layout.loss).copied().as_slice())?,
                StepField::Bounds => write_bounds(&mut map, figures, |_| true)?,
                StepField::BoundsOf(columns) => write_bounds(&mut map, figures, |column| columns.contains(&column))?,
            }
        }
        map.end()
    }
}

/// The fields of `always` are null where they are not known, and the others absent.
fn write_figures<M: SerializeMap>(map: &mut M, figures: &Figures, always: &[Column]) -> Result<(), M::Error> {
    let known = figures.0.iter().map(|figure| (figure.column.key, Some(rounded(figure.value))));
    for (key, value) in always.iter().map(|column| (column.key, None)).chain(known).collect::<BTreeMap<_, _>>() {
        map.serialize_entry(key, &value)?;
    }
    let origins = figures.0.iter().filter_map(|figure| Some((figure.column.key, figure.origin?)));
    map.serialize_entry("origins", &origins.collect::<BTreeMap<_, _>>())
}

/// Only of the figures that are not exact, and absent if there are none.
fn write_bounds<M: SerializeMap>(
    map: &mut M,
    figures: &Figures,
    is_wanted: impl Fn(&Column) -> bool,
) -> Result<(), M::Error> {
    let inexact = figures.0.iter().filter(|figure| figure.bound != Bound::Exact && is_wanted(figure.column));
    let bounds: BTreeMap<_, _> = inexact.map(|figure| (figure.column.key, figure.bound)).collect();
    if bounds.is_empty() { Ok(()) } else { map.serialize_entry("bounds", &bounds) }
}
