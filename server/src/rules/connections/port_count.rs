use crate::network::{Medium, Role, Scope};
use crate::rules::{Check, ElementCase, Impact, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "port-count",
    summary: "A pipe or duct has one port, or more than two.",
    explanation: "\
A segment has a port at each end. With one, the other end is open and no `dangling-port` can say so: that is \
**info**, or a **warning** if another element's body meets that end. With more than two, it is a **hint** if all are \
connected, as where a tap or a grille sits on a duct, and **info** otherwise. Cables are not judged, nor is the end at \
which a service enters the model, nor a file that leaves ports out as a habit.

**Mend it** by joining or capping the end. Revit's exporter drops a port whose neighbour is left out of the export, \
and its older versions wrote no port for an open end.",
    checks: &[Check::Element(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn check(&ElementCase { element, parts, context, is_boundary }: &ElementCase, report: &mut Report) {
    let labels = report.labels(element.id);
    let (ports, location) = (element.own_ports(), Location::Head(element.id));
    if element.role != Role::Segment || ports.len() == 2 || element.hidden_ports.is_some() {
        return;
    }
    // A port that repeats another is a `dangling-port` that says so.
    let count = ports.iter().filter(|port| !port.is_open() || element.repeated_port(port).is_none()).count();
    let is_cable = ports.iter().any(|port| element.medium_at(port) == Some(Medium::Electricity));
    match count {
        _ if is_cable => {}
        1 if is_boundary => {}
        1 if context.scope != Scope::Whole => {
            let met =
                element.ports[1..].iter().find_map(|stand_in| parts.across(stand_in).next()).map(|(_, other, _)| other);
            let severity = if met.is_some() { Severity::Warning } else { Severity::Info };
            let finding = report.add(
                severity,
                location,
                format!("{} has one port, so its other end is joined to nothing", element.label(labels)),
            );
            match met {
                Some(other) => finding
                    .note(format!("{} meets that end, and ifc-plumb infers the link", other.label(labels)))
                    .relate(other.id, "meets the other end"),
                None => finding.note("join or cap that end, or export the element that it is joined to"),
            };
        }
        0..=2 => {}
        count => {
            let severity = if element.connected_ports >= count { Severity::Hint } else { Severity::Info };
            report
                .add(
                    severity,
                    location,
                    format!("{} has {count} ports, and a segment has two ends", element.label(labels)),
                )
                .aspect("surplus ports")
                .note("that is right where a branch is tapped into its side; otherwise remove the surplus port");
        }
    }
}
