//! The classification and material facets.

use super::constraint::Constraint;
use super::{FacetResult, Subject};
use crate::model::{Datum, EntityRef, Instance, Known};
use std::sync::Arc;

const CLASSIFIED: [[&str; 3]; 2] = [
    ["IfcRelAssociatesClassification", "RelatedObjects", "RelatingClassification"],
    ["IfcExternalReferenceRelationship", "RelatedResourceObjects", "RelatingReference"],
];
const MADE_OF: [&str; 3] = ["IfcRelAssociatesMaterial", "RelatedObjects", "RelatingMaterial"];
/// From a usage to its set, from a set to its parts, and from a part to its material.
const MATERIAL_LEVELS: [&[&str]; 3] = [
    &["ForLayerSet", "ForProfileSet", "ForProfileEndSet"],
    &["MaterialLayers", "MaterialProfiles", "MaterialConstituents", "Materials"],
    &["Material"],
];
/// References above a reference; more is taken to be a cycle.
const MAX_DEPTH: usize = 32;

struct Classification {
    holder: EntityRef,
    system: Option<String>,
    /// Its own, then those of the references above it.
    codes: Vec<String>,
}

impl Subject<'_> {
    /// The occurrence's classification in a system replaces its type's.
    pub(super) fn classification(&self, system: &Constraint, value: Option<&Constraint>) -> Known<FacetResult> {
        let mut all = self.classifications(self.instance.id)?;
        let mut inherited = self.type_object()?.map_or(Ok(Vec::new()), |it| self.classifications(it.id))?;
        inherited.retain(|of_type| all.iter().all(|own| own.system != of_type.system));
        all.append(&mut inherited);
        Ok(FacetResult::any_of(all.into_iter().map(|found| {
            let is_match = found.system.as_ref().is_some_and(|name| system.admits_text(name))
                && value.is_none_or(|value| found.codes.iter().any(|code| value.admits_text(code)));
            let words =
                |text: Option<String>, lack: &str| text.map_or(lack.into(), |text| Datum::Text(text).to_string());
            let Classification { holder, system, codes } = found;
            (is_match, holder, move || {
                format!("{} in {}", words(codes.into_iter().next(), "no code"), words(system, "no named system"))
            })
        })))
    }

    /// The occurrence's material replaces its type's. Any name or category on the way down to it may match.
    pub(super) fn material(&self, value: Option<&Constraint>) -> Known<FacetResult> {
        let mut parts = self.targets_of(self.instance.id, MADE_OF)?;
        if let Some(type_object) = self.type_object()?.filter(|_| parts.is_empty()) {
            parts = self.targets_of(type_object.id, MADE_OF)?;
        }
        let Some(first) = parts.first().map(|part| part.id) else { return Ok(FacetResult::default()) };
        for ways in MATERIAL_LEVELS {
            let below = parts.iter().flat_map(|part| ways.iter().map(|way| self.targets(part.get(way))));
            parts.extend(below.collect::<Known<Vec<_>>>()?.concat());
        }
        let labels = |part: &Arc<Instance>| {
            ["Name", "LayerSetName", "Category"].map(|name| Some((part.id, Datum::Text(part.get(name).text()?))))
        };
        let mut names: Vec<(EntityRef, Datum)> = parts.iter().flat_map(labels).flatten().collect();
        if names.is_empty() {
            names.push((first, Datum::Other("a material with no name")));
        }
        let judged = names
            .into_iter()
            .map(|(holder, name)| (value.is_none_or(|it| it.admits(&name)), holder, move || name.to_string()));
        Ok(FacetResult::any_of(judged))
    }

    fn classifications(&self, id: EntityRef) -> Known<Vec<Classification>> {
        let mut all = Vec::new();
        let linked = CLASSIFIED.iter().map(|&link| self.targets_of(id, link)).collect::<Known<Vec<_>>>()?.concat();
        for start in linked.into_iter().filter(|it| it.is("IfcClassification") || it.is("IfcClassificationReference")) {
            let (mut found, mut next) =
                (Classification { holder: start.id, system: None, codes: Vec::new() }, Some(start));
            for _ in 0..MAX_DEPTH {
                let Some(item) = next else { break };
                found.system = item.get("Name").text().filter(|_| item.is("IfcClassification"));
                found.codes.extend(item.get("Identification").text().or_else(|| item.get("ItemReference").text()));
                next = self.targets(item.get("ReferencedSource"))?.pop();
            }
            all.push(found);
        }
        Ok(all)
    }
}
