//! The graph as JSON.

use super::{Graph, origin};
use crate::analysis::direction::Grounds;
use crate::analysis::reduction::Edge;
use crate::analysis::systems::Hierarchy;
use crate::export::Lists;
use crate::export::json::{Named, rounded};
use crate::export::spaces::{InSpaceRow, SpaceRow};
use crate::model::Key;
use crate::network::{Basis, Clue, Confidence, Direction, Duty, Function, Link, Medium, Port};
use crate::step::StepId;
use serde::Serialize;

pub const LISTS: &[&str] = &["elements", "ports", "links", "structural_items", "structural_links", "spaces", "systems"];

#[derive(Serialize)]
struct ElementRow<'a> {
    #[serde(flatten)]
    element: Named<'a>,
    predefined_type: Option<&'a str>,
    network: Option<Key>,
    spaces: Vec<InSpaceRow<'a>>,
}

#[derive(Serialize)]
struct PortRow<'a> {
    file: &'a str,
    entity: StepId,
    global_id: Option<&'a str>,
    element: Option<StepId>,
    position_m: Option<[f64; 3]>,
    direction: Direction,
    medium: Option<Medium>,
}

#[derive(Serialize)]
struct LinkRow<'a> {
    ports: [Option<StepId>; 2],
    elements: [Option<StepId>; 2],
    files: [&'a str; 2],
    origin: &'a str,
    /// The element that the flow leaves.
    flow_from: Option<StepId>,
    flow_origin: Option<Grounds>,
    #[serde(flatten)]
    inference: Option<InferenceRow>,
    /// What is folded into it, from its first element to its second.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    via: Vec<Named<'a>>,
}

#[derive(Serialize)]
struct InferenceRow {
    inferred_from: &'static str,
    gap_m: f64,
    confidence: Confidence,
}

/// An integrated, a functional or a technical system.
#[derive(Default, Serialize)]
struct SystemRow<'a> {
    file: &'a str,
    level: &'static str,
    network: Option<Key>,
    function: Option<Function>,
    size: usize,
    #[serde(flatten)]
    technical: Option<TechnicalRow<'a>>,
    systems: Vec<SystemRow<'a>>,
}

#[derive(Serialize)]
struct TechnicalRow<'a> {
    function_origin: Option<Clue>,
    duty: Duty,
    entity: Option<StepId>,
    global_id: Option<&'a str>,
    name: Option<&'a str>,
    elements: Vec<MemberRow<'a>>,
}

#[derive(Serialize)]
struct MemberRow<'a> {
    file: &'a str,
    entity: StepId,
}

pub fn json(graph: &Graph) -> Lists {
    let (mut lists, &Graph { files, parts, snapshot, .. }) = (Lists::new(LISTS), graph);
    let spaces = snapshot.spaces_by_element();
    for space in &snapshot.spaces().all {
        lists.push("spaces", SpaceRow::new(files, space));
    }
    for element in graph.elements() {
        let row = ElementRow {
            element: Named::new(files, element),
            predefined_type: element.declared_predefined(),
            network: parts.network_of.get(element.id).map(|network| files.labels.key(network.0)),
            spaces: spaces.get(&element.id).into_iter().flatten().map(|found| InSpaceRow::new(files, found)).collect(),
        };
        lists.push(if element.role.is_structural() { "structural_items" } else { "elements" }, row);
    }
    for port in parts.ports.values().filter(|port| !graph.reduction.is_folded(port)) {
        let medium = parts.owner_of(port.id).and_then(|owner| owner.medium_at(port));
        let beyond = || parts.across(port).find_map(|(partner, other, _)| other.medium_at(partner));
        let medium = medium.or_else(|| port.contents.medium.map(|usual| beyond().unwrap_or(usual)));
        let position_m = port.position.ok().map(|position| position.to_array().map(rounded));
        lists.push(
            "ports",
            PortRow {
                file: files.path(port.id),
                entity: port.id.id,
                global_id: port.global_id.as_deref(),
                element: owner_id(port),
                position_m,
                direction: port.direction,
                medium,
            },
        );
    }
    for edge in &graph.reduction.edges {
        if let [Link { ports, basis: Basis::Spanned }] = edge.links[..] {
            if let Some(row) = spanned_row(graph, edge, ports) {
                lists.push("links", row);
            }
            continue;
        }
        let is_structural = edge.links[0].basis == Basis::Declared && edge.ports()[0].towards.is_some();
        lists.push(if is_structural { "structural_links" } else { "links" }, link_row(graph, edge));
    }
    for hierarchy in &graph.hierarchies {
        lists.push("systems", system_row(graph, hierarchy));
    }
    lists
}

/// A declared link that a pipe lies along is listed as the file has it, from the half that has its lower port.
fn spanned_row<'a>(graph: &Graph<'a>, half: &Edge<'a>, ports: [&'a Port; 2]) -> Option<LinkRow<'a>> {
    let side = usize::from(ports[0].towards.is_some());
    let (own, pipe) = (ports[side], graph.parts.elements.get(ports[1 - side].owner?)?);
    let partner = graph.parts.ports.get(own.partners().next()?)?;
    // Reducing the graph may have folded the other half into a longer edge, which then starts at the pipe.
    if graph.reduction.is_folded(partner) {
        return Some(link_row(graph, half));
    }
    let flow = graph.flow(half);
    (own.id < partner.id).then(|| LinkRow {
        ports: [own, partner].map(port_id),
        elements: [own, partner].map(owner_id),
        flow_from: flow.and_then(|(from, _)| owner_id(if from == side { own } else { partner })),
        via: vec![Named::new(graph.files, pipe)],
        ..link_row(graph, half)
    })
}

fn link_row<'a>(graph: &Graph<'a>, edge: &Edge<'a>) -> LinkRow<'a> {
    let (ports, flow) = (edge.ports(), graph.flow(edge));
    let inferences = edge.links.iter().filter_map(|link| {
        link.basis.evidence().map(|evidence| InferenceRow {
            inferred_from: match link.basis {
                _ if evidence.is_stated => "settings",
                Basis::Ports(_) => "ports",
                _ => "geometry",
            },
            gap_m: rounded(evidence.gap.0),
            confidence: evidence.confidence,
        })
    });
    LinkRow {
        ports: ports.map(port_id),
        elements: ports.map(owner_id),
        files: ports.map(|port| graph.files.path(port.id)),
        origin: origin(edge),
        flow_from: flow.and_then(|(side, _)| owner_id(ports[side])),
        flow_origin: flow.map(|flow| flow.1),
        inference: inferences.min_by_key(|inference| inference.confidence),
        via: edge.via.iter().map(|element| Named::new(graph.files, element)).collect(),
    }
}

/// `None` for an end that is found from geometry.
fn port_id(port: &Port) -> Option<StepId> {
    port.entity().map(|entity| entity.id)
}

fn owner_id(port: &Port) -> Option<StepId> {
    port.owner.map(|owner| owner.id)
}

fn system_row<'a>(graph: &Graph<'a>, hierarchy: &'a Hierarchy) -> SystemRow<'a> {
    let row = |level, function, size| SystemRow {
        file: graph.files.path(hierarchy.network.0),
        level,
        network: Some(graph.files.labels.key(hierarchy.network.0)),
        function,
        size,
        ..SystemRow::default()
    };
    let functional = hierarchy.functional.iter().map(|functional| {
        let technical = functional.technical.iter().map(|technical| {
            let declared = technical.declared.as_deref();
            let own = TechnicalRow {
                function_origin: technical.clue,
                duty: technical.duty,
                entity: declared.map(|system| system.id.id),
                global_id: declared.and_then(|system| system.global_id.as_deref()),
                name: declared.and_then(|system| system.name.as_deref()),
                elements: technical
                    .members
                    .iter()
                    .map(|member| MemberRow { file: graph.files.path(member.id), entity: member.id.id })
                    .collect(),
            };
            let file = graph.files.path(declared.map_or(technical.members[0].id, |system| system.id));
            SystemRow { file, technical: Some(own), ..row("technical", functional.function, technical.members.len()) }
        });
        SystemRow { systems: technical.collect(), ..row("functional", functional.function, functional.size) }
    });
    match <[SystemRow; 1]>::try_from(functional.collect::<Vec<_>>()) {
        Ok([only]) => only,
        Err(systems) => SystemRow { systems, ..row("integrated", None, hierarchy.size) },
    }
}
