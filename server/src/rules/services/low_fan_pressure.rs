use crate::analysis::disciplines::air::Air;
use crate::rules::{Check, Impact, Report, ResultCase, Rule};

pub static RULE: Rule = Rule {
    code: "low-fan-pressure",
    summary: "A fan gives less pressure than its ducts lose.",
    explanation: "\
The index run is the one that loses the most between the fan and a terminal. Its loss, with that on the fan's other \
side, is more than the fan's pressure. There is one error for each fan, and the terminals that fail are related. If a loss \
is not known, the fan is too weak even without it.

**Mend it** with the code action or `ifc-plumb size air`, which find the ducts to enlarge, or with a stronger fan. \
`ifc-plumb analyze air --sheet` gives each loss.",
    checks: &[Check::Result(&Air, check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

fn check(case: &ResultCase, report: &mut Report) {
    case.report_drivers(report, "run, to", "enlarge the ducts with the largest losses, or choose a stronger fan");
}
