use crate::base::words;
use crate::rules::{Check, Impact, Location, NetworkCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "missing-system",
    summary: "A connected element is in no system.",
    explanation: "\
No IfcRelAssignsToGroup puts the element, one of its ports or its assembly in a system, so schedules and filters by \
system miss it. It is info, once for each network, on the first such element; the others are listed as related.

A model that puts no element in a system is not judged, nor is a network below `systems.min_size`. Cables and their \
carriers are left out, since a circuit lists only its devices.

**Mend it** by adding the element to the RelatedObjects of the system's IfcRelAssignsToGroup. In Revit, the System \
Browser lists such elements under Unassigned. In Bonsai and IfcOpenShell, use `system.assign_system`.",
    checks: &[Check::Network(check)],
    impact: Impact::Identity,
    needs_whole_file: true,
};

const MAX_RELATED: usize = 20;

fn check(&NetworkCase { membership, .. }: &NetworkCase, report: &mut Report) {
    let Some((first, others)) = membership.unassigned.split_first() else { return };
    let labels = report.labels(first.id);
    let message = match others.len() {
        0 => format!("{} is connected, but is in no system", first.label(labels)),
        more => {
            format!(
                "{} and {} are connected, but are in no system",
                first.label(labels),
                words::count(more, "more element")
            )
        }
    };
    let finding = report.add(Severity::Info, Location::Head(first.id), message);
    finding.stands_for(membership.unassigned.iter().map(|element| element.id));
    match membership.subsystems.keys().collect::<Vec<_>>()[..] {
        [] => finding.note("no element of this network is in one, though others of the model are"),
        [&only] => finding
            .note(format!("the rest of the network is in system {}", labels.id(only)))
            .relate(only, "the system of the rest"),
        ref several => finding.note(format!("the rest of the network is in {} systems", several.len())),
    };
    for other in others.iter().take(MAX_RELATED) {
        finding.relate(other.id, format!("{}, in no system either", other.short_label(labels)));
    }
}
