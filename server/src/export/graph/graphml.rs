//! The graph as GraphML.

use super::attributes::{Attributes, Describer, OF_EDGES, OF_NODES};
use super::{Graph, Prefixes};
use crate::export::escape;
use std::fmt::Write;

pub const END: &str = "  </graph>\n</graphml>\n";

pub fn start() -> String {
    let mut text = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n",
    );
    for (holder, keys) in [("node", &[("label", "string")][..]), ("node", &OF_NODES), ("edge", &OF_EDGES)] {
        for (name, kind) in keys {
            _ = writeln!(text, r#"  <key id="{name}" for="{holder}" attr.name="{name}" attr.type="{kind}"/>"#);
        }
    }
    // networkx refuses a graph of both kinds of edge, so one of unknown direction only says so in `flow`.
    text + "  <graph id=\"G\" edgedefault=\"directed\">\n"
}

pub fn part(graph: &Graph, prefixes: &Prefixes) -> String {
    let (mut text, describer) = (String::new(), Describer::new(graph, prefixes));
    for element in graph.elements() {
        let attributes = [vec![("label", element.short_label(graph.files.labels))], describer.node(element)].concat();
        _ = writeln!(text, r#"    <node id="{}">{}</node>"#, describer.id(element.id), data(attributes));
    }
    for arrow in graph.arrows() {
        let [source, target] = arrow.elements.map(|element| describer.id(element.id));
        _ = writeln!(text, r#"    <edge source="{source}" target="{target}">{}</edge>"#, data(describer.edge(&arrow)));
    }
    text
}

fn data(attributes: Attributes) -> String {
    attributes.iter().map(|(key, value)| format!(r#"<data key="{key}">{}</data>"#, escape::xml(value))).collect()
}
