use crate::analysis::disciplines::water::Water;
use crate::analysis::{PathStep, SourceKind, Status, StepIndex};
use crate::model::Metres;
use crate::rules::{Check, Impact, Location, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "low-pipe-pressure",
    summary: "The head falls too low along the pipes.",
    explanation: "\
NBR 5626 wants 0.5 m of head everywhere in the pipes at the peak flow. Below that, as at the top of a run that rises \
and falls again, air is drawn in. There is one warning for each network, at the lowest head, and it decides neither \
a terminal's status nor the sizing.

The run from a tank down to where the head first reaches the limit cannot have it, so there only a head below zero \
counts. A pipe that feeds only terminals that fail is not judged.

**Mend it** by lowering the run, or by enlarging the pipes before it. `water.min_pipe_head_m` sets another limit, \
also under the other standards.",
    checks: &[Check::Result(&Water, check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

/// The pressure of the air.
const VACUUM: Metres = Metres(-10.3);

fn check(&ResultCase { result, tables, .. }: &ResultCase, report: &mut Report) {
    let (Some(minimum), unit) = (tables.water.min_in_pipes, tables.water.unit) else { return };
    let passing = result.terminals.iter().filter(|terminal| terminal.status == Status::Pass);
    let mut ends: Vec<StepIndex> = passing.filter_map(|terminal| terminal.end()).collect();
    ends.sort_unstable();
    let (mut has_reached, mut lowest) = (Vec::with_capacity(result.steps.len()), None::<&PathStep>);
    for (index, step) in StepIndex::enumerate(&result.steps) {
        let Some(flow) = &step.pipe_flow else { return };
        let before: bool =
            step.previous.map_or(result.sources[step.source].kind != SourceKind::Tank, |own| has_reached[own]);
        let is_low = flow.head.is_some_and(|head| head < minimum.value);
        // The last step ends at the terminal, which has its own limit.
        let feeds_passing = || ends.get(ends.partition_point(|&end| end <= index)).is_some_and(|&end| end < flow.end);
        let is_suction = flow.head.is_some_and(|head| head.0 < 0.0);
        if (before || is_suction) && is_low && feeds_passing() && lowest.is_none_or(|lowest| flow.head < lowest.head())
        {
            lowest = Some(step);
        }
        // The water standing in a tank does not count, or its outlet would reach the limit only to lose it in the first pipe.
        has_reached.push(before || !is_low && !flow.leaves_tank);
    }
    let Some((step, head)) = lowest.and_then(|step| Some((step, step.head()?))) else { return };
    let labels = report.labels(step.element.id);
    let (label, has, needs) = (step.element.label(labels), unit.show(head), unit.show(minimum.value));
    let message =
        format!("the head after {label} falls to {has}, and the pipes need {needs} ({})", minimum.origin.authority());
    let finding = report.add(Severity::Warning, Location::Head(step.element.id), message);
    if head < VACUUM {
        finding.note("that is below a vacuum, so no water passes here, whatever the heads beyond it say");
    }
    finding.note("lower the run here, or enlarge the pipes before it");
}
