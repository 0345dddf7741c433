use crate::network::{Doubt, Element, InputTable, Parts, Quoted, Suspicion};
use crate::rules::shared::doubts::{amount, middle, ordinary_units, report_on};
use crate::rules::{Check, ElementCase, Impact, Report, ResultCase, Rule};

pub static RULE: Rule = Rule {
    code: "implausible-value",
    summary: "A size, flow or rating is far outside what buildings have.",
    explanation: "\
A duct 250 m wide, a fan that gives 0.2 Pa, or a terminal whose flow would run at 70 m/s in its own duct is a mistake in \
the number, and not a poor design. Most often the number is in another unit than the one that the file declares, and the \
message names the units in which it would be ordinary. Only values that a calculation uses are checked. The terminals \
that depend on the value are `unknown`: they neither pass nor fail by it.

**Mend it** by exporting the value in the file's unit, or by giving the property a Unit of its own. Until then, a value \
for that element in `ifc-plumb.toml` takes its place.",
    checks: &[Check::Element(check_element), Check::EveryResult(check_inputs)],
    impact: Impact::Calculation,
    needs_whole_file: false,
};

fn check_element(case: &ElementCase, report: &mut Report) {
    for doubt in case.doubts() {
        outside(case.element, doubt, report);
    }
}

fn check_inputs(&ResultCase { result, parts, .. }: &ResultCase, report: &mut Report) {
    for (element, doubt) in &result.doubts {
        outside(element, doubt, report);
        too_fast(result.discipline, parts, element, doubt, report);
    }
}

fn outside(element: &Element, Doubt { value, suspicion }: &Doubt, report: &mut Report) {
    let labels = report.labels(element.id);
    let &Suspicion::Outside(range @ [min, max]) = suspicion else { return };
    let limit = match value.value {
        negative if negative < 0.0 => "it cannot be below zero".into(),
        small if small < min => format!("buildings have at least {}", amount(min, value.unit)),
        _ => format!("buildings have at most {}", amount(max, value.unit)),
    };
    let verb = if value.instance == element.id { "measures" } else { "is" };
    let message = format!("the {} of {} {verb} {}, and {limit}", value.name, element.label(labels), value.show());
    let finding = report_on(report, element, value, message);
    // Of the size of a body, the number that the file holds is not known here.
    if value.instance != element.id {
        finding.note_if_any(ordinary_units(value, range, middle(range)));
    }
    finding.note("no terminal is judged by it");
}

fn too_fast(table: &InputTable, parts: &Parts, terminal: &Element, doubt: &Doubt, report: &mut Report) {
    let labels = report.labels(terminal.id);
    let (value, &Suspicion::TooFast { velocity, segment }) = (&doubt.value, &doubt.suspicion) else { return };
    let Some(velocities) = table.plausible_velocities() else { return };
    let [ordinary, max] = velocities.map(|own| value.value * own / velocity);
    let segment_label = parts.short_label(segment, labels);
    let message = format!(
        "the {} of {} is {}, which would be {velocity:.0} m/s in {segment_label}",
        value.name,
        terminal.label(labels),
        value.show()
    );
    let finding = report_on(report, terminal, value, message);
    let spread = max / ordinary;
    finding.note_if_any(ordinary_units(value, [ordinary / spread, max / 2.0], ordinary));
    finding.note(format!("if the number is right, {segment_label} is far too small"));
    finding.note("no terminal is judged by it").relate(segment, "the segment that leads to it");
}

impl Quoted {
    pub fn show(&self) -> String {
        amount(self.value, self.unit)
    }
}
