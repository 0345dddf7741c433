//! Sites, buildings, storeys and spaces, and the elements in them.

use super::writer::{Iri, Writer};
use crate::export::graph::Graph;
use crate::model::{EntityRef, Instance, Reader};
use crate::network::{Declared, InSpace, Reach};
use std::sync::Arc;

/// Each class in IFC, its class in BOT, and what relates a larger zone to it.
const ZONES: [(&str, &str, &str); 4] = [
    ("IfcSite", "bot:Site", "bot:containsZone"),
    ("IfcBuilding", "bot:Building", "bot:hasBuilding"),
    ("IfcBuildingStorey", "bot:Storey", "bot:hasStorey"),
    ("IfcSpace", "bot:Space", "bot:hasSpace"),
];
const ZONE: &str = "IfcSpatialStructureElement";
/// Assemblies between an element and its zone; more is taken to be a cycle.
const MAX_DEPTH: usize = 8;

pub fn write(out: &mut Writer, graph: &Graph) {
    let readers = graph.snapshot.readers();
    let zones = graph.snapshot.models.iter().flat_map(|model| {
        let classes = model.schema().family(ZONE);
        model.definitions().filter(move |definition| classes.contains(definition.class)).map(|definition| definition.id)
    });
    for zone in zones.filter_map(|id| readers.of(id).get(id)) {
        let (iri, known) = (zone_iri(out, &zone), ZONES.iter().find(|(class, ..)| zone.is(class)));
        out.say(&iri, "a", "bot:Zone, tso:Zone");
        if let Some((_, class, _)) = known {
            out.say(&iri, "a", class);
        }
        out.say_text(&iri, "rdfs:label", zone.get("Name").text().as_deref());
        out.say_text(&iri, "rdfs:comment", zone.get("LongName").text().filter(|text| !text.is_empty()).as_deref());
        if let Some(above) = zone_above(readers.of(zone.id), zone.id) {
            out.say(&zone_iri(out, &above), known.map_or("bot:containsZone", |known| known.2), &iri);
        }
    }
    let spaces = graph.snapshot.spaces_by_element();
    for element in graph.elements().filter(|element| !element.role.is_structural()) {
        let (iri, spaces) = (out.element(element), spaces.get(&element.id).map_or(&[][..], Vec::as_slice));
        let container = zone_above(readers.of(element.id), element.id)
            .filter(|zone| spaces.iter().all(|own| own.space.id != zone.id));
        if let Some(zone) = container {
            write_containment(out, &zone_iri(out, &zone), &iri, Some(Reach::Within));
        }
        for InSpace { space, declared, overlap } in spaces {
            let is_contained = *declared == Some(Declared::Contained);
            let reach = overlap.map(|overlap| overlap.reach).or(is_contained.then_some(Reach::Within));
            write_containment(out, &out.iri(space.id, space.global_id.as_deref()), &iri, reach);
        }
    }
}

/// With no `reach`, the file only references the element in the zone.
fn write_containment(out: &mut Writer, zone: &Iri, element: &Iri, reach: Option<Reach>) {
    out.say(zone, "bot:hasElement", element);
    let Some(reach) = reach else { return };
    let predicate = match reach {
        Reach::Within => "bot:containsElement",
        Reach::Partly => "bot:intersectingElement",
        Reach::Beside => "bot:adjacentElement",
    };
    out.say(zone, predicate, element);
    if reach != Reach::Beside {
        out.relate([zone, element], &[["tso:contains", "tso:locatedIn"]]);
    }
}

fn zone_iri(out: &Writer, zone: &Instance) -> Iri {
    out.iri(zone.id, zone.get("GlobalId").text().as_deref())
}

/// The nearest that the file puts it in.
fn zone_above(reader: &Reader, id: EntityRef) -> Option<Arc<Instance>> {
    let above = |id| {
        let container = reader.related(id, "IfcRelContainedInSpatialStructure", "RelatedElements", "RelatingStructure");
        container.chain(reader.related(id, "IfcRelAggregates", "RelatedObjects", "RelatingObject")).flatten().next()
    };
    std::iter::successors(above(id), |whole| above(whole.id)).take(MAX_DEPTH).find(|whole| whole.is(ZONE))
}
