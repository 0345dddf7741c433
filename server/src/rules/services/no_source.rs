use crate::analysis::UnsuppliedTerminals;
use crate::analysis::disciplines::water::Water;
use crate::base::words;
use crate::model::EntityRef;
use crate::rules::{Check, Impact, Location, Report, ResultCase, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "no-source",
    summary: "A water network has terminals, and the model has no tank or main.",
    explanation: "\
Heads are calculated from the water in an IfcTank or from the pressure of a street main, and this model has neither. \
That is normal where a main feeds the building, so it is info, once for each network. It says what pressure the \
network's inlet needs, and the terminals' status is `unknown`.

**Mend it** with the code action that declares the main, or with `water.supply_kpa` in `ifc-plumb.toml`, and put in \
the pressure that the water company gives. If there is a tank, export it as an IfcTank with its ports.",
    checks: &[Check::Result(&Water, check)],
    impact: Impact::Calculation,
    needs_whole_file: true,
};

const MAX_INLETS: usize = 4;
const MAX_OPEN_PORTS: usize = 10;

fn check(case: &ResultCase, report: &mut Report) {
    let (result, tables, context, parts) = (case.result, &case.tables.water, case.context, case.parts);
    if context.has_water_source || result.damage.is_some() {
        return;
    }
    // With a main declared, what is left lies beyond a gap, which has its own finding.
    let is_at_gap = |(port, _): &(EntityRef, _)| parts.ports.get(*port).is_some_and(|port| port.faces.is_some());
    let is_explained = |group: &UnsuppliedTerminals| tables.supply.is_some() && group.open_ports.iter().any(is_at_gap);
    let groups: Vec<_> =
        result.unsupplied.iter().filter(|group| !group.conduits.is_empty() && !is_explained(group)).collect();
    let mut terminals: Vec<_> = groups.iter().flat_map(|group| &group.terminals).map(|terminal| terminal.id).collect();
    terminals.sort_unstable();
    terminals.dedup();
    let Some(first) = terminals.first().and_then(|&id| parts.elements.get(id)) else { return };
    let labels = report.labels(first.id);
    let whom = if terminals.len() > 1 {
        format!("{} and {}", first.label(labels), words::count(terminals.len() - 1, "more terminal"))
    } else {
        first.label(labels)
    };
    let inlets = &result.requirements[..result.requirements.len().min(MAX_INLETS)];
    let message = match inlets {
        [] => format!("the head at {whom} cannot be calculated, because the model has no tank or main"),
        _ => format!(
            "the model has no tank or main; for {whom}, {}",
            words::list(&inlets.iter().map(|inlet| inlet.sentence(tables.unit, labels)).collect::<Vec<_>>(), "and")
        ),
    };
    let finding = report.add(Severity::Info, Location::Head(first.id), message);
    finding.stands_for(terminals);
    for inlet in inlets {
        if let Some(missing) = inlet.missing {
            finding.note(format!("{} may need more: {}", inlet.source.label(labels), labels.reason(missing.reason)));
        }
        finding.explains("port-count", inlet.source.element.id).relate(
            inlet.source.element.id,
            format!("the inlet, whose pressure {} decides", inlet.terminal.short_label(labels)),
        );
    }
    finding.note(match inlets {
        [] => "no open end shows where the supply arrives: give that element a supply_kpa in water.elements, or export the tank as an IfcTank",
        _ => "declare the main in ifc-plumb.toml: supply_kpa in water.elements for the inlet, or water.supply_kpa for every one",
    });
    for group in groups.iter().take(MAX_INLETS) {
        for (port, owner) in group.open_ports.iter().take(MAX_OPEN_PORTS) {
            finding.relate(*port, format!("an open port of {}", owner.short_label(labels)));
        }
        for terminal in &group.terminals[1..] {
            finding.relate(terminal.id, format!("{}, on the same subnetwork", terminal.short_label(labels)));
        }
    }
}
