use crate::rules::{Check, Impact, LinkCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "self-connection",
    summary: "Both ends of a link are on one element.",
    explanation: "\
The link joins nothing, and the neighbour that one of the ports was meant for is cut off.

**Mend it** by nesting each port in its own element. An exporter that passes the same element for both ports of a \
connection causes this, as was reported of Revit's IFC4 export in 2018; update the exporter.",
    checks: &[Check::Link(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn check(case: &LinkCase, report: &mut Report) {
    let labels = report.labels(case.id);
    if case.elements[0].id == case.elements[1].id {
        let message = format!("both ends of this link are on {}, so it joins nothing", case.elements[0].label(labels));
        case.report(report, Severity::Warning, message).note("nest each port in its own element, or remove the link");
    }
}
