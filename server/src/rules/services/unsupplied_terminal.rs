use crate::analysis::breaks::Approach;
use crate::analysis::disciplines::DISCIPLINES;
use crate::analysis::subnetwork::Standing;
use crate::base::words;
use crate::model::EntityRef;
use crate::network::{Direction, Element, Medium};
use crate::rules::shared::break_spots::{remedy, spot};
use crate::rules::{BreakCase, Check, Finding, Impact, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "unsupplied-terminal",
    summary: "Terminals are cut off from a source that the model has.",
    explanation: "\
The model has a tank, main, boiler, fan, board or outfall, but no chain of connections leads from it to these terminals. \
There is one finding for each subnetwork that is cut off.

It is an **error** where the break is found. The finding is then on the element at which the subnetwork comes closest to \
the part that is served. It gives both ends and their gap or overlap, and the view marks the spot. Otherwise it is a \
**warning** on the first terminal, and lists the subnetwork's open ports. Drains that end in the open are taken to leave the \
model there, and are reported only where a break is found.

**Mend it** by joining the two ends in the authoring tool. If the subnetwork is fed from outside the model, name the element \
where it enters in `ifc-plumb.toml`: with a `supply_kpa` in `water.elements`, or with `source = true` in the `elements` of \
another service.",
    checks: &[Check::Break(check)],
    impact: Impact::Break,
    needs_whole_file: true,
};

const MAX_OPEN_PORTS: usize = 10;

fn check(case: &BreakCase, report: &mut Report) {
    let labels =
        report.labels(case.breaks().next().map_or(&case.subnetwork.terminals[0], |first| &first.cut_off.element).id);
    let subnetwork = case.subnetwork;
    let finding = match (subnetwork.standing, case.breaks().next()) {
        (Standing::CutOff | Standing::AssumedOutfall, Some(first)) if subnetwork.reversed.is_none() => {
            at_break(case, first, report)
        }
        (Standing::CutOff, _) if case.has_source => on_terminal(case, report),
        _ => return,
    };
    for last in &subnetwork.last_elements {
        finding.explains("missing-input", last.id);
    }
    finding.aspect(subnetwork.medium.name()).stands_for(subnetwork.terminals.iter().map(|terminal| terminal.id));
    let own = finding.location.entity();
    for terminal in subnetwork.terminals.iter().filter(|terminal| Some(terminal.id) != own) {
        finding.relate(terminal.id, format!("{}, which is cut off", terminal.short_label(labels)));
    }
}

fn at_break<'r>(case: &BreakCase, first: &Approach, report: &'r mut Report) -> &'r mut Finding {
    let labels = report.labels(first.cut_off.element.id);
    let whom = match &case.subnetwork.terminals[..] {
        [only] => only.label(labels),
        several => words::count(several.len(), "terminal"),
    };
    let is_drain = case.subnetwork.medium == Medium::Drainage;
    let fault = if is_drain { "no outfall drains" } else { "no source reaches" };
    let message = format!("{fault} {whom}: the network breaks {}", spot(first, labels));
    let finding = report.add(Severity::Error, Location::Head(first.cut_off.element.id), message);
    for other in case.breaks().skip(1) {
        finding.note(format!("it also breaks {}", spot(other, labels)));
    }
    if let Some(source) = first.source.as_ref().filter(|source| source.id != first.served.element.id) {
        finding.note(format!(
            "{} is joined to {}, and the break cuts off {}",
            first.served.element.short_label(labels),
            source.short_label(labels),
            case.terminals_named("terminal", labels)
        ));
    }
    finding.explains("missing-input", first.cut_off.element.id);
    // The other ports of a terminal that is joined to nothing are open for the same reason.
    if !case.subnetwork.has_conduits() {
        for (port, _) in open_ports(case) {
            finding.explains("dangling-port", port);
        }
    }
    case.mark_breaks(finding.note(remedy(first)), labels);
    finding
}

fn on_terminal<'r>(case: &BreakCase, report: &'r mut Report) -> &'r mut Finding {
    let (subnetwork, labels) = (case.subnetwork, case.labels(report));
    let message = format!("no source reaches {}", case.terminals_named("terminal", labels));
    let finding = report.add(Severity::Warning, Location::Head(subnetwork.terminals[0].id), message);
    finding.terminals = subnetwork.terminals.len();
    let open = open_ports(case);
    finding.note(match (&open[..], case.approaches.first()) {
        _ if let Some(valve) = &subnetwork.reversed => {
            format!("{} points the wrong way, by its ports' FlowDirection", valve.label(labels))
        }
        ([(port, owner)], _) => {
            format!("the supply probably breaks at port {} of {}", labels.id(*port), owner.label(labels))
        }
        (_, Some(nearest)) => format!("its open ends come closest to those that are served {}", spot(nearest, labels)),
        ([], None) => {
            "this subnetwork has no open inlet, so check the owner, FlowDirection and SystemType of its ports".into()
        }
        (ports, None) => format!("the supply probably breaks at one of this subnetwork's {} open ports", ports.len()),
    });
    if subnetwork.reversed.is_none() && subnetwork.has_conduits() {
        let mut tables = DISCIPLINES.iter().map(|discipline| discipline.table());
        finding.note(match tables.find(|table| table.medium == subnetwork.medium && table.medium != Medium::Water) {
            Some(table) => {
                format!("if it is fed from outside the model, set source = true in {}", table.elements_setting())
            }
            None => "if a main arrives there, give that element a supply_kpa in water.elements".into(),
        });
    }
    // The open ports of a terminal that is joined to nothing are the same fault.
    let is_whole_cause = open.len() == 1 || !subnetwork.has_conduits();
    for (port, owner) in open.into_iter().take(MAX_OPEN_PORTS) {
        finding.relate(port, format!("an open port of {}", owner.short_label(labels)));
        if is_whole_cause {
            finding.explains("dangling-port", port);
        }
    }
    finding
}

/// At which the service could arrive, by ascending id.
fn open_ports<'a>(case: &BreakCase<'a>) -> Vec<(EntityRef, &'a Element)> {
    let (subnetwork, parts) = (case.subnetwork, case.parts);
    let conduits = subnetwork.runs.iter().flatten().filter_map(|&id| parts.elements.get(id));
    let lone = subnetwork.terminals.iter().filter(|_| !subnetwork.has_conduits());
    let mut open = Vec::new();
    for element in conduits.chain(lone) {
        for port in element.open_ends().filter_map(|end| end.port) {
            let is_outlet = subnetwork.medium == Medium::Water && port.direction == Direction::Source;
            if !is_outlet && element.medium_at(port).is_none_or(|medium| medium == subnetwork.medium) {
                open.push((port.id, &**element));
            }
        }
    }
    open.sort_unstable_by_key(|(port, _)| *port);
    open
}
