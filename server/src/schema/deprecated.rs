//! Marks in a schema what tables/deprecated.toml lists for it.

use super::Schema;
use serde::Deserialize;
use std::collections::HashMap;

#[derive(Clone, Debug, PartialEq)]
pub enum Deprecation {
    Whole,
    /// A class that may still be inherited from.
    UsedDirectly,
    /// These values of an attribute.
    Values(Vec<String>),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Listed {
    classes: Vec<String>,
    supertypes: Vec<String>,
    attributes: HashMap<String, Vec<String>>,
    values: HashMap<String, HashMap<String, Vec<String>>>,
}

pub fn mark(schema: &mut Schema, section: &str) {
    let mut sections: HashMap<String, Listed> = crate::base::table!("deprecated.toml");
    let Some(listed) = sections.remove(section) else { return };
    for class in &mut schema.classes {
        let is_named = |names: &[String]| names.iter().any(|name| name == class.name);
        class.deprecation = is_named(&listed.classes)
            .then_some(Deprecation::Whole)
            .or(is_named(&listed.supertypes).then_some(Deprecation::UsedDirectly));
        for &ancestor in &class.lineage {
            let whole = listed.attributes.get(ancestor).into_iter().flatten().map(|name| (name, Deprecation::Whole));
            let values = listed
                .values
                .get(ancestor)
                .into_iter()
                .flatten()
                .map(|(name, values)| (name, Deprecation::Values(values.clone())));
            for (name, deprecation) in whole.chain(values) {
                if let Some(attribute) = class.attributes.iter_mut().find(|attribute| attribute.name == name) {
                    attribute.deprecation = Some(deprecation);
                }
            }
        }
    }
}
