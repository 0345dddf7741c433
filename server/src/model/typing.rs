//! What an element is, from its class and its type object together.

use super::{EntityRef, Instance, Known, Reader};
use crate::schema::Class;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub struct Typing {
    pub type_object: Option<EntityRef>,
    /// The class, or the type object's class where only that is specific.
    pub specific: Option<&'static Class>,
    pub predefined: Predefined,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Predefined {
    Given(&'static str),
    UserDefined(String),
    /// USERDEFINED with no name for it.
    Unnamed,
    NotDefined,
    Unset,
    /// Neither the class nor its type object has the attribute.
    Inapplicable,
}

/// Classes that give an element's role in a network but not what it is.
const GENERIC: [&str; 11] = [
    "IfcDistributionElement",
    "IfcDistributionControlElement",
    "IfcDistributionFlowElement",
    "IfcEnergyConversionDevice",
    "IfcFlowController",
    "IfcFlowFitting",
    "IfcFlowMovingDevice",
    "IfcFlowSegment",
    "IfcFlowStorageDevice",
    "IfcFlowTerminal",
    "IfcFlowTreatmentDevice",
];

impl Typing {
    /// `IfcValve` for an IfcValve, and for an IfcFlowController typed by an IfcValveType.
    pub fn kind(&self) -> Option<&'static str> {
        self.specific.map(occurrence_name)
    }
}

impl Reader<'_> {
    pub fn type_object(&self, object: &Instance) -> Known<Option<Arc<Instance>>> {
        self.related(object.id, "IfcRelDefinesByType", "RelatedObjects", "RelatingType").next().transpose()
    }

    /// The objects that a type object types.
    pub fn occurrences(&self, type_object: EntityRef) -> Known<Vec<EntityRef>> {
        let mut occurrences = Vec::new();
        for relationship in self.relationships(type_object, "IfcRelDefinesByType", "RelatingType") {
            occurrences.extend(
                relationship?.get("RelatedObjects").items()?.map(|item| item.reference()).collect::<Known<Vec<_>>>()?,
            );
        }
        Ok(occurrences)
    }

    pub fn typing(&self, object: &Instance) -> Known<Typing> {
        let type_object = self.type_object(object)?;
        let is_specific = |class: &&'static Class| !GENERIC.contains(&occurrence_name(class));
        let type_class = type_object
            .as_ref()
            .and_then(|type_object| type_object.class())
            .filter(|class| class.is("IfcDistributionElementType"));
        let holders = [type_object.as_deref(), Some(object)].into_iter().flatten();
        let holders: Vec<&Instance> =
            holders.filter(|holder| holder.class().is_none_or(|class| class.predefined_type.is_some())).collect();
        let values: Vec<&str> = holders
            .iter()
            .filter_map(|holder| holder.get("PredefinedType").enumeration().transpose())
            .collect::<Known<_>>()?;
        let predefined = match values.iter().find(|value| !matches!(**value, "USERDEFINED" | "NOTDEFINED")) {
            Some(given) => Predefined::Given(given),
            None if values.contains(&"USERDEFINED") => {
                let of_type = type_object.as_ref().and_then(|type_object| type_object.get("ElementType").text());
                of_type.or_else(|| object.get("ObjectType").text()).map_or(Predefined::Unnamed, Predefined::UserDefined)
            }
            None if !values.is_empty() => Predefined::NotDefined,
            None if holders.is_empty() => Predefined::Inapplicable,
            None => Predefined::Unset,
        };
        Ok(Typing {
            type_object: type_object.as_ref().map(|type_object| type_object.id),
            specific: object.class().filter(is_specific).or(type_class.filter(is_specific)),
            predefined,
        })
    }
}

fn occurrence_name(class: &'static Class) -> &'static str {
    class.name.strip_suffix("Type").unwrap_or(class.name)
}
