//! buildingSMART's Information Delivery Specification 1.0: what a model must contain, and what an instance has of that.

mod associations;
mod constraint;
mod error;
mod found;
mod part_of;
mod pattern;
mod property;
mod read;
mod subject;
mod wording;
mod xml;

pub use found::FacetResult;
pub use read::read;
pub use subject::Subject;

use crate::model::Known;
use crate::schema::{Class, Schema};
use constraint::Constraint;
use part_of::Relation;
use std::path::Path;
use std::sync::Arc;

pub struct Specification {
    pub name: String,
    pub instructions: Option<String>,
    pub file: Arc<Path>,
    pub line: usize,
    pub cardinality: Cardinality,
    pub applicability: Vec<Facet>,
    pub requirements: Vec<Requirement>,
}

pub struct Requirement {
    pub facet: Facet,
    pub cardinality: Cardinality,
    pub instructions: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Cardinality {
    Required,
    Optional,
    Prohibited,
}

pub enum Facet {
    Entity(Entity),
    Attribute { name: Constraint, value: Option<Constraint> },
    Property(Property),
    Classification { system: Constraint, value: Option<Constraint> },
    Material(Option<Constraint>),
    PartOf(Entity, Option<Relation>),
}

pub struct Entity {
    name: Constraint,
    predefined_type: Option<Constraint>,
}

pub struct Property {
    set: Constraint,
    name: Constraint,
    data_type: Option<String>,
    value: Option<Constraint>,
}

/// For each class of a schema, the indices of the specifications that may apply to its instances.
pub fn by_class(specifications: &[Arc<Specification>], schema: &Schema) -> Vec<Vec<usize>> {
    let mut table = vec![Vec::new(); schema.classes().len()];
    for (index, specification) in specifications.iter().enumerate() {
        let Some(first) = specification.applicability.first() else { continue };
        let is_mapped = matches!(first, Facet::Entity(entity) if entity.names_a_type_only(schema));
        let suits = |class: &&Class| first.suits(class) || is_mapped && class.is("IfcElement");
        for class in schema.classes().iter().filter(suits) {
            table[class.id.index()].push(index);
        }
    }
    table
}

impl Specification {
    pub fn applies_to(&self, subject: &Subject) -> Known<bool> {
        for facet in &self.applicability {
            if !subject.look_for(facet)?.satisfies(Cardinality::Required) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The requirements that are not met. One that rests on a damaged instance is not judged.
    pub fn unmet(&self, subject: &Subject) -> Vec<(&Requirement, FacetResult)> {
        let judged = self.requirements.iter().filter_map(|it| Some((it, subject.look_for(&it.facet).ok()?)));
        judged.filter(|(requirement, found)| !found.satisfies(requirement.cardinality)).collect()
    }
}

impl Facet {
    /// Whether an instance of the class could have it.
    fn suits(&self, class: &Class) -> bool {
        let is_resource = ["IfcMaterial", "IfcMaterialDefinition", "IfcProfileDef"].iter().any(|name| class.is(name));
        match self {
            Facet::Entity(entity) => entity.name.admits_text(&class.name.to_ascii_uppercase()),
            Facet::Attribute { name, .. } => class.attributes.iter().any(|attribute| name.admits_text(attribute.name)),
            Facet::Property(_) | Facet::Classification { .. } => class.is("IfcObjectDefinition") || is_resource,
            Facet::Material(_) | Facet::PartOf(..) => class.is("IfcObjectDefinition"),
        }
    }
}

impl Entity {
    fn names_a_type_only(&self, schema: &Schema) -> bool {
        schema.classes().iter().filter_map(|class| mapped_name(class, schema)).any(|name| self.name.admits_text(&name))
    }
}

/// IFC2X3 has IfcAirTerminalType but no IfcAirTerminal. There, IFCAIRTERMINAL means what such a type object types.
fn mapped_name(type_class: &Class, schema: &Schema) -> Option<String> {
    let name = type_class.name.strip_suffix("Type").filter(|_| type_class.is("IfcElementType"))?.to_ascii_uppercase();
    schema.class_named(&name).is_none().then_some(name)
}
