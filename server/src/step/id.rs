//! The id of an instance, which in a federation also says what file it is in.

use super::limits;
use std::cell::Cell;
use std::fmt;
use std::num::NonZeroU64;
use std::sync::{PoisonError, RwLock};

/// The number in `#12`, with its [`File`] in the upper half. Ids sort by file, then by number.
///
/// What is read from a text has no file. A model answers in the ids that it is asked in, so the ports and elements of a
/// federation carry their file in every id that they hold, and make one graph.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntityId(NonZeroU64);

/// One file of a federation: its rank there, above the place of its names in [`NAMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct File(u32);

/// An id as one number that no other file of the federation has: `#141` of the second file is 20,000,000,141.
/// In a model that stands alone, it is the id itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Key(pub u64);

/// The path and the label of each file that has been federated. They are kept so that any id can print itself.
static NAMES: RwLock<Vec<[&str; 2]>> = RwLock::new(Vec::new());

thread_local! {
    static WRITES_KEYS: Cell<bool> = const { Cell::new(false) };
}

impl EntityId {
    pub const MIN: EntityId = EntityId::new(0);

    pub const fn new(number: u32) -> EntityId {
        File::ALONE.id(number)
    }

    /// Reads digits, passing over the separators of `4,512`. `None` past [`limits::ID`].
    pub fn from_digits(digits: &[u8]) -> Option<EntityId> {
        let mut id = 0u64;
        for digit in digits.iter().filter(|byte| byte.is_ascii_digit()) {
            id = id * 10 + u64::from(digit - b'0');
            if id > u64::from(limits::ID) {
                return None;
            }
        }
        Some(EntityId::new(id as u32))
    }

    /// As it is written in its file. Another file of the federation may have it too: see [`EntityId::key`].
    pub fn number(self) -> u32 {
        self.0.get() as u32
    }

    pub fn file(self) -> File {
        File((self.0.get() >> 32) as u32)
    }

    /// Without its file, as that file's text has it.
    pub fn local(self) -> EntityId {
        EntityId::new(self.number())
    }

    pub fn key(self) -> Key {
        let place = if self.file() == File::ALONE { 0 } else { self.file().rank() as u64 + 1 };
        Key(place * Key::PER_FILE + u64::from(self.number()))
    }

    /// The path of its file, which for a model that stands alone is `own`.
    pub fn path_or(self, own: &str) -> &str {
        self.file().path().unwrap_or(own)
    }
}

impl Key {
    const PER_FILE: u64 = 10_000_000_000;

    /// While `write` runs, every id is serialised as its key: for the view, which needs one number for each thing.
    pub fn for_every_id<T>(write: impl FnOnce() -> T) -> T {
        let before = WRITES_KEYS.replace(true);
        let written = write();
        WRITES_KEYS.set(before);
        written
    }

    /// The rank of its file, if it names one, and the id there.
    pub fn split(self) -> Option<(Option<usize>, EntityId)> {
        let rank = usize::try_from(self.0 / Key::PER_FILE).ok()?.checked_sub(1);
        Some((rank, EntityId::new((self.0 % Key::PER_FILE).try_into().ok()?)))
    }
}

impl File {
    /// Of a model that is in no federation.
    pub const ALONE: File = File(1);
    const NAME_BITS: u32 = 22;
    const FIRST_NAME: u32 = 2;

    /// `rank` is below [`limits::FEDERATED_FILES`]. `label` is what messages call it.
    pub fn new(rank: usize, path: &str, label: &str) -> File {
        let mut names = NAMES.write().unwrap_or_else(PoisonError::into_inner);
        let place = names.iter().position(|known| *known == [path, label]).unwrap_or_else(|| {
            names.push([path, label].map(|name| &*name.to_owned().leak()));
            names.len() - 1
        });
        File((rank as u32) << File::NAME_BITS | (place as u32 + File::FIRST_NAME))
    }

    pub const fn id(self, number: u32) -> EntityId {
        EntityId(NonZeroU64::new((self.0 as u64) << 32 | number as u64).expect("no file is zero"))
    }

    /// Its place among the files of its federation; 0 if it stands alone.
    pub fn rank(self) -> usize {
        (self.0 >> File::NAME_BITS) as usize
    }

    /// As the user gave it; in the editor, a URI. `None` if it stands alone.
    pub fn path(self) -> Option<&'static str> {
        self.names().map(|[path, _]| path)
    }

    /// Its name, with as many folders as tell it from the others.
    pub fn label(self) -> Option<&'static str> {
        self.names().map(|[_, label]| label)
    }

    /// `text` as it is told within this file, where `own.ifc#12` is `#12`. `None` if that is no different.
    pub fn told_within(self, text: &str) -> Option<String> {
        let label = self.label()?;
        let names = NAMES.read().unwrap_or_else(PoisonError::into_inner);
        let (mut told, mut copied) = (String::new(), 0);
        for (hash, _) in text.match_indices('#') {
            let before = &text[copied..hash];
            let is_anothers = || names.iter().any(|[_, other]| other.len() > label.len() && before.ends_with(other));
            if before.ends_with(label) && text[hash + 1..].starts_with(|c: char| c.is_ascii_digit()) && !is_anothers() {
                told += &before[..before.len() - label.len()];
                copied = hash;
            }
        }
        (copied > 0).then(|| told + &text[copied..])
    }

    fn names(self) -> Option<[&'static str; 2]> {
        let place = (self.0 % (1 << File::NAME_BITS)).checked_sub(File::FIRST_NAME)?;
        NAMES.read().unwrap_or_else(PoisonError::into_inner).get(place as usize).copied()
    }
}

/// `#12`, or in a federation `tank.ifc#12`.
impl fmt::Display for EntityId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}#{}", self.file().label().unwrap_or_default(), self.number())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for EntityId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The number alone, so a row that holds an id needs a `file` beside it.
impl serde::Serialize for EntityId {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(if WRITES_KEYS.get() { self.key().0 } else { self.number().into() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_names_every_file_but_its_own() {
        let [water, hot] = [(0, "water.ifc"), (1, "hot water.ifc")].map(|(rank, name)| File::new(rank, name, name));
        let message = format!("{} meets {} (water.ifc#L3)", water.id(7), hot.id(7));
        assert_eq!(water.told_within(&message).unwrap(), "#7 meets hot water.ifc#7 (water.ifc#L3)");
        assert_eq!(hot.told_within(&message).unwrap(), "water.ifc#7 meets #7 (water.ifc#L3)");
    }
}
