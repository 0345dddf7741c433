use crate::analysis::disciplines::water::Water;
use crate::analysis::disciplines::water::columns::HEAD;
use crate::analysis::{MissingInput, NetworkResult, Status, StepIndex, Terminal};
use crate::base::words;
use crate::model::Cause;
use crate::rules::{Check, Impact, Location, Report, ResultCase, Rule, Severity};
use rustc_hash::FxHashMap;
use std::ops::Range;

pub static RULE: Rule = Rule {
    code: "unknown-pressure",
    summary: "An element keeps the head at some terminals from being calculated.",
    explanation: "\
Something that the calculation needs is not known: a pipe's size, a valve's type, a terminal's demand, a port's \
position, or what a pump adds or a heater loses. It is never taken as zero. The terminals that it affects are listed as \
related, and their status is `unknown`; those that fail even without the missing loss get `low-pressure`.

Where many elements of a network lack the same thing, the first is reported for all of them.

**Mend it** by supplying what the message names, in the model or in the tables of `ifc-plumb.toml`.",
    checks: &[Check::Result(&Water, check)],
    impact: Impact::Calculation,
    needs_whole_file: true,
};

/// More elements than this with the same cause are one finding.
const MAX_APART: usize = 3;

/// A missing input, with the steps below which terminals are affected.
type Blocker = (MissingInput, Vec<Range<StepIndex>>);

fn check(case: &ResultCase, report: &mut Report) {
    let mut unknown: Vec<(StepIndex, &Terminal)> = case
        .result
        .terminals
        .iter()
        .filter(|terminal| terminal.status == Status::Unknown)
        .filter(|terminal| case.result.real_source_of(terminal).is_some())
        .filter_map(|terminal| Some((terminal.end()?, terminal)))
        .collect();
    if unknown.is_empty() {
        return;
    }
    unknown.sort_unstable_by_key(|(last, _)| *last);
    let within = |reach: &Range<StepIndex>| {
        unknown.partition_point(|(last, _)| *last < reach.start)..unknown.partition_point(|(last, _)| *last < reach.end)
    };
    let mut by_cause: Vec<(Cause, Vec<Blocker>)> = Vec::new();
    for blocker in blockers(case.result, &unknown).into_iter().filter(|(missing, reach)| {
        !missing.reason.has_own_finding() && reach.iter().any(|reach| !within(reach).is_empty())
    }) {
        match by_cause.iter_mut().find(|(cause, _)| *cause == blocker.0.reason.cause) {
            Some((_, alike)) => alike.push(blocker),
            None => by_cause.push((blocker.0.reason.cause, vec![blocker])),
        }
    }
    for group in
        by_cause.iter().flat_map(|(_, alike)| alike.chunks(if alike.len() > MAX_APART { alike.len() } else { 1 }))
    {
        let mut spans: Vec<Range<usize>> = group.iter().flat_map(|(_, reach)| reach).map(within).collect();
        spans.sort_unstable_by_key(|span| span.start);
        let mut covered = 0;
        let affected = spans.into_iter().flat_map(|span| {
            let fresh = span.start.max(covered)..span.end.max(covered);
            covered = fresh.end;
            &unknown[fresh]
        });
        describe(case, group, affected.map(|(_, terminal)| *terminal).collect(), report);
    }
}

fn blockers(result: &NetworkResult, unknown: &[(StepIndex, &Terminal)]) -> Vec<Blocker> {
    let of_steps = StepIndex::enumerate(&result.steps)
        .filter_map(|(index, step)| Some((*step.missing.first()?, index..step.pipe_flow.as_ref()?.end)));
    // A tank with no level and a terminal with no position are on no step.
    let has_no_head = |(_, terminal): &&(StepIndex, &Terminal)| terminal.figures.get(&HEAD).is_none();
    let of_terminals = unknown
        .iter()
        .filter(has_no_head)
        .filter_map(|(last, terminal)| Some((*terminal.missing.first()?, *last..StepIndex::new(last.get() + 1))));
    let (mut blockers, mut indices) = (Vec::<Blocker>::new(), FxHashMap::default());
    for (missing, reach) in of_steps.chain(of_terminals) {
        let index = *indices.entry(missing.element).or_insert(blockers.len());
        if index == blockers.len() {
            blockers.push((missing, Vec::new()));
        }
        blockers[index].1.push(reach);
    }
    blockers
}

fn describe(case: &ResultCase, group: &[Blocker], affected: Vec<&Terminal>, report: &mut Report) {
    let element = group[0].0.element;
    let labels = report.labels(element);
    let why = group[0].0.sentence(&case.parts.label(element, labels), 1, labels);
    let finding = report.add(
        Severity::Warning,
        Location::Head(element),
        format!("the head at {} is unknown: {why}", words::count(affected.len(), "terminal")),
    );
    finding.aspect(group[0].0.reason.cause.fingerprint()).stands_for(group.iter().map(|(missing, _)| missing.element));
    if group.len() > 1 {
        finding.note(format!("the same holds for {} of this network", words::count(group.len() - 1, "more element")));
    }
    let presenter = case.discipline.presenter(case.tables, labels);
    for terminal in affected {
        let bound = terminal.figures.find(&HEAD).map_or(String::new(), |head| {
            let (has, needs) =
                (presenter.layout.figure.show(head.value), presenter.limit(terminal).unwrap_or_default());
            format!(", which has {} and needs {needs}", head.bound.phrase(has))
        });
        finding.relate(terminal.element.id, format!("{}{bound}", terminal.element.short_label(labels)));
    }
}
