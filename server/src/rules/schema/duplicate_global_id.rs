use crate::model::conformance::is_global_id;
use crate::rewrite::Change;
use crate::rules::{Check, Fix, FixCase, Impact, InstanceCase, Report, Rule, Severity};
use crate::step::strings;

pub static RULE: Rule = Rule {
    code: "duplicate-global-id",
    summary: "Two instances have the same GlobalId.",
    explanation: "\
A GlobalId names one object, type, property set or relationship. Tools that index by it lose one of the two, and \
issues and comparisons point to the wrong one. Each holder but the one with the lowest id is reported.

**Mend it** with the quick fix or `check --fix`. An exporter that derives GlobalIds by hashing must hash all that tells \
the two apart.",
    checks: &[Check::Instance(check), Check::Fix(fix)],
    impact: Impact::None,
    needs_whole_file: false,
};

fn check(case: &InstanceCase, report: &mut Report) {
    let parsed = &case.inspection.parsed;
    let Some(&node) =
        case.class().filter(|_| case.inspection.trusted).and_then(|class| parsed.arguments.get(class.global_id?))
    else {
        return;
    };
    let span = parsed.tree.nodes[node as usize].span;
    let global_id = strings::decode(span.of(case.text));
    if !is_global_id(&global_id) || !case.model.may_be_shared(&global_id) {
        return;
    }
    if let Some(first) = case.model.first_with_global_id(&global_id).filter(|&first| first < case.id()) {
        report
            .add(Severity::Error, case.at(span), format!("{} has the same GlobalId, {global_id}", first.id))
            .relate(first, "the other holder of this GlobalId");
    }
}

pub fn fix(case: &FixCase) -> Option<Fix> {
    Some(Fix::safe("Give it a fresh GlobalId", Change::NewGlobalId(case.entity)))
}
