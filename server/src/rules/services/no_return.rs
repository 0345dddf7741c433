use crate::analysis::subnetwork::Standing;
use crate::rules::shared::break_spots::{remedy, spot};
use crate::rules::{BreakCase, Check, Impact, Report, Rule};

pub static RULE: Rule = Rule {
    code: "no-return",
    summary: "A heating or cooling consumer is joined to its heat source on one side only.",
    explanation: "\
The supply reaches a radiator or coil and no chain of connections leads back to the boiler or chiller, or the other way \
round, so nothing flows through it. There is one finding for each break, on its first consumer.

**Mend it** where the side that is cut off comes closest to the rest, which the finding names and the view marks. If the \
circuit enters the model at open mains, set `source = true` for one of them in `heating.elements`.",
    checks: &[Check::Break(check)],
    impact: Impact::Break,
    needs_whole_file: true,
};

fn check(case: &BreakCase, report: &mut Report) {
    let (subnetwork, labels) = (case.subnetwork, case.labels(report));
    let Some(heat_source) = &subnetwork.source else { return };
    let (whom, source_label) = (case.terminals_named("consumer", labels), heat_source.short_label(labels));
    let (message, side) = match subnetwork.standing {
        Standing::NoReturn => (format!("there is no way back from {whom} to {source_label}"), "return"),
        Standing::NoSupply => (format!("there is a return from {whom} to {source_label}, but no supply"), "supply"),
        _ => return,
    };
    let at = case.breaks().next().map_or(String::new(), |first| format!(": the {side} breaks {}", spot(first, labels)));
    let message = message + &at;
    let finding = case.error_on_first_terminal(report, message);
    finding.aspect(side).relate(heat_source.id, "the heat source");
    match (case.breaks().next(), subnetwork.last_elements.first()) {
        (Some(first), _) => finding.note(remedy(first)),
        (None, Some(end)) => finding
            .note(format!("the {side} probably ends at {}", end.label(labels)))
            .relate(end.id, format!("where the {side} ends")),
        (None, None) => finding.note(format!("connect it to the {side}")),
    };
    case.mark_breaks(finding, labels);
}
