//! The graph as DOT, for Graphviz.

use super::attributes::{Attributes, Describer};
use super::{Graph, Prefixes, is_inferred};
use crate::base::words;
use crate::export::escape;
use crate::network::Role;
use std::fmt::Write;

pub const START: &str = "digraph {\n  rankdir=LR;\n  node [fontname=\"sans-serif\", fontsize=10, height=0.3];\n  edge [fontname=\"sans-serif\", fontsize=9];\n";
pub const END: &str = "}\n";

/// Graphviz refuses a string of 16 KiB, but joins shorter ones. Escaped, a character takes up to four bytes.
const MAX_STRING_LENGTH: usize = 4000;

pub fn part(graph: &Graph, prefixes: &Prefixes) -> String {
    let (mut text, describer) = (String::new(), Describer::new(graph, prefixes));
    for element in graph.elements() {
        let shape = match element.role {
            Role::Segment | Role::Fitting | Role::Member => "plaintext",
            Role::InLine => "hexagon",
            Role::Equipment | Role::Support => "box3d",
            Role::Terminal | Role::Connection => "ellipse",
            Role::Proxy | Role::Other => "box",
        };
        let name =
            element.name.as_deref().filter(|name| !element.is_ductwork() && name.to_lowercase() != element.noun());
        let name = name.map_or(String::new(), |name| format!("\\n{}", escape::dot_label(&words::excerpt(name, 40))));
        let (id, label, rest) =
            (describer.id(element.id), element.short_label(graph.files.labels), list(describer.node(element)));
        _ = writeln!(text, "  \"{id}\" [label=\"{label}{name}\", shape={shape}, {rest}];");
    }
    for arrow in graph.arrows() {
        let [source, target] = arrow.elements.map(|element| describer.id(element.id));
        let mut attributes = describer.edge(&arrow);
        let folded = arrow.edge.via.len();
        if folded > 0 {
            attributes.push(("label", words::count(folded, "element")));
        }
        if arrow.flow.is_none() {
            attributes.push(("dir", "none".into()));
        }
        if is_inferred(arrow.edge) {
            attributes.push(("style", "dashed".into()));
        }
        _ = writeln!(text, "  \"{source}\" -> \"{target}\" [{}];", list(attributes));
    }
    text
}

fn list(attributes: Attributes) -> String {
    let string = |value: &str| {
        let characters: Vec<char> = value.chars().collect();
        let pieces = characters.chunks(MAX_STRING_LENGTH).map(|piece| escape::quoted(&String::from_iter(piece)));
        pieces.collect::<Vec<_>>().join("\" + \"")
    };
    attributes.iter().map(|(name, value)| format!("{name}=\"{}\"", string(value))).collect::<Vec<_>>().join(", ")
}
