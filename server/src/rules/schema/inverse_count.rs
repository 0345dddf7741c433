use crate::base::words;
use crate::rules::{Check, Impact, InstanceCase, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "inverse-count",
    summary: "More or fewer instances refer to this one than the schema allows.",
    explanation: "\
An inverse attribute limits who may refer to an instance: an element has at most one type and is in at most one \
storey, and a face belongs to at least one face set.

Too many is a warning, since readers keep one of them and differ on which. Too few is info: the instance is unused, \
and usually harmless.

**Mend it** by removing the surplus references, or by giving each referrer its own copy.",
    checks: &[Check::Instance(check)],
    impact: Impact::None,
    needs_whole_file: true,
};

const MAX_RELATED: usize = 10;

fn check(case: &InstanceCase, report: &mut Report) {
    let (id, schema) = (case.id(), case.model.schema());
    // The rules on ports say what such a count means.
    let is_port = case.class().is_some_and(|class| class.is("IfcPort"));
    for (inverse, sources) in case.model.miscounted_inverses(case.definition) {
        if is_port && matches!(inverse.name, "ConnectedTo" | "ConnectedFrom" | "ContainedIn" | "Nests") {
            continue;
        }
        let attribute = schema
            .class_named(inverse.source_name)
            .map_or("", |source| source.attributes[usize::from(inverse.attribute)].name);
        let severity = if sources.len() < inverse.bounds.min as usize { Severity::Info } else { Severity::Warning };
        let found = if sources.is_empty() { "no instance".into() } else { words::count(sources.len(), "instance") };
        let message = format!(
            "{} is in the {attribute} of {found} of {}, and must be in {} ({})",
            id.id, inverse.source_name, inverse.bounds, inverse.name
        );
        let finding = report.add(severity, Location::Head(id), message);
        for &source in sources.iter().take(MAX_RELATED) {
            finding.relate(source, format!("refers to {}", id.id));
        }
    }
}
