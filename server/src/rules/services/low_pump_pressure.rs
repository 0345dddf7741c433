use crate::analysis::disciplines::heating::Heating;
use crate::rules::{Check, Impact, Report, ResultCase, Rule};

pub static RULE: Rule = Rule {
    code: "low-pump-pressure",
    summary: "A pump gives less pressure than a heating or cooling circuit loses.",
    explanation: "\
At the consumers' flows, the way from the heat source through a consumer and back loses more than the pumps on it give. \
There is one error for each pump, and the consumers that fail are related.

**Mend it** with larger pipes or a stronger pump. `ifc-plumb analyze heating --sheet` gives each loss.",
    checks: &[Check::Result(&Heating, check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

fn check(case: &ResultCase, report: &mut Report) {
    case.report_drivers(
        report,
        "circuit, through",
        "enlarge the pipes with the largest losses, or choose a stronger pump",
    );
}
