//! `graph`: the elements, their ports and the links between them.

use super::Lists;
use super::json::{Named, rounded};
use super::spaces::{InSpaceRow, SpaceRow};
use crate::analysis::direction::{Directions, Grounds};
use crate::base::words;
use crate::network::{Basis, Confidence, Direction, Element, Link, Medium, NetworkId, Parts, Port, PortKey};
use crate::step::EntityId;
use crate::workspace::Snapshot;
use serde::Serialize;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

pub const LISTS: &[&str] = &["elements", "ports", "links", "structural_items", "structural_links", "spaces"];

#[derive(Serialize)]
struct ElementRow<'a> {
    #[serde(flatten)]
    element: Named<'a>,
    predefined_type: Option<&'a str>,
    network: Option<NetworkId>,
    spaces: Vec<InSpaceRow<'a>>,
}

#[derive(Serialize)]
struct PortRow<'a> {
    file: &'a str,
    entity: EntityId,
    global_id: Option<&'a str>,
    element: Option<EntityId>,
    position_m: Option<[f64; 3]>,
    direction: Direction,
    medium: Option<Medium>,
}

#[derive(Serialize)]
struct LinkRow<'a> {
    ports: [Option<EntityId>; 2],
    elements: [Option<EntityId>; 2],
    files: [&'a str; 2],
    origin: &'a str,
    /// The element that the flow leaves.
    flow_from: Option<EntityId>,
    flow_origin: Option<Grounds>,
    #[serde(flatten)]
    inference: Option<InferenceRow>,
}

#[derive(Serialize)]
struct InferenceRow {
    inferred_from: &'static str,
    gap_m: f64,
    confidence: Confidence,
}

/// A proxy with neither ports nor a system is no part of the services.
fn elements(parts: &Parts) -> impl Iterator<Item = &Element> {
    let is_service = |element: &&Element| {
        !element.ports.is_empty()
            || element.role.is_structural()
            || element.in_system
            || element.class.is_some_and(|class| class.is("IfcDistributionElement"))
    };
    parts.elements.values().map(|element| &**element).filter(is_service)
}

pub fn json(file: &str, snapshot: &Snapshot) -> Lists {
    let (mut lists, parts, spaces) = (Lists::new(LISTS), &snapshot.parts, snapshot.spaces_by_element());
    snapshot.spaces().all.iter().for_each(|space| lists.push("spaces", SpaceRow::new(file, space)));
    for element in elements(parts) {
        let row = ElementRow {
            element: Named::new(file, element),
            predefined_type: element.predefined(),
            network: parts.network_of.get(element.id).copied(),
            spaces: spaces.get(&element.id).into_iter().flatten().map(|found| InSpaceRow::new(file, found)).collect(),
        };
        lists.push(if element.role.is_structural() { "structural_items" } else { "elements" }, row);
    }
    for port in parts.ports.values() {
        let medium = parts.owner_of(port.id).map_or(port.medium, |owner| owner.medium_at(port));
        let position_m = port.position.ok().map(|position| position.to_array().map(rounded));
        lists.push(
            "ports",
            PortRow {
                file: port.id.path_or(file),
                entity: port.id,
                global_id: port.global_id.as_deref(),
                element: port.owner,
                position_m,
                direction: port.direction,
                medium,
            },
        );
    }
    let flows = flows(parts);
    for Link { ports, basis } in parts.links() {
        let keys = ports.map(Port::key);
        let flow = [(0, keys), (1, [keys[1], keys[0]])]
            .into_iter()
            .find_map(|(side, keys)| Some((ports[side].owner?, *flows.get(&keys)?)));
        let inference = basis.evidence().map(|evidence| InferenceRow {
            inferred_from: if evidence.is_stated {
                "settings"
            } else if matches!(basis, Basis::Ports(_)) {
                "ports"
            } else {
                "geometry"
            },
            gap_m: rounded(evidence.gap.0),
            confidence: evidence.confidence,
        });
        let is_structural = !basis.is_inferred() && ports[0].towards.is_some();
        let row = LinkRow {
            ports: ports.map(Port::entity),
            elements: ports.map(|port| port.owner),
            files: ports.map(|port| port.id.path_or(file)),
            origin: if basis.is_inferred() { "inferred" } else { "declared" },
            flow_from: flow.map(|flow| flow.0),
            flow_origin: flow.map(|flow| flow.1),
            inference,
        };
        lists.push(if is_structural { "structural_links" } else { "links" }, row);
    }
    lists
}

/// The decided links, each as the port that the flow leaves and the one that it enters.
fn flows(parts: &Parts) -> HashMap<[PortKey; 2], Grounds> {
    let firsts = parts.network_of.iter().filter(|(element, network)| *element == network.0);
    firsts
        .filter_map(|(element, _)| Directions::around(parts, *element))
        .flat_map(|directions| directions.decided().collect::<Vec<_>>())
        .collect()
}

pub fn text(file: &str, parts: &Parts) -> String {
    let (with_ports, portless): (Vec<&Element>, Vec<&Element>) =
        elements(parts).partition(|element| !element.ports.is_empty());
    let mut networks: BTreeMap<Option<NetworkId>, Vec<&Element>> = BTreeMap::new();
    for element in with_ports {
        networks.entry(parts.network_of.get(element.id).copied()).or_default().push(element);
    }
    let open = parts.ports.values().filter(|port| port.is_open()).count();
    let (ports, mut links) = (words::count(parts.ports.len(), "port"), words::count(parts.links().count(), "link"));
    if let inferred @ 1.. = parts.links().filter(|link| link.basis.is_inferred()).count() {
        links += &format!(" ({inferred} inferred)");
    }
    let mut text = format!(
        "{}: {}, {ports} ({open} open), {links}\n",
        words::printable(file),
        words::count(networks.len(), "network")
    );
    let mut networks: Vec<Vec<&Element>> = networks.into_values().collect();
    networks.sort_by_key(|members| std::cmp::Reverse(members.len()));
    for members in networks {
        _ = writeln!(text, "\nNetwork {}, {}", members[0].id, words::count(members.len(), "element"));
        for element in members {
            let ports: Vec<String> = element.ports.iter().map(|port| port_text(parts, port)).collect();
            _ = writeln!(text, "  {}: {}", element.label(), ports.join(", "));
        }
    }
    let orphans = parts.ports.values().filter(|port| port.owner.is_none()).count();
    for (count, noun, what) in [(portless.len(), "element", "with no ports"), (orphans, "port", "with no element")] {
        if count > 0 {
            _ = writeln!(text, "\n{} {what}.", words::count(count, noun));
        }
    }
    text
}

fn port_text(parts: &Parts, port: &Port) -> String {
    let arrow = match port.direction {
        Direction::Source => "to",
        Direction::Sink => "from",
        Direction::Both | Direction::Undefined => "joins",
    };
    let other = |joint: crate::network::Joint| {
        let owner = parts.port(joint.partner).and_then(|partner| parts.elements.get(partner.owner?));
        let label = owner.map_or(format!("port {}", joint.partner.id), |owner| owner.short_label());
        if joint.basis.is_inferred() { label + " (inferred)" } else { label }
    };
    match port.links().map(other).collect::<Vec<_>>() {
        others if !others.is_empty() => format!("{arrow} {}", words::list(&others, "and")),
        _ if port.is_open() => format!("port {} open", port.id),
        _ => format!("port {} unknown", port.id),
    }
}
