//! The nodes and edges of DOT and GraphML, which carry the same attributes.

use super::{Arrow, Graph, Memberships, Prefixes, origin};
use crate::model::EntityRef;
use crate::network::{Element, Port};
use glam::DVec3;

/// Each attribute's name and its type in GraphML.
pub const OF_NODES: [(&str, &str); 14] = [
    ("file", "string"),
    ("entity", "long"),
    ("global_id", "string"),
    ("ifc_class", "string"),
    ("predefined_type", "string"),
    ("name", "string"),
    ("tag", "string"),
    ("network", "string"),
    ("functions", "string"),
    ("systems", "string"),
    ("open_ports", "int"),
    ("x_m", "double"),
    ("y_m", "double"),
    ("z_m", "double"),
];
pub const OF_EDGES: [(&str, &str); 6] = [
    ("origin", "string"),
    ("flow", "string"),
    ("medium", "string"),
    ("source_port", "long"),
    ("target_port", "long"),
    ("via", "string"),
];

/// Names and values. What is not known is left out.
pub type Attributes = Vec<(&'static str, String)>;

pub struct Describer<'a> {
    graph: &'a Graph<'a>,
    prefixes: &'a Prefixes,
    memberships: Memberships<'a>,
}

impl<'a> Describer<'a> {
    pub fn new(graph: &'a Graph<'a>, prefixes: &'a Prefixes) -> Describer<'a> {
        Describer { graph, prefixes, memberships: graph.memberships() }
    }

    /// `house.12`. It needs no escaping.
    pub fn id(&self, element: EntityRef) -> String {
        format!("{}.{}", self.prefixes.of(self.graph.files.path(element)), element.id.number())
    }

    pub fn node(&self, element: &Element) -> Attributes {
        let memberships = self.memberships.get(&element.id).into_iter().flatten();
        let mut functions: Vec<&str> = memberships.clone().filter_map(|(own, _)| Some(own.function?.name())).collect();
        functions.dedup();
        let systems: Vec<&str> = memberships.filter_map(|(_, own)| own.declared.as_ref()?.name.as_deref()).collect();
        let positions: Vec<DVec3> = element.ports.iter().filter_map(|port| port.position.ok()).collect();
        let middle = Some(positions.iter().sum::<DVec3>() / positions.len() as f64).filter(|middle| middle.is_finite());
        let along = |axis: usize| middle.map(|middle| crate::export::json::rounded(middle[axis]).to_string());
        let values = [
            Some(self.graph.files.path(element.id).into()),
            Some(element.id.id.number().to_string()),
            element.global_id.clone(),
            element.class.map(|class| class.name.into()),
            element.declared_predefined().map(String::from),
            element.name.clone(),
            element.tag.clone(),
            self.graph.parts.network_of.get(element.id).map(|network| self.id(network.0)),
            Some(functions.join(" ")),
            Some(systems.join("; ")),
            Some((element.ports.len() - element.connected_ports).to_string()),
            along(0),
            along(1),
            along(2),
        ];
        named(OF_NODES, values)
    }

    pub fn edge(&self, arrow: &Arrow) -> Attributes {
        let port = |port: &Port| port.entity().map(|id| id.id.number().to_string());
        let values = [
            Some(origin(arrow.edge).into()),
            arrow.flow.map_or(Some("unknown".into()), super::word),
            arrow.medium.and_then(super::word),
            port(arrow.ports[0]),
            port(arrow.ports[1]),
            Some(arrow.via(self.graph.files.labels).collect::<Vec<_>>().join(" ")),
        ];
        named(OF_EDGES, values)
    }
}

fn named<const N: usize>(names: [(&'static str, &str); N], values: [Option<String>; N]) -> Attributes {
    let given =
        |((name, _), value): ((&'static str, &str), Option<String>)| Some((name, value.filter(|own| !own.is_empty())?));
    names.into_iter().zip(values).filter_map(given).collect()
}
