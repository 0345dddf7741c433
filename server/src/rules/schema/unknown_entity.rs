use crate::base::words;
use crate::model::conformance::FaultKind;
use crate::rules::{Check, Impact, InstanceCase, Report, Rule};
use crate::schema::{Class, Release, Schema};

pub static RULE: Rule = Rule {
    code: "unknown-entity",
    summary: "The schema has no such class, or the class is abstract.",
    explanation: "\
The name is misspelt, belongs to another release of IFC than FILE_SCHEMA names, or is that of an abstract supertype, \
which cannot have instances. Readers drop the instance or refuse the file.

**Mend it** by correcting the name. IFC2X3 has no IfcPipeSegment, IfcValve and the like: there an element is an \
IfcFlowSegment or IfcFlowController with a type object that says what it is.",
    checks: &[Check::Instance(check)],
    impact: Impact::None,
    needs_whole_file: false,
};

fn check(case: &InstanceCase, report: &mut Report) {
    let schema = case.model.schema();
    for fault in case.faults() {
        match (fault.kind, case.class()) {
            (FaultKind::UnknownClass, _) => {
                let advice = advice(schema, fault.span.of(case.text));
                case.breach(
                    report,
                    fault.span,
                    format!("{} is not a class of {}{advice}", case.quote(fault.span), schema.name),
                );
            }
            (FaultKind::AbstractClass, Some(class)) => {
                let concrete =
                    schema.classes().iter().filter(|other| class.family.contains(other.id) && !other.is_abstract);
                let examples: Vec<&str> = concrete.map(|other: &Class| other.name).take(3).collect();
                case.breach(report, fault.span, format!("{} is abstract and cannot have instances", class.name))
                    .note(format!("use a subtype, such as {}", words::list(&examples, "or")));
            }
            _ => {}
        }
    }
}

fn advice(schema: &Schema, name: &str) -> String {
    let mut releases = [Release::Ifc4, Release::Ifc4x3, Release::Ifc2x3].into_iter().map(Release::schema);
    if let Some(other) = releases.find(|other| other.class_named(name).is_some()) {
        return format!("; it belongs to {}", other.name);
    }
    let concrete = schema.classes().iter().filter(|class| !class.is_abstract).map(|class| class.name);
    words::nearest(name, concrete).map_or(String::new(), |nearest| format!("; did you mean {nearest}?"))
}
