//! The graph as RDF Turtle, in the Flow Systems, Building Topology and TUBES System ontologies.
//!
//! Inverses and the broader terms that a query is likely to use are written out, since most engines do not reason.

mod components;
mod systems;
mod writer;
mod zones;

use super::{Graph, Prefixes};
use crate::workspace::BaseIri;
use writer::Writer;

pub const START: &str = "\
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix bot: <https://w3id.org/bot#> .
@prefix fso: <https://w3id.org/fso#> .
@prefix tso: <https://w3id.org/tso#> .
";

pub fn part(graph: &Graph, prefixes: &Prefixes, base: &BaseIri) -> String {
    let mut out = Writer::new(graph, prefixes, base);
    components::write(&mut out, graph);
    systems::write(&mut out, graph);
    zones::write(&mut out, graph);
    out.finish()
}
