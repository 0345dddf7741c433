//! Editor features, as plain data.

mod attributes;
mod completion;
mod connections;
mod hover;
mod hydraulics;
mod markdown;
mod references;
mod target;

pub use completion::{CandidateKind, Completions, completions};
pub use hover::hover;
pub use references::references;
pub use target::definition;
