//! A document's findings, kept so that replacing one owner's and picking the most severe are both cheap.

use super::Settings;
use crate::base::words;
use crate::grids::GridLocation;
use crate::model::{Assumption, EntityRef, FileId, FileTable, Model};
use crate::network::NetworkId;
use crate::rules::{Finding, Impact, Kinship, Note, Severity};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

/// The case whose check made a finding. It need not be what the finding is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Owner {
    File(FileId),
    Instance(EntityRef),
    Port(EntityRef),
    Element(EntityRef),
    Network(NetworkId),
    /// The subnetworks of a network that no source reaches.
    Breaks(NetworkId),
    System(EntityRef),
    Grid,
    Subject(EntityRef),
}

/// The file that it is in, a rule's code, and what it has in common with the others of its group.
type Group = (FileId, &'static str, Kinship);
type Rank = (Severity, Option<EntityRef>, Owner, u32);
type Ranked = BTreeMap<Rank, Arc<Finding>>;

/// So many findings that say the same are one fault of the exporter's. Open ends are each worth a look for longer.
const ALIKE_FROM: usize = 3;
const ALIKE_IN_NETWORK_FROM: usize = 5;
/// For each cause that may be listed, so many of their other occurrences may be.
const OCCURRENCES_A_CAUSE: usize = 5;

pub struct Findings {
    files: FileTable,
    by_owner: FxHashMap<Owner, Vec<Arc<Finding>>>,
    groups: BTreeMap<Group, Ranked>,
}

/// A finding as the user gets it.
#[derive(Clone)]
pub struct Shown {
    pub finding: Arc<Finding>,
    pub file: FileId,
    /// How many more statements have the same habit.
    pub repeats: usize,
    /// How many findings of its rule were left out after this one.
    pub omitted: usize,
    /// Only for a finding on the services, near a grid.
    pub grid_location: Option<GridLocation>,
    /// Of its element, where that shares its Tag with others.
    pub global_id: Option<String>,
    /// The same for the findings of a file that have one cause.
    pub(super) kin: Option<usize>,
    /// How many of those were left out.
    pub unlisted: usize,
    /// Of the entry for a cause: how many more findings say the same, or how many elements its type object has.
    pub alike: usize,
    pub occurrences: usize,
    /// Another entry stands for it.
    pub is_occurrence: bool,
}

impl Owner {
    fn file_of(self, finding: &Finding) -> FileId {
        match self {
            Owner::File(file) => file,
            Owner::Grid => finding.location.entity().map_or(FileId::FIRST, |entity| entity.file),
            Owner::Instance(id) | Owner::System(id) | Owner::Subject(id) => id.file,
            Owner::Port(id) | Owner::Element(id) | Owner::Network(NetworkId(id)) | Owner::Breaks(NetworkId(id)) => {
                finding.location.entity().unwrap_or(id).file
            }
        }
    }
}

impl Findings {
    pub fn new(files: &FileTable) -> Findings {
        Findings { files: files.clone(), by_owner: FxHashMap::default(), groups: BTreeMap::new() }
    }

    pub fn set(&mut self, owner: Owner, findings: Vec<Finding>, models: &[Model], settings: &Settings) {
        let group = |finding: &Finding| group(owner.file_of(finding), finding);
        for (finding, number) in self.by_owner.remove(&owner).into_iter().flatten().zip(0..) {
            if let Entry::Occupied(mut ranked) = self.groups.entry(group(&finding)) {
                ranked.get_mut().remove(&rank(&finding, owner, number));
                if ranked.get().is_empty() {
                    ranked.remove();
                }
            }
        }
        let graded = findings.into_iter().filter_map(|mut finding| {
            finding.severity = settings.severities.get(finding.rule.code).copied().unwrap_or(Some(finding.severity))?;
            let file = owner.file_of(&finding);
            (!settings.accepted.holds(&finding, &models[file.index()], self.files.labels())).then(|| Arc::new(finding))
        });
        let findings: Vec<Arc<Finding>> = graded.collect();
        for (finding, number) in findings.iter().zip(0..) {
            self.groups.entry(group(finding)).or_default().insert(rank(finding, owner, number), finding.clone());
        }
        if !findings.is_empty() {
            self.by_owner.insert(owner, findings);
        }
    }

    /// In one file: the first of each habit, and the findings of up to `limit` other causes of each rule, the most
    /// severe first.
    pub fn shown(&self, model: &Model, limit: usize) -> Vec<Shown> {
        let (truncated, file) = (model.header.truncated, model.file);
        // What is wrong with the instance that the file ends in is that the file ends.
        let cut =
            truncated.then(|| model.text.statements().last()?.id).flatten().map(|id| Owner::Instance(model.entity(id)));
        let is_told = |((_, _, owner, _), finding): &(&Rank, &Arc<Finding>)| {
            Some(*owner) != cut && !(truncated && finding.rule.needs_whole_file)
        };
        let groups: Vec<_> = self.groups.iter().filter(|(group, _)| group.0 == file).collect();
        let mut shown = Vec::new();
        for of_rule in groups.chunk_by(|a, b| a.0.1 == b.0.1) {
            // The first finding of each cause, and its group if that is all one cause.
            let (mut causes, mut total) = (Vec::new(), 0);
            for &((_, _, kinship), ranked) in of_rule {
                let mut told = ranked.iter().filter(is_told).peekable();
                let Some(&(rank, first)) = told.peek() else { continue };
                match kinship {
                    Kinship::Habit(_) => {
                        shown.push(Shown { repeats: ranked.len() - 1, ..Shown::new(first, file) });
                        continue;
                    }
                    _ if is_one_cause(kinship, first, ranked.len()) => causes.push((rank, first, Some(ranked))),
                    _ => causes.extend(told.take(limit).map(|(rank, finding)| (rank, finding, None))),
                }
                total += ranked.len();
            }
            causes.sort_unstable_by_key(|cause| cause.0);
            let is_capped = causes.len() >= limit;
            let (mut room, mut last) = (limit.saturating_mul(OCCURRENCES_A_CAUSE), None);
            for (_, first, kin) in causes.into_iter().take(limit) {
                let lead = *last.insert(shown.len());
                shown.push(Shown { kin: kin.map(|_| lead), ..Shown::new(first, file) });
                let others = kin.into_iter().flatten().filter(is_told).skip(1).take(room);
                shown.extend(others.map(|(_, finding)| Shown { kin: Some(lead), ..Shown::new(finding, file) }));
                let (count, listed) = (kin.map_or(1, Ranked::len), shown.len() - lead);
                shown[lead].unlisted = if listed > room { count - listed } else { 0 };
                (room, total) = (room - (listed - 1), total - count);
            }
            if let Some(last) = last.filter(|_| is_capped) {
                shown[last].omitted = total;
            }
        }
        shown
    }

    /// With one for each habit, in the order of their ids.
    pub fn of_rule(&self, file: FileId, code: &'static str, limit: usize) -> Vec<Arc<Finding>> {
        let groups = self.groups.iter().filter(|(group, _)| (group.0, group.1) == (file, code));
        let max = |kinship: &Kinship| if matches!(kinship, Kinship::Habit(_)) { 1 } else { limit };
        let mut all: Vec<_> = groups.flat_map(|((_, _, kinship), ranked)| ranked.iter().take(max(kinship))).collect();
        all.sort_unstable_by_key(|(rank, _)| *rank);
        all.into_iter().take(limit).map(|(_, finding)| finding.clone()).collect()
    }

    /// The findings that the entry on a type object stands for.
    pub fn of_type_object(
        &self,
        file: FileId,
        code: &'static str,
        type_object: EntityRef,
    ) -> impl Iterator<Item = &Arc<Finding>> {
        self.groups.get(&(file, code, Kinship::Cause(type_object))).into_iter().flat_map(Ranked::values)
    }

    /// A finding and, if it is a habit, all its repeats.
    pub fn with_repeats<'a>(&'a self, file: FileId, finding: &'a Arc<Finding>) -> Vec<&'a Arc<Finding>> {
        let all = finding.habit.as_ref().and_then(|_| self.groups.get(&group(file, finding)));
        all.map_or(vec![finding], |ranked| ranked.values().collect())
    }
}

impl Shown {
    fn new(finding: &Arc<Finding>, file: FileId) -> Shown {
        Shown {
            finding: finding.worded().clone(),
            file,
            repeats: 0,
            omitted: 0,
            grid_location: None,
            global_id: None,
            kin: None,
            unlisted: 0,
            alike: 0,
            occurrences: 0,
            is_occurrence: false,
        }
    }

    pub fn severity(&self) -> Severity {
        if self.is_occurrence { Severity::Hint } else { self.finding.severity }
    }

    /// Whether the same finding is shown in the same words.
    pub fn reads_as(&self, other: &Shown) -> bool {
        let counts = |own: &Shown| (own.repeats, own.alike, own.occurrences, own.is_occurrence);
        counts(self) == counts(other)
            && (&self.grid_location, &self.global_id) == (&other.grid_location, &other.global_id)
    }

    /// What it is on.
    pub fn entity(&self) -> Option<EntityRef> {
        self.finding.location.entity()
    }

    /// The finding's notes, with the count of its repeats and where it is.
    pub fn notes(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.notes_with(|_| true)
    }

    /// Without the assumptions that `is_told` refuses.
    pub fn notes_with(&self, mut is_told: impl FnMut(Assumption) -> bool) -> impl Iterator<Item = Cow<'_, str>> {
        let repeats = match (self.occurrences, self.repeats + self.alike) {
            (0, 0) => None,
            (0, more) => Some(format!("the same holds in {}", words::count(more, "more place"))),
            (elements, _) => Some(format!("that one edit mends all {elements} elements of this type")),
        };
        let global_id = self
            .global_id
            .as_ref()
            .map(|id| format!("other elements have the same Tag; its GlobalId is {}", words::excerpt(id, 40)));
        let location = self.grid_location.as_ref().map(|location| format!("where: {location}"));
        let own = self.finding.notes.iter().filter(move |note| match note {
            Note::Text(_) => true,
            Note::Assumed(assumption) => is_told(*assumption),
        });
        own.map(Note::text).chain([repeats, global_id, location].into_iter().flatten().map(Cow::from))
    }
}

fn is_one_cause(kinship: &Kinship, first: &Finding, count: usize) -> bool {
    match kinship {
        Kinship::Habit(_) | Kinship::Cause(_) => true,
        Kinship::Wording(..) if first.impact() <= Impact::Connection => count >= ALIKE_IN_NETWORK_FROM,
        Kinship::Wording(..) => count >= ALIKE_FROM,
        Kinship::None => false,
    }
}

fn group(file: FileId, finding: &Finding) -> Group {
    (file, finding.rule.code, finding.kinship())
}

fn rank(finding: &Finding, owner: Owner, number: u32) -> Rank {
    (finding.severity, finding.location.entity(), owner, number)
}
