//! The hierarchy of systems, and the IFC systems that it is made from.

use super::writer::{Iri, Writer};
use crate::analysis::systems::{Functional, Hierarchy, Technical};
use crate::export::graph::Graph;
use crate::model::EntityRef;
use crate::network::{Duty, Element, Function};
use std::collections::BTreeMap;

const HAS_SUBSYSTEM: [[&str; 2]; 2] =
    [["fso:hasSubSystem", "fso:isSubSystemOf"], ["tso:hasSubSystem", "tso:subSystemOf"]];
const HAS_COMPONENT: [[&str; 2]; 2] =
    [["fso:hasComponent", "fso:isComponentOf"], ["tso:hasComponent", "tso:componentOf"]];

/// The elements of each IFC system, in whichever network.
type Declared<'a> = BTreeMap<EntityRef, Vec<&'a Element>>;

pub fn write(out: &mut Writer, graph: &Graph) {
    let mut declared = Declared::new();
    for element in graph.parts.elements.values().filter(|element| !element.role.is_structural()) {
        for &system in &element.systems {
            declared.entry(system).or_default().push(element);
        }
    }
    for (system, members) in declared.iter().filter_map(|(&id, members)| Some((graph.snapshot.system(id)?, members))) {
        let iri = out.iri(system.id, system.global_id.as_deref());
        out.say(&iri, "a", "fso:System, tso:System");
        out.say_text(&iri, "rdfs:label", system.name.as_deref());
        write_members(out, graph, &iri, members);
    }
    for hierarchy in &graph.hierarchies {
        write_hierarchy(out, graph, hierarchy, &declared);
    }
}

fn write_hierarchy(out: &mut Writer, graph: &Graph, hierarchy: &Hierarchy, declared: &Declared) {
    let Some(first) = graph.parts.elements.get(hierarchy.network.0).map(|first| out.element(first)) else { return };
    let whole = first.below("system");
    if hierarchy.is_integrated() {
        out.say(&whole, "a", "fso:System, tso:System, tso:IntegratedSystem");
        out.say_text(&whole, "rdfs:label", Some("integrated system"));
    }
    for functional in &hierarchy.functional {
        let iri = whole.below(functional.name());
        out.say(&iri, "a", "fso:System, tso:System, tso:FunctionalSystem");
        if let Some(function) = functional.function {
            out.say(&iri, "a", function_class(function));
        }
        out.say_text(&iri, "rdfs:label", Some(&format!("{} system", functional.name())));
        if hierarchy.is_integrated() {
            out.relate(
                [&whole, &iri],
                &[HAS_SUBSYSTEM[0], HAS_SUBSYSTEM[1], ["tso:hasFunctionalSystem", "tso:functionalSystemOf"]],
            );
        }
        for technical in &functional.technical {
            write_technical(out, graph, (functional, &iri), technical, declared);
        }
    }
}

/// An IFC system that is all in one network is that technical system. Otherwise each subnetwork is a subsystem of it.
fn write_technical(
    out: &mut Writer,
    graph: &Graph,
    (functional, above): (&Functional, &Iri),
    technical: &Technical,
    declared: &Declared,
) {
    let system = technical.declared.as_ref().map(|system| (system, out.iri(system.id, system.global_id.as_deref())));
    let iri = match system {
        Some((system, iri)) if declared.get(&system.id).is_some_and(|all| all.len() == technical.members.len()) => iri,
        _ => {
            let iri = above.below(system.as_ref().map_or("rest", |(_, iri)| iri.name()));
            let name = system.as_ref().and_then(|(system, _)| system.name.clone());
            out.say(&iri, "a", "fso:System, tso:System");
            out.say_text(
                &iri,
                "rdfs:label",
                Some(&name.unwrap_or(format!("{} {}", functional.name(), technical.duty.name()))),
            );
            if let Some((_, whole)) = &system {
                out.relate([whole, &iri], &HAS_SUBSYSTEM);
            }
            write_members(out, graph, &iri, &technical.members);
            iri
        }
    };
    let (classes, predicate) = match technical.duty {
        Duty::Supply => (
            "fso:DistributionSystem, tso:DistributionSystem, fso:SupplySystem, tso:SupplySystem",
            Some("fso:hasSupplySystem"),
        ),
        Duty::Return => (
            "fso:DistributionSystem, tso:DistributionSystem, fso:ReturnSystem, tso:ReturnSystem",
            Some("fso:hasReturnSystem"),
        ),
        Duty::Distribution => ("fso:DistributionSystem, tso:DistributionSystem", None),
        Duty::Storage => ("tso:StorageSystem", None),
        Duty::Conversion => ("tso:ConversionSystem", None),
    };
    out.say(&iri, "a", format_args!("tso:TechnicalSystem, {classes}"));
    if let Some(predicate) = predicate {
        out.say(above, predicate, &iri);
    }
    out.relate(
        [above, &iri],
        &[HAS_SUBSYSTEM[0], HAS_SUBSYSTEM[1], ["tso:hasTechnicalSystem", "tso:technicalSystemOf"]],
    );
}

fn write_members(out: &mut Writer, graph: &Graph, system: &Iri, members: &[&Element]) {
    for member in members.iter().filter(|member| graph.keeps(member)) {
        out.relate([system, &out.element(member)], &HAS_COMPONENT);
    }
}

fn function_class(function: Function) -> &'static str {
    match function {
        Function::Heating => "tso:HeatingSystem",
        Function::Cooling => "tso:CoolingSystem",
        Function::Ventilation => "tso:VentilationSystem",
        Function::Sanitary => "tso:SanitarySystem",
        Function::Drainage => "tso:DrainageSystem",
        Function::Fluid => "tso:FluidSystem",
        Function::Safety => "tso:SafetySystem",
        Function::Electrical => "tso:ElectricalSystem",
        Function::Data => "tso:DataSystem",
        Function::Automation => "tso:AutomationSystem",
    }
}
