use crate::rules::{Check, FileCase, Impact, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "unused-setting",
    summary: "A key of the settings matches nothing in the models.",
    explanation: "\
A mistyped Tag, family, fixture or property name in `ifc-plumb.toml` has no effect, so a terminal may pass without the \
requirement or the loss that you meant to give it. A new export can do the same to a STEP id. A key is also unused if its \
element takes no such input, as a duct takes no `loss_pa`, or if another key for the same element comes before it. The finding is on the model's \
header, and gives the line of the key.

`check` on several models reports only the keys that match in none of them. The editor, and `check` on one file, know only \
that model and its federation.

**Mend it** by correcting or removing the key. If it is meant for another model, check the models together, list them in \
`federation.files`, or give each its own folder and settings.",
    checks: &[Check::File(check)],
    impact: Impact::Calculation,
    needs_whole_file: true,
};

#[derive(Clone, Debug, PartialEq)]
pub struct UnusedSetting {
    /// `water.elements.1047`.
    pub path: String,
    pub line: usize,
    /// Completes a sentence about the key.
    pub reason: &'static str,
}

fn check(case: &FileCase, report: &mut Report) {
    let Some(header) = case.header() else { return };
    for UnusedSetting { path, line, reason } in case.unused_settings {
        let finding =
            report.add(Severity::Warning, header, format!("the setting {path} {reason}, so it has no effect"));
        finding.note(format!("correct or remove it, on line {line} of the settings")).aspect(path);
        // Each key has to be mended by itself.
        finding.gist = Some(path.clone().into());
    }
}
