use crate::rules::{Check, FileCase, Impact, Location, Report, Rule, Severity};
use crate::step::Span;

pub static RULE: Rule = Rule {
    code: "federation",
    summary: "The files of a building may not be joined as you mean them to be.",
    explanation: "\
It is a **warning** where a link that the settings state cannot be made, where a map conversion cannot be read, and \
where two files hold mostly the same elements, as two revisions of one model do. It is **info** where a file has no \
map conversion and is taken to have another file's, since it would otherwise lie kilometres away. It is \
also info where the WorldCoordinateSystem of a file's context would move it among the others: the finding says whether \
that is applied, which it is only if the files then meet better.

**Mend it** under `[federation]` in `ifc-plumb.toml`, or by exporting every file with the same georeferencing.",
    checks: &[Check::File(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

/// What has been noticed of one file as a part of its building.
#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub severity: Severity,
    pub message: String,
    pub advice: &'static str,
}

fn check(case: &FileCase, report: &mut Report) {
    let start = Location::Loose { entity: None, start: 0, span: Span::new(0, 0) };
    for Notice { severity, message, advice } in case.notices {
        report.add(*severity, start, message.clone()).note(*advice);
    }
}
