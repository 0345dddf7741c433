use crate::analysis::Fault;
use crate::analysis::disciplines::drainage::Drainage;
use crate::model::Metres;
use crate::rules::{Check, Impact, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "unvented-stack",
    summary: "A stack has no vent.",
    explanation: "\
Water that falls down a stack draws air after it, and with no vent it draws that through the traps and empties them. An \
upright run that falls 2 m or more is a stack. A vent is any pipe upstream of it that is open at its top or in a VENT \
system, a stack terminal, or an air admittance valve. The fixtures' status does not change.

**Mend it** by carrying the stack up through the roof, or with an air admittance valve.",
    checks: &[Check::Result(&Drainage, check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

fn check(case: &ResultCase, report: &mut Report) {
    let findings = case.report_segments(
        report,
        (Fault::Unvented, Severity::Warning),
        |violation| violation.value,
        |pipe, violation, labels| {
            format!("the stack that falls {} from {} has no vent", Metres(violation.value), pipe.element.label(labels))
        },
    );
    for finding in findings {
        finding.note("it can suck the traps dry: carry it up to the open air");
    }
}
