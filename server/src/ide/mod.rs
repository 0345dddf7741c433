//! Editor features, as plain data.

mod argument;
mod attributes;
mod completion;
mod connections;
mod excerpt;
mod folding;
mod hierarchy;
mod hints;
mod hover;
mod hydraulics;
mod lenses;
mod markdown;
mod outline;
mod references;
mod rename;
mod search;
mod services;
mod skeleton;
mod symbol;
mod target;
mod tokens;
mod whereabouts;

pub use argument::signature;
pub use completion::{CandidateKind, Completions, completions};
pub use folding::{FoldKind, folds};
pub use hierarchy::{Relation, Step, Towards, hierarchy_root, steps};
pub use hints::{HintKind, hints};
pub use hover::hover;
pub use lenses::lenses;
pub use outline::outline;
pub use references::{highlights, references};
pub use rename::{renamable, rename};
pub use search::search;
pub use symbol::{Symbol, SymbolKind};
pub use target::definition;
pub use tokens::{TokenKind, tokens};
