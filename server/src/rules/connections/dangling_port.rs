use crate::model::{Labels, Metres};
use crate::network::{ActsAs, Basis, Direction, Element, Facing, Inference, Medium, Port, Role};
use crate::rules::shared::break_spots;
use crate::rules::{Check, Finding, Impact, Location, PortCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "dangling-port",
    summary: "A port is connected to nothing.",
    explanation: "\
No IfcRelConnectsPorts names the port, so every tool that follows the network stops here. A warning names \
the nearest open port that could join it. If another open port meets it, the finding is `missed-connection`.

It is a **warning** where a run ends in the air (on a segment, a fitting or an in-line device) and where no port of the \
element is connected. It is also one wherever two open ports face each other across a gap, and those two are one entry. \
It is a **hint** where it is expected: a spare connector on connected equipment or a connected \
terminal, the outlet of a tap, the blind side of an end cap, the open mains of a heating circuit, and a fixture's drain \
when no drainage is modelled. A port that only repeats another of its element is a warning that says so. The ports of a type object are \
templates and do not count.

**Mend it** in the authoring tool: find the element by the Tag in the message, which in Revit is its element id \
(Manage, Select by ID), and join or cap the open end. In the file, add an IfcRelConnectsPorts between the two ports.",
    checks: &[Check::Port(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

/// An end this near to another is more likely a break than the place where a main arrives.
const BREAK: Metres = Metres(0.5);
const OPEN_DRAIN: &str = "the drain ends in the air here, which is a break unless it leaves the model";

fn check(case: &PortCase, report: &mut Report) {
    let labels = report.labels(case.port.id);
    let location = Location::Head(case.port.id);
    let met = case.parts.across(case.port).next();
    match case.owner {
        _ if !case.port.is_undeclared() || matches!(met, Some((_, _, Basis::Ports(_)))) => {}
        // That it has no owner is the larger fault, and `orphan-port` reports it.
        None => _ = report.add(Severity::Hint, location, "this port is connected to nothing"),
        // What the owner is decides the grade, and its damage has its own finding.
        Some(owner) if owner.class.is_none() => {}
        _ if met.is_some_and(|(_, other, _)| other.id.file != case.port.id.file) => {}
        Some(owner) if let Some((_, other, _)) = met => {
            report
                .add(Severity::Hint, location, format!("a port of {} is connected to nothing", owner.label(labels)))
                .note(format!("{} meets it but has no port there, so ifc-plumb infers the link", other.label(labels)))
                .relate(other.id, "the element that meets it");
        }
        Some(owner) if let Some(original) = owner.repeated_port(case.port) => {
            let message = format!(
                "this port of {} repeats port {}, and is connected to nothing",
                owner.label(labels),
                labels.id(original.id)
            );
            let finding = report.add(Severity::Warning, location, message);
            finding.note("the two stand at one point and have one direction, so the exporter wrote the port twice: remove this one");
            finding
                .relate(original.id, "the port that it repeats")
                .relate(owner.id, format!("the port's owner, {}", owner.short_label(labels)));
            finding.shares_cause(owner.id);
        }
        Some(owner)
            if let Some(facing) = case.port.faces.as_deref().filter(|_| !case.is_source && !discharges(owner)) =>
        {
            at_gap(case, owner, facing, report)
        }
        Some(owner) => {
            let (severity, what, consequence) = grade(case, owner);
            let finding =
                report.add(severity, location, format!("{what} of {} is connected to nothing", owner.label(labels)));
            finding.note(consequence).relate(owner.id, format!("the port's owner, {}", owner.short_label(labels)));
            finding.gist = Some(format!("{consequence} {:?}", owner.medium_at(case.port)).into());
            if severity == Severity::Warning {
                name_nearest(case, finding, labels);
                finding.note(match owner.role {
                    _ if consequence == OPEN_DRAIN => {
                        "join it to the drains, or set source = true for it in drainage.elements if it is the outfall"
                    }
                    Role::Segment | Role::Fitting if owner.is_connected() => {
                        "join or cap it in the authoring tool, or add an IfcRelConnectsPorts"
                    }
                    _ => "join it in the authoring tool, or add an IfcRelConnectsPorts",
                });
            }
            // Each port of an element that is in no network says the same.
            if !owner.is_connected() && case.port.position.is_ok() {
                finding.shares_cause(owner.id);
            }
        }
    }
}

/// Both sides get a finding, and the two are one cause.
fn at_gap(case: &PortCase, owner: &Element, facing: &Facing, report: &mut Report) {
    let labels = report.labels(case.port.id);
    let Some((port, other)) = case.parts.ports.get(facing.port).zip(case.parts.owner_of(facing.port)) else { return };
    let gap = break_spots::length(facing.gap);
    let message = format!(
        "{} of {} is connected to nothing, and faces {} across a gap of {gap}",
        named(case.port),
        owner.label(labels),
        other.label(labels)
    );
    let finding = report.add(Severity::Warning, Location::Head(case.port.id), message);
    finding.note(format!("the other side of the gap is port {}, {gap} away", labels.id(port.id)));
    finding.note(break_spots::CLOSE_THE_GAP);
    finding.relate(owner.id, format!("the port's owner, {}", owner.short_label(labels)));
    finding.relate(port.id, format!("the open port of {}, {gap} away", other.short_label(labels)));
    finding.spots.extend(case.port.position.ok().zip(port.position.ok()).map(<[_; 2]>::from));
    finding.shares_cause(case.port.id.min(port.id));
}

fn named(port: &Port) -> &'static str {
    match port.direction {
        Direction::Sink => "an inlet",
        Direction::Source => "an outlet",
        Direction::Both | Direction::Undefined => "a port",
    }
}

fn discharges(owner: &Element) -> bool {
    owner.is_tap() || owner.kind == "IfcValve" && matches!(owner.predefined(), Some("AIRRELEASE" | "PRESSURERELIEF"))
}

fn name_nearest(case: &PortCase, finding: &mut Finding, labels: Labels) {
    let nearest = case.inference.nearest_candidate(case.parts, case.port.id);
    match nearest.and_then(|(port, gap)| Some((port, case.parts.owner_of(port)?, gap))) {
        Some((port, other, gap)) => {
            let away = break_spots::length(gap);
            finding.note(format!(
                "the nearest open port that could join it is {} of {}, {away} away",
                labels.id(port),
                other.label(labels)
            ));
            finding.relate(port, format!("the nearest candidate, {away} away"));
        }
        None if case.port.position.is_ok() => {
            _ = finding.note(format!("no open port within {:.0} could join it", Inference::REACH))
        }
        None => {}
    }
}

fn grade(case: &PortCase, owner: &Element) -> (Severity, &'static str, &'static str) {
    let port = case.port;
    let is_drain = owner.is_fixture() && owner.medium_at(port) == Some(Medium::Drainage);
    let what = named(port);
    let faces_break = || {
        let nearest = case.inference.nearest_candidate(case.parts, port.id).filter(|(_, gap)| *gap < BREAK);
        nearest
            .and_then(|(other, _)| case.parts.ports.get(other))
            .is_some_and(|other| other.direction != Direction::Sink)
    };
    match owner.role {
        _ if case.is_main && !faces_break() => {
            (Severity::Hint, what, "that is expected, since the settings have a main arrive here")
        }
        _ if case.is_source && owner.is_connected() => {
            (Severity::Hint, what, "that is expected, since the settings have the service leave the model here")
        }
        _ if case.is_open_main => {
            (Severity::Hint, what, "that is expected, since the circuit enters or leaves the model here")
        }
        _ if owner.acts_as(ActsAs::Cap) => {
            (Severity::Hint, what, "that is expected of an end cap, which nothing flows through")
        }
        _ if is_drain && !case.context.has_drainage => {
            (Severity::Hint, "the drain", "that is expected, since no drainage is modelled")
        }
        _ if is_drain => (Severity::Warning, "the drain", "the model has drainage, but this fixture does not reach it"),
        _ if !owner.is_connected() => {
            (Severity::Warning, what, "none of its ports is connected, so it is in no network")
        }
        _ if discharges(owner) && port.direction != Direction::Sink => {
            (Severity::Hint, "the outlet", "that is expected, since it discharges into the open")
        }
        Role::Fitting
            if matches!(owner.predefined(), Some("ENTRY" | "EXIT")) && owner.medium_at(port) == Some(Medium::Air) =>
        {
            (Severity::Hint, what, "that is expected of an air intake or outlet")
        }
        Role::Segment | Role::Fitting
            if port.direction == Direction::Source && owner.medium_at(port) == Some(Medium::Drainage) =>
        {
            (Severity::Warning, what, OPEN_DRAIN)
        }
        Role::Segment | Role::Fitting | Role::InLine | Role::Proxy => {
            (Severity::Warning, what, "the run ends in the air here, and nothing beyond it is reached")
        }
        _ => (Severity::Hint, what, "it is probably a spare, since another of its ports is connected"),
    }
}
