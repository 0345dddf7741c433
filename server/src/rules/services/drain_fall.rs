use crate::analysis::Fault;
use crate::analysis::disciplines::drainage::Drainage;
use crate::analysis::disciplines::drainage::columns::FALL;
use crate::model::Metres;
use crate::rules::{Check, Impact, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "drain-fall",
    summary: "A drain is too flat, or runs uphill.",
    explanation: "\
Towards the outfall, a pipe must fall by 1% below DN 100, and by 0.5% from there to DN 200. A larger sewer needs \
the fall at which it runs at 0.6 m/s when full. A pipe that rises is an error, unless a pump lies upstream. \
The fall is that between the pipe's ports, and the fixtures upstream fail.

**Mend it** by giving the pipe its slope in the authoring tool. `drainage.min_fall_percent` sets another limit. If the \
wrong end was taken for the outfall, name the right one with `source = true` in `drainage.elements`.",
    checks: &[Check::Result(&Drainage, check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

fn check(case: &ResultCase, report: &mut Report) {
    let uphill = case.report_segments(
        report,
        (Fault::Uphill, Severity::Error),
        |violation| violation.value,
        |pipe, violation, labels| {
            format!("{} runs uphill, by {:.3} towards the outfall", pipe.element.label(labels), Metres(violation.value))
        },
    );
    for finding in uphill {
        finding.note("waste water will stand in it: make it fall, or add a pump");
    }
    let flat = case.report_segments(
        report,
        (Fault::TooFlat, Severity::Warning),
        |violation| -violation.value,
        |pipe, violation, labels| {
            let (fall, min, by) =
                (FALL.show(violation.value), FALL.show(violation.limit.value), violation.limit.origin.authority());
            format!("{} falls by {fall}, and needs {min} ({by})", pipe.element.label(labels))
        },
    );
    for finding in flat {
        finding.note("solids will settle in it: make it steeper");
    }
}
