//! Gives segments another size. What one shares with other elements is copied, and the copy is changed.

use super::{Rewrite, Style};
use crate::geometry::{PlacedSolid, Solid, bounds};
use crate::model::{EntityRef, Instance, Metres, Property, PropertyValue, Quantity, Reader, Value, ValueRole};
use crate::step::Span;
use std::collections::{BTreeMap, BTreeSet};

pub struct Resizing {
    pub segment: EntityRef,
    /// `None` leaves its body as it is.
    pub outline: Option<Outline>,
    /// Those that state one of its sizes, with what each is to state.
    pub properties: Vec<(Property, Restated)>,
    /// A property to give it: the name of its set, its own name, and its value as STEP.
    pub new_property: Option<(&'static str, &'static str, String)>,
}

#[derive(Clone, Copy)]
pub enum Outline {
    Round {
        outer: Metres,
        bore: Metres,
    },
    /// Each side before and after.
    Rectangular([[Metres; 2]; 2]),
}

#[derive(Clone, Copy)]
pub enum Restated {
    Length(Metres),
    /// So many times what it states now, in whichever unit.
    Times(f64),
}

/// Edits within one statement.
type Edits = Vec<(Span, String)>;

/// How a product leads down to its solids.
const WAYS_DOWN: [&str; 7] = [
    "Representation",
    "Representations",
    "Items",
    "MappingSource",
    "MappedRepresentation",
    "FirstOperand",
    "TreeRootExpression",
];
/// Instances that describe what they refer to, and do not use it.
const ANNOTATIONS: [&str; 3] = ["IfcStyledItem", "IfcPresentationLayerAssignment", "IfcShapeAspect"];
/// More instances than this in one segment's body are taken to be a cycle.
const MAX_VISITS: usize = 200;

struct Job<'a, 'm> {
    rewrite: &'a mut Rewrite<'m>,
    reader: &'a Reader<'m>,
    size: &'a Resizing,
    segment: &'a Instance,
    style: Style,
    visits: usize,
    /// By relationship: the segments that no longer use its property set.
    leavers: &'a mut BTreeMap<EntityRef, BTreeSet<EntityRef>>,
}

impl<'m> Rewrite<'m> {
    /// Fails with the first segment whose size cannot be rewritten, after which the rewrite is of no use.
    pub fn resize(&mut self, reader: &Reader<'m>, sizes: &[Resizing]) -> Result<(), EntityRef> {
        let mut leavers = BTreeMap::new();
        for size in sizes {
            let segment = self.model.instance(size.segment).ok_or(size.segment)?;
            let (style, before) = (Style::of(self.model, size.segment), (self.edits.len(), self.last_id));
            let mut job =
                Job { rewrite: self, reader, size, segment: &segment, style, visits: 0, leavers: &mut leavers };
            job.body(size.segment, false, 1.0)
                .and_then(|_| job.properties())
                .and_then(|_| job.new_property())
                .ok_or(size.segment)?;
            if before == (self.edits.len(), self.last_id) {
                return Err(size.segment);
            }
        }
        for (relationship, segments) in leavers {
            self.leave(relationship, &segments).ok_or(relationship)?;
        }
        Ok(())
    }

    fn leave(&mut self, relationship: EntityRef, segments: &BTreeSet<EntityRef>) -> Option<()> {
        let instance = self.model.instance(relationship)?;
        let members = instance.get("RelatedObjects").items().ok()?;
        let staying: Vec<&str> = members
            .filter(|member| !member.reference().is_ok_and(|id| segments.contains(&id)))
            .map(Value::source)
            .collect();
        let edit = if staying.is_empty() {
            (self.with_its_line(relationship)?, String::new())
        } else {
            let list = format!("({})", staying.join(Style::of(self.model, relationship).comma));
            self.set(relationship, "RelatedObjects", list)?
        };
        self.replace(vec![edit]).then_some(())
    }
}

impl Job<'_, '_> {
    /// Returns the instance that takes the place of `id`, which is `id` itself unless it had to be copied.
    /// `scale` is what the mapped items above it enlarge it by.
    fn body(&mut self, id: EntityRef, is_in_shared: bool, mut scale: f64) -> Option<EntityRef> {
        let Some(outline) = self.size.outline else { return Some(id) };
        self.visits = Some(self.visits + 1).filter(|&visits| visits <= MAX_VISITS)?;
        let instance = self.reader.get(id)?;
        let is_shared = is_in_shared || id != self.segment.id && self.is_shared(id);
        if instance.is("IfcMappedItem") {
            scale *= self.reader.operator(instance.get("MappingTarget")).ok()?.x_axis.length();
        }
        let (unit, mut edits) = (scale * self.reader.units.metres_per_unit.ok()?, Edits::new());
        let placed = PlacedSolid { item: instance.clone(), transform: glam::DAffine3::IDENTITY };
        let solid = placed.solid();
        if let (Solid::Tube { radius, inner_radius, .. }, Outline::Round { outer, bore }) = (solid, outline) {
            let [outer, inner] = [outer, bore].map(|diameter| diameter.0 / 2.0 / unit);
            edits.push((radius.span()?, real(outer)));
            if let Some(span) = inner_radius.optional().ok()?.and_then(Value::span) {
                edits.push((span, real(inner)));
            }
        } else if let Some(old) = solid.profile() {
            let new = match outline {
                Outline::Round { outer, bore } => {
                    self.circle(&placed, old, is_shared, [outer, bore].map(|diameter| diameter.0 / 2.0 / unit))?
                }
                Outline::Rectangular(sides) => {
                    self.rectangle(old, is_shared, sides.map(|side| side.map(|length| length.0 / unit)))?
                }
            };
            if old.reference() != Ok(new) {
                edits.push((old.span()?, new.id.to_string()));
            }
        }
        for value in instance.values().filter(|value| WAYS_DOWN.contains(&value.name())) {
            for part in value.items().into_iter().flatten().chain([value]) {
                let Ok(old) = part.reference() else { continue };
                let new = self.body(old, is_shared, scale)?;
                if new != old {
                    edits.push((part.span()?, new.id.to_string()));
                }
            }
        }
        self.change(&instance, is_shared, edits)
    }

    fn circle(
        &mut self,
        placed: &PlacedSolid,
        profile: Value,
        is_in_shared: bool,
        [outer, inner]: [f64; 2],
    ) -> Option<EntityRef> {
        let old = self.reader.follow(profile).ok()?;
        let Some((_, hole)) = self.reader.swept_radii(placed).ok()? else {
            return Some(old.id);
        };
        let mut given = vec![("Radius", real(outer))];
        given.extend(hole.map(|_| ("WallThickness", real(outer - inner))));
        if old.is("IfcCircleProfileDef") {
            let edits =
                given.into_iter().map(|(name, value)| Some((old.get(name).span()?, value))).collect::<Option<_>>()?;
            return self.change(&old, is_in_shared || self.is_shared(old.id), edits);
        }
        let (min, max) = bounds(self.reader.outline(profile).ok()?.into_iter());
        let centre = format!("({}{}{})", real(min.midpoint(max).x), self.style.comma, real(min.midpoint(max).y));
        let point = self.add("IfcCartesianPoint", &[("Coordinates", centre)])?;
        let position = self.add("IfcAxis2Placement2D", &[("Location", point.id.to_string())])?;
        given.extend([("ProfileType", ".AREA.".into()), ("Position", position.id.to_string())]);
        given.push(("ProfileName", old.get("ProfileName").source().into()));
        self.add(if hole.is_some() { "IfcCircleHollowProfileDef" } else { "IfcCircleProfileDef" }, &given)
    }

    /// Fails unless the profile has each side that changes. A hollow one keeps its wall.
    fn rectangle(&mut self, profile: Value, is_in_shared: bool, sides: [[f64; 2]; 2]) -> Option<EntityRef> {
        let old = self.reader.follow(profile).ok()?;
        let (mut names, mut edits) = (vec!["XDim", "YDim"], Edits::new());
        for [from, to] in sides.into_iter().filter(|[from, to]| from != to) {
            let index = names
                .iter()
                .position(|name| old.get(name).number().is_ok_and(|side| (side / from - 1.0).abs() < 1e-3))?;
            edits.push((old.get(names.remove(index)).span()?, real(to)));
        }
        self.change(&old, is_in_shared || self.is_shared(old.id), edits)
    }

    fn new_property(&mut self) -> Option<()> {
        let Some((set, name, value)) = &self.size.new_property else { return Some(()) };
        let property =
            self.add("IfcPropertySingleValue", &[("Name", format!("'{name}'")), ("NominalValue", value.clone())])?;
        self.add_set(format!("'{set}'"), format!("({})", property.id))
    }

    fn add_set(&mut self, name: String, properties: String) -> Option<()> {
        let set = self.add("IfcPropertySet", &[("Name", name), ("HasProperties", properties)])?;
        let ends = [
            ("RelatedObjects", format!("({})", self.segment.id.id)),
            ("RelatingPropertyDefinition", set.id.to_string()),
        ];
        self.add("IfcRelDefinesByProperties", &ends).map(drop)
    }

    /// A value that only the type object gives is overridden on the occurrence, in a set of the same name.
    fn properties(&mut self) -> Option<()> {
        let relationships =
            self.reader.relationships(self.segment.id, "IfcRelDefinesByProperties", "RelatedObjects").flatten();
        let own: Vec<_> = relationships
            .filter_map(|found| Some((self.reader.follow(found.get("RelatingPropertyDefinition")).ok()?, found)))
            .collect();
        // By the name of the set and, where the segment has several of that name, its id.
        let mut by_set: BTreeMap<(String, Option<EntityRef>), Vec<_>> = BTreeMap::new();
        for stated @ (property, _) in &self.size.properties {
            let name = self.reader.get(property.set)?.get("Name").source().to_string();
            let is_named = |set: &Instance| set.get("Name").source() == name && set.is("IfcPropertySet");
            let alike = own.iter().map(|(set, _)| set).filter(|set| is_named(set));
            let holder = alike.map(|set| set.id).min_by_key(|&id| id != property.set);
            by_set.entry((name, holder)).or_default().push(stated);
        }
        for ((name, holder), stated) in by_set {
            let found = own.iter().find(|(set, _)| Some(set.id) == holder);
            let is_shared = found.is_none_or(|(set, relationship)| {
                self.is_shared(set.id)
                    || relationship.get("RelatedObjects").items().is_ok_and(|members| members.count() > 1)
            });
            let old: Vec<EntityRef> = found
                .and_then(|(set, _)| set.get("HasProperties").items().ok()?.map(|item| item.reference().ok()).collect())
                .unwrap_or_default();
            let mut members = old.clone();
            for (property, diameter) in stated {
                let index = members.iter().position(|&member| member == property.instance.id);
                let (edits, id) = (self.restated(&property.instance, *diameter)?, property.instance.id);
                if index.is_none() && holder == Some(property.set) {
                    // It is within a complex property, where a copy would leave the old value standing beside it.
                    let holders = self.reader.model.references_to(id).map(|reference| reference.source);
                    let is_own = !is_shared && holders.chain([id]).all(|own| !self.is_shared(own));
                    if !is_own {
                        return None;
                    }
                    self.change(&property.instance, false, edits)?;
                    continue;
                }
                let new = self.change(&property.instance, is_shared || index.is_none() || self.is_shared(id), edits)?;
                match index {
                    Some(index) => members[index] = new,
                    None => members.push(new),
                }
            }
            let list = format!(
                "({})",
                members.iter().map(|member| member.id.to_string()).collect::<Vec<_>>().join(self.style.comma)
            );
            match found {
                _ if members == old => {}
                Some((set, _)) if !is_shared => {
                    self.change(set, false, vec![(set.get("HasProperties").span()?, list)])?;
                }
                _ => {
                    if let Some((_, relationship)) = found {
                        self.leavers.entry(relationship.id).or_default().insert(self.segment.id);
                    }
                    self.add_set(name, list)?;
                }
            }
        }
        Some(())
    }

    /// Every value of a list or a range changes. Fails if one is not written in the property itself.
    fn restated(&self, property: &Instance, restated: Restated) -> Option<Edits> {
        let values = self.reader.property_values(property).ok()?;
        let sizes = values.iter().filter(|value| value.role != ValueRole::Defining);
        sizes.map(|value| Some((value.span?, self.restated_value(property, value, restated)?))).collect()
    }

    /// In the value's own unit. A bare number and the first number in a text are millimetres.
    fn restated_value(&self, property: &Instance, value: &PropertyValue, restated: Restated) -> Option<String> {
        let length = match restated {
            Restated::Length(length) => length,
            Restated::Times(factor) => return Some(real(value.number? * factor)),
        };
        Some(match (&value.text, self.reader.si_factor(value, Quantity::Length).ok()?) {
            (Some(text), _) => {
                let number = crate::base::words::first_number(text)?.0;
                crate::step::strings::replace(value.span?.of(&property.text), number, &length.mm().to_string())?
            }
            (None, Some(factor)) => real(length.0 / factor),
            (None, None) if value.span?.of(&property.text).contains('.') => real(length.mm()),
            (None, None) => format!("{:.0}", length.mm()),
        })
    }

    /// Makes the edits in place, or in a copy that keeps the original's styles.
    fn change(&mut self, instance: &Instance, is_shared: bool, mut edits: Edits) -> Option<EntityRef> {
        if edits.is_empty() || !is_shared {
            let edits = edits
                .into_iter()
                .map(|(span, text)| Some((self.rewrite.within(instance.id, span)?, text)))
                .collect::<Option<_>>()?;
            return self.rewrite.replace(edits).then_some(instance.id);
        }
        let record = instance.parsed.tree.nodes.first()?.span;
        let mut text = instance.text.get(..record.end as usize)?.to_string();
        edits.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
        for (span, new) in &edits {
            text.replace_range(span.range(), new);
        }
        let copy = self.rewrite.append(&text[record.start as usize..], &self.style)?;
        for styled in self
            .reader
            .relationships(instance.id, "IfcStyledItem", "Item")
            .flatten()
            .filter(|_| !instance.is("IfcStyledItem"))
        {
            self.change(&styled, true, vec![(styled.get("Item").span()?, copy.id.to_string())])?;
        }
        Some(copy)
    }

    fn add(&mut self, class: &str, given: &[(&str, String)]) -> Option<EntityRef> {
        self.rewrite.add(class, given, self.segment, &self.style)
    }

    fn is_shared(&self, id: EntityRef) -> bool {
        let (model, schema) = (self.reader.model, self.reader.model.schema());
        let uses = |class: Option<&crate::schema::Class>| {
            class.is_none_or(|class| !ANNOTATIONS.iter().any(|name| class.is(name)))
        };
        model.references_to(id).filter(|reference| uses(schema.class(reference.source_class))).nth(1).is_some()
    }
}

/// A STEP real, which must have its point.
pub fn real(number: f64) -> String {
    format!("{:.10}", (number * 1e10).round() / 1e10 + 0.0).trim_end_matches('0').into()
}
