//! Spaces are read when someone first asks for them, and kept until an edit touches one.

use super::Snapshot;
use crate::base::parallel;
use crate::model::EntityRef;
use crate::network::{Element, InSpace, Spaces};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Elements that share a reader, and with it the shapes of their types.
const BATCH: usize = 4096;

impl Snapshot {
    pub fn spaces(&self) -> &Spaces {
        self.spaces.get_or_init(|| Spaces::read(&self.models))
    }

    /// The spaces that an element is in or passes through, the one that it most belongs to first.
    pub fn spaces_of(&self, element: &Element) -> Vec<InSpace> {
        self.spaces().of(self.readers().of(element.id), element)
    }

    /// The same for every element that has any, on every core.
    pub fn spaces_by_element(&self) -> FxHashMap<EntityRef, Vec<InSpace>> {
        self.spaces_of_each(self.parts.elements.values().filter(|element| !element.role.is_structural()))
    }

    pub fn spaces_of_each<'a>(
        &self,
        elements: impl Iterator<Item = &'a Arc<Element>>,
    ) -> FxHashMap<EntityRef, Vec<InSpace>> {
        let spaces = self.spaces();
        if spaces.all.is_empty() {
            return FxHashMap::default();
        }
        let elements: Vec<_> = elements.collect();
        let batches: Vec<_> = elements.chunks(BATCH).collect();
        let found = parallel::map(batches.len(), 2, |batch| {
            let readers = self.readers();
            batches[batch]
                .iter()
                .map(|element| (element.id, spaces.of(readers.of(element.id), element)))
                .collect::<Vec<_>>()
        });
        found.into_iter().flatten().filter(|(_, spaces)| !spaces.is_empty()).collect()
    }
}
