//! Results as text for people and JSON for programs.
//!
//! Each format renders one file's part on its own, so that the model can be freed before the next is read.

pub mod cells;
mod escape;
mod files;
pub mod findings_json;
pub mod findings_text;
pub mod graph;
pub mod grids;
mod json;
mod located;
pub mod notices;
pub mod report;
pub mod spaces;
mod table;
pub mod trace;
pub mod view;

pub use files::Files;
pub use json::Lists;
pub use located::{Located, locate, locate_one};
