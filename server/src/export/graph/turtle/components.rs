//! Elements, their ports, and the flow between them.

use super::writer::{Iri, Writer, literal};
use crate::export::graph::{Arrow, Graph, Memberships, origin, word};
use crate::network::{Conduit, Duty, Element, Medium, Port};
use std::collections::BTreeSet;

const CLASSES: [(&str, &str); 8] = [
    ("IfcFlowSegment", "fso:Segment"),
    ("IfcFlowFitting", "fso:Fitting"),
    ("IfcFlowTerminal", "fso:Terminal"),
    ("IfcFlowController", "fso:FlowController"),
    ("IfcFlowMovingDevice", "fso:FlowMovingDevice"),
    ("IfcFlowStorageDevice", "fso:StorageDevice"),
    ("IfcFlowTreatmentDevice", "fso:TreatmentDevice"),
    ("IfcEnergyConversionDevice", "fso:EnergyConversionDevice"),
];

impl Writer<'_> {
    pub fn element(&self, element: &Element) -> Iri {
        self.iri(element.id, element.global_id.as_deref())
    }

    fn port(&self, port: &Port) -> Option<Iri> {
        Some(self.iri(port.entity()?, port.global_id.as_deref()))
    }
}

pub fn write(out: &mut Writer, graph: &Graph) {
    for element in graph.elements().filter(|element| !element.role.is_structural()) {
        write_element(out, element);
    }
    let (memberships, mut media) = (graph.memberships(), BTreeSet::new());
    for arrow in graph.arrows().filter(|arrow| !arrow.elements[0].role.is_structural()) {
        let medium = medium(&arrow, &memberships);
        let elements = arrow.elements.map(|element| out.element(element));
        out.relate(elements.each_ref(), &predicates(&arrow, medium, &memberships));
        let connection = write_connection(out, &arrow, &elements);
        let Some((name, class)) = medium.and_then(|medium| Some((word(medium)?, substance(medium)?))) else { continue };
        let substance = out.shared(&format!("medium.{name}"));
        out.say(&connection, "tso:hasTransmissionThrough", &substance);
        for (port, predicate) in arrow.ports.into_iter().zip(["tso:hasTransmissionFrom", "tso:hasTransmissionTo"]) {
            if arrow.flow.is_some()
                && let Some(port) = out.port(port)
            {
                out.say(&port, predicate, &substance);
            }
        }
        if media.insert(name) {
            out.say(&substance, "a", class);
            out.say_text(&substance, "rdfs:label", medium.map(Medium::name));
        }
    }
}

fn write_element(out: &mut Writer, element: &Element) {
    let iri = out.element(element);
    out.say(&iri, "a", "bot:Element, fso:Component, tso:Component");
    if let Some(class) = fso_class(element) {
        out.say(&iri, "a", class);
    }
    out.say_text(&iri, "rdfs:label", element.name.as_deref());
    let predefined = element.predefined().map_or(String::new(), |given| format!(" {given}"));
    out.say(&iri, "rdfs:comment", literal(&format!("{}{predefined}", element.kind)));
    let ports: Vec<Iri> = element.ports.iter().filter_map(|port| out.port(port)).collect();
    for port in &ports {
        out.say(&iri, "tso:connectsAt", port);
    }
    for port in &ports {
        out.say(port, "a", "tso:ConnectionPoint");
        out.say(port, "tso:connectionPointOf", &iri);
    }
}

/// By its class, or by its type object's where its own is too general.
fn fso_class(element: &Element) -> Option<&'static str> {
    let specific = element.typing.as_ref().ok().and_then(|typing| typing.specific);
    let mut lineage = element.class.into_iter().chain(specific).flat_map(|class| class.lineage.iter());
    lineage.find_map(|name| Some(CLASSES.iter().find(|(own, _)| *own == name.trim_end_matches("Type"))?.1))
}

fn write_connection(out: &mut Writer, arrow: &Arrow, elements: &[Iri; 2]) -> Iri {
    let ports = arrow.ports.map(|port| out.port(port));
    let [from, to] = [0, 1].map(|side| ports[side].as_ref().unwrap_or(&elements[side]));
    // Two runs can join the same two elements without a port on either.
    let through = arrow.edge.via.first().map_or(String::new(), |first| format!("/{}", out.element(first).name()));
    let iri = from.below(format_args!("to/{}{through}", to.name()));
    out.say(&iri, "a", "tso:Connection");
    out.say(
        &iri,
        "a",
        if arrow.elements[0].id == arrow.elements[1].id { "tso:InnerConnection" } else { "tso:OuterConnection" },
    );
    let flow = arrow.flow.and_then(word).unwrap_or("unknown".into());
    out.say(&iri, "rdfs:comment", literal(&format!("{} link, {flow} flow", origin(arrow.edge))));
    if !arrow.edge.via.is_empty() {
        let via: Vec<String> = arrow.via(out.labels()).map(|id| literal(&id)).collect();
        out.say(&iri, "rdf:value", format_args!("({})", via.join(" ")));
    }
    for element in elements {
        out.say(&iri, "tso:connectsSystem", element);
    }
    for port in ports.iter().flatten() {
        out.say(&iri, "tso:connectsSystemThrough", port);
    }
    for port in ports.iter().flatten() {
        out.say(port, "tso:connectsSystemAt", &iri);
    }
    for element in elements {
        out.say(element, "tso:connectedThrough", &iri);
    }
    iri
}

/// The elements that say most about an edge: its segments and fittings, or else its two ends.
fn witnesses<'a>(arrow: &Arrow<'a>) -> Vec<&'a Element> {
    let all = arrow.edge.via.iter().copied().chain(arrow.elements);
    let runs: Vec<&Element> = all.filter(|element| element.is_ductwork()).collect();
    if runs.is_empty() { arrow.elements.into() } else { runs }
}

fn medium(arrow: &Arrow, memberships: &Memberships) -> Option<Medium> {
    let of_systems = |element: &Element| {
        let mut media = memberships.get(&element.id)?.iter().map(|(functional, _)| functional.function?.medium());
        media.next().filter(|first| media.all(|other| other == *first))?
    };
    witnesses(arrow).into_iter().find_map(of_systems).or(arrow.medium)
}

fn predicates(arrow: &Arrow, medium: Option<Medium>, memberships: &Memberships) -> Vec<[&'static str; 2]> {
    let witnesses = witnesses(arrow);
    let conduit = witnesses.iter().find_map(|element| Conduit::of_class(element.kind));
    let is_return = |element: &&Element| {
        memberships.get(&element.id).is_some_and(|systems| systems.iter().all(|(_, own)| own.duty == Duty::Return))
    };
    // The paper's questions follow waste water by `suppliesFluidTo` too.
    let returns = medium != Some(Medium::Drainage) && witnesses.iter().any(is_return);
    let mut predicates = vec![["fso:connectedWith"; 2], ["tso:connects"; 2]];
    match conduit.or(arrow.ports.iter().find_map(|port| port.conduit)) {
        Some(Conduit::CableCarrier) => {}
        conduit if conduit == Some(Conduit::Cable) || medium == Some(Medium::Electricity) => {
            predicates.push(["fso:exchangesElectricChargeWith"; 2])
        }
        _ if arrow.flow.is_none() => predicates.push(["fso:exchangesFluidWith"; 2]),
        _ => predicates.extend([
            ["fso:exchangesFluidWith"; 2],
            ["fso:feedsFluidTo", "fso:hasFluidFedBy"],
            if returns {
                ["fso:returnsFluidTo", "fso:hasFluidReturnedBy"]
            } else {
                ["fso:suppliesFluidTo", "fso:hasFluidSuppliedBy"]
            },
        ]),
    }
    predicates
}

/// What an electrical link carries may be power or data, or it may be a tray.
fn substance(medium: Medium) -> Option<&'static str> {
    match medium {
        Medium::Water | Medium::Drainage => Some("tso:Liquid"),
        Medium::Air => Some("tso:Gas"),
        Medium::Heating | Medium::Other => Some("tso:Fluid"),
        Medium::Electricity => None,
    }
}
