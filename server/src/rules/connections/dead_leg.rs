use crate::base::words;
use crate::network::{Medium, Network, Role};
use crate::rules::{Check, Impact, Location, NetworkCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "dead-leg",
    summary: "A branch of drinking-water pipe serves nothing and is capped.",
    explanation: "\
Water stands in such a branch, and bacteria grow in it. It is info, on the fitting that ends the branch. A branch \
that ends in an open port is `dangling-port`.

**Mend it** by cutting the branch back to the junction, or by connecting the terminal that it was meant for.",
    checks: &[Check::Network(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn check(&NetworkCase { network, .. }: &NetworkCase, report: &mut Report) {
    for cap in network.caps() {
        let element = network.element(cap);
        if let Some((junction, pipes)) = back_to_junction(network, cap).filter(|&(_, pipes)| pipes > 0) {
            let junction = network.element(junction);
            let labels = report.labels(element.id);
            let message = format!(
                "{} ends a branch of {} from {} that serves nothing",
                element.label(labels),
                words::count(pipes, "pipe"),
                junction.short_label(labels)
            );
            report
                .add(Severity::Info, Location::Head(element.id), message)
                .note("water stands in it; cut it back to the junction, or connect its terminal")
                .relate(junction.id, "where the branch leaves");
        }
    }
}

/// The junction, and how many pipes lie on the way. `None` unless they carry drinking water and nothing else is there.
fn back_to_junction(network: &Network, cap: usize) -> Option<(usize, usize)> {
    let (mut hop, mut pipes) = (*network.hops(cap).first()?, 0);
    for _ in 0..network.size() {
        let (hops, role) = (network.hops(hop.to), network.role(hop.to));
        if !hop.media.contains(&Some(Medium::Water)) || !matches!(role, Role::Segment | Role::Fitting | Role::InLine) {
            return None;
        }
        if hops.len() > 2 {
            return Some((hop.to, pipes));
        }
        pipes += usize::from(role == Role::Segment);
        hop = hops.into_iter().find(|next| next.ids != [hop.ids[1], hop.ids[0]])?;
    }
    None
}
