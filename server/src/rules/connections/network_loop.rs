use crate::base::words;
use crate::network::{Medium, Role, Scope};
use crate::rules::{Check, Impact, Location, NetworkCase, Report, Rule, Severity};
use petgraph::unionfind::UnionFind;

pub static RULE: Rule = Rule {
    code: "loop",
    summary: "Pipes or ducts form a closed ring.",
    explanation: "\
There are two ways between the same two points through segments, fittings and valves alone. That is right for a ring \
main, a bypass or a circulation line, and wrong where two branches were joined by accident, so it is a hint, once \
for each network. A circuit that closes through a radiator or a boiler is no such ring.

**Mend it**, if it is not meant, by removing the link that closes it. `ifc-plumb trace --from A --to B` shows a way \
round.",
    checks: &[Check::Network(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn check(&NetworkCase { network, context, .. }: &NetworkCase, report: &mut Report) {
    // An exporter that leaves a pipe's ports out may link the fittings at its ends, and geometry then adds the pipe.
    if !network.has_cycle() || context.scope == Scope::Whole {
        return;
    }
    let conducts = |node: &usize| matches!(network.role(*node), Role::Segment | Role::Fitting | Role::InLine);
    let mut nodes: Vec<usize> = (0..network.size()).filter(conducts).collect();
    nodes.sort_by_cached_key(|&node| network.element(node).id);
    let (mut joined, mut closers) = (UnionFind::new(network.size()), Vec::new());
    for node in nodes {
        let hops =
            network.hops(node).into_iter().filter(|hop| hop.ids[0] > hop.ids[1] && hop.to != node && conducts(&hop.to));
        let closing = hops.filter(|hop| !hop.media.contains(&Some(Medium::Electricity)) && !joined.union(node, hop.to));
        closers.extend(closing.map(|hop| [node, hop.to].map(|node| network.element(node))));
    }
    let Some([element, other]) = closers.first() else { return };
    let labels = report.labels(element.id);
    let finding = report.add(
        Severity::Hint,
        Location::Head(element.id),
        format!("the link from {} to {} closes a ring", element.label(labels), other.short_label(labels)),
    );
    finding
        .note("that is right for a ring main or a bypass, and otherwise a wrong link")
        .relate(other.id, "the other end of that link");
    finding.stands_for((0..network.size()).map(|node| network.element(node).id));
    if closers.len() > 1 {
        finding.note(format!("this network has {}", words::count(closers.len(), "ring")));
    }
}
