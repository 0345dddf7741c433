use super::{Check, Report, Rule, ServiceCase, Severity};
use crate::analysis::services::Fault;
use crate::analysis::services::figure::{FLOW, TOTAL_UNITS};

pub static RULE: Rule = Rule {
    code: "drain-over-capacity",
    summary: "A drain or stack must carry more than it can.",
    explanation: "\
By EN 12056-2 the flow is K times the root of the discharge units upstream, and never less than the largest of them. \
Stacks and branches carry what its tables give, and drains from DN 100 what Colebrook-White gives at their fall, 70% \
full. The fixtures upstream fail.

It is an **error**, or a **warning** where the kind of a fixture is only inferred from its name.

**Mend it** with a larger pipe, or a steeper one. `drainage.frequency_factor` sets K.",
    checks: &[Check::Service(check)],
    needs_whole_file: true,
};

fn check(case: &ServiceCase, report: &mut Report) {
    let overload = |breach: crate::analysis::services::Breach| breach.value / breach.limit.value;
    let is_guessed = case.study.terminals.iter().any(|fixture| fixture.element.recognised.is_some());
    let severity = if is_guessed { Severity::Warning } else { Severity::Error };
    let findings = case.report_segments(report, (Fault::OverCapacity, severity), overload, |pipe, breach| {
        let (units, most) = (pipe.figures.show(&TOTAL_UNITS).unwrap_or_default(), FLOW.show(breach.limit.value));
        let by = breach.limit.origin.authority();
        format!("{} ({}) drains {units}, and can carry {most} ({by})", pipe.element.label(), pipe.size_and_flow())
    });
    findings.iter_mut().for_each(|finding| _ = finding.note("enlarge the pipe"));
}
