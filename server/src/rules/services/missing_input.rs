use crate::analysis::disciplines::water::Water;
use crate::analysis::{Discipline, MissingInput, Status};
use crate::base::words;
use crate::rules::{Check, Impact, Location, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "missing-input",
    summary: "A network of air, heating, drainage or power cannot be calculated in full.",
    explanation: "\
Most exports lack some of what these calculations need: a terminal's flow, a fan's pressure, a cable's section. It is \
never taken as zero, and the terminals' status is `unknown`. There is one info for each service of a network, with a line \
for each thing that is lacking, the property that would give it, and the setting that can stand in for it.

**Mend it** by exporting the property, or with the setting in `ifc-plumb.toml`. If the exporter has its own name for \
the property, list that in the service's `properties` table.",
    checks: &[Check::EveryResult(check)],
    impact: Impact::Calculation,
    needs_whole_file: true,
};

const MAX_CAUSES: usize = 8;

fn check(case: &ResultCase, report: &mut Report) {
    let &ResultCase { result, parts, .. } = case;
    // Water has `unknown-pressure` in its place.
    if case.discipline.table() == Water.table() {
        return;
    }
    let unknown = result.terminals.iter().filter(|own| own.status == Status::Unknown && own.end().is_some());
    let mut causes = result.missing_by_cause(unknown.clone());
    causes.retain(|(missing, _)| !missing.reason.has_own_finding());
    let Some(first) = causes.first() else { return };
    let labels = report.labels(first.0.element);
    let sentence = |(missing, alike): &(MissingInput, usize)| {
        missing.sentence(&parts.label(missing.element, labels), *alike, labels)
    };
    let layout = case.layout();
    let what = if layout.limit.is_some() { layout.figure.label } else { layout.title }.to_lowercase();
    let message =
        format!("the {what} of {} is not judged: {}", words::count(unknown.count(), layout.terminal), sentence(first));
    let finding = report.add(Severity::Info, Location::Head(first.0.element), message);
    finding.stands_for(result.terminals.iter().map(|terminal| terminal.element.id));
    for (missing, _) in &causes {
        finding.aspect(format!("{} {}", result.discipline.name, missing.reason.cause.fingerprint()));
    }
    for cause in causes.iter().take(MAX_CAUSES).skip(1) {
        finding.note(sentence(cause)).relate(cause.0.element, labels.reason(cause.0.reason));
    }
}
