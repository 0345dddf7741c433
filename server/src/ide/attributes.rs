//! The part of a hover that every entity has: attributes by name, its type and its properties.

use super::markdown::{MAX_ITEMS, Page, code};
use crate::model::{Instance, Reader, Value};
use crate::step::{Kind, strings};

const MAX_IN_A_LIST: usize = 6;
const MAX_SETS: usize = 12;

pub fn describe(page: &mut Page, reader: &Reader, instance: &Instance) {
    if instance.class().is_some()
        && instance.values().all(|value| value.kind().is_none())
        && instance.values().next().is_some()
    {
        let names: Vec<&str> = instance.values().map(Value::name).collect();
        return page
            .paragraph(format!("Its arguments cannot be matched to its attributes, which are {}.", names.join(", ")));
    }
    let (set, unset): (Vec<Value>, Vec<Value>) =
        instance.values().partition(|value| !matches!(value.kind(), None | Some(Kind::Null | Kind::Derived)));
    let mut lines: Vec<String> =
        set.into_iter().map(|value| format!("{}: {}", value.name(), show(page, reader, value, true))).collect();
    let unset: Vec<&str> =
        unset.into_iter().filter(|value| value.kind() != Some(Kind::Derived)).map(Value::name).collect();
    if !unset.is_empty() {
        lines.push(format!("*unset: {}*", unset.join(", ")));
    }
    page.list(lines);
    if instance.is("IfcObjectDefinition") {
        type_and_material(page, reader, instance);
        for set in reader.property_sets(instance).into_iter().flatten().take(MAX_SETS) {
            page.paragraph(format!("**Properties** {}", code(&set.get("Name").text().unwrap_or_default())));
            properties(page, reader, &set);
        }
    } else if instance.is("IfcPropertySetDefinition") {
        properties(page, reader, instance);
    }
}

fn type_and_material(page: &mut Page, reader: &Reader, instance: &Instance) {
    if let Ok(Some(type_object)) = reader.type_object(instance) {
        let name = type_object.get("Name").text().map_or(String::new(), |name| format!(" {}", code(&name)));
        let predefined = type_object
            .get("PredefinedType")
            .enumeration()
            .ok()
            .flatten()
            .map_or(String::new(), |value| format!(", {value}"));
        page.paragraph(format!(
            "**Type** {} {}{name}{predefined}",
            type_object.class_name(),
            page.link(type_object.id)
        ));
    }
    let materials: Vec<String> = reader.material_names(instance).iter().flatten().map(|name| code(name)).collect();
    if !materials.is_empty() {
        page.paragraph(format!("**Material** {}", materials[..materials.len().min(MAX_IN_A_LIST)].join(", ")));
    }
}

fn properties(page: &mut Page, reader: &Reader, set: &Instance) {
    let members =
        ["HasProperties", "Quantities"].into_iter().flat_map(|name| set.get(name).items().into_iter().flatten());
    let lines = members.take(MAX_ITEMS + 1).filter_map(|member| reader.follow(member).ok()).map(|property| {
        // All but references and complex properties keep their figures in attributes named `…Value` or `…Values`.
        let figures = property.values().filter(|value| {
            let is_figure = value.name().trim_end_matches('s').ends_with("Value")
                || matches!(value.name(), "PropertyReference" | "HasProperties" | "HasQuantities");
            is_figure && value.optional().is_ok_and(|value| value.is_some())
        });
        let figures: Vec<String> = figures.map(|value| show(page, reader, value, false)).collect();
        format!(
            "{}: {}",
            code(&property.get("Name").text().unwrap_or_default()),
            if figures.is_empty() { "*unset*".into() } else { figures.join(", ") }
        )
    });
    let lines: Vec<String> = lines.collect();
    page.list(lines);
}

/// A reference on its own also gets the class and name of what it leads to.
fn show(page: &Page, reader: &Reader, value: Value, alone: bool) -> String {
    let value = value.unwrapped();
    match (value.kind(), value.reference()) {
        (Some(Kind::String), _) => code(&strings::decode(value.source())),
        (_, Ok(id)) if !alone => page.link(id),
        (_, Ok(id)) => match reader.model.class_of(id) {
            Some(class) if class.position("Name").is_some() => {
                let name = reader.get(id).and_then(|target| target.get("Name").text());
                format!(
                    "{} {}{}",
                    page.link(id),
                    class.name,
                    name.map_or(String::new(), |name| format!(" {}", code(&name)))
                )
            }
            Some(class) => format!("{} {}", page.link(id), class.name),
            None if reader.model.definition(id).is_none() => format!("{}, which is not in the file", id.id),
            None => page.link(id),
        },
        (Some(Kind::List), _) => {
            let items = value.items().into_iter().flatten();
            if !items
                .clone()
                .next()
                .is_some_and(|first| matches!(first.unwrapped().kind(), Some(Kind::Reference | Kind::String)))
            {
                return code(value.source());
            }
            let count = items.clone().count();
            let shown: Vec<String> =
                items.take(MAX_IN_A_LIST).map(|item| show(page, reader, item, alone && count == 1)).collect();
            shown.join(", ") + &if count > MAX_IN_A_LIST { format!(", … ({count} in all)") } else { String::new() }
        }
        _ => code(value.source()),
    }
}
