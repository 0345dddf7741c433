//! Editor features, as plain data.

mod attributes;
mod connections;
mod hover;
mod hydraulics;
mod markdown;
mod target;

pub use hover::hover;
pub use target::definition;
