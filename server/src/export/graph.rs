//! `graph`: the elements, their ports and the links between them.

use super::Lists;
use super::json::rounded;
use crate::base::words;
use crate::network::{Direction, Element, Medium, NetworkId, Parts, Port};
use crate::step::EntityId;
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt::Write;

pub const LISTS: &[&str] = &["elements", "ports", "links"];

#[derive(Serialize)]
struct ElementRow<'a> {
    file: &'a str,
    entity: EntityId,
    global_id: Option<&'a str>,
    class: Option<&'a str>,
    name: Option<&'a str>,
    tag: Option<&'a str>,
    predefined_type: Option<&'a str>,
    network: Option<NetworkId>,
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
    ports: [EntityId; 2],
    elements: [Option<EntityId>; 2],
    files: [&'a str; 2],
    origin: &'a str,
}

/// A proxy with neither ports nor a system is no part of the services.
fn elements(parts: &Parts) -> impl Iterator<Item = &Element> {
    let is_service = |element: &&Element| {
        !element.ports.is_empty()
            || element.in_system
            || element.class.is_some_and(|class| class.is("IfcDistributionElement"))
    };
    parts.elements.values().map(|element| &**element).filter(is_service)
}

pub fn json(file: &str, parts: &Parts) -> Lists {
    let mut lists = Lists::new(LISTS);
    for element in elements(parts) {
        let row = ElementRow {
            file,
            entity: element.id,
            global_id: element.global_id.as_deref(),
            class: element.class.map(|class| class.name),
            name: element.name.as_deref(),
            tag: element.tag.as_deref(),
            predefined_type: element.predefined(),
            network: parts.network_of.get(element.id).copied(),
        };
        lists.push("elements", row);
    }
    for port in parts.ports.values() {
        let medium = parts.owner_of(port.id).map_or(port.medium, |owner| owner.medium_at(port));
        let position_m = port.position.ok().map(|position| position.to_array().map(rounded));
        lists.push(
            "ports",
            PortRow {
                file,
                entity: port.id,
                global_id: port.global_id.as_deref(),
                element: port.owner,
                position_m,
                direction: port.direction,
                medium,
            },
        );
    }
    for ports in parts.links() {
        lists.push(
            "links",
            LinkRow {
                ports: ports.map(|port| port.id),
                elements: ports.map(|port| port.owner),
                files: [file; 2],
                origin: "declared",
            },
        );
    }
    lists
}

pub fn text(file: &str, parts: &Parts) -> String {
    let (with_ports, portless): (Vec<&Element>, Vec<&Element>) =
        elements(parts).partition(|element| !element.ports.is_empty());
    let mut networks: BTreeMap<Option<NetworkId>, Vec<&Element>> = BTreeMap::new();
    for element in with_ports {
        networks.entry(parts.network_of.get(element.id).copied()).or_default().push(element);
    }
    let open = parts.ports.values().filter(|port| port.is_open()).count();
    let (ports, links) = (words::count(parts.ports.len(), "port"), words::count(parts.links().count(), "link"));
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
    let other =
        |&partner: &EntityId| parts.owner_of(partner).map_or(format!("port {partner}"), |owner| owner.short_label());
    match port.partners.iter().map(other).collect::<Vec<_>>() {
        others if !others.is_empty() => format!("{arrow} {}", words::list(&others, "and")),
        _ if port.is_open() => format!("port {} open", port.id),
        _ => format!("port {} unknown", port.id),
    }
}
