//! Sizes a snapshot's networks, and turns the result into edits.

use super::{Edits, Snapshot};
use crate::analysis::services::sizing::Change;
use crate::analysis::services::{self, Study};
use crate::analysis::water::Water;
use crate::analysis::water::sizing::{self, Enlargement, Sizing};
use crate::model::rewrite::{Outline, Resizing, Restated, Rewrite, real};
use crate::model::{Metres, Model, Quantity, Reader, Units};
use crate::network::{Input, Section, Service, Term};
use crate::step::EntityId;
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
        resizing: impl Fn(&Reader, T) -> Option<Resizing>,
    ) -> Result<Edits, String> {
        let within = |model: &Model| {
            let (reader, mut rewrite) = (Reader::new(model, Units::read(model)), Rewrite::new(model));
            let own = changes.clone().filter(|&change| model.holds(subject(change)));
            let sizes =
                own.map(|change| resizing(&reader, change).ok_or(subject(change))).collect::<Result<Vec<_>, _>>();
            let done = sizes.and_then(|sizes| rewrite.resize(&reader, &sizes)).map_err(|id| model.own(id));
            done.map_err(|id| format!("the size of {id} cannot be rewritten, since neither a plain profile nor a size property holds it; nothing is changed"))?;
            Ok(rewrite.finish())
        };
        self.models.iter().map(within).collect()
    }

    fn service_resizing(&self, reader: &Reader, service: Service, change: &Change) -> Option<Resizing> {
        let (segment, sizes) = (&change.element, &change.sizes[..]);
        let stated =
            self.settings.vocabulary.glossary.stated(reader, service, &*reader.get(segment.id.local())?, false);
        let restated = |(input, property, given): (Input, _, crate::model::Sourced<f64>)| {
            // A round duct's diameter may be stated as its width.
            let is_it = |(own, [from, _]): &&(Input, [f64; 2])| {
                (*own == input || *own == Input::Diameter && matches!(input, Input::Width | Input::Height))
                    && (given.value / from - 1.0).abs() < 0.03
            };
            let (_, [_, to]) = sizes.iter().find(is_it).filter(|(_, [from, to])| from != to)?;
            Some((property, Restated::Times(to / given.value)))
        };
        let properties: Vec<_> = stated.into_iter().filter_map(restated).collect();
        let outline = match (segment.section.filter(|_| service == Service::Air), sizes) {
            (Some(Section::Round(outer)), &[(_, [from, to])]) => {
                Some(Outline::Round { outer: Metres::from_mm(to + outer.mm() - from), bore: Metres::from_mm(to) })
            }
            (Some(Section::Rectangular(_)), &[(_, width), (_, height)]) => {
                Some(Outline::Rectangular([width, height].map(|side| side.map(Metres::from_mm))))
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
        Some(Resizing { segment: segment.id.local(), outline, properties, new_property })
    }

    fn resizing(&self, reader: &Reader, Enlargement { element, from, to }: &Enlargement) -> Option<Resizing> {
        let stated = self.settings.vocabulary.sizes(reader, &*reader.get(element.id.local())?);
        let diameter = |property| {
            let given = stated.read(property, Quantity::Length).ok()??.value;
            let is = |length: Metres| (length.0 - given).abs() < 0.0002;
            let (outer, bore) = (to.outer?.value, to.bore.value);
            match stated.term(property) {
                Term::OuterDiameter => Some(outer),
                Term::InnerDiameter => Some(bore),
                // A nominal size is the outside, the bore or a DN, and stays what it was.
                Term::NominalDiameter if from.outer.is_some_and(|old| is(old.value)) => Some(outer),
                Term::NominalDiameter => Some(if is(from.bore.value) { bore } else { to.nominal_size()? }),
                _ => None,
            }
        };
        let properties = stated
            .found
            .iter()
            .filter_map(|property| Some((property.clone(), Restated::Length(diameter(property)?))))
            .collect();
        let outline = Some(Outline::Round { outer: to.outer?.value, bore: to.bore.value });
        Some(Resizing { segment: element.id.local(), outline, properties, new_property: None })
    }
}
