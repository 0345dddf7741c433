//! What the rules on broken networks share: saying where the two sides come closest.

use crate::analysis::breaks::{Approach, End, Meeting};
use crate::base::words;
use crate::model::{Labels, Metres};
use crate::rules::{BreakCase, Finding, Location, Report, Severity};

/// Of the spots at which one subnetwork is cut off.
const MAX_SPOTS: usize = 3;
pub const CLOSE_THE_GAP: &str = "close the gap in the authoring tool, or export the element that is missing from it";

impl BreakCase<'_> {
    /// Where it was evidently meant to be joined, the likeliest spot first.
    pub fn breaks(&self) -> impl Iterator<Item = &Approach> {
        self.approaches.iter().filter(|approach| approach.is_break).take(MAX_SPOTS)
    }

    /// For a finding on its first terminal.
    pub fn labels<'r>(&self, report: &Report<'r>) -> Labels<'r> {
        report.labels(self.subnetwork.terminals[0].id)
    }

    /// `shower #12 (Tag 3) and 2 more terminals`.
    pub fn terminals_named(&self, noun: &str, labels: Labels) -> String {
        let terminals = &self.subnetwork.terminals;
        match terminals.len() - 1 {
            0 => terminals[0].label(labels),
            more => format!("{} and {}", terminals[0].label(labels), words::count(more, &format!("more {noun}"))),
        }
    }

    pub fn error_on_first_terminal<'r>(&self, report: &'r mut Report, message: String) -> &'r mut Finding {
        let labels = self.labels(report);
        let finding = report.add(Severity::Error, Location::Head(self.subnetwork.terminals[0].id), message);
        finding.stands_for(self.subnetwork.terminals.iter().map(|terminal| terminal.id));
        for terminal in &self.subnetwork.terminals[1..] {
            finding.relate(terminal.id, format!("{}, which is cut off too", terminal.short_label(labels)));
        }
        finding
    }

    /// Relates both ends of each break, marks it for the view, and takes over what other rules say of those ends.
    pub fn mark_breaks(&self, finding: &mut Finding, labels: Labels) {
        for approach in self.breaks() {
            for (end, what) in
                [(&approach.cut_off, "the side that is cut off"), (&approach.served, "the side that is served")]
            {
                finding.relate(end.element.id, format!("{what}, {}", end.element.short_label(labels)));
                if let Some(port) = end.port {
                    finding.relate(port, format!("the open port of {}", end.element.short_label(labels)));
                }
                explain_end(finding, end);
            }
            finding.spots.push([approach.cut_off.position, approach.served.position]);
        }
        finding.terminals = self.subnetwork.terminals.len();
        finding.first_terminal = self.subnetwork.terminals.first().map(|first| first.id);
    }
}

fn explain_end(finding: &mut Finding, end: &End) {
    match end.port {
        Some(port) => finding.explains("dangling-port", port),
        None => finding.explains("port-count", end.element.id),
    };
    for &system in &end.element.systems {
        finding.explains("split-system", system);
    }
}

/// `between pipe #1 (Tag 2) and bend #3 (Tag 4), which are 70 mm apart`.
pub fn spot(approach: &Approach, labels: Labels) -> String {
    let (cut_off, served) = (approach.cut_off.element.label(labels), approach.served.element.label(labels));
    let distance = length(approach.distance());
    match approach.meeting {
        Meeting::Gap | Meeting::GapInLine => format!("between {cut_off} and {served}, which are {distance} apart"),
        Meeting::Overlap => format!("between {cut_off} and {served}, which overlap by {distance}"),
        Meeting::InServed => format!("where {cut_off} ends inside {served}, which has no port for it"),
        Meeting::InCutOff => format!("where {served} ends inside {cut_off}, which has no port for it"),
    }
}

pub fn remedy(approach: &Approach) -> &'static str {
    match approach.meeting {
        Meeting::Gap | Meeting::GapInLine => CLOSE_THE_GAP,
        Meeting::Overlap => "cut one of them back to the other's end in the authoring tool, and join them",
        Meeting::InServed | Meeting::InCutOff => "join the two in the authoring tool, so that each gets a port there",
    }
}

/// `70 mm`, `2.40 m`.
pub fn length(length: Metres) -> String {
    if length.0 < 1.0 { format!("{:.0} mm", length.mm()) } else { length.to_string() }
}
