use crate::base::words;
use crate::model::conformance::{Fault, FaultKind};
use crate::rules::{Check, Impact, InstanceCase, Report, Rule, Severity};
use crate::schema::Type;
use crate::step::{Kind, Span};

pub static RULE: Rule = Rule {
    code: "attribute-type",
    summary: "An argument is not of the type that its attribute declares.",
    explanation: "\
The value is of the wrong kind, a reference leads to the wrong class, a list is too long or too short, a value in a \
select lacks its type name, or `*` is in the wrong place: it stands for a derived attribute and for nothing else.

Forms that leave no doubt are read, with a warning: an integer for a real, `()` for an unset list, and `$` or a \
value for a derived attribute.

**Mend it** by writing the type that the message names.",
    checks: &[Check::Instance(values), Check::Instance(references)],
    impact: Impact::None,
    needs_whole_file: false,
};

fn values(case: &InstanceCase, report: &mut Report) {
    for &Fault { kind, span, attribute } in case.faults() {
        let (name, found) = (|| case.qualified(attribute), || case.quote(span));
        let is_whole = || {
            case.inspection
                .parsed
                .arguments
                .iter()
                .any(|&node| case.inspection.parsed.tree.nodes[node as usize].span == span)
        };
        match kind {
            FaultKind::WrongType(expected, kind) => {
                let needs = if is_whole() { "must be" } else { "must hold" };
                let finding =
                    case.breach(report, span, format!("{} {needs} {}, not {}", name(), expectation(expected), found()));
                if matches!(expected, Type::Select { typed, .. } if typed.values().next().is_some())
                    && !matches!(kind, Kind::Reference | Kind::Null | Kind::Derived)
                {
                    finding.note("a value in a select is written with its type, as in `IFCLABEL('text')`");
                }
            }
            FaultKind::NotInSelect(select) => {
                _ = case.breach(
                    report,
                    span,
                    format!("{} must be {}, which does not include {}", name(), expectation(select), found()),
                )
            }
            FaultKind::WrongLength(_, 0) if attribute.is_some_and(|attribute| attribute.optional) && is_whole() => {
                report
                    .add(
                        Severity::Warning,
                        case.at(span),
                        format!("{} is an empty list, where an unset one is written `$`", name()),
                    )
                    .fix("Write `$`", [(span, "$".into())]);
            }
            FaultKind::WrongLength(bounds, count) => {
                _ = case.breach(
                    report,
                    span,
                    format!("{} has {} here and must have {bounds}", name(), words::count(count, "item")),
                )
            }
            FaultKind::DerivedUnexpected => {
                _ = case.breach(report, span, format!("{} is not derived, so it cannot be `*`", name()))
            }
            FaultKind::DerivedExpected => {
                let finding =
                    report.add(Severity::Warning, case.at(span), format!("{} is derived, so it must be `*`", name()));
                if span.of(case.text) == "$" {
                    finding.fix("Write `*`", [(span, "*".into())]);
                }
            }
            _ => {}
        }
    }
    let integers = || case.faults().filter(|fault| matches!(fault.kind, FaultKind::IntegerAsReal));
    if let Some(first) = integers().next() {
        report
            .add(
                Severity::Warning,
                case.at(first.span),
                format!(
                    "{} takes a real, and {} is an integer",
                    case.qualified(first.attribute),
                    case.quote(first.span)
                ),
            )
            .note("it is read as a real here, but a strict reader wants the point")
            .fix(
                "Add the decimal point",
                integers().map(|fault| (Span { start: fault.span.end, end: fault.span.end }, ".".into())),
            )
            .habit("integer for a real");
    }
}

fn references(case: &InstanceCase, report: &mut Report) {
    for (target, span, attribute) in case.references() {
        if let Some((attribute, class)) =
            attribute.zip(case.model.class_of(target)).filter(|(attribute, class)| !attribute.accepts(class.id))
        {
            let expected = match attribute.ty.innermost() {
                Type::Entity { name, .. } | Type::Select { name, .. } => name,
                _ => attribute.type_label,
            };
            case.breach(
                report,
                span,
                format!(
                    "{} must refer to an {expected}, and {} is an {}",
                    case.qualified(Some(attribute)),
                    target.id,
                    class.name
                ),
            )
            .relate(target, format!("an {}", class.name));
        }
    }
}

fn expectation(ty: &Type) -> String {
    match ty {
        Type::Integer => "an integer".into(),
        Type::Real => "a real".into(),
        Type::Number => "a number".into(),
        Type::String => "a string".into(),
        Type::Binary => "a binary".into(),
        Type::Enumeration { name: "BOOLEAN" | "LOGICAL", values } => {
            words::list(&values.iter().map(|value| format!("`.{value}.`")).collect::<Vec<_>>(), "or")
        }
        Type::Enumeration { name, .. } => format!("a value of {name}"),
        Type::Entity { name, .. } => format!("a reference to an {name}"),
        Type::Select { name, .. } => format!("an {name}"),
        Type::Aggregate { .. } => "a list".into(),
        Type::Any => "a value".into(),
    }
}
