use super::{Check, ElementCase, Place, Report, Rule, Severity};
use crate::network::Role;

pub static RULE: Rule = Rule {
    code: "proxy-element",
    summary: "An element is exported as a proxy.",
    explanation: "\
IfcBuildingElementProxy says nothing of what an element is, so no tool can count it, check it or know its loss.

It is a **warning** if the proxy has ports or belongs to a distribution system, and **info** otherwise.

**Mend it** in the exporter's class mapping. In Revit, set \"Export to IFC As\" on the family type (the `IfcExportAs` \
parameter in older versions) to a class such as IfcValve.",
    checks: &[Check::Element(check)],
    needs_whole_file: true,
};

fn check(&ElementCase { element }: &ElementCase, report: &mut Report) {
    if element.role != Role::Proxy {
        return;
    }
    let (severity, message) = match (element.ports.is_empty(), element.in_system) {
        (false, _) => (
            Severity::Warning,
            "has ports, but its class does not say what it is, so no analysis knows what it does to the flow",
        ),
        (true, true) => (Severity::Warning, "belongs to a distribution system, but its class does not say what it is"),
        (true, false) => (Severity::Info, "has a class that does not say what it is"),
    };
    report
        .add(severity, Place::Head(element.id), format!("{} {message}", element.label()))
        .note("map its family or category to a specific IFC class in the exporter");
}
