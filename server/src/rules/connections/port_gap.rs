use crate::network::Medium;
use crate::rules::{Check, Impact, LinkCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "port-gap",
    summary: "Two linked ports are far apart.",
    explanation: "\
The ports are further apart than `connections.tolerance_mm` (25 mm). Either the link joins the wrong ports, or an \
element has moved, or a port is placed relative to the wrong thing. Lengths and heights that are taken from the \
ports are then wrong too. Over 1 m between two devices, or over 10 m at the end of a run, a whole run is missing, \
and, except in a ring of drinking water, no terminal beyond it passes. Electrical links are not judged, since a circuit may join devices with no cable drawn.

**Mend it** by placing each port relative to its own element's placement, at the point where the elements meet. In \
Revit, a port stands where the family's connector does.",
    checks: &[Check::Link(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn check(case: &LinkCase, report: &mut Report) {
    let ([a, b], elements) = (case.ports, case.elements);
    let Some(gap) =
        a.position.ok().zip(b.position.ok()).map(|(a, b)| a.distance(b)).filter(|&gap| gap > case.tolerance.0)
    else {
        return;
    };
    let is_electrical =
        elements.iter().zip(case.ports).any(|(element, port)| element.medium_at(port) == Some(Medium::Electricity));
    // Those faults have their own findings, which explain the gap.
    let is_explained = elements[0].id == elements[1].id
        || case.ports.iter().any(|port| port.is_spanned() || port.partners().nth(1).is_some());
    if !is_electrical && !is_explained {
        case.report(
            report,
            Severity::Warning,
            format!("{} are linked, but their ports are {:.0} mm apart", case.both_ends(report), gap * 1000.0),
        )
        .note("check that the link names the right ports, and that each port is placed relative to its element");
    }
}
