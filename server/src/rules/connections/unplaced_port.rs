use crate::model::Cause;
use crate::rules::{Check, Impact, Location, PortCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "unplaced-port",
    summary: "A port has no placement.",
    explanation: "\
With no position, the port cannot be checked against its partner, matched when it is open, or used for a length or a \
height. It is info, once for the file.

**Mend it** by giving each port an IfcLocalPlacement relative to its element's.",
    checks: &[Check::Port(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn check(case: &PortCase, report: &mut Report) {
    let labels = report.labels(case.port.id);
    if case.port.position == Err(Cause::Lacks("ObjectPlacement").of(case.port.id)) {
        let of = case.owner.map_or(String::new(), |owner| format!(" of {}", owner.label(labels)));
        report
            .add(Severity::Info, Location::Head(case.port.id), format!("this port{of} has no placement"))
            .note("gaps, missed connections, lengths and heights cannot be worked out without one")
            .habit("unplaced");
    }
}
