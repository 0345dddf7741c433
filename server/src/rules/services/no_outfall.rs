use crate::analysis::subnetwork::Standing;
use crate::rules::shared::break_spots::{remedy, spot};
use crate::rules::{BreakCase, Check, Impact, Report, Rule};

pub static RULE: Rule = Rule {
    code: "no-outfall",
    summary: "Fixtures drain into pipes that lead nowhere.",
    explanation: "\
The outfall is where the flow leaves the model: the lowest open end that is no vent, or a last chamber. These fixtures' \
pipework has none, because it is capped or closed in itself. Once the settings name an outfall, no other open end counts, \
and a break is found too. There is one finding for each subnetwork. A fixture whose own drain is open has `dangling-port`.

**Mend it** by joining the subnetwork to the drains, or name its outfall with `source = true` in `drainage.elements`.",
    checks: &[Check::Break(check)],
    impact: Impact::Break,
    needs_whole_file: true,
};

fn check(case: &BreakCase, report: &mut Report) {
    let (subnetwork, labels) = (case.subnetwork, case.labels(report));
    let Some(end) = subnetwork.last_elements.first().filter(|_| subnetwork.standing == Standing::NoOutfall) else {
        return;
    };
    let message = format!("no outfall drains {}", case.terminals_named("fixture", labels));
    let finding = case.error_on_first_terminal(report, message);
    match case.breaks().next() {
        Some(first) => finding.note(format!("the drain breaks {}", spot(first, labels))).note(remedy(first)),
        None => finding
            .note(format!("the pipework probably ends at {}", end.label(labels)))
            .relate(end.id, "where the pipework ends"),
    };
    case.mark_breaks(finding, labels);
}
