//! The graph as text.

use super::{Graph, is_inferred};
use crate::analysis::reduction::Edge;
use crate::analysis::systems::Hierarchy;
use crate::base::words;
use crate::export::Files;
use crate::model::Labels;
use crate::network::{Direction, Element, NetworkId, Port, PortKey};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::fmt::Write;

/// The edges at each port, with the end that the port is at.
type Ends<'a> = FxHashMap<PortKey, Vec<(&'a Edge<'a>, usize)>>;

pub fn text(graph: &Graph) -> String {
    let &Graph { files: Files { name, labels }, parts, .. } = graph;
    let (with_ports, portless): (Vec<&Element>, Vec<&Element>) =
        graph.elements().partition(|element| !element.ports.is_empty());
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
        words::printable(name),
        words::count(networks.len(), "network")
    );
    if let folded @ 1.. = graph.reduction.folded.len() {
        let edges = words::count(graph.reduction.edges.len(), "edge");
        _ = writeln!(
            text,
            "Reduced to {edges}, into which {} folded.",
            if folded == 1 { "1 element is".into() } else { format!("{folded} elements are") }
        );
    }
    if !graph.hierarchies.is_empty() {
        text += "\nSystems\n";
        for hierarchy in &graph.hierarchies {
            write_systems(&mut text, hierarchy, labels);
        }
    }
    let mut ends = Ends::default();
    for edge in &graph.reduction.edges {
        let [first, second] = edge.ports().map(Port::key);
        ends.entry(first).or_default().push((edge, 0));
        if second != first {
            ends.entry(second).or_default().push((edge, 1));
        }
    }
    let mut networks: Vec<_> = networks.into_iter().collect();
    networks.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));
    for (network, members) in networks {
        let id = labels.id(network.map_or(members[0].id, |network| network.0));
        _ = writeln!(text, "\nNetwork {id}, {}", words::count(members.len(), "element"));
        for element in members {
            let ports: Vec<String> = element.ports.iter().map(|port| port_text(graph, &ends, port)).collect();
            _ = writeln!(text, "  {}: {}", element.label(labels), ports.join(", "));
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

fn write_systems(text: &mut String, hierarchy: &Hierarchy, labels: Labels) {
    let (network, size) =
        (format!(" of network {}", labels.id(hierarchy.network.0)), |size| words::count(size, "element"));
    let (indent, network) = if hierarchy.is_integrated() {
        _ = writeln!(text, "  integrated system{network}, {}", size(hierarchy.size));
        ("    ", "")
    } else {
        ("  ", network.as_str())
    };
    for functional in &hierarchy.functional {
        _ = writeln!(text, "{indent}{} system{network}, {}", functional.name(), size(functional.size));
        for technical in &functional.technical {
            let declared = technical.declared.as_ref().map_or("in no IFC system".into(), |system| system.label(labels));
            _ = writeln!(text, "{indent}  {}: {declared}, {}", technical.duty.name(), size(technical.members.len()));
        }
    }
}

fn port_text(graph: &Graph, ends: &Ends, port: &Port) -> String {
    let labels = graph.files.labels;
    let arrow = match port.direction {
        Direction::Source => "to",
        Direction::Sink => "from",
        Direction::Both | Direction::Undefined => "joins",
    };
    let other = |&(edge, end): &(&Edge, usize)| {
        let partner = edge.ports()[1 - end];
        let owner = partner.owner.and_then(|owner| graph.parts.elements.get(owner));
        let mut label = owner.map_or(format!("port {}", labels.id(partner.id)), |owner| owner.short_label(labels));
        let mut via: Vec<String> = edge.via.iter().map(|element| labels.id(element.id)).collect();
        if end == 1 {
            via.reverse();
        }
        if !via.is_empty() {
            label += &format!(" via {}", via.join(" "));
        }
        if is_inferred(edge) { label + " (inferred)" } else { label }
    };
    match ends.get(&port.key()).into_iter().flatten().map(other).collect::<Vec<_>>() {
        others if !others.is_empty() => format!("{arrow} {}", words::list(&others, "and")),
        _ if port.is_open() => format!("port {} open", labels.id(port.id)),
        _ => format!("port {} unknown", labels.id(port.id)),
    }
}
