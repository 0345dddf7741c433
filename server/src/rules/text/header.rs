use crate::base::words;
use crate::model::conformance::FaultKind;
use crate::model::header::Choice;
use crate::rules::shared::sections::{Loose, Role};
use crate::rules::{Check, FileCase, Impact, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "header",
    summary: "The HEADER section is incomplete, malformed or names no known schema.",
    explanation: "\
The header holds FILE_DESCRIPTION, FILE_NAME and FILE_SCHEMA, once each and in that order, with the arguments that \
ISO 10303-21 gives them.

A draft or unknown schema name such as `IFC4X3_RC3` is read as the nearest release. What then breaks that release is \
reported as info only, since it may be right in the draft. With no name at all, the release that fits best is used.

**Mend it** in the exporter. To check against a draft exactly, name its EXPRESS file as `schema` in `ifc-plumb.toml`.",
    checks: &[Check::File(check)],
    impact: Impact::Unreadable,
    needs_whole_file: false,
};

const REQUIRED: [&str; 3] = ["FILE_DESCRIPTION", "FILE_NAME", "FILE_SCHEMA"];

fn check(case: &FileCase, report: &mut Report) {
    let header = &case.model.header;
    let section = || case.loose.iter().take_while(|loose| !matches!(loose.role, Role::Keyword("ENDSEC" | "DATA")));
    let entries: Vec<&Loose> = section().filter(|loose| loose.role == Role::Entry).collect();
    if header.truncated && case.model.instance_count() == 0 {
        return;
    }
    for entry in &entries {
        arguments(entry, report);
    }
    let place_in_order = |entry: &&Loose| REQUIRED.iter().position(|name| name.eq_ignore_ascii_case(entry.name()));
    let required: Vec<(usize, &Loose)> =
        entries.iter().filter_map(|entry| Some((place_in_order(entry)?, *entry))).collect();
    if let Some([_, (_, entry)]) = required.array_windows().find(|[first, second]| first.0 >= second.0) {
        report.add(
            Severity::Warning,
            entry.head(),
            format!("the header must have {} once each, in that order", words::list(&REQUIRED, "and")),
        );
    }
    let missing: Vec<&str> = (0..REQUIRED.len())
        .filter(|index| required.iter().all(|(found, _)| found != index))
        .map(|index| REQUIRED[index])
        .collect();
    // Text that could not be read may be the missing entry, and has its own finding.
    let is_explained = section()
        .any(|loose| loose.role == Role::Stray || loose.role == Role::Entry && loose.inspection.parsed.class.is_none());
    let guess = format!("the file is read as {}, which fits it best", header.schema.name);
    if let Some(start) =
        section().find(|loose| loose.role == Role::Keyword("HEADER")).filter(|_| !missing.is_empty() && !is_explained)
    {
        let finding =
            report.add(Severity::Error, start.head(), format!("the header has no {}", words::list(&missing, "or")));
        finding.note_if_any((header.choice == Choice::Guessed).then_some(guess.clone()));
    }
    let Some((_, entry)) =
        required.iter().find(|(index, entry)| *index == 2 && entry.inspection.parsed.tree.error.is_none())
    else {
        return;
    };
    let name = words::excerpt(header.declared.as_deref().unwrap_or_default(), 40);
    match header.choice {
        Choice::Nearest => report
            .add(
                Severity::Warning,
                entry.head(),
                format!(
                    "`{name}` is a draft or unknown schema, so the file is read as {}, the nearest release",
                    header.schema.name
                ),
            )
            .note("to check against the schema itself, name its EXPRESS file as `schema` in ifc-plumb.toml"),
        Choice::Guessed if !entry.inspection.misfits() => {
            report.add(Severity::Error, entry.head(), format!("`{name}` is not the name of an IFC schema")).note(guess)
        }
        _ => return,
    };
}

fn arguments(entry: &Loose, report: &mut Report) {
    let (name, parsed) = (words::excerpt(entry.name(), 40), &entry.inspection.parsed);
    // Exporters leave several fields empty in the same way, which is one fault.
    let Some(fault) = entry.inspection.faults.first() else { return };
    let field = fault.attribute.map_or("", |attribute| attribute.name);
    let (severity, message) = match fault.kind {
        FaultKind::UnknownClass => (Severity::Error, format!("{name} is not an entry of the header")),
        FaultKind::Count => {
            let expected = parsed.class.map_or(0, |class| class.attributes.len());
            (
                Severity::Error,
                format!("{name} takes {}, and this has {}", words::count(expected, "argument"), parsed.arguments.len()),
            )
        }
        FaultKind::WrongLength(..) => {
            (Severity::Warning, format!("{name}.{field} needs at least one string; write `('')` for none"))
        }
        _ => {
            let is_list = fault.attribute.is_some_and(|attribute| attribute.type_label != "STRING");
            (
                Severity::Warning,
                format!(
                    "{name}.{field} must be {}",
                    if is_list { "a list of strings; write `('')` for none" } else { "a string; write `''` for none" }
                ),
            )
        }
    };
    report.add(severity, entry.at(fault.span), message);
}
