use crate::network::Role;
use crate::rules::{Check, ElementCase, Impact, LinkCase, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "size-mismatch",
    summary: "The size steps with no transition.",
    explanation: "\
Two segments of different sizes are linked end to end, which is a **warning**, or through a bend or a plain \
connector, which is **info** since reducing elbows exist. Sizes within 8% count as the same. Junctions, valves and \
equipment may change the size.

**Mend it** by giving both the same size, or by putting a reducer between them with the PredefinedType TRANSITION.",
    checks: &[Check::Link(end_to_end), Check::Element(through_fitting)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn end_to_end(case: &LinkCase, report: &mut Report) {
    let [a, b] = case.elements;
    // A third port is a tap, whose branch is meant to be smaller.
    if let Some((first, second)) = a.section.zip(b.section).filter(|(first, second)| !first.fits(*second))
        && a.ports.len() <= 2
        && b.ports.len() <= 2
    {
        case.report(
            report,
            Severity::Warning,
            format!("{} are linked end to end, but are {first} and {second}", case.both_ends(report)),
        )
        .note("give them the same size, or put a transition between them");
    }
}

fn through_fitting(&ElementCase { element, parts, .. }: &ElementCase, report: &mut Report) {
    let labels = report.labels(element.id);
    let [a, b] = element.own_ports() else { return };
    if element.role != Role::Fitting
        || element.ports.len() > 2
        || !matches!(element.predefined(), Some("BEND" | "CONNECTOR"))
    {
        return;
    }
    let segment = |port| parts.across(port).find_map(|(_, other, _)| Some((other, other.section?)));
    if let Some(((a, first), (b, second))) = segment(a).zip(segment(b)).filter(|(a, b)| !a.1.fits(b.1)) {
        report
            .add(
                Severity::Info,
                Location::Head(element.id),
                format!("{} joins {first} to {second}, but is no transition", element.label(labels)),
            )
            .note("unless it is a reducing fitting, one of the sizes is wrong")
            .relate(a.id, format!("{first}"))
            .relate(b.id, format!("{second}"));
    }
}
