//! The network view: its data, and the page that holds it.
//!
//! `page.html` is built from vscode-extension/viewer, whose `scene.ts` declares the same data for the other side.

mod groups;
mod heads;
mod links;
mod page;
mod scene;
mod services;
mod subject;
mod summary;

pub use page::page;
pub use scene::scene;
pub use subject::{element_behind, is_drawn};
pub use summary::{LISTED, summary};

use crate::base::words;

/// To a tenth of a millimetre, which is finer than any drawing and keeps the data short.
fn rounded(metres: f64) -> f64 {
    (metres * 1e4).round() / 1e4 + 0.0
}

/// Text from a model, cut to what a label can hold.
fn short(text: &str) -> String {
    words::excerpt(text, 120)
}
