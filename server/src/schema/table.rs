//! Loads a schema table, whose format tables/README.md describes.

use super::{Attribute, Bounds, Class, ClassId, Family, Inverse, Keywords, Schema, Type};
use rustc_hash::FxHashMap;

/// A reference's attribute position is kept in a byte, beside two markers.
const MAX_ATTRIBUTES: usize = 250;
const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, thiserror::Error)]
pub enum TableError {
    #[error("the schema has too many entities")]
    TooManyEntities,
    #[error("{0} has more than {MAX_DEPTH} ancestors")]
    TooManyAncestors(&'static str),
    #[error("{0} has more than {MAX_ATTRIBUTES} attributes")]
    TooManyAttributes(&'static str),
    #[error("the supertype {parent} of {entity} is not declared, or descends from it")]
    UnknownSupertype { entity: &'static str, parent: &'static str },
    #[error("the type {ty} of {entity}.{attribute} is not declared")]
    UnknownType { entity: &'static str, attribute: &'static str, ty: &'static str },
}

struct Entity {
    name: &'static str,
    parent: &'static str,
    is_abstract: bool,
    members: Vec<&'static str>,
}

pub fn load(table: &'static str) -> Result<Schema, TableError> {
    let (mut name, mut entities, mut definitions) = ("", Vec::<Entity>::new(), Vec::new());
    for line in table.lines() {
        let (kind, rest) = first_word(line);
        let (declared, rest) = first_word(rest);
        match (kind, entities.last_mut()) {
            ("schema", _) => name = declared,
            ("type" | "enum" | "select", _) => definitions.push((declared, (declared, kind, rest))),
            ("entity", _) => entities.push(Entity {
                name: declared,
                parent: first_word(rest).0,
                is_abstract: rest.ends_with(" abstract"),
                members: Vec::new(),
            }),
            ("", Some(entity)) => entity.members.push(line.trim_start()),
            _ => {}
        }
    }
    let (mut classes, order) = arrange(&entities)?;
    let by_keyword: Keywords<ClassId> = classes.iter().map(|class| (class.name, class.id)).collect();
    let named = classes.iter().map(|class| (class.name, leak(Type::Entity { name: class.name, family: class.family })));
    let mut types =
        Types { definitions: definitions.into_iter().collect(), known: named.collect(), targets: FxHashMap::default() };
    for (index, &(entity, parent)) in order.iter().enumerate() {
        let mut attributes = parent.map_or_else(Vec::new, |parent| classes[parent].attributes.clone());
        let inherited = attributes.len();
        add_attributes(entity, &mut attributes, &mut types)?;
        let class = &mut classes[index];
        (class.attributes, class.inherited_attributes) = (attributes, inherited);
        class.global_id = class.position("GlobalId").filter(|_| class.is("IfcRoot"));
        class.predefined_type = class.position("PredefinedType");
    }
    let mut schema = Schema { name, classes, by_keyword };
    for (index, &(entity, parent)) in order.iter().enumerate() {
        let mut inverses = parent.map_or_else(Vec::new, |parent| schema.classes[parent].inverses.clone());
        inverses.extend(entity.members.iter().filter_map(|member| inverse(&schema, member.strip_prefix("inverse ")?)));
        schema.classes[index].inverses = inverses;
    }
    Ok(schema)
}

/// Each entity with the index of its parent.
type Order<'a> = Vec<(&'a Entity, Option<usize>)>;

/// Numbers the classes depth first.
fn arrange(entities: &[Entity]) -> Result<(Vec<Class>, Order<'_>), TableError> {
    let mut children: FxHashMap<String, Vec<&Entity>> = FxHashMap::default();
    for entity in entities.iter().rev() {
        children.entry(entity.parent.to_ascii_uppercase()).or_default().push(entity);
    }
    let mut pending: Order =
        children.remove("-").unwrap_or_default().into_iter().map(|entity| (entity, None)).collect();
    let (mut classes, mut order) = (Vec::<Class>::new(), Order::new());
    while let Some((entity, parent)) = pending.pop() {
        let id = u16::try_from(classes.len())
            .ok()
            .filter(|&id| id < u16::MAX)
            .map(ClassId)
            .ok_or(TableError::TooManyEntities)?;
        let mut lineage = parent.map_or_else(Vec::new, |parent| classes[parent].lineage.clone());
        lineage.push(entity.name);
        if lineage.len() > MAX_DEPTH {
            return Err(TableError::TooManyAncestors(entity.name));
        }
        for ancestor in std::iter::successors(parent, |&ancestor| order[ancestor].1) {
            classes[ancestor].family.last = id;
        }
        pending.extend(
            children
                .remove(&entity.name.to_ascii_uppercase())
                .into_iter()
                .flatten()
                .map(|child| (child, Some(classes.len()))),
        );
        order.push((entity, parent));
        classes.push(Class {
            id,
            name: entity.name,
            is_abstract: entity.is_abstract,
            family: Family { first: id, last: id },
            lineage,
            attributes: Vec::new(),
            inherited_attributes: 0,
            inverses: Vec::new(),
            deprecation: None,
            global_id: None,
            predefined_type: None,
        });
    }
    match children.values().flatten().min_by_key(|entity| entity.name) {
        Some(stray) => Err(TableError::UnknownSupertype { entity: stray.name, parent: stray.parent }),
        None => Ok((classes, order)),
    }
}

fn add_attributes(entity: &Entity, attributes: &mut Vec<Attribute>, types: &mut Types) -> Result<(), TableError> {
    for member in &entity.members {
        let (kind, rest) = first_word(member);
        let (name, type_label) = first_word(rest);
        match kind {
            "required" | "optional" => {
                let ty = types.resolve(type_label, 0).map_err(|ty| TableError::UnknownType {
                    entity: entity.name,
                    attribute: name,
                    ty,
                })?;
                let targets = *types.targets.entry(type_label).or_insert_with(|| targets(ty).leak());
                attributes.push(Attribute {
                    name,
                    optional: kind == "optional",
                    derived: false,
                    ty,
                    type_label,
                    targets,
                    deprecation: None,
                });
            }
            "derived" => {
                for attribute in attributes.iter_mut().filter(|attribute| attribute.name == name) {
                    attribute.derived = true;
                }
            }
            _ => {}
        }
    }
    if attributes.len() > MAX_ATTRIBUTES {
        return Err(TableError::TooManyAttributes(entity.name));
    }
    Ok(())
}

fn inverse(schema: &Schema, declaration: &'static str) -> Option<Inverse> {
    let (name, rest) = first_word(declaration);
    let (attribute, ty) = first_word(rest);
    let (bounds, source) = ty
        .split_once(' ')
        .map_or((Some(Bounds { min: 1, max: Some(1) }), ty), |(aggregate, source)| (bounds(aggregate), source));
    let bounds = bounds.filter(|bounds| bounds.min > 0 || bounds.max.is_some())?;
    let source = schema.class_named(source)?;
    Some(Inverse {
        name,
        source: source.family,
        source_name: source.name,
        attribute: source.position(attribute)? as u8,
        bounds,
    })
}

struct Types {
    definitions: Keywords<(&'static str, &'static str, &'static str)>,
    known: FxHashMap<&'static str, &'static Type>,
    targets: FxHashMap<&'static str, &'static [Family]>,
}

impl Types {
    /// The error is the name that is not declared.
    fn resolve(&mut self, label: &'static str, depth: usize) -> Result<&'static Type, &'static str> {
        if let Some(known) = self.known.get(label) {
            return Ok(known);
        }
        if depth > MAX_DEPTH {
            return Ok(&Type::Any);
        }
        self.known.insert(label, &Type::Any);
        let (first, rest) = first_word(label);
        let ty = match (bounds(first), self.definitions.get(label)) {
            (Some(bounds), _) => leak(Type::Aggregate {
                bounds,
                item: self.resolve(rest, depth + 1)?,
                optional_items: first.ends_with('?'),
            }),
            (_, Some((name, "enum", values))) => leak(Type::Enumeration { name, values: values.split(' ').collect() }),
            (_, Some((name, "select", members))) => self.select(name, members, depth)?,
            (_, Some((_, _, underlying))) => self.resolve(underlying, depth + 1)?,
            (_, None) => match label.to_ascii_uppercase().as_str() {
                "INTEGER" => &Type::Integer,
                "REAL" => &Type::Real,
                "NUMBER" => &Type::Number,
                "STRING" => &Type::String,
                "BINARY" => &Type::Binary,
                "BOOLEAN" => leak(Type::Enumeration { name: "BOOLEAN", values: vec!["T", "F"] }),
                "LOGICAL" => leak(Type::Enumeration { name: "LOGICAL", values: vec!["T", "F", "U"] }),
                _ => self
                    .known
                    .iter()
                    .find(|(name, _)| **name != label && name.eq_ignore_ascii_case(label))
                    .map(|(_, ty)| *ty)
                    .ok_or(label)?,
            },
        };
        self.known.insert(label, ty);
        Ok(ty)
    }

    /// Nested selects are flattened, since a file names only the innermost type.
    fn select(
        &mut self,
        name: &'static str,
        members: &'static str,
        depth: usize,
    ) -> Result<&'static Type, &'static str> {
        let (mut families, mut typed) = (Vec::new(), Vec::new());
        for member in members.split(' ') {
            match self.resolve(member, depth + 1)? {
                Type::Entity { family, .. } => families.push(*family),
                Type::Select { families: inner_families, typed: inner, .. } => {
                    families
                        .extend(inner_families.iter().filter(|family| !families.contains(family)).collect::<Vec<_>>());
                    typed.extend(inner.values());
                }
                ty => typed.push((member, ty)),
            }
        }
        Ok(leak(Type::Select { name, families, typed: typed.into_iter().map(|member| (member.0, member)).collect() }))
    }
}

fn targets(ty: &Type) -> Vec<Family> {
    let direct = |ty: &Type| match ty.innermost() {
        Type::Entity { family, .. } => vec![*family],
        Type::Select { families, .. } => families.clone(),
        _ => Vec::new(),
    };
    match ty.innermost() {
        Type::Select { typed, .. } => typed.values().flat_map(|(_, member)| direct(member)).chain(direct(ty)).collect(),
        _ => direct(ty),
    }
}

fn bounds(aggregate: &str) -> Option<Bounds> {
    let (min, max) = aggregate.split_once('[')?.1.split_once(']')?.0.split_once(':')?;
    Some(Bounds { min: min.parse().ok()?, max: max.parse().ok() })
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(' ').unwrap_or((text, ""))
}

fn leak(ty: Type) -> &'static Type {
    Box::leak(Box::new(ty))
}
