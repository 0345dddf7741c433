use super::{Check, ElementCase, Fix, FixCase, Place, Report, Rule, Severity, implied};
use crate::base::words;
use crate::model::rewrite::Change;
use crate::model::{Predefined, Reader, Units};
use crate::schema::Class;

pub static RULE: Rule = Rule {
    code: "missing-predefined-type",
    summary: "A distribution element does not say which kind of its class it is.",
    explanation: "\
The type object and the occurrence together give no PredefinedType, or NOTDEFINED, or USERDEFINED with no name for it. \
Analyses need it: a regulating valve loses forty times the head of an isolating one. A value on the type object alone \
is correct, and a class that has no such attribute is not at fault.

It is a **warning** if the element is connected, and **info** otherwise.

**Mend it** on the type object, or with the quick fix, where the ports and the geometry imply a value. \
In Revit, set \"Type IFC Predefined Type\" on the family type (in older versions, \
append it to `IfcExportAs`, as in `IfcValveType.ISOLATING`).",
    checks: &[Check::Element(check), Check::Guess(fix)],
    needs_whole_file: true,
};

const MOST_LISTED: usize = 8;

fn check(&ElementCase { element, .. }: &ElementCase, report: &mut Report) {
    let Ok(typing) = &element.typing else { return };
    let Some(class) = typing.specific.filter(|_| element.is_distribution_element()) else {
        return;
    };
    let fault = match typing.predefined {
        Predefined::Unset => "has no PredefinedType",
        Predefined::NotDefined => "has the PredefinedType NOTDEFINED",
        Predefined::Unnamed => "is USERDEFINED, with no ObjectType or ElementType to say what as",
        _ => return,
    };
    let severity = if element.is_connected() { Severity::Warning } else { Severity::Info };
    let finding = report.add(
        severity,
        Place::Head(element.id),
        format!("{} {fault}, so analyses cannot tell which kind it is", element.label()),
    );
    let holder = typing.type_object.map_or("it".into(), |id| format!("its type object {id}"));
    finding.note(format!("set {holder} to {}", choices(class)));
    typing.type_object.map(|id| finding.relate(id, "its type object"));
}

/// On the occurrence. IFC2X3 has the attribute only on the type object, so there all its occurrences must agree.
fn fix(&FixCase { model, parts, entity }: &FixCase) -> Option<Fix> {
    let (reader, element) = (Reader::new(model, Units::read(model)), parts.elements.get(entity)?);
    let implied = |id| implied::predefined_type(&reader, parts, parts.elements.get(id)?);
    let (value, typing) = (implied(entity)?, element.typing.as_ref().ok()?);
    let holder = match typing.type_object {
        _ if element.class?.predefined_type.is_some() && typing.predefined != Predefined::Unnamed => entity,
        Some(id) if reader.occurrences(id).ok()?.into_iter().all(|other| implied(other) == Some(value)) => id,
        _ => return None,
    };
    let class = model.class_of(holder)?;
    class.attributes[class.predefined_type?].ty.values().contains(&value).then_some(())?;
    let on = if holder == entity { String::new() } else { format!(" on type object {holder}") };
    Some(Fix::guess(
        format!("Set the PredefinedType to {value}{on}"),
        vec![Change::Set(holder, "PredefinedType", format!(".{value}."))],
    ))
}

fn choices(class: &Class) -> String {
    let all = class.predefined_type.map_or(&[][..], |position| class.attributes[position].ty.values());
    let values: Vec<&str> =
        all.iter().copied().filter(|value| !matches!(*value, "USERDEFINED" | "NOTDEFINED")).collect();
    match values.len() {
        0 => "USERDEFINED, with a name".into(),
        1..=MOST_LISTED => words::list(&values, "or"),
        _ => {
            format!("a value of {}", class.predefined_type.map_or("", |position| class.attributes[position].type_label))
        }
    }
}
