use crate::analysis::disciplines::air::Air;
use crate::analysis::disciplines::water::Water;
use crate::analysis::{Fault, PipeFlow};
use crate::base::words;
use crate::rules::shared::violations::MAX_RELATED;
use crate::rules::{Check, Impact, Location, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "high-velocity",
    summary: "Water or air runs too fast.",
    explanation: "\
At the peak flow, the velocity is above the limit: for water the standard's (3 m/s in NBR 5626), and for air 8 m/s. That \
causes noise, and in a pipe erosion and water hammer. There is one warning for each network, on its fastest pipe or duct, \
and the terminals' status does not change.

**Mend it** with a larger pipe or duct; `ifc-plumb size air` finds the ducts. `water.max_velocity_m_s` and \
`air.max_velocity_m_s` set other limits.",
    checks: &[Check::Result(&Water, check), Check::Result(&Air, check_ducts)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

fn check(case: &ResultCase, report: &mut Report) {
    let tables = &case.tables.water;
    // In a ring that is not solved, the flow is not known.
    let solved = case.result.steps.iter().filter(|step| step.loss.is_some());
    let speed = |flow: &PipeFlow| Some(flow.pipe.as_ref().ok()?.velocity(flow.flow));
    let speeds = solved.filter_map(|step| Some((speed(step.pipe_flow.as_ref()?)?, step)));
    let mut fast: Vec<_> =
        speeds.filter(|(speed, step)| *speed > tables.max_velocity.value && step.element.size.is_some()).collect();
    fast.dedup_by_key(|(_, step)| step.element.id);
    let Some(&(speed, worst)) = fast.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
    let bound = worst.pipe_flow.as_ref().map(|flow| flow.flow_bound).unwrap_or_default();
    let labels = report.labels(worst.element.id);
    let (limit, by) = (tables.max_velocity.value, tables.max_velocity.origin.authority());
    let message = format!(
        "water runs at {} in {} ({}), and may run at {limit} m/s ({by})",
        bound.phrase(format!("{speed:.2} m/s")),
        worst.element.label(labels),
        worst.size_and_flow()
    );
    let finding = report.add(Severity::Warning, Location::Head(worst.element.id), message);
    finding.stands_for(fast.iter().map(|(_, step)| step.element.id));
    if fast.len() > 1 {
        finding.note(format!("the limit is also passed in {}", words::count(fast.len() - 1, "more pipe")));
    }
    finding.note("enlarge the pipe");
    for (speed, step) in fast.iter().filter(|(_, step)| step.element.id != worst.element.id).take(MAX_RELATED) {
        finding.relate(step.element.id, format!("{speed:.2} m/s in {}", step.element.short_label(labels)));
    }
}

fn check_ducts(case: &ResultCase, report: &mut Report) {
    let findings = case.report_segments(
        report,
        (Fault::TooFast, Severity::Warning),
        |violation| violation.value,
        |duct, violation, labels| {
            let (label, size, limit) = (duct.element.label(labels), duct.size_and_flow(), violation.limit);
            format!(
                "air runs at {} in {label} ({size}), and may run at {} m/s ({})",
                duct.loss_bound().phrase(format!("{:.2} m/s", violation.value)),
                limit.value,
                limit.origin.authority()
            )
        },
    );
    for finding in findings {
        finding.note("enlarge the duct; `ifc-plumb size air` finds the size");
    }
}
