//! Names an instance among all the files of a building.

use crate::step::StepId;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::num::NonZeroU32;

/// One file of a building, by its index there. A model that stands alone is the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
// Counted from one, so that an `Option<EntityRef>` is no larger than an `EntityRef`.
pub struct FileId(NonZeroU32);

/// They sort by file, then by id. It can be neither printed nor serialised: [`Labels`](super::Labels) knows how the reader
/// tells files apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EntityRef {
    pub file: FileId,
    pub id: StepId,
}

impl FileId {
    pub const FIRST: FileId = FileId(NonZeroU32::MIN);

    pub fn new(index: usize) -> FileId {
        FileId(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    pub const fn entity(self, id: StepId) -> EntityRef {
        EntityRef { file: self, id }
    }
}

impl EntityRef {
    pub const MIN: EntityRef = FileId::FIRST.entity(StepId::MIN);

    /// Comparing and hashing one number is quicker than two.
    fn as_one_number(self) -> u64 {
        u64::from(self.file.0.get()) << 32 | u64::from(self.id.number())
    }
}

impl Ord for EntityRef {
    fn cmp(&self, other: &EntityRef) -> Ordering {
        self.as_one_number().cmp(&other.as_one_number())
    }
}

impl PartialOrd for EntityRef {
    fn partial_cmp(&self, other: &EntityRef) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for EntityRef {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_one_number().hash(state);
    }
}
