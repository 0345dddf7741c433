//! Keeps the instances that an IDS is about checked, and counts what each specification applies to.

use super::parts::read_all;
use super::{Derived, take_batch};
use crate::ids::{self, Specification, Subject};
use crate::model::{Model, Read, Reader, Readers};
use crate::rules::{Finding, SubjectCase};
use crate::step::EntityId;
use crate::workspace::dependencies::Dependencies;
use crate::workspace::findings::Owner;
use crate::workspace::{Settings, Use};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

/// A specification is named by its place in the settings.
pub struct Subjects {
    pub stale: BTreeSet<EntityId>,
    /// By the rank of the file, then by class.
    by_class: Vec<Vec<Vec<usize>>>,
    /// By the rank of the file, then by specification.
    counts: Vec<Vec<usize>>,
    applied: FxHashMap<EntityId, Vec<usize>>,
    reads: Dependencies,
}

impl Subjects {
    pub fn new(models: &[Model], specifications: &[Arc<Specification>]) -> Subjects {
        let mut subjects = Subjects {
            stale: BTreeSet::new(),
            by_class: models.iter().map(|model| ids::by_class(specifications, model.schema())).collect(),
            counts: vec![vec![0; specifications.len()]; models.len()],
            applied: FxHashMap::default(),
            reads: Dependencies::default(),
        };
        models.iter().for_each(|model| subjects.outdate_all(model));
        subjects
    }

    pub fn outdate_all(&mut self, model: &Model) {
        let by_class = &self.by_class[model.file.rank()];
        if by_class.iter().any(|places| !places.is_empty()) {
            let tracked = model
                .definitions()
                .filter(|it| by_class.get(it.class.index()).is_some_and(|places| !places.is_empty()));
            self.stale.extend(tracked.map(|definition| model.own(definition.id)));
        }
    }

    pub fn outdate(&mut self, model: &Model, read: Read) {
        if self.counts[model.file.rank()].is_empty() {
            return;
        }
        self.stale.extend(self.reads.readers(read));
        // A resource is not among its own reads.
        if let Read::Instance(id) = read
            && (self.applied.contains_key(&id) || !self.candidates(model, id).is_empty())
        {
            self.stale.insert(id);
        }
    }

    /// Each specification, and whether it applies to anything in a file.
    pub fn tally<'a>(&self, rank: usize, settings: &'a Settings) -> Vec<(&'a Specification, bool)> {
        settings
            .ids
            .iter()
            .zip(&self.counts[rank])
            .map(|(specification, &count)| (&**specification, count > 0))
            .collect()
    }

    fn candidates(&self, model: &Model, id: EntityId) -> &[usize] {
        model.class_of(id).map_or(&[], |class| &self.by_class[model.file.rank()][class.id.index()])
    }

    /// With the specifications that apply. One that damage may hide counts, so that the damage is the only finding.
    fn check(&self, reader: &Reader, id: EntityId, settings: &Settings) -> Option<(Vec<usize>, Vec<Finding>)> {
        let candidates = Some(self.candidates(reader.model, id)).filter(|places| !places.is_empty())?;
        let (subject, mut applied, mut findings) = (Subject::new(reader, reader.get(id)?), Vec::new(), Vec::new());
        for (place, specification) in candidates.iter().map(|&place| (place, &*settings.ids[place])) {
            let applies = specification.applies_to(&subject);
            applied.extend((applies != Ok(false)).then_some(place));
            if applies == Ok(true) {
                findings.extend(SubjectCase { subject: &subject, specification }.run());
            }
        }
        Some((applied, findings))
    }
}

impl Derived {
    pub(super) fn check_subjects(&mut self, readers: &mut [Readers], models: &[Model], settings: &Settings) {
        let subjects = &mut self.subjects;
        let ids = take_batch(&mut subjects.stale);
        self.work.subjects_checked += ids.len();
        let results = read_all(readers, &ids, |reader, id| subjects.check(reader, id, settings));
        for (&id, (result, reads)) in ids.iter().zip(results) {
            let (applied, findings) = result.and_then(Arc::into_inner).unwrap_or_default();
            let counts = &mut subjects.counts[id.file().rank()];
            subjects.applied.remove(&id).into_iter().flatten().for_each(|place| counts[place] -= 1);
            applied.iter().for_each(|&place| counts[place] += 1);
            if self.usage == Use::Editing {
                subjects.reads.set(id, &reads);
                subjects.applied.extend((!applied.is_empty()).then_some((id, applied)));
            }
            self.findings.set(Owner::Subject(id), findings, models, settings);
        }
    }
}
