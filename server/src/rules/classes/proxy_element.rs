use super::generic_class;
use crate::base::words;
use crate::model::{Labels, Reader, Units};
use crate::network::Element;
use crate::rewrite::Change;
use crate::rules::shared::implied;
use crate::rules::{Check, ElementCase, Finding, Fix, FixCase, Impact, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "proxy-element",
    summary: "An element is exported as a proxy.",
    explanation: "\
IfcBuildingElementProxy says nothing of what an element is, so no tool can count it, check it or know its loss.

It is a **warning** if the proxy has ports or belongs to a distribution system, and **info** otherwise. The proxies of one \
type object are one cause. Where a proxy's name and ports show what it is, the analyses take it for that, and the finding says so.

**Mend it** in the exporter's class mapping. In Revit, set \"Export to IFC As\" on the family type (the `IfcExportAs` \
parameter in older versions) to a class such as IfcValve. The quick fix gives the class that the type object, the \
name or the ports make evident.",
    checks: &[Check::Element(check), Check::Guess(fix)],
    impact: Impact::Identity,
    needs_whole_file: true,
};

fn check(&ElementCase { element, .. }: &ElementCase, report: &mut Report) {
    let labels = report.labels(element.id);
    if !element.is_proxy() {
        return;
    }
    let (severity, message) = match (element.own_ports().is_empty(), element.in_system) {
        (false, _) if element.recognised.is_some() => {
            (Severity::Warning, "has ports, but is a proxy, whose class does not say what it is")
        }
        (false, _) => (
            Severity::Warning,
            "has ports, but its class does not say what it is, so no analysis knows what it does to the flow",
        ),
        (true, true) => (Severity::Warning, "belongs to a distribution system, but its class does not say what it is"),
        (true, false) => (Severity::Info, "has a class that does not say what it is"),
    };
    let finding = report.add(severity, Location::Head(element.id), format!("{} {message}", element.label(labels)));
    generic_class::advise(element, finding).is_mended_on_type(element, on_type);
}

fn on_type(element: &Element, entry: &mut Finding, labels: Labels) {
    entry.message =
        format!("this type object makes {} a proxy, so the file does not say what it is", element.label(labels)).into();
    generic_class::advise(element, entry);
}

/// A proxy's type object must change with it, and so must that type's other occurrences.
fn fix(&FixCase { model, parts, entity }: &FixCase) -> Option<Fix> {
    let (reader, schema) = (Reader::new(model, Units::read(model)), model.schema());
    let type_object =
        reader.type_object(&model.instance(entity).filter(|proxy| proxy.is("IfcBuildingElementProxy"))?).ok()?;
    let implied = |id| {
        implied::class_of_proxy(
            parts,
            parts.elements.get(id).filter(|element| element.is_proxy())?,
            type_object.as_deref(),
        )
    };
    let (kind, predefined) = implied(entity)?;
    let type_class = schema.class_named(&format!("{kind}Type"))?;
    // IFC2X3 has an IfcValveType, but its occurrence is an IfcFlowController.
    let class = type_class.lineage.iter().rev().find_map(|name| schema.class_named(name.strip_suffix("Type")?))?.name;
    let title = format!(
        "Make it an {class}{}",
        predefined.filter(|_| class == kind).map_or(String::new(), |value| format!(" ({value})"))
    );
    let Some(proxy_type) = type_object.as_ref().filter(|found| !found.is("IfcDistributionElementType")) else {
        return Some(Fix::guess(title, vec![Change::Reclass(entity, class, predefined)]));
    };
    let all = reader
        .occurrences(proxy_type.id)
        .ok()
        .filter(|all| all.iter().all(|&other| implied(other) == Some((kind, predefined))))?;
    let title = format!("{title}, with its type object and {}", words::count(all.len() - 1, "other occurrence"));
    let retyped = Change::Reclass(proxy_type.id, type_class.name, predefined.or(Some("NOTDEFINED")));
    Some(Fix::guess(title, all.into_iter().map(|id| Change::Reclass(id, class, None)).chain([retyped]).collect()))
}
