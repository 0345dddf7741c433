use crate::analysis::disciplines::power::Power;
use crate::analysis::disciplines::power::columns::{LIMIT, VOLTAGE_DROP, VOLTS_LOST};
use crate::analysis::{Fault, Terminal};
use crate::base::words;
use crate::rules::shared::violations::{MAX_RELATED, at_least};
use crate::rules::{Check, Impact, Location, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "voltage-drop",
    summary: "A load loses too much voltage.",
    explanation: "\
From the origin of the installation, IEC 60364-5-52 annex G allows a drop of 3% for lighting and 5% for other loads. \
Loads whose largest loss is in the same cable are one error, on the worst of them. If something is not known, the drop is \
too large even without it.

**Mend it** with the code action or `ifc-plumb size power`, which find the conductors to enlarge. \
`power.limit_percent` and `power.lighting_limit_percent` set other limits.",
    checks: &[Check::Result(&Power, check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

fn check(case: &ResultCase, report: &mut Report) {
    let result = case.result;
    let cause = |load: &Terminal, _| result.largest_losses(load).next().map(|step| step.element.id);
    for mut group in case.terminals_with(Fault::TooMuchLost, cause) {
        group.sort_by(|a, b| (b.1.value / b.1.limit.value).total_cmp(&(a.1.value / a.1.limit.value)));
        let ((load, violation), others) = (group[0], &group[1..]);
        let labels = report.labels(load.element.id);
        let from =
            result.real_source_of(load).map_or(String::new(), |source| format!(" from {}", source.short_label(labels)));
        let (drop, limit) = (VOLTAGE_DROP.show(violation.value), LIMIT.show(violation.limit.value));
        let (label, bound, by) =
            (load.element.label(labels), at_least(result, load), violation.limit.origin.authority());
        let message = format!("{label} loses {bound}{drop} of its voltage{from}, and may lose {limit} ({by})");
        let finding = report.add(Severity::Error, Location::Head(load.element.id), message);
        finding.stands_for(group.iter().map(|(load, _)| load.element.id));
        case.explain_losses(finding, load, &VOLTS_LOST, labels);
        if !others.is_empty() {
            finding.note(format!("that cable also fails {}", words::count(others.len(), "more load")));
        }
        finding.note("enlarge the conductors with the largest losses");
        for (other, violation) in others.iter().take(MAX_RELATED) {
            finding.relate(
                other.element.id,
                format!("{} at {}", VOLTAGE_DROP.show(violation.value), other.element.short_label(labels)),
            );
        }
    }
}
