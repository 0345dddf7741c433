//! Documents and their settings: what an edit invalidates, and the snapshots that are read meanwhile.

mod dependencies;
mod document;
mod findings;
mod live;
mod movement;
mod refresh;
mod settings;

pub use document::{Document, Edit, Snapshot, Use, Work};
pub use findings::Shown;
pub use live::{Handle, Listener, LiveDocument};
pub use movement::Movement;
pub use settings::{Settings, SettingsError};
