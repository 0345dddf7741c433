use super::{Check, Place, PortCase, Report, Rule, Severity};
use crate::network::{Direction, Element, Medium, Role};

pub static RULE: Rule = Rule {
    code: "dangling-port",
    summary: "A port is connected to nothing.",
    explanation: "\
No IfcRelConnectsPorts names the port, so every tool that follows the network stops here, even if the pipes touch.

It is a **warning** where a run ends in the air (on a segment, a fitting or an in-line device) and where no port of the \
element is connected. It is a **hint** where it is expected: a spare connector on connected equipment or a connected \
terminal, the outlet of a tap, and a fixture's drain when no drainage is modelled. The ports of a type object are \
templates and do not count.

**Mend it** in the authoring tool: find the element by the Tag in the message, which in Revit is its element id \
(Manage, Select by ID), and join or cap the open end. In the file, add an IfcRelConnectsPorts between the two ports.",
    checks: &[Check::Port(check)],
    needs_whole_file: true,
};

fn check(case: &PortCase, report: &mut Report) {
    let place = Place::Head(case.port.id);
    match case.owner {
        _ if !case.port.is_open() => {}
        None => {
            _ = report
                .add(Severity::Warning, place, "this port is connected to nothing, and belongs to no element")
                .note("delete it, or nest it in its element with IfcRelNests")
        }
        // What the owner is decides the grade, and its damage has its own finding.
        Some(owner) if owner.class.is_none() => {}
        Some(owner) => {
            let (severity, what, consequence) = grade(case, owner);
            let finding = report.add(severity, place, format!("{what} of {} is connected to nothing", owner.label()));
            finding.note(consequence).relate(owner.id, format!("the port's owner, {}", owner.short_label()));
            if severity == Severity::Warning {
                finding.note("join or cap it in the authoring tool, or add an IfcRelConnectsPorts");
            }
        }
    }
}

fn grade(case: &PortCase, owner: &Element) -> (Severity, &'static str, &'static str) {
    let port = case.port;
    let is_drain = owner.is_fixture() && owner.medium_at(port) == Some(Medium::Drainage);
    let discharges = owner.is_tap()
        || owner.kind == "IfcValve" && matches!(owner.predefined(), Some("AIRRELEASE" | "PRESSURERELIEF"));
    let what = match port.direction {
        Direction::Sink => "an inlet",
        Direction::Source => "an outlet",
        Direction::Both | Direction::Undefined => "a port",
    };
    match owner.role {
        _ if is_drain && !case.context.has_drainage => {
            (Severity::Hint, "the drain", "that is expected, since no drainage is modelled")
        }
        _ if is_drain => (Severity::Warning, "the drain", "the model has drainage, but this fixture does not reach it"),
        _ if !owner.is_connected() => {
            (Severity::Warning, what, "none of its ports is connected, so it is in no network")
        }
        _ if discharges && port.direction != Direction::Sink => {
            (Severity::Hint, "the outlet", "that is expected, since it discharges into the open")
        }
        Role::Fitting
            if matches!(owner.predefined(), Some("ENTRY" | "EXIT")) && owner.medium_at(port) == Some(Medium::Air) =>
        {
            (Severity::Hint, what, "that is expected of an air intake or outlet")
        }
        Role::Segment | Role::Fitting | Role::InLine | Role::Proxy => {
            (Severity::Warning, what, "the run ends in the air here, and nothing beyond it is reached")
        }
        Role::Terminal | Role::Equipment | Role::Other => {
            (Severity::Hint, what, "it is probably a spare, since another of its ports is connected")
        }
    }
}
