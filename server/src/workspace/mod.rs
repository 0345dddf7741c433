//! Documents and their settings: what an edit invalidates, and the snapshots that are read meanwhile.

mod accepted;
mod baseline;
mod causes;
mod counts;
mod describe;
mod document;
pub mod federation;
mod findings;
mod fixes;
mod grid;
mod live;
mod lookup;
mod marks;
mod movement;
mod refresh;
mod renamed_keys;
mod setting_keys;
mod setting_uses;
mod settings;
mod settings_edits;
mod sizing;
mod spaces;
mod systems;
mod tags;

pub use baseline::Baseline;
pub use causes::{Cause, Importance};
pub use document::{Document, Edit, Snapshot, Use, Work};
pub use findings::Shown;
pub use fixes::Edits;
pub use grid::{NoInsertion, locate};
pub use live::{Checked, Handle, Listener, LiveDocument, Member, Source};
pub use marks::Marks;
pub use movement::Movement;
pub use settings::{BaseIri, Settings, SettingsError};
pub use settings_edits::SettingsChange;
