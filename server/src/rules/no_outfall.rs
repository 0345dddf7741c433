use super::breaches::report_terminals;
use super::{Check, Report, Rule, ServiceCase, Severity};
use crate::analysis::services::Fault;
use crate::network::Service;

pub static RULE: Rule = Rule {
    code: "no-outfall",
    summary: "Fixtures drain into pipes that lead nowhere.",
    explanation: "\
The outfall is where the flow leaves the model: the lowest open end that is no vent, or a last chamber. These fixtures' \
pipework has none, because it is capped or closed in itself. Once the settings name an outfall, no other open end counts, \
and a break is found too. There is one finding for each piece. A fixture whose own drain is open has `dangling-port`.

**Mend it** by joining the piece to the drains, or name its outfall with `source = true` in `drainage.elements`.",
    checks: &[Check::Service(check)],
    needs_whole_file: true,
};

fn check(case: &ServiceCase, report: &mut Report) {
    for group in case.terminals_with((Service::Drainage, &[Fault::NoOutfall]), |_, breach| breach.other) {
        let Some(end) = group[0].1.other.and_then(|end| case.parts.elements.get(end)) else { continue };
        report_terminals(report, case.study, (&group, Severity::Error), |whom| format!("no outfall drains {whom}"))
            .note(format!("the pipework probably ends at {}", end.label()))
            .relate(end.id, "where the pipework ends");
    }
}
