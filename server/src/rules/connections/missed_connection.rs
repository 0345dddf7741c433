use crate::network::{Basis, Confidence, Direction};
use crate::rewrite::Change;
use crate::rules::{Check, Fix, Impact, Location, PortCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "missed-connection",
    summary: "Two open ports meet, and no IfcRelConnectsPorts joins them.",
    explanation: "\
The ports are within `connections.tolerance_mm` (25 mm) of each other, so the elements look joined, but every tool \
that follows the network stops here. ifc-plumb infers the link, goes on, and says where a result relies on it. Each \
of the two ports is reported, in place of `dangling-port`, and the two are one cause.

Distance decides which ports pair up. Flow direction, medium, size and axis break ties and grade the confidence. A \
pipe is never joined to a duct, nor an element to itself.

**Mend it** with the quick fix or `check --fix`, which inserts the relationship unless the confidence is low. \
Revit's exporter writes a link only between connectors that are joined in the model, so drag one end onto the other \
until it snaps. It also writes at most one link between the same two elements.",
    checks: &[Check::Port(check)],
    impact: Impact::Break,
    needs_whole_file: true,
};

fn check(case: &PortCase, report: &mut Report) {
    let labels = report.labels(case.port.id);
    let Some(owner) = case.owner.filter(|_| !case.port.joints.is_empty()) else { return };
    for (partner, other, basis) in case.parts.across(case.port) {
        let Basis::Ports(evidence) = basis else { continue };
        // No relationship can name a port of another file.
        if evidence.is_stated || partner.id.file != case.port.id.file {
            continue;
        }
        let message = format!(
            "this port of {} meets port {} of {}, {:.1} mm away, but no IfcRelConnectsPorts joins them",
            owner.label(labels),
            labels.id(partner.id),
            other.label(labels),
            evidence.gap.mm()
        );
        let mut ports = [case.port, partner];
        ports.sort_by_key(|port| (port.direction != Direction::Source, port.direction == Direction::Sink, port.id));
        let fix = Fix::safe(
            format!("Connect {} to {}", labels.id(ports[0].id), labels.id(ports[1].id)),
            Change::Connect(ports.map(|port| port.id)),
        );
        let finding = report.add(Severity::Error, Location::Head(case.port.id), message);
        finding.note(format!("other tools stop here; ifc-plumb infers the link, with {evidence}"));
        finding.relate(partner.id, format!("the port that it meets, of {}", other.short_label(labels)));
        finding.shares_cause(case.port.id.min(partner.id));
        finding.fix = Some(Box::new(Fix { is_safe: evidence.confidence > Confidence::Low, ..fix }));
    }
}
