//! The counts and the short lists of the explorer tree and the status bar. Its size does not grow with the model.

use super::scene::is_plant;
use super::subject::is_drawn;
use super::{groups, rounded, short};
use crate::analysis::systems::Hierarchy;
use crate::analysis::{Gap, Status, services, water};
use crate::network::{Element, NetworkId};
use crate::rules::Severity;
use crate::step::EntityId;
use crate::workspace::{Shown, Snapshot};
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::cmp::Reverse;

/// Items in each list, and findings of each rule that are looked at.
pub const LISTED: usize = 200;

#[derive(Serialize)]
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
    open_ports: List<PortRow>,
    inferred_links: usize,
}

#[derive(Serialize)]
struct List<T> {
    total: usize,
    items: Vec<T>,
}

#[derive(Serialize)]
struct Named {
    entity: EntityId,
    label: String,
    name: Option<String>,
}

#[derive(Serialize)]
struct NetworkRow {
    /// Its first equipment, or else its first element.
    #[serde(flatten)]
    head: Named,
    system: Option<String>,
    elements: usize,
}

#[derive(Serialize)]
struct SystemRow {
    /// The IFC system, or else its first element.
    entity: EntityId,
    label: String,
    level: &'static str,
    duty: Option<&'static str>,
    elements: usize,
    systems: List<SystemRow>,
}

#[derive(Serialize)]
struct TerminalRow {
    #[serde(flatten)]
    element: Named,
    status: Status,
    head: Option<f64>,
    required: Option<f64>,
    /// Of a terminal of another service than water, in place of the two above.
    figure: Option<String>,
    verdict: Option<String>,
    gap: Option<String>,
}

#[derive(Serialize)]
struct PortRow {
    /// The port's id, with the label of its owner.
    #[serde(flatten)]
    port: Named,
    severity: Option<Severity>,
    message: Option<String>,
    inferred: bool,
}

pub fn summary(snapshot: &Snapshot, findings: &[Shown]) -> Summary {
    let mut of_water: Vec<_> = snapshot.water.values().flat_map(|water| &water.terminals).collect();
    of_water.sort_by_cached_key(|terminal| {
        let margin = terminal.head.map(|head| ((head.0 - terminal.required.value.0) * 1e6) as i64);
        (terminal.status, margin, terminal.element.id)
    });
    let studies = snapshot.studies.values().flat_map(|studies| studies.iter());
    let others =
        studies.flat_map(|study| study.terminals.iter().map(move |own| (own.status, Judged::Other(study, own))));
    let mut terminals: Vec<_> =
        of_water.into_iter().map(|own| (own.status, Judged::Water(own))).chain(others).collect();
    terminals.sort_by_key(|(status, _)| *status);
    let with = |status| terminals.iter().filter(|(own, _)| *own == status).count();
    Summary {
        elements: snapshot.parts.elements.values().filter(|element| is_drawn(element)).count(),
        networks: networks(snapshot),
        systems: list(snapshot.hierarchies(), |hierarchy| system_row(&hierarchy)),
        failing: with(Status::Fail),
        unknown: with(Status::Unknown),
        terminals: list(terminals, terminal_row),
        open_ports: open_ports(snapshot, findings),
        inferred_links: snapshot.parts.links().filter(|link| link.basis.is_inferred()).count(),
    }
}

enum Judged<'a> {
    Water(&'a water::Terminal),
    Other(&'a services::Study, &'a services::Terminal),
}

fn terminal_row((status, judged): (Status, Judged)) -> TerminalRow {
    let row = |element, gap: Option<Gap>| {
        let gap = gap.map(|gap| gap.reason.to_string());
        TerminalRow { element: named(element), status, head: None, required: None, figure: None, verdict: None, gap }
    };
    match judged {
        Judged::Water(terminal) => TerminalRow {
            head: terminal.head.map(|head| rounded(head.0)),
            required: Some(rounded(terminal.required.value.0)),
            ..row(&terminal.element, terminal.gap)
        },
        Judged::Other(study, terminal) => TerminalRow {
            figure: Some(study.figure_text(terminal)),
            verdict: Some(study.verdict(terminal)),
            ..row(&terminal.element, study.gap(terminal))
        },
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
        head: named(head),
        system: groups::systems(readers.of(head.id), head.id).next().map(|system| groups::name(&system)),
        elements,
    })
}

fn system_row(hierarchy: &Hierarchy) -> SystemRow {
    let row = |entity, label, level, elements, items: Vec<SystemRow>| {
        let systems = List { total: items.len(), items: items.into_iter().take(LISTED).collect() };
        SystemRow { entity, label, level, duty: None, elements, systems }
    };
    let functional = hierarchy.functional.iter().map(|functional| {
        let technical = functional.technical.iter().map(|technical| {
            let (entity, label) = match &technical.declared {
                Some(system) => (system.id, system.name.as_deref().map_or_else(|| system.label(), short)),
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

fn open_ports(snapshot: &Snapshot, findings: &[Shown]) -> List<PortRow> {
    let about_open_ports = findings.iter().map(|shown| &shown.finding);
    let said: FxHashMap<_, _> = about_open_ports
        .filter(|finding| matches!(finding.rule.code, "dangling-port" | "missed-connection"))
        .filter_map(|finding| Some((finding.place.entity()?, finding)))
        .collect();
    let open = snapshot.parts.ports.values().filter(|port| port.is_undeclared());
    let mut open: Vec<_> = open.map(|port| ((port.id, port.has_inferred_link()), said.get(&port.id))).collect();
    open.sort_by_key(|(_, finding)| (finding.is_none(), finding.map(|finding| finding.severity)));
    list(open, |((entity, inferred), finding)| PortRow {
        inferred,
        port: match snapshot.parts.owner_of(entity) {
            Some(owner) => Named { entity, ..named(owner) },
            None => Named { entity, label: "no element".into(), name: None },
        },
        severity: finding.map(|finding| finding.severity),
        message: finding.map(|finding| finding.message.to_string()),
    })
}

fn named(element: &Element) -> Named {
    Named { entity: element.id, label: element.short_label(), name: element.name.as_deref().map(short) }
}

fn list<T, Row>(all: Vec<T>, row: impl FnMut(T) -> Row) -> List<Row> {
    List { total: all.len(), items: all.into_iter().take(LISTED).map(row).collect() }
}
