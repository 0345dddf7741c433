//! Sizes a snapshot's networks, and turns the result into edits.

use super::{Edits, Snapshot};
use crate::analysis::services::sizing::Change;
use crate::analysis::services::{self, Study};
use crate::analysis::water::Water;
use crate::analysis::water::sizing::{self, Enlargement, Sizing};
use crate::model::{Metres, Model, Property, Quantity, Reader, Units};
use crate::network::{Found, Input, Section, Service, Term};
use crate::rewrite::{Outline, Resizing, Restated, Rewrite, real};
use crate::step::EntityId;
use std::collections::BTreeMap;
use std::sync::Arc;

impl Snapshot {
    /// `None` if none of the network's terminals fails.
    pub fn size(&self, water: &Arc<Water>) -> Option<Sizing> {
        sizing::size(&self.parts, water, &self.settings.water, self.circumstances)
    }

    pub fn resize<'a>(&self, changes: impl Iterator<Item = &'a Enlargement> + Clone) -> Result<Edits, String> {
        let is_mapped = |change: &&Enlargement| {
            change.element.family.as_ref().is_some_and(|family| family.outer.or(family.bore).is_some())
        };
        if let Some(change) = changes.clone().find(is_mapped) {
            return Err(format!(
                "the size of {} comes from water.families, which would override a new one; nothing is changed",
                change.element.id
            ));
        }
        self.rewritten(changes, |change| change.element.id, |reader, change| self.resizing(reader, change))
    }

    pub fn size_service(&self, study: &Study) -> Option<services::sizing::Sizing> {
        services::sizing::size(&self.parts, study, &self.settings.services, self.circumstances)
    }

    pub fn resize_service<'a>(
        &self,
        service: Service,
        changes: impl Iterator<Item = &'a Change> + Clone,
    ) -> Result<Edits, String> {
        let inputs = self.settings.services.inputs(service);
        let is_set =
            |change: &&Change| change.sizes.iter().any(|size| inputs.declared(&change.element, size.0).is_some());
        if let Some(change) = changes.clone().find(is_set) {
            let (id, name) = (change.element.id, service.name());
            return Err(format!(
                "the size of {id} comes from {name}.elements, which would override a new one; nothing is changed"
            ));
        }
        self.rewritten(
            changes,
            |change| change.element.id,
            |reader, change| self.service_resizing(reader, service, change),
        )
    }

    fn rewritten<T: Copy>(
        &self,
        changes: impl Iterator<Item = T> + Clone,
        subject: impl Fn(T) -> EntityId,
        resizing: impl Fn(&Reader, T) -> Option<Vec<Resizing>>,
    ) -> Result<Edits, String> {
        let within = |model: &Model| {
            let (reader, mut rewrite) = (Reader::new(model, Units::read(model)), Rewrite::new(model));
            let own = changes.clone().filter(|&change| model.holds(subject(change)));
            let sizes =
                own.map(|change| resizing(&reader, change).ok_or(subject(change))).collect::<Result<Vec<_>, _>>();
            let done = sizes
                .and_then(|sizes| rewrite.resize(&reader, &Vec::from_iter(sizes.into_iter().flatten())))
                .map_err(|id| model.own(id));
            done.map_err(|id| format!("the size of {id} cannot be rewritten, since neither a plain profile nor a size property holds it; nothing is changed"))?;
            Ok(rewrite.finish())
        };
        self.models.iter().map(within).collect()
    }

    fn service_resizing(&self, reader: &Reader, service: Service, change: &Change) -> Option<Vec<Resizing>> {
        let (segment, sizes) = (&change.element, &change.sizes[..]);
        let (instance, ports) = (reader.get(segment.id.local())?, segment.own_ports().iter());
        let stated = self.settings.vocabulary.glossary.find(reader, service, &instance, ports, false);
        let restated = |found: &Found<Input>| {
            let given = found.reading()?.value.ok()?.value;
            // A round duct's diameter may be stated as its width, and a width as a height.
            let is_side = |input| matches!(input, Input::Diameter | Input::Width | Input::Height);
            let alike = sizes.iter().filter(|(own, _)| *own == found.key || is_side(*own) && is_side(found.key));
            let is_same = |from: f64| (given / from - 1.0).abs() < 0.03;
            let is_it = |(own, [from, to]): &&(Input, [f64; 2])| {
                is_same(*from) || (*own == found.key || *own == Input::Diameter) && (*from..*to).contains(&given)
            };
            let &(_, [from, to]) =
                alike.filter(is_it).min_by_key(|(own, [from, _])| (!is_same(*from), *own != found.key))?;
            (from != to).then_some(Restated::Times(to / given))
        };
        let properties = restatements(&stated, restated);
        let outline = match (segment.section.filter(|_| service == Service::Air), sizes) {
            (Some(Section::Round(outer)), &[(_, [from, to])]) => {
                Some(Outline::Round { outer: Metres::from_mm(to + outer.mm() - from), bore: Metres::from_mm(to) })
            }
            (Some(Section::Rectangular(outside)), &[(_, width), (_, height)]) => {
                // Each side grows by as much as the bore does.
                let grown = |side: Metres, [from, to]: [f64; 2]| [side, Metres(side.0 + (to - from) / 1000.0)];
                Some(Outline::Rectangular([grown(outside[0], width), grown(outside[1], height)]))
            }
            _ => None,
        };
        let new_property = match sizes {
            _ if outline.is_some() || !properties.is_empty() => None,
            [(Input::Section, [_, to])] => {
                let area = real(to * 1e-6 / reader.project_factor(Quantity::Area).ok()?);
                Some(("Pset_CableSegmentTypeConductorSegment", "CrossSectionalArea", format!("IFCAREAMEASURE({area})")))
            }
            [(_, [_, to])] => {
                let length = real(to / 1000.0 / reader.project_factor(Quantity::Length).ok()?);
                Some((
                    "Pset_DuctSegmentTypeCommon",
                    "NominalDiameterOrWidth",
                    format!("IFCPOSITIVELENGTHMEASURE({length})"),
                ))
            }
            _ => None,
        };
        Some(resizings(
            Resizing { segment: segment.id.local(), outline, properties: Vec::new(), new_property },
            properties,
        ))
    }

    fn resizing(&self, reader: &Reader, Enlargement { element, from, to }: &Enlargement) -> Option<Vec<Resizing>> {
        let stated = self.settings.vocabulary.sizes(reader, &*reader.get(element.id.local())?, element.own_ports());
        let diameter = |found: &Found<Term>| {
            let given = found.reading()?.value.ok()?.value / 1000.0;
            let is = |length: Metres| (length.0 - given).abs() < 0.0002;
            let (outer, bore) = (to.outer?.value, to.bore.value);
            match found.key {
                Term::OuterDiameter => Some(outer),
                Term::InnerDiameter => Some(bore),
                // A nominal size is the outside, the bore or a DN, and stays what it was.
                Term::NominalDiameter if from.outer.is_some_and(|old| is(old.value)) => Some(outer),
                Term::NominalDiameter => Some(if is(from.bore.value) { bore } else { to.nominal_size()? }),
                _ => None,
            }
        };
        let properties = restatements(&stated.found, |found| diameter(found).map(Restated::Length));
        let outline = Some(Outline::Round { outer: to.outer?.value, bore: to.bore.value });
        let segment = element.id.local();
        Some(resizings(Resizing { segment, outline, properties: Vec::new(), new_property: None }, properties))
    }
}

/// By the port that has them, or `None` for the segment itself.
type Restatements = BTreeMap<Option<EntityId>, Vec<(Property, Restated)>>;

/// A type's property that the occurrence overrides is left alone.
fn restatements<K>(stated: &[Found<K>], restate: impl Fn(&Found<K>) -> Option<Restated>) -> Restatements {
    let restated: Vec<_> = stated.iter().filter_map(|found| Some((found, restate(found)?))).collect();
    let mut by_holder = Restatements::new();
    for &(Found { property, port, .. }, new) in &restated {
        let overrides =
            |own: &Found<K>| own.port == *port && own.property.name == property.name && !own.property.is_inherited;
        if !property.is_inherited || !restated.iter().any(|(own, _)| overrides(own)) {
            by_holder.entry(*port).or_default().push((property.clone(), new));
        }
    }
    by_holder
}

/// The segment's own, with its properties, and one for each of its ports that states a size.
fn resizings(segment: Resizing, mut restatements: Restatements) -> Vec<Resizing> {
    let own = Resizing { properties: restatements.remove(&None).unwrap_or_default(), ..segment };
    let has_work = own.outline.is_some() || own.new_property.is_some() || !own.properties.is_empty();
    let of_ports = restatements.into_iter().filter_map(|(port, properties)| {
        Some(Resizing { segment: port?.local(), outline: None, properties, new_property: None })
    });
    let mut all: Vec<Resizing> = of_ports.collect();
    if has_work || all.is_empty() {
        all.insert(0, own);
    }
    all
}
