//! The instances that an IDS is about as facts, and how many each specification applies to.

use super::Derived;
use super::kind::{FileChange, Kind};
use crate::ids::{self, Specification, Subject};
use crate::model::{EntityRef, Model, Reader};
use crate::rules::{Finding, SubjectCase};
use crate::schema::Class;
use crate::workspace::findings::Owner;
use crate::workspace::{Settings, Use};
use rustc_hash::FxHashMap;
use std::fmt::Debug;

/// A specification is named by its index in the settings.
#[derive(Default)]
pub struct Subjects {
    /// The specifications that may apply, by the rank of the file and then by class.
    by_class: Vec<Vec<Vec<usize>>>,
    /// By the rank of the file, then by specification.
    counts: Vec<Vec<usize>>,
    /// Only for editing, which has to take a subject out of the counts again.
    applied: FxHashMap<EntityRef, Vec<usize>>,
}

#[derive(Default)]
pub struct CheckedSubject {
    /// One that damage may hide counts, so that the damage is the only finding.
    applied: Vec<usize>,
    findings: Vec<Finding>,
}

impl Kind for Subjects {
    type Fact = CheckedSubject;

    const OUTDATED_BY: FileChange = FileChange::Projects;

    fn new(models: &[Model], settings: &Settings) -> Subjects {
        Subjects {
            by_class: models.iter().map(|model| ids::by_class(&settings.ids, model.schema())).collect(),
            counts: vec![vec![0; settings.ids.len()]; models.len()],
            applied: FxHashMap::default(),
        }
    }

    fn is_about(&self, model: &Model, class: &Class) -> bool {
        !self.candidates(model, class).is_empty()
    }

    fn read(derived: &Derived, reader: &Reader, id: EntityRef, settings: &Settings) -> Option<CheckedSubject> {
        let candidates = derived.facts.subjects.kind.candidates(reader.model, reader.model.class_of(id)?);
        if candidates.is_empty() {
            return None;
        }
        let (subject, mut checked) = (Subject::new(reader, reader.get(id)?), CheckedSubject::default());
        for &index in candidates {
            let specification = &*settings.ids[index];
            let applies = specification.applies_to(&subject);
            if applies != Ok(false) {
                checked.applied.push(index);
            }
            if applies == Ok(true) {
                checked.findings.extend(SubjectCase { subject: &subject, specification }.run(&derived.files));
            }
        }
        (!checked.applied.is_empty()).then_some(checked)
    }

    fn store(
        derived: &mut Derived,
        id: EntityRef,
        fact: Option<CheckedSubject>,
        models: &[Model],
        settings: &Settings,
    ) {
        derived.work.subjects_checked += 1;
        let CheckedSubject { applied, findings } = fact.unwrap_or_default();
        let subjects = &mut derived.facts.subjects.kind;
        let counts = &mut subjects.counts[id.file.index()];
        for index in subjects.applied.remove(&id).unwrap_or_default() {
            counts[index] -= 1;
        }
        for &index in &applied {
            counts[index] += 1;
        }
        if derived.usage == Use::Editing && !applied.is_empty() {
            subjects.applied.insert(id, applied);
        }
        derived.findings.set(Owner::Subject(id), findings, models, settings);
    }

    fn stored(derived: &Derived) -> impl Iterator<Item = impl Debug> {
        derived.facts.subjects.kind.counts.iter()
    }
}

impl Subjects {
    /// Each specification, and whether it applies to anything in a file.
    pub fn tally<'a>(&self, rank: usize, settings: &'a Settings) -> Vec<(&'a Specification, bool)> {
        let counted = settings.ids.iter().zip(&self.counts[rank]);
        counted.map(|(specification, &count)| (&**specification, count > 0)).collect()
    }

    fn candidates(&self, model: &Model, class: &Class) -> &[usize] {
        &self.by_class[model.file.index()][class.id.index()]
    }
}
