use crate::analysis::disciplines::drainage::Drainage;
use crate::analysis::disciplines::drainage::columns::USE;
use crate::analysis::{Fault, Violation};
use crate::rules::{Check, Impact, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "drain-narrows",
    summary: "A drain narrows in the direction of the flow.",
    explanation: "\
EN 12056-2 does not let a pipe's nominal size shrink downstream, since what passed the wider pipe can block the narrower. \
The finding is on the narrower pipe, and the fixtures upstream fail. A chamber between the two lifts the rule.

**Mend it** by making the pipe as wide as the one before it.",
    checks: &[Check::Result(&Drainage, check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

fn check(case: &ResultCase, report: &mut Report) {
    let step = |violation: Violation| violation.limit.value - violation.value;
    let findings =
        case.report_segments(report, (Fault::Narrows, Severity::Warning), step, |pipe, violation, labels| {
            let overload = pipe.figures.get(&USE).filter(|&used| used > 100.0);
            let overload =
                overload.map_or(String::new(), |used| format!(", and is over capacity at {}", USE.show(used)));
            format!(
                "{} narrows the drain from DN {} to DN {}{overload}",
                pipe.element.label(labels),
                violation.limit.value,
                violation.value
            )
        });
    for finding in findings {
        finding.note("make it as wide as the pipe upstream");
    }
}
