use crate::base::words;
use crate::ids::{Cardinality, Facet, Specification};
use crate::rules::{Check, FileCase, Finding, Impact, Location, Report, Rule, Severity, SubjectCase};

pub static RULE: Rule = Rule {
    code: "ids",
    summary: "The model fails a specification of an IDS file.",
    explanation: "\
An Information Delivery Specification, given with `--ids` or listed as `ids` in `ifc-plumb.toml`, says what the model \
must contain. There is one error for each instance and specification, with what was required and what was found. Numbers \
are shown in SI units, as IDS states them. A specification that needs an element and finds none is an error on the header.

What cannot be judged because an instance is damaged is not reported, since the damage is.

**Mend it** in the authoring tool, or in the exporter's mapping of classes and properties. Where the related instance is \
a type's, one change mends every occurrence.",
    checks: &[Check::Subject(check), Check::File(check_header)],
    impact: Impact::None,
    needs_whole_file: true,
};

fn check(&SubjectCase { subject, specification }: &SubjectCase, report: &mut Report) {
    let (instance, title) = (&subject.instance, title(specification));
    let label = || {
        let tag = instance.get("Tag").text().map(|tag| format!(" (Tag {})", words::excerpt(&tag, 40)));
        format!("{} {}{}", instance.class_name(), instance.id.id, tag.unwrap_or_default())
    };
    if specification.cardinality == Cardinality::Prohibited {
        let message = format!("{} fails {title}, which prohibits {}", label(), scope(specification));
        return cite(report.add(Severity::Error, Location::Head(instance.id), message).aspect(title), specification);
    }
    let unmet = specification.unmet(subject);
    let mut sentences = unmet.iter().map(|(requirement, found)| {
        format!("{requirement}; found {}", found.against(requirement.cardinality).map_or("none", |it| &it.words))
    });
    let Some(first) = sentences.next() else { return };
    let finding =
        report.add(Severity::Error, Location::Head(instance.id), format!("{} fails {title}, which {first}", label()));
    finding.gist = Some(format!("{title} {}", unmet[0].0).into());
    for sentence in sentences {
        finding.note(format!("it also {sentence}"));
    }
    for (requirement, found) in &unmet {
        finding.aspect(format!("{title} {requirement}"));
        finding.note_if_any(requirement.instructions.as_ref().map(|text| words::excerpt(text, 300)));
        if let Some(sighting) = found.against(requirement.cardinality).filter(|it| it.holder != instance.id) {
            finding.relate(sighting.holder, format!("found {}", sighting.words));
        }
    }
    cite(finding, specification);
}

fn check_header(case: &FileCase, report: &mut Report) {
    let Some(header) = case.header() else { return };
    for &(specification, has_subject) in case.specifications {
        let fault = match specification.cardinality {
            Cardinality::Required if !has_subject => {
                format!("needs an instance with {}; found none", scope(specification))
            }
            Cardinality::Prohibited if !specification.requirements.is_empty() => {
                "is invalid: it prohibits its elements, and also has requirements for them".into()
            }
            _ => continue,
        };
        let finding = report.add(Severity::Error, header, format!("{} {fault}", title(specification)));
        finding.gist = Some(finding.message.clone());
        finding.aspect(finding.message.to_string());
        cite(finding, specification);
    }
}

fn title(specification: &Specification) -> String {
    format!("specification \"{}\"", words::excerpt(&specification.name, 200))
}

fn scope(specification: &Specification) -> String {
    let facets: Vec<String> = specification.applicability.iter().map(Facet::to_string).collect();
    if facets.is_empty() { "an applicability, which it lacks".into() } else { words::list(&facets, "and") }
}

fn cite(finding: &mut Finding, Specification { instructions, file, line, .. }: &Specification) {
    finding.note_if_any(instructions.as_ref().map(|text| words::excerpt(text, 300)));
    finding.note(format!("from {}:{line}", words::printable(&file.file_name().unwrap_or_default().to_string_lossy())));
}
