//! Gathers findings by their cause, and ranks the causes by what they do to the network.

use super::{Document, Shown};
use crate::model::{EntityRef, FileId};
use crate::rules::{Impact, Severity};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

pub struct Cause {
    /// What stands for all of it: its worst finding, or one on the type object whose edit mends them all.
    pub entry: Shown,
    /// The indices of its findings, its worst first.
    pub members: Vec<usize>,
    /// The entry is not that first one.
    pub has_own_entry: bool,
    /// The type object whose edit mends it, also where that has only one element.
    pub type_object: Option<EntityRef>,
}

/// The most important is the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Importance {
    band: Band,
    /// Errors come first within the network's faults.
    severity: Severity,
    impact: Impact,
    terminals: Reverse<usize>,
    code: &'static str,
    findings: Reverse<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Band {
    /// An error or a warning that says where the network is broken, or may be.
    Network,
    Rest,
}

impl Cause {
    pub fn importance(&self) -> Importance {
        let (finding, impact) = (&self.entry.finding, self.entry.finding.impact());
        let is_on_network = finding.severity <= Severity::Warning && impact <= Impact::Connection;
        // Of what is only for information, what a calculation needs is worth the most.
        let is_result = finding.severity == Severity::Info && impact == Impact::Calculation;
        Importance {
            band: if is_on_network { Band::Network } else { Band::Rest },
            severity: finding.severity,
            impact: if is_result { Impact::Failure } else { impact },
            terminals: Reverse(finding.terminals),
            code: finding.rule.code,
            findings: Reverse(self.entry.alike + self.entry.occurrences),
        }
    }

    /// The indices of the findings that its entry stands for and is not.
    pub fn occurrences(&self) -> &[usize] {
        &self.members[usize::from(!self.has_own_entry)..]
    }
}

impl Document {
    /// The most important first. Each finding is in one.
    pub fn causes<'a>(&self, findings: impl IntoIterator<Item = &'a Shown>) -> Vec<Cause> {
        let findings = &Vec::from_iter(findings)[..];
        let explainers = explainers(findings);
        let (mut groups, mut group_of) = (Vec::<Vec<usize>>::new(), vec![0; findings.len()]);
        let mut of_kin = FxHashMap::default();
        for (index, shown) in findings.iter().enumerate().filter(|(index, _)| explainers[*index].is_none()) {
            let new = groups.len();
            group_of[index] = shown.kin.map_or(new, |kin| *of_kin.entry((shown.file, kin)).or_insert(new));
            groups.resize_with(new.max(group_of[index] + 1), Vec::new);
            groups[group_of[index]].push(index);
        }
        let mut causes: Vec<Cause> = groups.into_iter().map(|members| self.cause_of(findings, members)).collect();
        for (index, explainer) in explainers.into_iter().enumerate() {
            if let Some(explainer) = explainer {
                causes[group_of[explainer]].members.push(index);
            }
        }
        causes.sort_by_cached_key(|cause| (cause.importance(), cause.entry.entity()));
        causes
    }

    /// What an editor lists: up to `limit` causes of each rule, then their other occurrences, which it shows as hints.
    pub fn problems(&self, file: FileId, limit: usize) -> Vec<Shown> {
        let findings = self.findings(file, limit);
        let causes = self.causes(&findings);
        let occurrences = causes.iter().flat_map(Cause::occurrences);
        let occurrences = occurrences.map(|&index| Shown { is_occurrence: true, ..findings[index].clone() });
        causes.iter().map(|cause| cause.entry.clone()).chain(occurrences).collect()
    }

    fn cause_of(&self, findings: &[&Shown], mut members: Vec<usize>) -> Cause {
        members.sort_by_key(|&index| (findings[index].finding.severity, findings[index].entity()));
        let (first, all) = (findings[members[0]], members.iter().map(|&index| findings[index]));
        let count = members.len() + all.clone().map(|shown| shown.unlisted).sum::<usize>();
        let element = first.entity().and_then(|id| self.parts().elements.get(id));
        let own = element.and_then(|element| first.finding.on_type_object(element, self.files().labels()));
        let type_object = own.as_ref().and_then(|own| own.location.entity());
        let own = own.filter(|_| count > 1);
        let entry = match &own {
            Some(finding) => Shown {
                finding: finding.clone(),
                occurrences: count,
                grid_location: None,
                global_id: None,
                omitted: 0,
                ..first.clone()
            },
            // The two ports of a lost link or a gap are one place.
            None if count == 2 && first.finding.is_between_ports() => first.clone(),
            None => Shown { alike: count - 1, ..first.clone() },
        };
        Cause { entry, members, has_own_entry: own.is_some(), type_object }
    }
}

/// For each finding, the index of another that gives its cause and is at least as severe.
fn explainers(findings: &[&Shown]) -> Vec<Option<usize>> {
    let mut explained: FxHashMap<(&str, EntityRef), usize> = FxHashMap::default();
    for (index, shown) in findings.iter().enumerate() {
        for &key in &shown.finding.explained {
            let kept = explained.entry(key).or_insert(index);
            if shown.finding.severity < findings[*kept].finding.severity {
                *kept = index;
            }
        }
    }
    let explainer = |shown: &&Shown| {
        let index = *explained.get(&(shown.finding.rule.code, shown.entity()?))?;
        let other = findings[index];
        let is_leaf = shown.finding.explained.is_empty() && shown.unlisted == 0;
        (is_leaf && other.file == shown.file && other.finding.severity <= shown.finding.severity).then_some(index)
    };
    findings.iter().map(explainer).collect()
}
