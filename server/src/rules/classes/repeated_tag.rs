use crate::base::words;
use crate::rules::{Check, FileCase, Impact, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "repeated-tag",
    summary: "Many elements have the same Tag, so it identifies none of them.",
    explanation: "\
The Tag is normally the element's id in the authoring tool, and findings give it so that you can search for the element \
there. Some exporters write a class code in it instead. Such a Tag finds nothing, and a setting that is keyed by it applies \
to every element that has it.

It is info, once for the file, where three or more elements of the services share a Tag. Findings on those elements also \
give their GlobalId.

**Mend it** by having the exporter write the element's own id, or nothing, in Tag. Until then, name elements by GlobalId.",
    checks: &[Check::File(check)],
    impact: Impact::Identity,
    needs_whole_file: false,
};

fn check(case: &FileCase, report: &mut Report) {
    let Some(repeated) = &case.repeated_tag else { return };
    let tag = words::excerpt(repeated.element.tag.as_deref().unwrap_or_default(), 40);
    let message = format!("{} elements have the Tag \"{tag}\", so it does not identify them", repeated.count);
    let finding = report.add(Severity::Info, Location::Attribute(repeated.element.id, "Tag"), message);
    if repeated.other_tags > 0 {
        finding.note(format!("the same holds for {}", words::count(repeated.other_tags, "more Tag")));
    }
    finding
        .note("search for them by GlobalId; a setting that is keyed by this Tag applies to all of them")
        .habit("tags");
}
