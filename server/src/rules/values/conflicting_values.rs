use crate::network::{Doubt, Element, Suspicion};
use crate::rules::shared::doubts::report_on;
use crate::rules::{Check, ElementCase, Impact, Report, ResultCase, Rule};

pub static RULE: Rule = Rule {
    code: "conflicting-values",
    summary: "Two values of one element contradict each other.",
    explanation: "\
An element states one input twice with different values, under one name or under two that mean the same. The calculation \
then takes the less kind value, whichever comes first in the file: the larger flow, the smaller bore, the weaker fan. A \
value on the occurrence that overrides its type's is no conflict.

A bore that is wider than the pipe's outside, or a diameter that is several times that of the pipe's body, leaves nothing to \
choose from, so the terminals that depend on that pipe are `unknown`.

**Mend it** by exporting the value once, or by correcting the wrong one in the authoring tool.",
    checks: &[Check::Element(check_element), Check::EveryResult(check_inputs)],
    impact: Impact::Calculation,
    needs_whole_file: false,
};

fn check_element(case: &ElementCase, report: &mut Report) {
    for doubt in case.doubts() {
        conflict(case.element, doubt, report);
    }
}

fn check_inputs(case: &ResultCase, report: &mut Report) {
    for (element, doubt) in &case.result.doubts {
        conflict(element, doubt, report);
    }
}

fn conflict(element: &Element, Doubt { value, suspicion }: &Doubt, report: &mut Report) {
    let labels = report.labels(element.id);
    let (other, contrast, outcome) = match suspicion {
        Suspicion::Repeated(other) if other.name == value.name => {
            (other, "and also".into(), format!("the less kind value, {}, is used", value.show()))
        }
        Suspicion::Repeated(other) => {
            (other, format!("but its {} is", other.name), format!("the less kind value, {}, is used", value.show()))
        }
        Suspicion::DoesNotFit(other) => {
            (other, format!("but its {} is only", other.name), "no terminal is judged by this pipe's size".into())
        }
        Suspicion::Outside(_) | Suspicion::TooFast { .. } => return,
    };
    let message =
        format!("the {} of {} is {}, {contrast} {}", value.name, element.label(labels), value.show(), other.show());
    report_on(report, element, value, message)
        .note(outcome)
        .relate(other.instance, format!("this has {}", other.show()));
}
