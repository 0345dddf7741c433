use crate::analysis::disciplines::drainage::columns::{TOTAL_UNITS, WATER_CLOSETS};
use crate::analysis::disciplines::drainage::{Drainage, STACK};
use crate::analysis::figure::FLOW;
use crate::analysis::{Fault, Violation};
use crate::base::words;
use crate::rules::{Check, Impact, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "drain-over-capacity",
    summary: "A drain or stack must carry more than it can, or is below the minimum size for what it drains.",
    explanation: "\
By EN 12056-2 the flow is K times the root of the discharge units upstream, and never less than the largest of them. \
Stacks and branches carry what its tables give, and drains from DN 100 what Colebrook-White gives at their fall, 70% \
full. Whatever the flow, its system I asks for DN 40 in a branch and DN 60 in a stack. A branch needs DN 90 for one or \
two WCs and DN 100 for more, and a stack with a WC needs DN 100. The fixtures upstream fail.

It is an **error**, or a **warning** where the kind of a fixture is only inferred from its name.

**Mend it** with a larger pipe, or a steeper one. `drainage.frequency_factor` sets K.",
    checks: &[Check::Result(&Drainage, check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

fn check(case: &ResultCase, report: &mut Report) {
    let overload = |violation: Violation| violation.value / violation.limit.value;
    let is_guessed = case.result.terminals.iter().any(|fixture| fixture.element.recognised.is_some());
    let severity = if is_guessed { Severity::Warning } else { Severity::Error };
    let findings =
        case.report_segments(report, (Fault::OverCapacity, severity), overload, |pipe, violation, labels| {
            let (units, max) = (pipe.figures.show(&TOTAL_UNITS).unwrap_or_default(), FLOW.show(violation.limit.value));
            let by = violation.limit.origin.authority();
            format!(
                "{} ({}) drains {units}, and can carry {max} ({by})",
                pipe.element.label(labels),
                pipe.size_and_flow()
            )
        });
    for finding in findings {
        finding.note("enlarge the pipe");
    }
    let shortfall = |violation: Violation| violation.limit.value - violation.value;
    let findings = case.report_segments(report, (Fault::TooSmall, severity), shortfall, |pipe, violation, labels| {
        let what = if pipe.row == Some(STACK) { "stack" } else { "branch" };
        let closets =
            pipe.figures.get(&WATER_CLOSETS).map(|count| format!(" with {}", words::count(count as usize, "WC")));
        let size = if violation.value > 0.0 { format!("DN {}", violation.value) } else { "below any DN".into() };
        let (label, closets, min) = (pipe.element.label(labels), closets.unwrap_or_default(), violation.limit.value);
        format!("{label} is {size}, and a {what}{closets} needs DN {min} (EN 12056-2, system I)")
    });
    for finding in findings {
        finding.note("enlarge the pipe");
    }
}
