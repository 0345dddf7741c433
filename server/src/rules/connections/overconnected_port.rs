use crate::model::EntityRef;
use crate::rules::{Check, Impact, Location, PortCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "overconnected-port",
    summary: "A port is connected to more than one other port.",
    explanation: "\
A port joins one other port. Three ports at one point hide a junction that has no element, and readers that expect \
one partner drop the rest.

**Mend it** by putting a junction there in the authoring tool, or by removing the connection that is wrong. The \
notes give the distance to each partner.",
    checks: &[Check::Port(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

const MAX_RELATED: usize = 8;

fn check(case: &PortCase, report: &mut Report) {
    let labels = report.labels(case.port.id);
    let port = case.port;
    // A link back to its own element is `self-connection`.
    let is_elsewhere =
        |partner: &EntityRef| case.parts.ports.get(*partner).is_none_or(|other| other.owner != port.owner);
    if port.connections.len() < 2 || port.partners().filter(is_elsewhere).count() < 2 {
        return;
    }
    let of = case.owner.map_or(String::new(), |owner| format!(" of {}", owner.label(labels)));
    let message = format!("this port{of} is connected to {} ports, and can join only one", port.partners().count());
    let finding = report.add(Severity::Warning, Location::Head(port.id), message);
    for &(partner, relationship) in port.connections.iter().take(MAX_RELATED) {
        let gap =
            case.parts.ports.get(partner).and_then(|other| Some(other.position.ok()?.distance(port.position.ok()?)));
        let away = gap.map_or(String::new(), |gap| format!(", {:.0} mm away", gap * 1000.0));
        finding
            .note(format!("{} joins it to port {}{away}", labels.id(relationship), labels.id(partner)))
            .relate(relationship, format!("joins it to {}", labels.id(partner)));
    }
    finding.note("put a junction here, or remove the connection that is wrong");
}
