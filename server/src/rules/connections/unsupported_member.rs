use crate::base::words;
use crate::network::Role;
use crate::rules::{Check, Impact, Location, NetworkCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "unsupported-member",
    summary: "Structural members have no path to a support.",
    explanation: "\
No chain of IfcRelConnectsStructuralMember leads from these members to a connection with a boundary condition, so a \
solver finds them floating. There is one warning for each subnetwork, on its first member. If the model has no support at \
all, it is one info for the file. Only the connections are followed: whether the supports are enough to hold the \
subnetwork is not judged.

**Mend it** by connecting the subnetwork to the rest of the structure, or by giving one of its connections an \
AppliedCondition. `ifc-plumb trace --from ID` shows a member's load path.",
    checks: &[Check::Network(check)],
    impact: Impact::Failure,
    needs_whole_file: true,
};

fn check(&NetworkCase { network, context, .. }: &NetworkCase, report: &mut Report) {
    let with_role = |role: Role| (0..network.size()).filter(move |&node| network.role(node) == role);
    let mut members: Vec<_> = with_role(Role::Member).map(|node| network.element(node)).collect();
    if members.is_empty()
        || with_role(Role::Support).next().is_some()
        || (0..network.size()).any(|node| network.doubt(node).is_some())
    {
        return;
    }
    members.sort_unstable_by_key(|member| member.id);
    let labels = report.labels(members[0].id);
    let location = Location::Head(members[0].id);
    if !context.has_support {
        report
            .add(Severity::Info, location, "the structural model has no support, so no member has a load path")
            .note("give the connections that are held an AppliedCondition")
            .habit("no support");
        return;
    }
    let message = match members.len() - 1 {
        0 => format!("{} has no path to a support", members[0].label(labels)),
        more => {
            format!("{} and {} have no path to a support", members[0].label(labels), words::count(more, "more member"))
        }
    };
    let finding = report
        .add(Severity::Warning, location, message)
        .note("connect it to the rest of the structure, or give a connection an AppliedCondition");
    finding.stands_for(members.iter().map(|member| member.id));
    for member in &members[1..] {
        finding.relate(member.id, format!("{}, in the same subnetwork", member.short_label(labels)));
    }
}
