//! What a kind of fact must say of itself to be listed in the table of facts.

use super::Derived;
use crate::model::{EntityRef, Model, Reader};
use crate::schema::Class;
use crate::workspace::Settings;
use std::fmt::Debug;

/// The implementing type holds whatever the kind keeps.
pub trait Kind: Default {
    type Fact: Send;

    /// What outdates every such fact of a file, since no read records it.
    const OUTDATED_BY: FileChange = FileChange::Frame;

    fn new(_models: &[Model], _settings: &Settings) -> Self {
        Self::default()
    }

    /// Whether it is read for every instance of a class. `Table::outdate` has it read for any other instance.
    fn is_about(&self, model: &Model, class: &Class) -> bool;

    /// The instance may be gone, or of another class by now. This runs on several threads.
    fn read(derived: &Derived, reader: &Reader, id: EntityRef, settings: &Settings) -> Option<Self::Fact>;

    /// Keeps the fact and, if it has changed, outdates what rests on it.
    fn store(derived: &mut Derived, id: EntityRef, fact: Option<Self::Fact>, models: &[Model], settings: &Settings);

    /// All that is kept, in an order that does not depend on the edits.
    fn stored(derived: &Derived) -> impl Iterator<Item = impl Debug>;
}

#[derive(Clone, Copy, PartialEq)]
pub enum FileChange {
    /// Its units, or its position among the other files.
    Frame,
    /// Which instances are its projects.
    Projects,
}
