use crate::network::Conduit;
use crate::rules::{Check, Impact, LinkCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "system-mismatch",
    summary: "A link joins different media or systems.",
    explanation: "\
It is a **warning** where the two ends carry different media, where a pipe is linked to a duct, and where cold water \
is linked to hot. Where segments or fittings of the same medium share no system, it is one **hint** for each two \
systems. What an end carries comes from its port, or from the element if that is a segment or a fitting: equipment stands in several systems.

**Mend it** by removing the link, or by correcting the port's SystemType or the element's system. In Revit, both \
follow from the System Classification of the connector and the System Type of the pipe or duct.",
    checks: &[Check::Link(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn check(case: &LinkCase, report: &mut Report) {
    let labels = report.labels(case.id);
    let ([a, b], [first, second]) = (case.ports, case.elements);
    let medium = |side: usize| {
        let (port, element) = (case.ports[side], case.elements[side]);
        if element.is_ductwork() { element.medium_at(port) } else { port.contents.certain_medium() }
    };
    let is_pipe_to_duct = [a.conduit.zip(b.conduit), Conduit::of_class(first.kind).zip(Conduit::of_class(second.kind))]
        .into_iter()
        .any(|kinds| matches!(kinds, Some((Conduit::Pipe, Conduit::Duct) | (Conduit::Duct, Conduit::Pipe))));
    let types = a
        .system_type
        .zip(b.system_type)
        .filter(|(a, b)| a != b && a.starts_with("DOMESTIC") && b.starts_with("DOMESTIC"));
    let shares_none = first.is_ductwork()
        && second.is_ductwork()
        && first.in_system
        && second.in_system
        && !first.systems.iter().any(|system| second.systems.contains(system));
    let (severity, fault) = match (medium(0).zip(medium(1)).filter(|(a, b)| a != b), types) {
        (Some((a, b)), _) => (Severity::Warning, format!("carry {} and {}", a.name(), b.name())),
        (_, Some((a, b))) => (Severity::Warning, format!("are {a} and {b}")),
        _ if is_pipe_to_duct && (a.contents.medium.is_none() || a.contents.medium != b.contents.medium) => {
            (Severity::Warning, "are a pipe and a duct".into())
        }
        _ if shares_none => {
            let systems = [first.systems[0].min(second.systems[0]), first.systems[0].max(second.systems[0])];
            let message = format!(
                "{} are linked, but are in different systems, {} and {}",
                case.both_ends(report),
                labels.id(systems[0]),
                labels.id(systems[1])
            );
            case.report(report, Severity::Hint, message).habit(format!("{} and {}", systems[0].id, systems[1].id));
            return;
        }
        _ => return,
    };
    case.report(report, severity, format!("{} are linked, but {fault}", case.both_ends(report)))
        .note("remove the link, or correct the port's SystemType or the element's system");
}
