use crate::rules::{Check, Impact, InstanceCase, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "unresolved-reference",
    summary: "A reference names an id that no instance has.",
    explanation: "\
The instance was deleted or renumbered, or the exporter never wrote it. Whatever depends on it is unknown, and gets no \
finding of its own.

**Mend it** by restoring the instance or correcting the id. An optional attribute can be set to `$`.",
    checks: &[Check::Instance(check)],
    impact: Impact::Unreadable,
    needs_whole_file: true,
};

fn check(case: &InstanceCase, report: &mut Report) {
    for (target, span, attribute) in case.references().filter(|(target, ..)| case.model.definition(*target).is_none()) {
        let holder = attribute.map_or("this".into(), |_| case.qualified(attribute));
        report.add(
            Severity::Error,
            case.at(span),
            format!("{holder} refers to {}, which is not in the file", target.id),
        );
    }
}
