use crate::analysis::disciplines::water::Water;
use crate::analysis::disciplines::water::columns::{HEAD, HEAD_AT_REST, REQUIRED_HEAD};
use crate::analysis::{NetworkResult, PressureUnit, SourceKind, Status, Terminal};
use crate::base::words;
use crate::model::{Labels, Metres, Origin};
use crate::rules::{Check, Finding, Impact, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "low-pressure",
    summary: "A water terminal has less head than it needs.",
    explanation: "\
The head at a terminal is what its tank or main gives above the terminal's inlet, with what pumps add, less what the \
pipes, fittings and valves on the way lose at peak flow. By NBR 5626:1998 an outlet needs 1 m, and a flush valve 1.5 m; \
`water.standard` chooses another. If a loss on the way is not known, the head is an upper bound, and the terminal fails \
only if even that is too low.

**Mend it** with the code action or `ifc-plumb size water`, which find the pipes to enlarge, or by raising the tank or \
lowering the terminal. The terminal's hover and `ifc-plumb analyze water` give the whole budget and its assumptions. If \
the water stands higher in the tank than is assumed, set `water.level_m` in `ifc-plumb.toml`.",
    checks: &[Check::Result(&Water, check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

fn check(case: &ResultCase, report: &mut Report) {
    for (index, terminal) in case.result.terminals.iter().enumerate().filter(|(_, own)| own.status == Status::Fail) {
        let (result, unit, standard) =
            (case.result.clone(), case.tables.water.unit, case.tables.water.standard.name.as_str());
        report.defer(Severity::Error, terminal.element.id, move |finding, labels| {
            word(finding, &result, &result.terminals[index], (unit, standard), labels);
        });
    }
}

fn word(
    finding: &mut Finding,
    result: &NetworkResult,
    terminal: &Terminal,
    (unit, standard): (PressureUnit, &str),
    labels: Labels,
) -> Option<()> {
    let (figures, last, source) = (&terminal.figures, result.last_step(terminal)?, result.source_of(terminal)?);
    let (head, required, origin) = (figures.get(&HEAD)?, figures.get(&REQUIRED_HEAD)?, figures.origin(&REQUIRED_HEAD)?);
    let (totals, show) = (last.totals, |head: f64| unit.show(Metres(head)));
    let by = match origin {
        Origin::Setting(_) => format!("{}, with flows by {standard}", origin.authority()),
        _ => standard.into(),
    };
    let at_most = if terminal.missing.is_empty() { "" } else { "at most " };
    // 0.998 m must not read as 1.00 m.
    let [has, needs] =
        [head, required].map(|own| if required - head < 0.01 { unit.show_finely(Metres(own)) } else { show(own) });
    finding.message =
        format!("{} has {at_most}{has} of head and needs {needs} ({by})", terminal.element.label(labels)).into();
    let pumped = if totals.gained > 0.0 { format!(" and {} from pumps", show(totals.gained)) } else { String::new() };
    finding.note(format!(
        "{} static{pumped}, less {} lost over {} from {}",
        show(head + totals.lost - totals.gained),
        totals.lost_bound.phrase(show(totals.lost)),
        words::count(totals.elements as usize, "element"),
        source.label(labels)
    ));
    finding.relate(source.element.id, "the source");
    for (rank, step) in result.largest_losses(terminal).enumerate() {
        let (loss, label) = (show(step.loss?), format!("{} ({})", step.label(labels), step.size_and_flow()));
        if rank == 0 {
            finding.note(format!("the largest loss is {loss}, in {label}"));
        }
        finding.relate(step.element.id, format!("{loss} lost in {label}"));
    }
    if let Some(missing) = terminal.missing.first() {
        finding.note(format!("more may be lost: {}", labels.reason(missing.reason)));
    }
    if let links @ 1.. = result.inferred_links(terminal).count() {
        finding.note(format!("this relies on {}", words::count(links, "inferred link")));
    }
    let level = source.known_level().map(|level| level.origin);
    let choice = last
        .upstream()
        .choice
        .and_then(|step| Some(result.steps[step].pipe_flow.as_ref()?.loss_model.ok()?.law.origin));
    for guess in level.into_iter().chain([origin]).chain(choice).filter_map(Origin::assumption) {
        finding.assume(guess);
    }
    let shortfall = Metres(required - head);
    let more = match result.limiting_valve(terminal) {
        Some(valve) => {
            format!("raise the setting of {} by {}", valve.short_label(labels), unit.show_rounded_up(shortfall))
        }
        None if source.kind == SourceKind::Tank => {
            format!("raise the tank by {}", PressureUnit::Metre.show_rounded_up(shortfall))
        }
        None => format!("boost the supply by {}", unit.show_rounded_up(shortfall)),
    };
    finding.note(match figures.get(&HEAD_AT_REST).is_some_and(|at_rest| at_rest < required) {
        true => format!("no pipe size is enough: lower the terminal, or {more}"),
        false => format!("enlarge the pipes with the largest losses, which `ifc-plumb size water` does, or {more}"),
    });
    Some(())
}
