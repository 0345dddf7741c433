use crate::base::words;
use crate::model::{Labels, Predefined, Reader, Units};
use crate::network::{Element, Medium, Role};
use crate::rewrite::Change;
use crate::rules::shared::implied;
use crate::rules::{Check, ElementCase, Finding, Fix, FixCase, Impact, Location, Report, Rule, Severity};
use crate::schema::Class;

pub static RULE: Rule = Rule {
    code: "missing-predefined-type",
    summary: "A distribution element does not say which kind of its class it is.",
    explanation: "\
The type object and the occurrence together give no PredefinedType, or NOTDEFINED, or USERDEFINED with no name for it. \
A value on the type object alone \
is correct, and a class that has no such attribute is not at fault.

It is a **warning** only where an analysis or a trace needs the type of a connected element, and its name does not give it: \
a regulating valve loses forty times the head of an isolating one, and a shower draws less than a bath. Otherwise it is \
**info**, as on every pipe, duct and fitting. The elements of one type object are one cause.

**Mend it** on the type object, or with the quick fix, where the ports and the geometry imply a value. \
In Revit, set \"Type IFC Predefined Type\" on the family type (in older versions, \
append it to `IfcExportAs`, as in `IfcValveType.ISOLATING`).",
    checks: &[Check::Element(check), Check::Guess(fix)],
    impact: Impact::Identity,
    needs_whole_file: true,
};

const MAX_LISTED: usize = 8;

fn check(&ElementCase { element, .. }: &ElementCase, report: &mut Report) {
    let labels = report.labels(element.id);
    let Some(fault) = fault(element) else { return };
    let (severity, consequence) = grade(element);
    let finding =
        report.add(severity, Location::Head(element.id), format!("{} {fault}{consequence}", element.label(labels)));
    let type_object = element.typing.as_ref().ok().and_then(|typing| typing.type_object);
    advise(element, &type_object.map_or("it".into(), |id| format!("its type object {}", id.id)), finding);
    finding.is_mended_on_type(element, on_type);
}

fn on_type(element: &Element, entry: &mut Finding, labels: Labels) {
    let (fault, (_, consequence)) = (fault(element).unwrap_or_default(), grade(element));
    entry.message = format!("the type object of {} {fault}{consequence}", element.label(labels)).into();
    advise(element, "it", entry);
}

fn fault(element: &Element) -> Option<&'static str> {
    let typing =
        element.typing.as_ref().ok().filter(|typing| typing.specific.is_some() && element.is_distribution_element())?;
    match typing.predefined {
        Predefined::Unset => Some("has no PredefinedType"),
        Predefined::NotDefined => Some("has the PredefinedType NOTDEFINED"),
        Predefined::Unnamed => Some("is USERDEFINED, with no ObjectType or ElementType to say what as"),
        _ => None,
    }
}

/// With what follows from it, where an analysis or a trace needs the type and cannot infer it.
fn grade(element: &Element) -> (Severity, &'static str) {
    let is_mapped = element.family.as_ref().is_some_and(|family| family.fixture.is_some());
    let may_carry = |medium| element.first_ports().any(|port| element.medium_at(port).is_none_or(|own| own == medium));
    let consequence = match element.kind {
        _ if !element.is_connected() || element.recognised.is_some() || is_mapped => None,
        "IfcSanitaryTerminal" | "IfcWasteTerminal" => Some(", so how much water it takes or discharges is not known"),
        "IfcElectricAppliance" if element.first_ports().any(|port| element.medium_at(port) == Some(Medium::Water)) => {
            Some(", so how much water it takes is not known")
        }
        "IfcValve" if element.rating.is_none() => Some(", so neither its loss nor whether it can be closed is known"),
        "IfcValve" | "IfcDamper" => Some(", so whether it can be closed is not known"),
        "IfcTank" if element.is_open_tank() && may_carry(Medium::Water) => {
            Some(", so it is taken to be open to the air")
        }
        _ => None,
    };
    consequence.map_or((Severity::Info, ""), |consequence| (Severity::Warning, consequence))
}

fn advise(element: &Element, holder: &str, finding: &mut Finding) {
    if let Some(role) = element.inferred_role() {
        finding.note(format!("ifc-plumb takes the element for {role}"));
    }
    let Some(class) = element.typing.as_ref().ok().and_then(|typing| typing.specific) else { return };
    finding.note(match element.recognised {
        Some(own) if own.changes_class => format!("export it as an {}", own.class_and_type()),
        Some(own) if let Some(value) = own.predefined().filter(|value| values(class).contains(value)) => {
            format!("set {holder} to {value}")
        }
        Some(own) => format!("set {holder} to USERDEFINED, with the name \"{}\"", own.noun()),
        None if element.role == Role::Fitting && element.own_ports().len() > 2 => match element.own_ports().len() {
            ..=implied::MAX_IN_JUNCTION => format!("set {holder} to JUNCTION"),
            ports => {
                format!("with {ports} ports it is a manifold, which is a JUNCTION, or equipment in the wrong class")
            }
        },
        None => format!("set {holder} to {}", choices(class)),
    });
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
    if !class.attributes[class.predefined_type?].ty.values().contains(&value) {
        return None;
    }
    let on = if holder == entity { String::new() } else { format!(" on type object {}", holder.id) };
    Some(Fix::guess(
        format!("Set the PredefinedType to {value}{on}"),
        vec![Change::Set(holder, "PredefinedType", format!(".{value}."))],
    ))
}

fn values(class: &Class) -> &[&'static str] {
    class.predefined_type.map_or(&[], |position| class.attributes[position].ty.values())
}

fn choices(class: &Class) -> String {
    let values: Vec<&str> =
        values(class).iter().copied().filter(|value| !matches!(*value, "USERDEFINED" | "NOTDEFINED")).collect();
    match values.len() {
        0 => "USERDEFINED, with a name".into(),
        1..=MAX_LISTED => words::list(&values, "or"),
        _ => {
            format!("a value of {}", class.predefined_type.map_or("", |position| class.attributes[position].type_label))
        }
    }
}
