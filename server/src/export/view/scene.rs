//! All that the view draws of one model. Lengths are in metres.

use super::groups::Groups;
use super::links::{LinkRow, links, runs};
use super::results::{DisciplineResults, results};
use super::subject::{element_of, is_drawn};
use super::{rounded, short};
use crate::model::{Key, Labels, Reader, Readers};
use crate::network::{Element, Medium, Parts, Port, Role, Section};
use crate::rules::Severity;
use crate::workspace::{Cause, Shown, Snapshot};
use glam::DVec3;
use serde::Serialize;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// Reading a body can mean parsing thousands of points, so only this many are read.
const MAX_BODIES: usize = 200;
/// Of each rule, for findings that are on no element.
const MAX_ELSEWHERE: usize = 50;

type Point = [f64; 3];

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Scene<'a> {
    elements: Vec<ElementRow<'a>>,
    links: Vec<LinkRow>,
    /// The elements that the reduced drawing shows as one line, each in order.
    runs: Vec<Vec<Key>>,
    #[serde(flatten)]
    groups: Groups,
    /// The most important first.
    causes: Vec<CauseRow<'a>>,
    findings: Vec<FindingRow<'a>>,
    /// How many findings of each rule are left out.
    omitted: BTreeMap<&'static str, usize>,
    results: Vec<DisciplineResults>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
struct ElementRow<'a> {
    id: Key,
    /// Only in a federation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    noun: String,
    class: &'static str,
    shape: Shape,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tag: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    global_id: Option<&'a str>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    medium: Option<Medium>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    storey: Option<Key>,
    systems: Vec<Key>,
    /// A diameter, or two sides.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    section: Option<Vec<f64>>,
    /// Of a segment that ports do not place.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ends: Option<[Point; 2]>,
    /// Two corners of its body, or its origin twice.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    body: Option<[Point; 2]>,
    ports: Vec<PortRow>,
}

/// Which symbol stands for it.
#[derive(Clone, Copy, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
enum Shape {
    Segment,
    Fitting,
    Valve,
    Pump,
    Device,
    Terminal,
    Source,
    Equipment,
    Proxy,
    Support,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct PortRow {
    /// `None` for a stand-in.
    id: Option<Key>,
    at: Option<Point>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    open: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct FindingRow<'a> {
    code: &'static str,
    severity: Severity,
    entity: Option<Key>,
    element: Option<Key>,
    message: &'a str,
    notes: Vec<Cow<'a, str>>,
    /// An index into the causes.
    cause: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct CauseRow<'a> {
    code: &'static str,
    severity: Severity,
    entity: Option<Key>,
    message: &'a str,
    /// The two sides of each break.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    spots: Vec<[Point; 2]>,
}

/// As JSON.
pub fn scene(snapshot: &Snapshot, findings: &[Shown], causes: &[Cause]) -> String {
    let (readers, labels) = (snapshot.readers(), snapshot.labels());
    let elements: Vec<&Element> =
        snapshot.parts.elements.values().map(|element| &**element).filter(|element| is_drawn(element)).collect();
    let mut groups = Groups::default();
    let mut rows: Vec<ElementRow> = elements
        .iter()
        .map(|element| element_row(readers.of(element.id), &snapshot.parts, &mut groups, element, labels))
        .collect();
    add_bodies(&readers, &elements, &mut rows);
    let (causes, findings, omitted) = finding_rows(snapshot, findings, causes);
    let links = links(&snapshot.parts, &elements);
    let scene = Scene {
        elements: rows,
        links,
        runs: runs(&snapshot.parts, labels),
        groups,
        causes,
        findings,
        omitted,
        results: results(snapshot),
    };
    serde_json::to_string(&scene).expect("plain data is written to memory")
}

fn element_row<'a>(
    reader: &Reader,
    parts: &Parts,
    groups: &mut Groups,
    element: &'a Element,
    labels: Labels<'a>,
) -> ElementRow<'a> {
    let geometry = parts.shapes.get(element.id);
    let blocks = geometry.iter().flat_map(|geometry| &geometry.body.blocks);
    let boxes = blocks.map(|block| [block.centre - block.reach(), block.centre + block.reach()]);
    let body = if element.role.is_structural() {
        reader.get(element.id).and_then(|item| Some([reader.topology_centre(&item).ok()?; 2]))
    } else {
        boxes.reduce(|all, own| [all[0].min(own[0]), all[1].max(own[1])])
    };
    ElementRow {
        id: labels.key(element.id),
        file: labels.file_name(element.id.file),
        noun: element.noun(),
        class: element.class.map_or("unknown class", |class| class.name),
        shape: shape(element),
        name: element.name.as_deref().map(short),
        tag: element.tag.as_deref().map(short),
        global_id: element.global_id.as_deref().filter(|global_id| global_id.len() <= 64),
        medium: element.medium,
        storey: groups.storey_of(reader, element.id, labels),
        systems: groups.systems_of(reader, element.id, labels),
        section: element.section.map(|section| match section {
            Section::Round(diameter) => vec![rounded(diameter.0)],
            Section::Rectangular(sides) => sides.map(|side| rounded(side.0)).into(),
        }),
        ends: geometry
            .filter(|_| element.own_ports().len() < 2)
            .and_then(|geometry| geometry.ends)
            .map(|ends| ends.map(|end| point(end.centre))),
        body: body.map(|corners| corners.map(point)),
        ports: element.ports.iter().map(|port| port_row(port, labels)).collect(),
    }
}

fn port_row(port: &Port, labels: Labels) -> PortRow {
    PortRow { id: port.entity().map(|id| labels.key(id)), at: port.position.ok().map(point), open: port.is_open() }
}

/// Whether a network is likely to be fed from it.
pub fn is_plant(element: &Element) -> bool {
    matches!(shape(element), Shape::Source | Shape::Equipment)
}

fn shape(element: &Element) -> Shape {
    match (element.role, element.kind) {
        _ if element.is_open_tank() => Shape::Source,
        _ if element.is_tap() || element.is_fixture() => Shape::Terminal,
        (_, "IfcValve" | "IfcDamper") => Shape::Valve,
        (_, "IfcPump" | "IfcFan" | "IfcCompressor") => Shape::Pump,
        (Role::Segment | Role::Member, _) => Shape::Segment,
        (Role::Fitting | Role::Connection, _) => Shape::Fitting,
        (Role::Support, _) => Shape::Support,
        (Role::Terminal, _) => Shape::Terminal,
        (Role::Equipment, _) => Shape::Equipment,
        (Role::Proxy, _) => Shape::Proxy,
        _ => Shape::Device,
    }
}

/// Equipment is drawn as a box, and an element that no port places has only its body to go by.
fn add_bodies(readers: &Readers, elements: &[&Element], rows: &mut [ElementRow]) {
    let is_boxed = |row: &ElementRow| matches!(row.shape, Shape::Source | Shape::Equipment);
    let is_unplaced = |row: &ElementRow| row.ports.iter().all(|port| port.at.is_none());
    let mut wanting: Vec<_> = rows
        .iter_mut()
        .zip(elements)
        .filter(|(row, _)| row.body.is_none() && (is_boxed(row) || is_unplaced(row)))
        .collect();
    wanting.sort_by_key(|(row, _)| !is_boxed(row));
    for (rank, (row, element)) in wanting.into_iter().enumerate() {
        let reader = readers.of(element.id);
        let Some(instance) = reader.get(element.id) else { continue };
        let extent = (rank < MAX_BODIES).then(|| reader.extent(&instance).ok()).flatten();
        let origin = || reader.world_placement(&instance).ok().filter(|_| is_unplaced(row));
        let corners = extent.map(|extent| [extent.min, extent.max]).or_else(|| Some([origin()?.translation; 2]));
        row.body = corners.map(|corners| corners.map(point));
    }
}

fn finding_rows<'a>(
    snapshot: &Snapshot,
    findings: &'a [Shown],
    causes: &'a [Cause],
) -> (Vec<CauseRow<'a>>, Vec<FindingRow<'a>>, BTreeMap<&'static str, usize>) {
    let (mut cause_rows, mut rows, mut omitted, mut elsewhere) =
        (Vec::new(), Vec::new(), BTreeMap::new(), BTreeMap::new());
    let key = |id| snapshot.labels().key(id);
    for Cause { entry, members, .. } in causes {
        let (cause, before) = (cause_rows.len(), rows.len());
        for shown in members.iter().map(|&index| &findings[index]) {
            let (finding, mut left_out) = (&shown.finding, shown.omitted + shown.unlisted);
            let (code, entity) = (finding.rule.code, shown.entity());
            let element = entity.and_then(|entity| element_of(snapshot, entity));
            let count: &mut usize = elsewhere.entry(code).or_default();
            *count += usize::from(element.is_none());
            if element.is_some() || *count <= MAX_ELSEWHERE {
                let (severity, message, notes) = (finding.severity, &*finding.message, shown.notes().collect());
                let (entity, element) = (entity.map(key), element.map(key));
                rows.push(FindingRow { code, severity, entity, element, message, notes, cause });
            } else {
                left_out += 1;
            }
            if left_out > 0 {
                *omitted.entry(code).or_default() += left_out;
            }
        }
        if rows.len() > before {
            let finding = &entry.finding;
            cause_rows.push(CauseRow {
                code: finding.rule.code,
                severity: finding.severity,
                entity: entry.entity().map(key),
                message: &finding.message,
                spots: finding.spots.iter().map(|ends| ends.map(point)).collect(),
            });
        }
    }
    (cause_rows, rows, omitted)
}

fn point(position: DVec3) -> Point {
    position.to_array().map(rounded)
}
