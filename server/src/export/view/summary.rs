//! The counts and the short lists of the explorer tree and the status bar. Its size does not grow with the model.

use super::scene::is_plant;
use super::subject::is_drawn;
use super::{groups, short};
use crate::analysis::disciplines::DISCIPLINES;
use crate::analysis::systems::Hierarchy;
use crate::analysis::{NetworkResult, Presenter, Status, Terminal};
use crate::model::{Key, Labels};
use crate::network::{Element, NetworkId};
use crate::rules::Severity;
use crate::workspace::{Shown, Snapshot};
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::cmp::Reverse;

/// Items in each list, and findings of each rule that are looked at.
pub const LISTED: usize = 200;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Summary {
    elements: usize,
    /// The largest first.
    networks: List<NetworkRow>,
    /// The top of each hierarchy, the largest first.
    systems: List<SystemRow>,
    /// The worst first.
    terminals: List<TerminalRow>,
    failing: usize,
    unknown: usize,
    /// Those that the file connects to nothing, the most severe first.
    open_ports: List<OpenPortRow>,
    inferred_links: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct List<T> {
    total: usize,
    items: Vec<T>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Named {
    entity: Key,
    label: String,
    name: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct NetworkRow {
    /// Its first equipment, or else its first element.
    #[serde(flatten)]
    head: Named,
    system: Option<String>,
    elements: usize,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct SystemRow {
    /// The IFC system, or else its first element.
    entity: Key,
    label: String,
    level: &'static str,
    duty: Option<&'static str>,
    elements: usize,
    systems: List<SystemRow>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct TerminalRow {
    #[serde(flatten)]
    element: Named,
    status: Status,
    figure: String,
    verdict: String,
    /// Why its figure is not known, or only a bound.
    unknown: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct OpenPortRow {
    /// The port's id, with the label of its owner.
    #[serde(flatten)]
    port: Named,
    severity: Option<Severity>,
    message: Option<String>,
    inferred: bool,
}

pub fn summary(snapshot: &Snapshot, findings: &[Shown]) -> Summary {
    let presenters: Vec<Presenter> = DISCIPLINES.iter().map(|&discipline| snapshot.presenter(discipline)).collect();
    let mut terminals: Vec<(&Presenter, &NetworkResult, &Terminal)> = Vec::new();
    for (&discipline, presenter) in DISCIPLINES.iter().zip(&presenters) {
        let first = terminals.len();
        for result in snapshot.results_of(discipline) {
            terminals.extend(result.terminals.iter().map(|terminal| (presenter, &**result, terminal)));
        }
        if presenter.layout.head_unit.is_some() {
            terminals[first..]
                .sort_by(|a, b| presenter.layout.smallest_margins(a.2, b.2).then(a.2.element.id.cmp(&b.2.element.id)));
        }
    }
    terminals.sort_by_key(|(.., terminal)| terminal.status);
    let with = |status| terminals.iter().filter(|(.., terminal)| terminal.status == status).count();
    Summary {
        elements: snapshot.parts.elements.values().filter(|element| is_drawn(element)).count(),
        networks: networks(snapshot),
        systems: list(snapshot.hierarchies(), |hierarchy| system_row(&hierarchy, snapshot.labels())),
        failing: with(Status::Fail),
        unknown: with(Status::Unknown),
        terminals: list(terminals, terminal_row),
        open_ports: open_ports(snapshot, findings),
        inferred_links: snapshot.parts.links().filter(|link| link.basis.is_inferred()).count(),
    }
}

fn terminal_row((presenter, result, terminal): (&Presenter, &NetworkResult, &Terminal)) -> TerminalRow {
    TerminalRow {
        element: named(&terminal.element, presenter.labels),
        status: terminal.status,
        figure: presenter.figure(terminal),
        verdict: presenter.verdict(result, terminal),
        unknown: result.first_missing(terminal).map(|missing| presenter.labels.reason(missing.reason)),
    }
}

/// An element that is linked to nothing is no network.
fn networks(snapshot: &Snapshot) -> List<NetworkRow> {
    let parts = &snapshot.parts;
    let mut sizes: FxHashMap<NetworkId, (usize, &Element)> = FxHashMap::default();
    for element in parts.elements.values() {
        let Some(&network) = parts.network_of.get(element.id) else { continue };
        let (size, head) = sizes.entry(network).or_insert((0, element));
        *size += 1;
        if is_plant(element) && !is_plant(head) {
            *head = element;
        }
    }
    let mut networks: Vec<_> = sizes.into_values().filter(|(size, _)| *size > 1).collect();
    networks.sort_unstable_by_key(|(size, head)| (Reverse(*size), head.id));
    let readers = snapshot.readers();
    list(networks, |(elements, head)| NetworkRow {
        head: named(head, snapshot.labels()),
        system: groups::systems(readers.of(head.id), head.id)
            .next()
            .map(|system| groups::name(&system, snapshot.labels())),
        elements,
    })
}

fn system_row(hierarchy: &Hierarchy, labels: Labels) -> SystemRow {
    let row = |entity, label, level, elements, items: Vec<SystemRow>| {
        let systems = List { total: items.len(), items: items.into_iter().take(LISTED).collect() };
        SystemRow { entity: labels.key(entity), label, level, duty: None, elements, systems }
    };
    let functional = hierarchy.functional.iter().map(|functional| {
        let technical = functional.technical.iter().map(|technical| {
            let (entity, label) = match &technical.declared {
                Some(system) => (system.id, system.name.as_deref().map_or_else(|| system.label(labels), short)),
                None => (technical.members[0].id, "in no IFC system".into()),
            };
            SystemRow {
                duty: Some(technical.duty.name()),
                ..row(entity, label, "technical", technical.members.len(), Vec::new())
            }
        });
        let first = functional.technical[0].members[0].id;
        row(first, format!("{} system", functional.name()), "functional", functional.size, technical.collect())
    });
    match <[SystemRow; 1]>::try_from(functional.collect::<Vec<_>>()) {
        Ok([only]) => only,
        Err(several) => row(hierarchy.network.0, "integrated system".into(), "integrated", hierarchy.size, several),
    }
}

fn open_ports(snapshot: &Snapshot, findings: &[Shown]) -> List<OpenPortRow> {
    let about_open_ports = findings.iter().map(|shown| &shown.finding);
    let said: FxHashMap<_, _> = about_open_ports
        .filter(|finding| matches!(finding.rule.code, "dangling-port" | "missed-connection"))
        .filter_map(|finding| Some((finding.location.entity()?, finding)))
        .collect();
    let open = snapshot.parts.ports.values().filter(|port| port.is_undeclared());
    let mut open: Vec<_> = open.map(|port| ((port.id, port.has_inferred_link()), said.get(&port.id))).collect();
    open.sort_by_key(|(_, finding)| (finding.is_none(), finding.map(|finding| finding.severity)));
    list(open, |((entity, inferred), finding)| OpenPortRow {
        inferred,
        port: match snapshot.parts.owner_of(entity) {
            Some(owner) => Named { entity: snapshot.labels().key(entity), ..named(owner, snapshot.labels()) },
            None => Named { entity: snapshot.labels().key(entity), label: "no element".into(), name: None },
        },
        severity: finding.map(|finding| finding.severity),
        message: finding.map(|finding| finding.message.to_string()),
    })
}

fn named(element: &Element, labels: Labels) -> Named {
    Named {
        entity: labels.key(element.id),
        label: element.short_label(labels),
        name: element.name.as_deref().map(short),
    }
}

fn list<T, Row>(all: Vec<T>, row: impl FnMut(T) -> Row) -> List<Row> {
    List { total: all.len(), items: all.into_iter().take(LISTED).map(row).collect() }
}
