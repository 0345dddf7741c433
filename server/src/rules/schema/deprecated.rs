use crate::model::conformance::FaultKind;
use crate::rules::{Check, Impact, InstanceCase, Report, Rule, Severity};
use crate::schema::Deprecation;

pub static RULE: Rule = Rule {
    code: "deprecated",
    summary: "A class, attribute or value is deprecated in this release of IFC.",
    explanation: "\
Readers must still accept it, but exporters should not write it, and buildingSMART's validation service reports it \
(IFC102). Each deprecated thing is one hint for the file, with a count.

**Mend it** in the exporter. The hover links to buildingSMART's page, which names the replacement.",
    checks: &[Check::Instance(check)],
    impact: Impact::None,
    needs_whole_file: false,
};

fn check(case: &InstanceCase, report: &mut Report) {
    for fault in case.faults() {
        let (FaultKind::Deprecated(deprecation), Some(class)) = (fault.kind, case.class()) else { continue };
        let what = match (deprecation, fault.attribute) {
            (Deprecation::UsedDirectly, _) => format!("using {} itself, not a subtype,", class.name),
            (Deprecation::Values(_), _) => format!("{} as {}", case.quote(fault.span), case.qualified(fault.attribute)),
            (Deprecation::Whole, Some(_)) => case.qualified(fault.attribute),
            (Deprecation::Whole, None) => class.name.into(),
        };
        report
            .add(Severity::Hint, case.at(fault.span), format!("{what} is deprecated in {}", case.model.schema().name))
            .habit(what.to_ascii_uppercase());
    }
}
