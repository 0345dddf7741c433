//! Sizes a snapshot's networks, and turns the result into edits.

use super::{Edits, Snapshot};
use crate::analysis::hydraulics::Pipe;
use crate::analysis::sizing::{SizeChange, Sizes, Sizing, SizingContext, SizingMethod};
use crate::analysis::{Discipline, NetworkResult};
use crate::model::{EntityRef, Metres, Model, Property, Quantity, Reader, Units};
use crate::network::{Element, Found, Input, InputTable, Medium, Section, Term};
use crate::rewrite::{Outline, Resizing, Restated, Rewrite, real};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Each with the label of the segment.
#[derive(Debug, thiserror::Error)]
pub enum ResizeError {
    #[error("the size of {0} comes from {1}, which would override a new one; nothing is changed")]
    Overridden(String, &'static str),
    #[error(
        "the size of {0} cannot be rewritten, since neither a plain profile nor a size property holds it; nothing is changed"
    )]
    NotRewritable(String),
}

impl Snapshot {
    /// `None` if nothing is known to be wrong that a size could mend.
    pub fn size(&self, method: &SizingMethod, result: &Arc<NetworkResult>) -> Option<Sizing> {
        let (parts, tables, circumstances) = (&self.parts, &self.settings.tables, self.circumstances);
        (method.size)(&SizingContext { parts, tables, circumstances }, result)
    }

    pub fn resize(&self, discipline: &dyn Discipline, sizings: &[Sizing]) -> Result<Edits, ResizeError> {
        let (table, changes) = (discipline.table(), sizings.iter().flat_map(|sizing| &sizing.changes));
        for change in changes.clone() {
            if let Some(setting) = self.setting_of_size(table, change) {
                return Err(ResizeError::Overridden(self.labels().id(change.element.id), setting));
            }
        }
        let within = |model: &Model| {
            let (reader, mut rewrite, mut all) =
                (Reader::new(model, Units::read(model)), Rewrite::new(model), Vec::new());
            for SizeChange { element, sizes, .. } in changes.clone().filter(|change| model.holds(change.element.id)) {
                let own = match sizes {
                    Sizes::Pipe(pipes) => self.pipe_resizing(&reader, element, pipes),
                    Sizes::Inputs(sizes) => self.input_resizing(&reader, table, element, sizes),
                };
                all.extend(own.ok_or(element.id)?);
            }
            rewrite.resize(&reader, &all)?;
            Ok(rewrite.finish())
        };
        self.models
            .iter()
            .map(within)
            .collect::<Result<_, _>>()
            .map_err(|id| ResizeError::NotRewritable(self.labels().id(id)))
    }

    fn setting_of_size(
        &self,
        table: &'static InputTable,
        SizeChange { element, sizes, .. }: &SizeChange,
    ) -> Option<&'static str> {
        let Sizes::Inputs(sizes) = sizes else {
            return element.family.as_ref().and_then(|family| family.outer.or(family.bore)).map(|_| "water.families");
        };
        let inputs = self.settings.tables.inputs(table);
        sizes.iter().find_map(|size| inputs.declared(element, size.0)).map(|_| table.elements_setting())
    }

    fn input_resizing(
        &self,
        reader: &Reader,
        table: &InputTable,
        segment: &Element,
        sizes: &[(Input, [f64; 2])],
    ) -> Option<Vec<Resizing>> {
        let (instance, ports) = (reader.get(segment.id)?, segment.own_ports().iter());
        let stated = self.settings.vocabulary.glossary.find(reader, table, &instance, ports, false);
        let restated = |found: &Found<Input>| {
            let given = found.reading()?.value.ok()?.value;
            // A round duct's diameter may be stated as its width, and a width as a height.
            let is_side = |input| matches!(input, Input::DIAMETER | Input::WIDTH | Input::HEIGHT);
            let alike = sizes.iter().filter(|(own, _)| *own == found.key || is_side(*own) && is_side(found.key));
            let is_same = |from: f64| (given / from - 1.0).abs() < 0.03;
            let is_it = |(own, [from, to]): &&(Input, [f64; 2])| {
                is_same(*from) || (*own == found.key || *own == Input::DIAMETER) && (*from..*to).contains(&given)
            };
            let &(_, [from, to]) =
                alike.filter(is_it).min_by_key(|(own, [from, _])| (!is_same(*from), *own != found.key))?;
            (from != to).then_some(Restated::Times(to / given))
        };
        let properties = restatements(&stated, restated);
        let outline = match (segment.section.filter(|_| table.medium == Medium::Air), sizes) {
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
            [(Input::SECTION, [_, to])] => {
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
        Some(resizings(Resizing { segment: segment.id, outline, properties: Vec::new(), new_property }, properties))
    }

    fn pipe_resizing(&self, reader: &Reader, element: &Element, [from, to]: &[Pipe; 2]) -> Option<Vec<Resizing>> {
        let stated = self.settings.vocabulary.sizes(reader, &*reader.get(element.id)?, element.own_ports());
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
        let segment = element.id;
        Some(resizings(Resizing { segment, outline, properties: Vec::new(), new_property: None }, properties))
    }
}

/// By the port that has them, or `None` for the segment itself.
type Restatements = BTreeMap<Option<EntityRef>, Vec<(Property, Restated)>>;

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
        Some(Resizing { segment: port?, outline: None, properties, new_property: None })
    });
    let mut all: Vec<Resizing> = of_ports.collect();
    if has_work || all.is_empty() {
        all.insert(0, own);
    }
    all
}
