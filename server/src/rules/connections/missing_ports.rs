use crate::base::words;
use crate::model::header;
use crate::rules::{Check, FileCase, Impact, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "missing-ports",
    summary: "Elements are exported without ports.",
    explanation: "\
With no ports, the file does not say what is joined to what. ifc-plumb rebuilds the links from geometry: the end of \
a segment against other ends, against the openings and bodies of fittings and equipment, and against open ports. \
They are marked as inferred.

There is one finding for the file. It is a **warning** if segments or fittings lack ports, and **info** if the file \
has neither those nor any port.

**Mend it** in the exporter. Revit has no switch for ports: it writes one for each MEP connector, so in-place and \
generic families have none, and it drops a port whose neighbour is left out of the export, as by \"Export only \
elements visible in view\". In Bonsai and IfcOpenShell, ports are added to each element (`system.add_port`). In \
other tools, look for a setting named for ports or connections.",
    checks: &[Check::File(check)],
    impact: Impact::Connection,
    needs_whole_file: true,
};

fn check(case: &FileCase, report: &mut Report) {
    let [segments, fittings, others] = &case.portless.kinds;
    let has_no_port = case.portless.kinds.iter().all(|kind| kind.without.len() == kind.all);
    let counted = [(segments, "segment"), (fittings, "fitting"), (others, "other element")];
    let counted =
        counted.into_iter().take(if has_no_port { 3 } else { 2 }).filter(|(kind, _)| !kind.without.is_empty());
    let Some(&first) = counted.clone().find_map(|(kind, _)| kind.without.first()) else { return };
    let shares: Vec<String> = counted
        .clone()
        .map(|(kind, noun)| format!("{} of {}", kind.without.len(), words::count(kind.all, noun)))
        .collect();
    let is_one = counted.clone().map(|(kind, _)| kind.without.len()).sum::<usize>() == 1;
    let severity =
        if segments.without.is_empty() && fittings.without.is_empty() { Severity::Info } else { Severity::Warning };
    let message = format!(
        "{} {} no ports, so the file does not say what is joined there",
        words::list(&shares, "and"),
        if is_one { "has" } else { "have" }
    );
    let finding = report.add(severity, Location::Head(first), message).habit("no ports");
    finding.note(match case.portless.rebuilt_ends / 2 {
        0 => "no link could be rebuilt from their geometry".into(),
        links => format!(
            "geometry gives {}, and a result that rests on an inferred one says so",
            words::count(links, "link")
        ),
    });
    finding.note(advice(&header::exporter(&case.model.text).to_ascii_lowercase()));
    for &other in counted.flat_map(|(kind, _)| &kind.without).skip(1).take(MAX_RELATED) {
        finding.relate(other, "has no ports either");
    }
}

const MAX_RELATED: usize = 10;

fn advice(exporter: &str) -> &'static str {
    let names = |words: &[&str]| words.iter().any(|word| exporter.contains(word));
    if names(&["revit", " - exporter "]) {
        "Revit writes a port for each MEP connector: check that the families have connectors and that their neighbours are exported too"
    } else if names(&["bonsai", "blenderbim", "ifcopenshell"]) {
        "Bonsai and IfcOpenShell write only the ports that were added to an element, as by `system.add_port`"
    } else {
        "look in the exporter for a setting named for ports or connections"
    }
}
