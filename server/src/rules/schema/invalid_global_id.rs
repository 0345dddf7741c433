use crate::base::words;
use crate::model::conformance::{FaultKind, is_global_id_digit};
use crate::rules::{Check, Impact, InstanceCase, Report, Rule, Severity};
use crate::step::strings;

pub static RULE: Rule = Rule {
    code: "invalid-global-id",
    summary: "A GlobalId is not a 128-bit number in IFC's base 64.",
    explanation: "\
A GlobalId has 22 characters from `0-9`, `A-Z`, `a-z`, `_` and `$`, and the first is 0, 1, 2 or 3. Tools that turn it \
into a UUID, as BCF and most databases do, reject or mangle any other.

**Mend it** in the exporter, by compressing a real UUID. Standard base 64 has another alphabet and does not do.",
    checks: &[Check::Instance(check), Check::Fix(super::duplicate_global_id::fix)],
    impact: Impact::None,
    needs_whole_file: false,
};

fn check(case: &InstanceCase, report: &mut Report) {
    for fault in case.faults().filter(|fault| matches!(fault.kind, FaultKind::InvalidGlobalId)) {
        let global_id = strings::decode(fault.span.of(case.text));
        let message = match (global_id.chars().count(), global_id.chars().find(|&c| !is_global_id_digit(c))) {
            (22, Some(c)) => format!(
                "a GlobalId cannot hold `{}`, only digits, letters, `_` and `$`",
                words::printable(&c.to_string())
            ),
            (22, None) => "a GlobalId starts with 0, 1, 2 or 3; this one is more than 128 bits".into(),
            (count, _) => format!("a GlobalId has 22 characters, and this has {count}"),
        };
        report.add(Severity::Error, case.at(fault.span), message);
    }
}
