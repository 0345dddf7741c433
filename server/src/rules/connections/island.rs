use crate::base::words;
use crate::network::{Role, Scope};
use crate::rules::{Check, Impact, Location, NetworkCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "island",
    summary: "A subnetwork reaches no terminal and no equipment.",
    explanation: "\
The subnetwork is only segments, fittings and in-line devices, in a model whose other networks do serve something. It is \
left over, or is cut off at both ends. It is info, once for each subnetwork, on its first element.

**Mend it** at the open ports that are listed as related, or delete the subnetwork.",
    checks: &[Check::Network(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

const MAX_RELATED: usize = 10;

fn check(&NetworkCase { network, context, .. }: &NetworkCase, report: &mut Report) {
    let only_conducts = |node| {
        matches!(network.role(node), Role::Segment | Role::Fitting | Role::InLine)
            && network.doubt(node).is_none()
            && !network.element(node).is_tap()
    };
    // Where links rest on geometry, an island is more likely our fault than the file's.
    if network.size() < 2
        || !context.has_served_network
        || context.scope == Scope::Whole
        || !(0..network.size()).all(only_conducts)
    {
        return;
    }
    let mut elements: Vec<_> = (0..network.size()).map(|node| network.element(node)).collect();
    elements.sort_unstable_by_key(|element| element.id);
    let labels = report.labels(elements[0].id);
    let message = format!(
        "{} and {} reach no terminal and no equipment",
        elements[0].label(labels),
        words::count(elements.len() - 1, "more element")
    );
    let finding = report
        .add(Severity::Info, Location::Head(elements[0].id), message)
        .note("join this subnetwork to its network, or delete it");
    finding.stands_for(elements.iter().map(|element| element.id));
    for port in elements.iter().flat_map(|element| &element.ports).filter(|port| port.is_open()).take(MAX_RELATED) {
        finding.relate(port.id, "an open port of this subnetwork");
    }
}
