use crate::model::Labels;
use crate::network::Element;
use crate::rules::{Check, ElementCase, Finding, Impact, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "generic-class",
    summary: "An element is a bare supertype such as IfcFlowTerminal.",
    explanation: "\
Neither the element's class nor its type object says more than its role in the network: an IfcFlowTerminal may be a \
shower, a lamp or an air grille. In IFC2X3 such classes are normal, and the type object (IfcSanitaryTerminalType) makes \
them specific. This finding stands in place of `missing-predefined-type`.

ifc-plumb goes by the element's name, ports and systems instead, and the finding says what it takes the element for and \
why. It is a **warning** if the element is connected and nothing shows what it is, and **info** otherwise. The elements \
of one type object are one cause.

**Mend it** in the exporter's class mapping, with a specific class and its PredefinedType.",
    checks: &[Check::Element(check)],
    impact: Impact::Identity,
    needs_whole_file: true,
};

fn check(&ElementCase { element, .. }: &ElementCase, report: &mut Report) {
    let labels = report.labels(element.id);
    let (Ok(typing), Some(class)) = (&element.typing, element.class) else { return };
    if typing.specific.is_some() {
        return;
    }
    let is_unknown = element.recognised.is_none();
    let severity = if element.is_connected() && is_unknown { Severity::Warning } else { Severity::Info };
    let type_object =
        if typing.type_object.is_some() { "its type object is no more specific" } else { "has no type object" };
    let unknown = if is_unknown { ", so what it is remains unknown" } else { "" };
    let message = format!("{} is a bare {} and {type_object}{unknown}", element.label(labels), class.name);
    advise(element, report.add(severity, Location::Head(element.id), message)).is_mended_on_type(element, on_type);
}

fn on_type(element: &Element, entry: &mut Finding, labels: Labels) {
    let class = element.class.map_or("", |class| class.name);
    entry.message = format!("this type object leaves {} a bare {class}", element.label(labels)).into();
    advise(element, entry);
}

/// Also for a proxy.
pub fn advise<'f>(element: &Element, finding: &'f mut Finding) -> &'f mut Finding {
    if let Some(role) = element.inferred_role() {
        finding.note(format!("ifc-plumb takes it for {role}"));
    }
    let class = element.recognised.map_or("a specific IFC class".into(), |own| own.class_and_type());
    finding.note(format!("map its family or category to {class} in the exporter"))
}
