//! What the rules on the results of the disciplines share: gathering violations so that one cause is one finding.

use crate::analysis::disciplines::air::OTHER_SIDE;
use crate::analysis::figure::{self as column, Column};
use crate::analysis::{Fault, NetworkResult, PathStep, Terminal, Violation};
use crate::base::words;
use crate::model::Labels;
use crate::rules::{Finding, Location, Report, ResultCase, Severity};
use std::collections::{BTreeMap, BTreeSet};

/// More segments of a network than this with one fault are one finding, on the worst.
const MAX_APART: usize = 3;
pub const MAX_RELATED: usize = 10;

impl ResultCase<'_> {
    /// `word` says what is wrong with a segment, and `badness` ranks them. Returns what it has added.
    pub fn report_segments<'r>(
        &self,
        report: &'r mut Report,
        (fault, severity): (Fault, Severity),
        badness: impl Fn(Violation) -> f64,
        word: impl Fn(&PathStep, Violation, Labels) -> String,
    ) -> &'r mut [Finding] {
        let of_fault = |step: &'_ PathStep| step.violation.filter(|violation| violation.fault == fault);
        let mut faulty: Vec<_> = self.result.steps.iter().filter_map(|step| Some((step, of_fault(step)?))).collect();
        faulty.sort_by_key(|(step, _)| step.element.id);
        faulty.dedup_by_key(|(step, _)| step.element.id);
        faulty.sort_by(|a, b| badness(b.1).total_cmp(&badness(a.1)));
        let is_apart = faulty.len() <= MAX_APART && fault != Fault::TooFast;
        let before = report.findings.len();
        for group in faulty.chunks(if is_apart { 1 } else { faulty.len().max(1) }) {
            let ((worst, violation), others) = (group[0], &group[1..]);
            let labels = report.labels(worst.element.id);
            let finding = report.add(severity, Location::Head(worst.element.id), word(worst, violation, labels));
            finding.stands_for(group.iter().map(|(step, _)| step.element.id));
            if !others.is_empty() {
                let more = words::count(others.len(), &format!("more {}", worst.element.noun()));
                finding.note(format!("the same holds for {more} of this network"));
            }
            for guess in worst.assumptions().chain(self.result.premises.iter().copied()).collect::<BTreeSet<_>>() {
                finding.assume(guess);
            }
            if let Some(other) = violation.other {
                finding.relate(other, "the wider pipe");
            }
            for (step, violation) in others.iter().take(MAX_RELATED) {
                finding.relate(step.element.id, word(step, *violation, labels));
            }
        }
        &mut report.findings[before..]
    }

    /// The terminals that have the fault, grouped by `key`.
    pub fn terminals_with<K: Ord>(
        &self,
        fault: Fault,
        key: impl Fn(&Terminal, Violation) -> K,
    ) -> impl Iterator<Item = Vec<(&Terminal, Violation)>> {
        let mut groups: BTreeMap<K, Vec<_>> = BTreeMap::new();
        for terminal in self.result.terminals.iter() {
            if let Some(violation) = terminal.violation.filter(|violation| violation.fault == fault) {
                groups.entry(key(terminal, violation)).or_default().push((terminal, violation));
            }
        }
        groups.into_values()
    }

    /// One error for each fan or pump that is too weak, about the run that asks the most of it. `index_run` follows "the index".
    pub fn report_drivers(&self, report: &mut Report, index_run: &str, remedy: &str) {
        let driver = |terminal: &Terminal, _| terminal.served_by.as_ref().map(|driver| driver.id);
        for mut failing in self.terminals_with(Fault::TooMuchLost, driver) {
            failing.sort_by(|a, b| (b.1.value - b.1.limit.value).total_cmp(&(a.1.value - a.1.limit.value)));
            let ((worst, violation), pascals) = (failing[0], |value| column::PRESSURE_DROP.show(value));
            let Some(driver) = &worst.served_by else { continue };
            let labels = report.labels(driver.id);
            let other_side = worst.figures.get(&OTHER_SIDE).unwrap_or(0.0);
            let message = format!(
                "{} gives {}, and the index {} {} needs {}{}",
                driver.label(labels),
                pascals(violation.limit.value + other_side),
                index_run,
                worst.element.short_label(labels) + ",",
                at_least(self.result, worst),
                pascals(violation.value + other_side)
            );
            let finding = report.add(Severity::Error, Location::Head(driver.id), message);
            if other_side > 0.0 {
                finding.note(format!("{} of that is lost on the fan's other side", pascals(other_side)));
            }
            self.explain_losses(finding, worst, &column::LOSS, labels);
            let too_little = words::count(failing.len(), self.layout().terminal);
            finding.note(format!("that is too little for {too_little}: {remedy}"));
            for (terminal, violation) in failing.iter().take(MAX_RELATED) {
                finding.relate(
                    terminal.element.id,
                    format!("{} is lost for {}", pascals(violation.value), terminal.element.short_label(labels)),
                );
            }
        }
    }

    /// Notes the largest loss on a terminal's path, and what is not known of it.
    pub fn explain_losses(&self, finding: &mut Finding, terminal: &Terminal, unit: &Column, labels: Labels) {
        if let Some((loss, step)) = self.result.losses(terminal).first() {
            let (loss, label) = (step.loss_bound().phrase(unit.show(*loss)), step.label(labels));
            let largest = format!("{loss}, in {label} ({})", step.size_and_flow());
            finding
                .note(format!("the largest loss is {largest}"))
                .relate(step.element.id, format!("the largest loss: {largest}"));
        }
        for guess in self.discipline.wording().assumptions(self.result, terminal) {
            if guess.is_choice() {
                finding.assume(guess);
            }
        }
        if let Some(missing) = self.result.first_missing(terminal) {
            finding.note(format!("more may be lost: {}", labels.reason(missing.reason)));
        }
    }
}

pub fn at_least(result: &NetworkResult, terminal: &Terminal) -> &'static str {
    if result.first_missing(terminal).is_some() { "at least " } else { "" }
}
