use crate::analysis::Terminal;
use crate::analysis::disciplines::water::Water;
use crate::analysis::disciplines::water::columns::HEAD_AT_REST;
use crate::base::words;
use crate::model::Metres;
use crate::rules::{Check, Impact, Location, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "high-pressure",
    summary: "Terminals have too much pressure when no water flows.",
    explanation: "\
The static pressure is above the standard's limit (400 kPa in NBR 5626), which wears fittings and makes noise. Pumps \
and pressure-reducing valves count. There is one warning for each network, on its worst terminal, and the terminals' \
status does not change.

**Mend it** with a pressure-reducing valve or a break tank above those terminals. `water.max_static_kpa` sets \
another limit.",
    checks: &[Check::Result(&Water, check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

const MAX_RELATED: usize = 10;

fn check(case: &ResultCase, report: &mut Report) {
    let (result, tables) = (case.result, &case.tables.water);
    // Behind a reducing valve whose setting is not known, the pressure may be anything.
    let is_sure =
        |terminal: &&Terminal| result.last_step(terminal).is_some_and(|last| !last.upstream().has_unset_reducer);
    let standing =
        result.terminals.iter().filter(is_sure).filter_map(|own| Some((Metres(own.figures.get(&HEAD_AT_REST)?), own)));
    let excessive: Vec<_> = standing.filter(|(head, _)| *head > tables.max_static.value).collect();
    let Some((head, worst)) = excessive.iter().max_by(|a, b| a.0.0.total_cmp(&b.0.0)) else { return };
    let labels = report.labels(worst.element.id);
    let (has, limit) = (tables.unit.show(*head), tables.unit.show(tables.max_static.value));
    let message = format!(
        "{} has {has} when no water flows, and may have {limit} ({})",
        worst.element.label(labels),
        tables.max_static.origin.authority()
    );
    let finding = report.add(Severity::Warning, Location::Head(worst.element.id), message);
    finding.stands_for(excessive.iter().map(|(_, terminal)| terminal.element.id));
    if excessive.len() > 1 {
        finding.note(format!("the limit is also passed at {}", words::count(excessive.len() - 1, "more terminal")));
    }
    finding.note("put a pressure-reducing valve or a break tank above it");
    for (head, terminal) in
        excessive.iter().filter(|(_, terminal)| terminal.element.id != worst.element.id).take(MAX_RELATED)
    {
        finding.relate(
            terminal.element.id,
            format!("{} has {}", terminal.element.short_label(labels), tables.unit.show(*head)),
        );
    }
}
