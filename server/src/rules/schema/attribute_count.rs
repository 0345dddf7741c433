use crate::base::words;
use crate::model::conformance::FaultKind;
use crate::rules::{Check, Impact, InstanceCase, Report, Rule};

pub static RULE: Rule = Rule {
    code: "attribute-count",
    summary: "An instance has too many or too few arguments.",
    explanation: "\
Arguments are matched to attributes by position, so every attribute needs one, with `$` where it is unset. The \
instance's other arguments are not checked, since they may all be displaced.

**Mend it** by adding or removing arguments; the hover lists the attributes. If many instances are affected, the \
exporter writes another release of IFC than FILE_SCHEMA names.",
    checks: &[Check::Instance(check)],
    impact: Impact::None,
    needs_whole_file: false,
};

fn check(case: &InstanceCase, report: &mut Report) {
    let Some((fault, class)) = case.faults().find(|fault| matches!(fault.kind, FaultKind::Count)).zip(case.class())
    else {
        return;
    };
    let message = format!(
        "{} takes {} in {}, and this has {}",
        class.name,
        words::count(class.attributes.len(), "argument"),
        case.model.schema().name,
        case.inspection.parsed.arguments.len()
    );
    let names: Vec<&str> = class.attributes.iter().map(|attribute| attribute.name).collect();
    case.breach(report, fault.span, message).note(format!("they are {}", words::list(&names, "and")));
}
