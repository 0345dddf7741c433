use super::breaches::report_terminals;
use super::{Check, Report, Rule, ServiceCase, Severity};
use crate::analysis::services::Fault;
use crate::network::Service;

pub static RULE: Rule = Rule {
    code: "no-return",
    summary: "A heating or cooling consumer is joined to its producer on one side only.",
    explanation: "\
The supply reaches a radiator or coil and no chain of connections leads back to the boiler or chiller, or the other way \
round, so nothing flows through it. There is one finding for each break, on its first consumer.

**Mend it** at the open end of the side that is cut off, which is related.",
    checks: &[Check::Service(check)],
    needs_whole_file: true,
};

fn check(case: &ServiceCase, report: &mut Report) {
    let faults = (Service::Heating, &[Fault::NoReturn, Fault::NoSupply][..]);
    for group in case.terminals_with(faults, |terminal, breach| breach.other.unwrap_or(terminal.element.id)) {
        let (first, breach) = group[0];
        let Some(producer) = case.study.source_of(first) else { continue };
        let (producer_label, side) =
            (producer.short_label(), if breach.fault == Fault::NoReturn { "return" } else { "supply" });
        let finding = report_terminals(report, case.study, (&group, Severity::Error), |whom| match breach.fault {
            Fault::NoReturn => format!("there is no way back from {whom} to {producer_label}"),
            _ => format!("{producer_label} has a return from {whom}, but no supply"),
        });
        finding.relate(producer.id, "the producer");
        match breach.other.and_then(|end| case.parts.elements.get(end)) {
            Some(end) => finding
                .note(format!("the {side} probably ends at {}", end.label()))
                .relate(end.id, format!("where the {side} ends")),
            None => finding.note(format!("connect it to the {side}")),
        };
    }
}
