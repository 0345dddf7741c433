//! What the keys of the settings match, kept as elements come and go.

use super::Settings;
use super::lookup::instances_named;
use super::setting_keys::{SettingKey, Subject};
use crate::analysis::disciplines::water::fixture_name;
use crate::model::{EntityRef, FileTable, Model};
use crate::network::{Element, Parts, Role};
use crate::rules::UnusedSetting;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Of the elements that share a Tag, so many are asked whether a setting fits them.
const MAX_PORTS_ASKED: usize = 64;

#[derive(Default)]
pub struct SettingUses {
    files: FileTable,
    /// By each name that the settings give an element: those that have it as their GlobalId or their Tag.
    holders: FxHashMap<String, BTreeSet<EntityRef>>,
    /// The keys of the `elements` tables.
    element_names: BTreeSet<String>,
    /// How many elements match each family, fixture and list of properties.
    matches: FxHashMap<Subject, usize>,
}

impl SettingUses {
    pub fn new(files: &FileTable, settings: &Settings) -> SettingUses {
        let of_services = settings.tables.inputs.iter().flat_map(|inputs| inputs.element_names());
        let element_names: BTreeSet<String> =
            settings.tables.water.elements.keys().chain(of_services).cloned().collect();
        let mut uses = SettingUses { files: files.clone(), ..SettingUses::default() };
        let mut names: Vec<&String> = element_names.iter().chain(settings.federation.links.as_flattened()).collect();
        for key in &settings.keys.watched {
            match &key.subject {
                Subject::Element(name) | Subject::Accepted(name) => names.push(name),
                subject => _ = uses.matches.insert(subject.clone(), 0),
            }
        }
        uses.holders = names.into_iter().map(|name| (name.clone(), BTreeSet::new())).collect();
        SettingUses { element_names, ..uses }
    }

    pub fn count(&mut self, element: &Element, is_added: bool) {
        for name in [&element.global_id, &element.tag].into_iter().flatten() {
            if let Some(holders) = self.holders.get_mut(name) {
                _ = if is_added { holders.insert(element.id) } else { holders.remove(&element.id) };
            }
        }
        if self.matches.is_empty() {
            return;
        }
        let family = element.family.as_ref().map(|family| Subject::Family(family.name.clone()));
        let fixture =
            fixture_name(element).filter(|_| element.role != Role::Segment).map(|own| Subject::Fixture(own.into()));
        let properties = element.added_properties.iter().map(|&input| Subject::Properties(input.into()));
        for subject in family.into_iter().chain(fixture).chain(properties) {
            if let Some(count) = self.matches.get_mut(&subject) {
                *count = if is_added { *count + 1 } else { *count - 1 };
            }
        }
    }

    /// The instances that a name in the settings stands for. A number is a Tag if an element has it, else a STEP id.
    pub fn named(&self, models: &[Model], name: &str) -> Vec<EntityRef> {
        match self.holders.get(name).filter(|holders| !holders.is_empty()) {
            Some(holders) => holders.iter().copied().take(MAX_PORTS_ASKED).collect(),
            None => instances_named(&self.files, models, name),
        }
    }

    /// The keys that name an element by its STEP id or by one of its ports, which the element cannot tell by itself.
    pub fn aliases(&self, models: &[Model], parts: &Parts) -> BTreeMap<EntityRef, Vec<String>> {
        let mut aliases: BTreeMap<EntityRef, Vec<String>> = BTreeMap::new();
        for name in self.element_names.iter().filter(|name| self.holders[*name].is_empty()) {
            if let [element] = self.elements_named(models, parts, name)[..] {
                aliases.entry(element.id).or_default().push(name.clone());
            }
        }
        aliases
    }

    pub fn unused(&self, models: &[Model], parts: &Parts, settings: &Settings) -> Vec<UnusedSetting> {
        let unused = |key: &SettingKey| {
            let reason = match &key.subject {
                Subject::Element(name) => self.misfit(models, parts, settings, key, name)?,
                Subject::Accepted(name) if name.contains('#') => {
                    self.named(models, name).is_empty().then_some(NAMES_NOTHING)?
                }
                Subject::Accepted(tag) => {
                    self.holders[tag].is_empty().then_some("names no GlobalId or Tag (a STEP id needs its #)")?
                }
                _ if self.matches[&key.subject] > 0 => return None,
                Subject::Family(_) => "is in the name of no element, or only of those that a longer name takes",
                Subject::Fixture(_) => "is the type of no fixture",
                Subject::Properties(_) => "lists no property that an element of that service has",
            };
            Some(UnusedSetting { path: key.path.clone(), line: key.line, reason })
        };
        settings.keys.watched.iter().filter_map(unused).collect()
    }

    fn elements_named<'a>(&self, models: &[Model], parts: &'a Parts, name: &str) -> Vec<&'a Element> {
        self.named(models, name).into_iter().filter_map(|id| Some(&**parts.element_or_owner(id)?)).collect()
    }

    /// Why a key of an `elements` table has no effect.
    fn misfit(
        &self,
        models: &[Model],
        parts: &Parts,
        settings: &Settings,
        key: &SettingKey,
        name: &str,
    ) -> Option<&'static str> {
        let elements = self.elements_named(models, parts, name);
        let section = key.path.split('.').next();
        let inputs = settings
            .tables
            .inputs
            .iter()
            .find(|inputs| Some(inputs.table.name) == section && inputs.table.rows().next().is_some());
        let misfit = |element: &&Element| match inputs {
            Some(inputs) => inputs.misfit(name, element),
            None => settings.tables.water.misfit(name, element),
        };
        match &elements[..] {
            [] if self.named(models, name).is_empty() => Some(NAMES_NOTHING),
            [] => Some("names an instance that is no part of a network"),
            [_, _, ..] if self.holders[name].is_empty() => {
                Some("is in several files: put the file's name before the #")
            }
            _ => elements.iter().map(misfit).collect::<Option<Vec<_>>>()?.pop(),
        }
    }
}

const NAMES_NOTHING: &str = "names no GlobalId, Tag or STEP id";
