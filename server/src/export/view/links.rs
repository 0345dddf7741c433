//! The links between the ports of the elements that are drawn.

use crate::analysis::direction::Directions;
use crate::analysis::reduction::Reduction;
use crate::model::{Key, Labels};
use crate::network::{Element, Parts, PortKey};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct LinkRow {
    /// Indices among all the elements' ports, since a stand-in has no id.
    ports: [usize; 2],
    /// The flow is known to go from the first to the second.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    flows: bool,
    /// How sure that is, for a link that the file does not declare.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    inferred: Option<String>,
}

pub fn links(parts: &Parts, elements: &[&Element]) -> Vec<LinkRow> {
    let indices: FxHashMap<PortKey, usize> =
        elements.iter().flat_map(|element| &element.ports).map(|port| port.key()).zip(0..).collect();
    let networks = parts.network_of.iter().filter(|(element, network)| *element == network.0);
    let mut flows: FxHashSet<[PortKey; 2]> = FxHashSet::default();
    for directions in networks.filter_map(|(element, _)| Directions::around(parts, *element)) {
        flows.extend(directions.decided().map(|(ends, _)| ends));
    }
    let rows = parts.links().filter_map(|link| {
        let [first, second] = link.ports.map(|port| port.key());
        let ends = if flows.contains(&[second, first]) { [second, first] } else { [first, second] };
        Some(LinkRow {
            ports: [*indices.get(&ends[0])?, *indices.get(&ends[1])?],
            flows: flows.contains(&ends),
            inferred: link.basis.evidence().map(|evidence| evidence.to_string()),
        })
    });
    rows.collect()
}

pub fn runs(parts: &Parts, labels: Labels) -> Vec<Vec<Key>> {
    let edges = Reduction::of(parts).edges.into_iter().filter(|edge| !edge.via.is_empty());
    edges.map(|edge| edge.via.iter().map(|element| labels.key(element.id)).collect()).collect()
}
