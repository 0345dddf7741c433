use crate::base::words;
use crate::network::Scope;
use crate::rules::{Check, Impact, Location, Report, Rule, Severity, SystemCase};
use std::cmp::Reverse;

pub static RULE: Rule = Rule {
    code: "split-system",
    summary: "A system falls into subnetworks that are not linked.",
    explanation: "\
The elements of one IfcSystem are in several networks, so no flow passes between them. There is one finding for each \
system, and its subnetworks are listed as related. It is **info** if runs of two subnetworks end in the air, as at a break. \
Otherwise it is a **hint**: one system names a whole trade, or an element is in the wrong one.

Elements that are linked to nothing make no subnetwork, nor does a network below `systems.min_size`. A model whose links \
all come from geometry is not judged.

**Mend it** at the open ends, or give each subnetwork a system of its own. If the subnetworks meet in another file, check the \
files together with `--federate`.",
    checks: &[Check::System(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

const MAX_LISTED: usize = 10;

fn check(&SystemCase { system, subsystems, context }: &SystemCase, report: &mut Report) {
    if context.scope == Scope::Whole || subsystems.iter().any(|subsystem| subsystem.is_doubtful) {
        return;
    }
    let mut subsystems = subsystems.to_vec();
    subsystems.sort_by_key(|subsystem| Reverse(subsystem.size));
    let is_broken = subsystems.iter().filter(|subsystem| subsystem.open_end.is_some()).count() > 1;
    let sizes = match &subsystems[..] {
        [largest, _, _, _, ..] => format!("the largest of {}", words::count(largest.size, "element")),
        few => format!(
            "of {} elements",
            words::list(&few.iter().map(|subsystem| subsystem.size.to_string()).collect::<Vec<_>>(), "and")
        ),
    };
    let labels = report.labels(system.id);
    let message = format!("{} falls into {} subnetworks, {sizes}", system.label(labels), subsystems.len());
    let finding =
        report.add(if is_broken { Severity::Info } else { Severity::Hint }, Location::Head(system.id), message);
    finding.note(if is_broken {
        "join the subnetworks at their open ends, or give each a system of its own"
    } else {
        "no two of them have runs that end in the air, so they are meant to be apart, or an element is in the wrong system"
    });
    for subsystem in subsystems.iter().take(MAX_LISTED) {
        let size = words::count(subsystem.size, "element");
        match subsystem.open_end {
            Some(port) => finding.relate(port, format!("an open end of a subnetwork of {size}")),
            None => finding.relate(
                subsystem.first.id,
                format!("{}, in a subnetwork of {size}", subsystem.first.short_label(labels)),
            ),
        };
    }
}
