use crate::base::words;
use crate::model::conformance::{FaultKind, inner};
use crate::rules::{Check, Impact, InstanceCase, Report, Rule};
use crate::schema::Type;

pub static RULE: Rule = Rule {
    code: "invalid-enum",
    summary: "A value is not in its enumeration.",
    explanation: "\
The value is misspelt, belongs to another class or release, or stands in the wrong argument. A common case is a \
PredefinedType as the ninth argument of an IFC2X3 IfcBuildingElementProxy, where CompositionType belongs.

**Mend it** with one of the values that the message lists. For a type of your own, write `.USERDEFINED.` and name it \
in ObjectType or ElementType.",
    checks: &[Check::Instance(check)],
    impact: Impact::None,
    needs_whole_file: false,
};

const MAX_LISTED: usize = 24;

fn check(case: &InstanceCase, report: &mut Report) {
    for fault in case.faults() {
        let FaultKind::UnknownValue(Type::Enumeration { name, values }) = fault.kind else { continue };
        let written = inner(fault.span.of(case.text));
        let advice = words::nearest(written, values.iter().copied().filter(|value| value.len() > 1))
            .map_or(String::new(), |nearest| format!("; did you mean `.{nearest}.`?"));
        let finding = case.breach(
            report,
            fault.span,
            format!(
                "{} is an {name}, which has no {}{advice}",
                case.qualified(fault.attribute),
                case.quote(fault.span)
            ),
        );
        if fault.attribute.is_some_and(|attribute| attribute.name == "CompositionType")
            && case.class().is_some_and(|class| class.predefined_type.is_none())
        {
            finding.note(format!("in {} this argument is not a PredefinedType; write `$`", case.model.schema().name));
        }
        if values.len() <= MAX_LISTED {
            finding.note(format!("its values are {}", words::list(values, "and")));
        }
    }
}
