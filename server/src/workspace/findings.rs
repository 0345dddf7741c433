//! A document's findings, kept so that replacing one owner's and picking the most severe are both cheap.

use super::Settings;
use crate::base::words;
use crate::grids::Location;
use crate::model::Model;
use crate::network::NetworkId;
use crate::rules::Finding;
use crate::step::{EntityId, File};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The case whose check made a finding. It need not be what the finding is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Owner {
    File(File),
    Instance(EntityId),
    Port(EntityId),
    Element(EntityId),
    Network(NetworkId),
    System(EntityId),
    Grid,
    Subject(EntityId),
}

/// The file that it is in, a rule's code, and the habit if it is one.
type Group = (File, &'static str, Option<Cow<'static, str>>);
type Rank = (crate::rules::Severity, Option<EntityId>, Owner, u32);

#[derive(Default)]
pub struct Findings {
    by_owner: FxHashMap<Owner, Vec<Arc<Finding>>>,
    groups: BTreeMap<Group, BTreeMap<Rank, Arc<Finding>>>,
}

/// A finding as the user gets it.
#[derive(Clone)]
pub struct Shown {
    pub finding: Arc<Finding>,
    pub file: File,
    /// How many more statements have the same habit.
    pub repeats: usize,
    /// How many findings of its rule were left out after this one.
    pub omitted: usize,
    /// Only for a finding on the services, near a grid.
    pub location: Option<Location>,
}

impl Owner {
    /// The ids in a finding on the text have no file, and are in the owner's.
    fn file_of(self, finding: &Finding) -> File {
        match self {
            Owner::File(file) => file,
            Owner::Grid => finding.place.entity().map_or(File::ALONE, EntityId::file),
            Owner::Instance(id) | Owner::System(id) | Owner::Subject(id) => id.file(),
            Owner::Port(id) | Owner::Element(id) | Owner::Network(NetworkId(id)) => {
                finding.place.entity().unwrap_or(id).file()
            }
        }
    }
}

impl Findings {
    pub fn set(&mut self, owner: Owner, findings: Vec<Finding>, models: &[Model], settings: &Settings) {
        let group = |finding: &Finding| group(owner.file_of(finding), finding);
        for (finding, number) in self.by_owner.remove(&owner).into_iter().flatten().zip(0..) {
            self.groups.entry(group(&finding)).or_default().remove(&rank(&finding, owner, number));
        }
        let graded = findings.into_iter().filter_map(|mut finding| {
            finding.severity = settings.severities.get(finding.rule.code).copied().unwrap_or(Some(finding.severity))?;
            let file = owner.file_of(&finding);
            finding.tell_within(file);
            (!settings.accepted.holds(&finding, &models[file.rank()])).then(|| Arc::new(finding))
        });
        let findings: Vec<Arc<Finding>> = graded.collect();
        for (finding, number) in findings.iter().zip(0..) {
            self.groups.entry(group(finding)).or_default().insert(rank(finding, owner, number), finding.clone());
        }
        if !findings.is_empty() {
            self.by_owner.insert(owner, findings);
        }
    }

    /// In one file: the first of each habit, and up to `limit` others of each rule, the most severe first.
    pub fn shown(&self, model: &Model, limit: usize) -> Vec<Shown> {
        let (truncated, file) = (model.header.truncated, model.file);
        // What is wrong with the instance that the file ends in is that the file ends.
        let cut =
            truncated.then(|| model.text.statements().last()?.id).flatten().map(|id| Owner::Instance(model.own(id)));
        let mut shown = Vec::new();
        for ((_, _, habit), ranked) in self.groups.iter().filter(|(group, _)| group.0 == file) {
            if truncated && ranked.values().next().is_some_and(|finding| finding.rule.needs_whole_file) {
                continue;
            }
            let limit = if habit.is_some() { 1 } else { limit };
            let before = shown.len();
            let kept = ranked.iter().filter(|((_, _, owner, _), _)| Some(*owner) != cut).take(limit);
            shown.extend(kept.map(|(_, finding)| Shown {
                finding: finding.worded().clone(),
                file,
                repeats: 0,
                omitted: 0,
                location: None,
            }));
            if let Some(last) = shown[before..].last_mut().filter(|_| ranked.len() > limit) {
                *(if habit.is_some() { &mut last.repeats } else { &mut last.omitted }) = ranked.len() - limit;
            }
        }
        shown
    }

    pub fn of_rule(&self, file: File, code: &'static str) -> impl Iterator<Item = &Arc<Finding>> {
        let groups = self.groups.iter().filter(move |(group, _)| (group.0, group.1) == (file, code));
        groups.flat_map(|((_, _, habit), ranked)| ranked.values().take(if habit.is_some() { 1 } else { usize::MAX }))
    }

    /// A finding and, if it is a habit, all its repeats.
    pub fn with_repeats<'a>(&'a self, file: File, finding: &'a Arc<Finding>) -> Vec<&'a Arc<Finding>> {
        let all = self.groups.get(&group(file, finding)).filter(|_| finding.habit.is_some());
        all.map_or(vec![finding], |ranked| ranked.values().collect())
    }
}

impl Shown {
    /// What it is on, as the graph knows that.
    pub fn entity(&self) -> Option<EntityId> {
        self.finding.place.entity().map(|id| self.file.id(id.number()))
    }

    /// The finding's notes, with the count of its repeats and where it is.
    pub fn notes(&self) -> impl Iterator<Item = Cow<'_, str>> {
        let repeats = (self.repeats > 0)
            .then(|| format!("the same holds in {}", words::count(self.repeats, "more place")).into());
        let location = self.location.as_ref().map(|location| format!("where: {location}").into());
        self.finding.notes.iter().map(|note| Cow::from(note.as_ref())).chain(repeats).chain(location)
    }
}

fn group(file: File, finding: &Finding) -> Group {
    (file, finding.rule.code, finding.habit.clone())
}

fn rank(finding: &Finding, owner: Owner, number: u32) -> Rank {
    (finding.severity, finding.place.entity().map(EntityId::local), owner, number)
}
