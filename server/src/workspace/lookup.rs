//! Finds the instance that a user names.

use super::Snapshot;
use crate::analysis::trace::{Question, Trace, trace};
use crate::base::words;
use crate::model::{EntityRef, FileId, FileTable, Key, Model};
use crate::network::Medium;
use crate::step::StepId;
use std::collections::BTreeSet;

/// Of the elements that an ambiguous name may mean, so many are listed.
const MAX_CHOICES: usize = 8;

#[derive(Debug, thiserror::Error)]
pub enum LookupError {
    #[error("no instance has the id, GlobalId or Tag `{name}`")]
    NoInstance { name: String },
    #[error("{id} is an {class}, which is no part of a network")]
    NotInNetwork { id: String, class: &'static str },
    #[error("several files have `{name}`: name {}", words::list(choices, "or"))]
    InSeveralFiles { name: String, choices: Vec<String> },
    #[error("several elements have the id or Tag `{name}`: name {}", words::list(choices, "or"))]
    SeveralElements { name: String, choices: Vec<String> },
}

impl Snapshot {
    /// `None` if `from` is no element.
    pub fn trace(&self, from: EntityRef, question: Question) -> Option<Trace> {
        let mains: Vec<EntityRef> =
            self.results_around(from).iter().flat_map(|own| own.mains()).map(|main| main.id).collect();
        trace(&self.parts, from, question, self.labels(), |element| {
            let is_open_main = element.is_ductwork() && element.medium != Some(Medium::Drainage);
            mains.contains(&element.id) || is_open_main && self.settings.tables.is_declared_source(element)
        })
    }

    /// `name` is `141`, `#141`, `tank.ifc#141`, a GlobalId or a Tag. A port stands for its element.
    pub fn element_named(&self, name: &str) -> Result<EntityRef, LookupError> {
        let mut found = instances_named(&self.files, &self.models, name);
        found.extend(self.tagged(name));
        self.element_among(name, &found)
    }

    /// As [`Snapshot::element_named`], but `file` comes first, and a number may be a [`Key`].
    pub fn element_in_editor(&self, file: FileId, name: &str) -> Result<EntityRef, LookupError> {
        let found = self.instance_in_editor(file, name);
        match found.filter(|&id| self.parts.element_or_owner(id).is_some()) {
            Some(id) => self.element_among(name, &[id]),
            None => self.element_among(name, &Vec::from_iter(found.into_iter().chain(self.tagged(name)))),
        }
    }

    pub fn instance_in_editor(&self, file: FileId, name: &str) -> Option<EntityRef> {
        if let Some(entity) = name.trim().parse().ok().and_then(|key| Key(key).entity()) {
            return Some(self.models.get(entity.file.index())?.definition(entity)?.id);
        }
        instances_named(&self.files, &self.models, name).into_iter().min_by_key(|id| id.file != file)
    }

    fn element_among(&self, name: &str, found: &[EntityRef]) -> Result<EntityRef, LookupError> {
        let name = words::excerpt(name, 80);
        let owner = |&id: &EntityRef| Some(self.parts.element_or_owner(id)?.id);
        let elements = Vec::from_iter(found.iter().filter_map(owner).collect::<BTreeSet<_>>());
        match (&elements[..], found.first()) {
            (&[element], _) => Ok(element),
            ([], None) => Err(LookupError::NoInstance { name }),
            ([], Some(&id)) => {
                let class = self.model_of(id).class_of(id).map_or("unknown class", |class| class.name);
                Err(LookupError::NotInNetwork { id: self.labels().id(id), class })
            }
            _ => {
                let mut choices: Vec<String> =
                    elements.iter().take(MAX_CHOICES).map(|&id| self.labels().id(id)).collect();
                if elements.len() > MAX_CHOICES {
                    choices.push(format!("one of {} more", elements.len() - MAX_CHOICES));
                }
                if elements.iter().any(|id| id.file != elements[0].file) {
                    return Err(LookupError::InSeveralFiles { name, choices });
                }
                Err(LookupError::SeveralElements { name, choices })
            }
        }
    }

    fn tagged(&self, name: &str) -> impl Iterator<Item = EntityRef> {
        let tagged = self.parts.elements.values().filter(move |element| element.tag.as_deref() == Some(name.trim()));
        tagged.map(|element| element.id)
    }
}

/// By a GlobalId or a STEP id, so at most one in each file.
pub(super) fn instances_named(files: &FileTable, models: &[Model], name: &str) -> Vec<EntityRef> {
    let (file, own) = name.trim().rsplit_once('#').unwrap_or(("", name.trim()));
    let is_meant = |model: &&Model| {
        file.is_empty() || files.name(model.file).is_some_and(|name| name.label == file || name.path == file)
    };
    let find = |model: &Model| {
        let by_number =
            || own.parse().ok().map(|id| model.entity(StepId::new(id))).filter(|&id| model.definition(id).is_some());
        model.first_with_global_id(own).or_else(by_number)
    };
    models.iter().filter(is_meant).filter_map(find).collect()
}
