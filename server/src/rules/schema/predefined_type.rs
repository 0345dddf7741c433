use crate::model::conformance::FaultKind;
use crate::rules::{Check, Impact, InstanceCase, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "predefined-type",
    summary: "A PredefinedType conflicts with its type object's, repeats it, or is USERDEFINED with no name.",
    explanation: "\
These are buildingSMART's rules on PredefinedType (OJT001). Where a type object gives one, its occurrences leave theirs \
unset. USERDEFINED needs a name, in an occurrence's ObjectType or a type object's ElementType.

A conflict is a warning: readers differ on which value wins, and here the type object's does. The same value on both \
is harmless and is what Revit writes throughout, so it is one hint for the file. So is USERDEFINED with no name; where \
that leaves a distribution element without a type, `missing-predefined-type` says so on the element.

**Mend it** by setting the value on the type object alone.",
    checks: &[Check::Instance(unnamed), Check::Instance(against_type)],
    impact: Impact::None,
    needs_whole_file: false,
};

fn unnamed(case: &InstanceCase, report: &mut Report) {
    for fault in case.faults() {
        if let FaultKind::Unnamed(attribute) = fault.kind {
            report
                .add(
                    Severity::Hint,
                    case.at(fault.span),
                    format!("the PredefinedType is USERDEFINED, but {attribute} does not name it"),
                )
                .habit(attribute);
        }
    }
}

/// Checked on the relationship, which the index makes suspect whenever a PredefinedType at either end changes.
fn against_type(case: &InstanceCase, report: &mut Report) {
    if case.class().is_none_or(|class| !class.is("IfcRelDefinesByType")) {
        return;
    }
    let end = |name: &'static str| {
        let targets = case
            .references()
            .filter(move |(_, _, attribute)| attribute.is_some_and(|attribute| attribute.name == name));
        targets.filter_map(|(id, ..)| Some((id, case.model.definition(id)?.predefined_type(case.model.schema())?)))
    };
    let Some((type_object, of_type)) = end("RelatingType").next().filter(|(_, value)| *value != "NOTDEFINED") else {
        return;
    };
    for (object, own) in end("RelatedObjects") {
        let location = Location::Attribute(object, "PredefinedType");
        if own == of_type || own == "NOTDEFINED" {
            report
                .add(
                    Severity::Hint,
                    location,
                    "the type object gives the PredefinedType, so the occurrence should leave it unset",
                )
                .habit("on both");
        } else {
            report
                .add(
                    Severity::Warning,
                    location,
                    format!("the PredefinedType is {own} here, but {of_type} on its type object {}", type_object.id),
                )
                .note("readers differ on which of them holds; set it on the type object alone")
                .relate(type_object, format!("the type object, which says {of_type}"));
        }
    }
}
