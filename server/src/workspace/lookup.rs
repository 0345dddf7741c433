//! Finds the instance that a user names.

use super::Snapshot;
use crate::base::words;
use crate::model::Model;
use crate::step::{EntityId, Key};

impl Snapshot {
    /// `name` is `141`, `#141`, `tank.ifc#141` or a GlobalId. A port stands for its element.
    pub fn element_named(&self, name: &str) -> Result<EntityId, String> {
        let found = self.instances_named(name);
        let owner = |&id: &EntityId| Some(self.parts.elements.get(id).or_else(|| self.parts.owner_of(id))?.id);
        match (&found.iter().filter_map(owner).collect::<Vec<_>>()[..], found.first()) {
            (&[element], _) => Ok(element),
            ([], None) => Err(format!("no instance has the id or GlobalId `{}`", words::excerpt(name, 80))),
            ([], Some(&id)) => {
                let class = self.model_of(id).class_of(id).map_or("unknown class", |class| class.name);
                Err(format!("{id} is an {class}, which is no part of a network"))
            }
            _ => {
                let choices: Vec<_> = found.iter().filter(|id| owner(id).is_some()).map(|id| id.to_string()).collect();
                Err(format!("several files have `{}`: name {}", words::excerpt(name, 80), words::list(&choices, "or")))
            }
        }
    }

    /// As the editor names it: a number is a [`Key`], and `#141` is in the file that had the focus.
    pub fn instance_in_editor(&self, name: &str) -> Option<EntityId> {
        let found = self.instances_named(name);
        let by_key = name.trim().parse().ok().and_then(|key| self.instance_with(Key(key)));
        by_key.or(found.iter().copied().find(|&id| self.model.holds(id))).or(found.first().copied())
    }

    pub fn instance_with(&self, key: Key) -> Option<EntityId> {
        let model = self.models.get(key.rank())?;
        model.definition(model.file.id(key.number())).map(|definition| definition.id)
    }

    /// At most one in each file.
    fn instances_named(&self, name: &str) -> Vec<EntityId> {
        let (file, own) = name.trim().rsplit_once('#').unwrap_or(("", name.trim()));
        let is_meant =
            |model: &&Model| file.is_empty() || [model.file.label(), model.file.path()].contains(&Some(file));
        let find = |model: &Model| {
            let by_number = || own.parse().ok().map(EntityId::new).filter(|&id| model.definition(id).is_some());
            model.first_with_global_id(own).or_else(by_number).map(|id| model.own(id))
        };
        self.models.iter().filter(is_meant).filter_map(find).collect()
    }
}
