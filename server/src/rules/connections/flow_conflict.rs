use crate::network::{Direction, Medium, Role};
use crate::rules::{Check, ElementCase, Impact, LinkCase, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "flow-conflict",
    summary: "Flow directions contradict each other.",
    explanation: "\
A link joins two SOURCE ports or two SINK ports, or all the ports of a segment, fitting or in-line device point the \
same way. Flow has to leave one port to enter the next, and to enter an element to leave it. SOURCEANDSINK and \
NOTDEFINED conflict with nothing.

**Mend it** by turning the port that is wrong. In Revit, the direction is the Flow Direction of the family's \
connector: In, Out or Bidirectional.",
    checks: &[Check::Link(on_link), Check::Element(within)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn on_link(case: &LinkCase, report: &mut Report) {
    let [a, b] = case.ports;
    if let Some(both) =
        name(a.direction).filter(|_| a.direction == b.direction && case.elements[0].id != case.elements[1].id)
    {
        case.report(
            report,
            Severity::Warning,
            format!("this link between {} joins two {both}", case.both_ends(report)),
        )
        .note("flow must leave one port to enter the other, so one FlowDirection is wrong");
    }
}

fn within(&ElementCase { element, parts, .. }: &ElementCase, report: &mut Report) {
    let labels = report.labels(element.id);
    let [first, rest @ ..] = &element.ports[..] else { return };
    let passes_flow = element.is_ductwork() || element.role == Role::InLine;
    let is_one_way = !rest.is_empty() && rest.iter().all(|port| port.direction == first.direction);
    let Some(all) = name(first.direction).filter(|_| passes_flow && is_one_way) else { return };
    // One turned port shows on its link, and that is the one finding.
    let shows_on_link =
        element.ports.iter().flat_map(|port| parts.across(port)).any(|(other, ..)| other.direction == first.direction);
    // Revit gives the open end of a pipe the direction of its other end.
    let is_open_run = element.role == Role::Segment && element.connected_ports < element.ports.len();
    if !shows_on_link && !is_open_run && element.medium_at(first) != Some(Medium::Electricity) {
        let message = format!(
            "all {} ports of {} are {all}, so nothing can flow through it",
            element.ports.len(),
            element.label(labels)
        );
        let finding = report
            .add(Severity::Warning, Location::Head(element.id), message)
            .note("turn the port that points the wrong way");
        for port in element.ports.iter().take(4) {
            finding.relate(port.id, "one of its ports");
        }
    }
}

fn name(direction: Direction) -> Option<&'static str> {
    match direction {
        Direction::Source => Some("outlets (SOURCE)"),
        Direction::Sink => Some("inlets (SINK)"),
        Direction::Both | Direction::Undefined => None,
    }
}
