use crate::model::{Labels, Quantity, Units};
use crate::network::{Element, PLAUSIBLE, Quoted, Unit};
use crate::rules::shared::doubts::{amount, middle, ordinary_units};
use crate::rules::{Check, FileCase, Finding, Impact, Location, Report, Rule, Severity};

pub static RULE: Rule = Rule {
    code: "units",
    summary: "The length unit is missing, repeated, or not believable for the sizes in the file.",
    explanation: "\
Every coordinate and size in a file is in the project's length unit. With none, metres are assumed, and the results say \
so. With two that differ, or where most pipes, ducts and cables would have sizes that no building has, such as drains \
105 m wide, no length can be trusted: every terminal of the file is `unknown`. The message names the unit in which the \
sizes would be ordinary.

**Mend it** by giving the IfcUnitAssignment of the IfcProject exactly one LENGTHUNIT, the one that the exporter writes its \
coordinates in. For millimetres that is `IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)`.",
    checks: &[Check::File(check)],
    impact: Impact::WrongUnit,
    needs_whole_file: true,
};

/// A file's length unit, and what its segments say of it.
pub struct LengthUnit<'a> {
    pub units: Units,
    /// Only where most segments have a size that no building has.
    pub unbelievable: Option<UnbelievableSizes<'a>>,
}

pub struct UnbelievableSizes<'a> {
    pub first: &'a Element,
    pub count: usize,
    pub segments: usize,
}

const NOTHING_IS_JUDGED: &str = "no terminal is judged until this is mended";

impl LengthUnit<'_> {
    pub fn is_doubtful(&self) -> bool {
        self.unbelievable.is_some() || self.units.second_length_unit.is_some_and(|second| second.differs)
    }
}

fn check(case: &FileCase, report: &mut Report) {
    let labels = report.files.labels().within(case.model.file);
    let LengthUnit { units, unbelievable } = &case.length_unit;
    let project = case.model.projects().first().copied();
    let location =
        units.length_unit.map(Location::Head).or(project.map(|id| Location::Attribute(id, "UnitsInContext")));
    let Some(location) = location.or_else(|| case.header()) else { return };
    if let Some(second) = units.second_length_unit {
        let message = if second.differs {
            "the project has two different length units"
        } else {
            "the project has its length unit twice"
        };
        let finding = report.add(Severity::Warning, Location::Head(second.id), message);
        finding.relate(location.entity().unwrap_or(second.id), "the first length unit");
        finding.note("keep only the one that the coordinates are in");
        finding.note_if_any(second.differs.then_some(NOTHING_IS_JUDGED));
    } else if let Some(sizes) = unbelievable {
        let cause = if units.length_is_assumed {
            "the project has no length unit, and in metres"
        } else {
            "in this length unit,"
        };
        describe(report.add(Severity::Warning, location, cause), sizes, units, labels);
    } else if units.length_is_assumed && project.is_some_and(|project| has_geometry(case, project)) {
        let finding = report.add(Severity::Warning, location, "the project has no length unit, so metres are assumed");
        finding.note("give its IfcUnitAssignment a LENGTHUNIT: other programs may assume another");
    }
}

fn has_geometry(case: &FileCase, project: crate::model::EntityRef) -> bool {
    let has_context = |project: crate::model::Instance| {
        project.get("RepresentationContexts").items().is_ok_and(|mut contexts| contexts.next().is_some())
    };
    case.model.instance(project).is_some_and(has_context)
}

/// Completes the finding's message.
fn describe(
    finding: &mut Finding,
    &UnbelievableSizes { first, count, segments }: &UnbelievableSizes,
    units: &Units,
    labels: Labels,
) {
    let length = || Some((first.run_ends().map(|[a, b]| a.distance(b))?, 1.0, PLAUSIBLE.segments.length_m));
    let width = first.implausible_side().map(|(side, range)| (side.0, 1e-3, range));
    let Some((metres, si, range)) = width.or_else(length) else { return };
    let shown = Unit { quantity: Quantity::Length, si: if metres < 1.0 { 1e-3 } else { 1.0 } };
    finding.message = format!(
        "{} {count} of {segments} segments have sizes that no building has: {} is {} {}",
        finding.message,
        first.label(labels),
        amount(metres / shown.si, shown),
        if width.is_some() { "wide" } else { "long" }
    )
    .into();
    let written = (metres / units.metres_per_unit.unwrap_or(1.0) * 1e6).round() / 1e6;
    let unit = Unit { quantity: Quantity::Length, si };
    let quoted = Quoted { instance: first.id, name: "size", value: metres / si, unit, written };
    finding.note_if_any(ordinary_units(&quoted, range, middle(range)));
    finding.note(NOTHING_IS_JUDGED).relate(first.id, "one of them");
}
