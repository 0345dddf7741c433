use crate::model::conformance::FaultKind;
use crate::rules::{Check, Impact, InstanceCase, Report, Rule};

pub static RULE: Rule = Rule {
    code: "missing-attribute",
    summary: "A required attribute is `$`.",
    explanation: "\
Only an attribute that the schema marks OPTIONAL may be unset. Some that are optional in IFC4 are required in IFC2X3, \
OwnerHistory among them.

**Mend it** by giving a value of the type that the message names.",
    checks: &[Check::Instance(check)],
    impact: Impact::None,
    needs_whole_file: false,
};

fn check(case: &InstanceCase, report: &mut Report) {
    for fault in case.faults().filter(|fault| matches!(fault.kind, FaultKind::Unset)) {
        let ty = fault.attribute.map_or("", |attribute| attribute.type_label);
        case.breach(
            report,
            fault.span,
            format!("{} ({ty}) is required, so it cannot be `$`", case.qualified(fault.attribute)),
        );
    }
}
