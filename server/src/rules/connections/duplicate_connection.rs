use crate::rewrite::Change;
use crate::rules::{Check, Fix, FixCase, Impact, Location, PortCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "duplicate-connection",
    summary: "The same two ports are linked twice, or both ways.",
    explanation: "\
One IfcRelConnectsPorts says all there is to say, whichever port it names first. A second is harmless here, but \
tools that count links count it twice. It is a hint, once for the file.

**Mend it** with the quick fix or `check --fix`, which removes every repeat. An exporter that walks each connector \
must remember the pairs that it has written.",
    checks: &[Check::Port(check), Check::Fix(fix)],
    impact: Impact::None,
    needs_whole_file: true,
};

fn check(case: &PortCase, report: &mut Report) {
    let labels = report.labels(case.port.id);
    for alike in case.port.connections.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike[0].0 >= case.port.id) {
        let (partner, first) = alike[0];
        for &(_, repeat) in &alike[1..] {
            report
                .add(
                    Severity::Hint,
                    Location::Head(repeat),
                    format!(
                        "{} already links ports {} and {}",
                        labels.id(first),
                        labels.id(case.port.id),
                        labels.id(partner)
                    ),
                )
                .relate(first, "the first link")
                .habit("linked twice");
        }
    }
}

/// A repeat that is referred to, or that names a realizing element, says more than the first link does.
fn fix(case: &FixCase) -> Option<Fix> {
    let fix = Fix::safe("Remove the repeated link", Change::Remove(case.entity));
    let is_safe = case.model.instance(case.entity)?.get("RealizingElement").reference().is_err();
    case.model.references_to(case.entity).next().is_none().then_some(Fix { is_safe, ..fix })
}
