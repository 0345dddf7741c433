//! An instance under test, and what it has of the entity and attribute facets.

use super::constraint::Constraint;
use super::found::{FacetMatch, FacetResult};
use super::{Entity, Facet, mapped_name};
use crate::model::{Cause, Datum, EntityRef, Instance, Known, Reader, Value};
use std::cell::OnceCell;
use std::sync::Arc;

pub struct Subject<'a> {
    pub(super) reader: &'a Reader<'a>,
    pub instance: Arc<Instance>,
    type_object: OnceCell<Known<Option<Arc<Instance>>>>,
    pub(super) sets: OnceCell<Known<Sets>>,
}

/// By name: the subject's own sets of that name, then its type's.
pub type Sets = Vec<(String, Vec<Arc<Instance>>)>;

impl<'a> Subject<'a> {
    pub fn new(reader: &'a Reader<'a>, instance: Arc<Instance>) -> Subject<'a> {
        Subject { reader, instance, type_object: OnceCell::new(), sets: OnceCell::new() }
    }

    /// Fails where the answer rests on a damaged instance.
    pub fn look_for(&self, facet: &Facet) -> Known<FacetResult> {
        self.instance.readable()?;
        match facet {
            Facet::Entity(entity) => {
                let (is_match, words) = self.is(entity)?;
                Ok(FacetResult::any_of([(is_match, self.instance.id, || words)]))
            }
            Facet::Attribute { name, value } => self.attribute(name, value.as_ref()),
            Facet::Property(property) => self.property(property),
            Facet::Classification { system, value } => self.classification(system, value.as_ref()),
            Facet::Material(value) => self.material(value.as_ref()),
            Facet::PartOf(whole, relation) => self.part_of(whole, *relation),
        }
    }

    /// With what it is, in words.
    pub(super) fn is(&self, entity: &Entity) -> Known<(bool, String)> {
        let mut name = self.instance.class_name().to_ascii_uppercase();
        if !entity.name.admits_text(&name) {
            let mapped = self.type_object()?.and_then(|it| mapped_name(it.class()?, self.reader.model.schema()));
            name = mapped.unwrap_or(name);
        }
        let is_named = entity.name.admits_text(&name);
        let Some(wanted) = entity.predefined_type.as_ref().filter(|_| is_named) else { return Ok((is_named, name)) };
        let types = self.predefined_types()?;
        let words = match types.last() {
            Some(last) => format!("{name} of type {}", Datum::Text(last.clone())),
            None => format!("{name} with no predefined type"),
        };
        Ok((types.iter().any(|own| wanted.admits_text(own)), words))
    }

    pub(super) fn type_object(&self) -> Known<Option<&Instance>> {
        let read = || {
            let found = self.targets_of(self.instance.id, ["IfcRelDefinesByType", "RelatedObjects", "RelatingType"])?;
            Ok(found.into_iter().next())
        };
        self.type_object.get_or_init(read).as_ref().map(Option::as_deref).map_err(|&unknown| unknown)
    }

    /// What a reference or a list of them leads to. An unset one, even where it is required, leads to nothing.
    pub(super) fn targets(&self, value: Value) -> Known<Vec<Arc<Instance>>> {
        let follow = |item: Value| {
            let target = self.reader.get(item.reference()?).ok_or(Cause::Damaged.of(self.instance.id))?;
            target.readable().map(|_| target)
        };
        match value.optional()? {
            None => Ok(Vec::new()),
            Some(single) if single.reference().is_ok() => Ok(vec![follow(single)?]),
            Some(list) => list.items()?.map(follow).collect(),
        }
    }

    /// The other ends of the relationships of a class that name `id` in an attribute.
    pub(super) fn targets_of(
        &self,
        id: EntityRef,
        [class, own, other]: [&'static str; 3],
    ) -> Known<Vec<Arc<Instance>>> {
        let ends = self.reader.relationships(id, class, own).map(|relationship| self.targets(relationship?.get(other)));
        Ok(ends.collect::<Known<Vec<_>>>()?.concat())
    }

    /// The type object's, unless that is NOTDEFINED. USERDEFINED is followed by the user's name for it.
    fn predefined_types(&self) -> Known<Vec<String>> {
        let holders: Vec<&Instance> = self.type_object()?.into_iter().chain([&*self.instance]).collect();
        let stated = holders.iter().filter_map(|holder| holder.get("PredefinedType").enumeration().transpose());
        let stated = stated.collect::<Known<Vec<&str>>>()?;
        let value = stated.iter().find(|&&value| value != "NOTDEFINED").or(stated.first());
        let has_attribute =
            holders.iter().any(|holder| holder.class().is_some_and(|class| class.predefined_type.is_some()));
        let names = holders.iter().flat_map(|holder| {
            ["ElementType", "ProcessType", "ResourceType", "ObjectType"]
                .into_iter()
                .find_map(|name| holder.get(name).text())
        });
        let name = names.into_iter().next().filter(|_| value == Some(&"USERDEFINED") || !has_attribute);
        Ok(value.map(|value| value.to_string()).into_iter().chain(name).collect())
    }

    /// Of several attributes that the name admits, one must be set, and each that is set must have the value.
    fn attribute(&self, name: &Constraint, wanted: Option<&Constraint>) -> Known<FacetResult> {
        let mut found = FacetResult::default();
        for value in self.instance.values().filter(|value| name.admits_text(value.name())) {
            let datum = match self.reader.datum(value, None)?.0 {
                Datum::Unset => continue,
                Datum::Empty => Datum::Empty,
                _ if value.type_name().is_some() => Datum::Other("a value of a select type"),
                datum => datum,
            };
            let facet_match = || FacetMatch { words: datum.to_string(), holder: self.instance.id };
            match datum {
                Datum::Empty => found.lacking.get_or_insert_with(facet_match),
                _ if wanted.is_none_or(|wanted| wanted.admits(&datum)) => {
                    found.matching.get_or_insert_with(facet_match)
                }
                _ => found.different.get_or_insert_with(facet_match),
            };
        }
        // An empty attribute counts against the facet only if no other is set.
        let empty = found.lacking.take().filter(|_| found.matching.is_none());
        Ok(FacetResult { different: found.different.or(empty), ..found })
    }
}
