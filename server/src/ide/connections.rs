//! The part of a hover that tells what is connected to what.

use super::markdown::{MAX_ITEMS, Page};
use crate::analysis::direction::{Directions, Grounds, Sense};
use crate::base::words;
use crate::model::{EntityRef, Instance, Metres};
use crate::network::{Direction, Element, Joint, Parts, Port};
use crate::workspace::Snapshot;

/// A hover must be instant, and directions are worked out for a whole network at a time.
const MAX_LINKS: usize = 5000;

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
        Err(unknown) => format!("Its position is unknown: {}.", page.labels().reason(unknown)),
    });
}

fn of_element(page: &mut Page, parts: &Parts, element: &Element) {
    let open = element.ports.iter().filter(|port| port.is_open()).count();
    let count = if element.role.is_structural() {
        words::count(element.ports.len(), "connection")
    } else {
        words::count(element.own_ports().len(), "port")
    };
    page.paragraph(format!("**{count}**, {}", if open == 0 { "none open".into() } else { format!("{open} open") }));
    let directions = Directions::within(parts, element, MAX_LINKS);
    let flow = |port: &Port| {
        let neighbour = directions.as_ref().and_then(|directions| {
            directions.neighbours(element.id).find(|neighbour| neighbour.ports[0].key() == port.key())
        });
        match neighbour.map(|neighbour| (neighbour.sense, neighbour.grounds)) {
            None | Some((_, Some(Grounds::Stated))) => "",
            Some((Sense::Undecided, _)) => "; the direction cannot be decided",
            Some((Sense::In, _)) => "; flow comes in, by the network's shape",
            Some((Sense::Out, _)) => "; flow goes out, by the network's shape",
        }
    };
    let lines: Vec<String> = element
        .ports
        .iter()
        .take(MAX_ITEMS + 1)
        .map(|port| match port.entity() {
            Some(id) => format!("{} {}: {}{}", page.link(id), direction(port), state(page, parts, port), flow(port)),
            None => capitalised(&state(page, parts, port)) + flow(port),
        })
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
        Err(unknown) => format!("The gap between the ports is unknown: {}.", page.labels().reason(unknown)),
    });
}

fn state(page: &Page, parts: &Parts, port: &Port) -> String {
    let partner = |joint: Joint| {
        let inferred = joint.basis.evidence().map_or(String::new(), |evidence| {
            format!(" (**inferred**, {:.1} mm apart, with {evidence})", evidence.gap.mm())
        });
        match parts.elements.get(joint.partner.id).filter(|_| joint.partner.towards.is_some()) {
            Some(element) => page.element(element) + &inferred,
            None => {
                format!("port {} of {}{inferred}", page.link(joint.partner.id), owner(page, parts, joint.partner.id))
            }
        }
    };
    let partners: Vec<String> = port.links().take(4).map(partner).collect();
    match port.doubt {
        _ if !partners.is_empty() => format!("connected to {}", words::list(&partners, "and")),
        Some(doubt) => format!("perhaps connected, but {}", page.labels().reason(doubt)),
        None => "**open**".into(),
    }
}

fn owner(page: &Page, parts: &Parts, port: EntityRef) -> String {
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
