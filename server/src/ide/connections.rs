//! The part of a hover that tells what is connected to what.

use super::markdown::{MOST_ITEMS, Page};
use crate::base::words;
use crate::model::{Instance, Metres};
use crate::network::{Direction, Element, Parts, Port};
use crate::step::EntityId;
use crate::workspace::Snapshot;

pub fn describe(page: &mut Page, snapshot: &Snapshot, instance: &Instance) {
    let parts = &snapshot.parts;
    if let Some(port) = parts.ports.get(instance.id) {
        of_port(page, parts, port);
    } else if let Some(element) = parts.elements.get(instance.id).filter(|element| !element.ports.is_empty()) {
        of_element(page, parts, element);
    } else if instance.is("IfcRelConnectsPorts") {
        of_link(page, parts, instance);
    } else if instance.is("IfcPort") {
        page.paragraph("**A port of a type object**: a template, which is never connected.");
    }
}

fn of_port(page: &mut Page, parts: &Parts, port: &Port) {
    page.paragraph(format!(
        "**{}** of {}, {}",
        capitalised(direction(port)),
        owner(page, parts, port.id),
        state(page, parts, port)
    ));
    page.paragraph(match port.position {
        Ok(at) => {
            format!("At x {:.3}, y {:.3}, z {:.3} in world coordinates.", Metres(at.x), Metres(at.y), Metres(at.z))
        }
        Err(unknown) => format!("Its position is unknown: {unknown}."),
    });
}

fn of_element(page: &mut Page, parts: &Parts, element: &Element) {
    let open = element.ports.iter().filter(|port| port.is_open()).count();
    page.paragraph(format!(
        "**{}**, {}",
        words::count(element.ports.len(), "port"),
        if open == 0 { "none open".into() } else { format!("{open} open") }
    ));
    let lines: Vec<String> = element
        .ports
        .iter()
        .take(MOST_ITEMS + 1)
        .map(|port| format!("{} {}: {}", page.link(port.id), direction(port), state(page, parts, port)))
        .collect();
    page.list(lines);
}

fn of_link(page: &mut Page, parts: &Parts, relationship: &Instance) {
    let port = |attribute| parts.ports.get(relationship.get(attribute).reference().ok()?);
    let (Some(a), Some(b)) = (port("RelatingPort"), port("RelatedPort")) else { return };
    page.paragraph(format!("**Connects** {} and {}", owner(page, parts, a.id), owner(page, parts, b.id)));
    page.paragraph(match a.position.and_then(|a| Ok(a.distance(b.position?))) {
        Ok(gap) => format!(
            "The gap between {} {} and {} {} is {:.1} mm.",
            direction(a),
            page.link(a.id),
            direction(b),
            page.link(b.id),
            gap * 1000.0
        ),
        Err(unknown) => format!("The gap between the ports is unknown: {unknown}."),
    });
}

fn state(page: &Page, parts: &Parts, port: &Port) -> String {
    let partners: Vec<String> = port
        .partners
        .iter()
        .take(4)
        .map(|&partner| format!("port {} of {}", page.link(partner), owner(page, parts, partner)))
        .collect();
    match port.doubt {
        _ if !partners.is_empty() => format!("connected to {}", words::list(&partners, "and")),
        Some(doubt) => format!("perhaps connected, but {doubt}"),
        None => "**open**".into(),
    }
}

fn owner(page: &Page, parts: &Parts, port: EntityId) -> String {
    parts.owner_of(port).map_or("no element".into(), |owner| page.element(owner))
}

fn direction(port: &Port) -> &'static str {
    match port.direction {
        Direction::Source => "outlet (SOURCE)",
        Direction::Sink => "inlet (SINK)",
        Direction::Both => "two-way port (SOURCEANDSINK)",
        Direction::Undefined => "port with no direction",
    }
}

fn capitalised(text: &str) -> String {
    text[..1].to_ascii_uppercase() + &text[1..]
}
