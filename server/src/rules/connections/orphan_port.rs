use crate::rules::{Check, Impact, Location, PortCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "orphan-port",
    summary: "A port belongs to no element, or to two.",
    explanation: "\
A port is part of exactly one element, through IfcRelNests or, in IFC2X3, IfcRelConnectsPortToElement. With no \
owner, its link leads nowhere. With two, readers differ on which they follow; here the first one holds.

**Mend it** by naming the port in one such relationship, or by deleting it. Revit's exporter has used IfcRelNests \
for IFC4 since version 19.2, so a script that strips or rewrites nesting also strips the ports' owners.",
    checks: &[Check::Port(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn check(case: &PortCase, report: &mut Report) {
    let labels = report.labels(case.port.id);
    let location = Location::Head(case.port.id);
    match (case.owner, case.port.second_owner) {
        (None, _) if case.port.doubt.is_none() => {
            let finding = report.add(Severity::Warning, location, "this port belongs to no element");
            if let Some((partner, other, _)) = case.parts.across(case.port).next() {
                finding
                    .note(format!("its link from {} leads nowhere", other.label(labels)))
                    .relate(partner.id, "the port that it is linked to");
            }
            finding
                .note("nest it in its element with IfcRelNests (IfcRelConnectsPortToElement in IFC2X3), or delete it");
        }
        (Some(owner), Some(second)) => {
            report
                .add(
                    Severity::Warning,
                    location,
                    format!("this port belongs both to {} and to {}", owner.label(labels), labels.id(second)),
                )
                .note("readers differ on which they follow, and here it is the first; give each element its own port")
                .relate(owner.id, "one owner")
                .relate(second, "the other owner");
        }
        _ => {}
    }
}
