//! The network view: its data, and the page that holds it.
//!
//! `page.html` is built from vscode-extension/viewer, whose `generated.ts` is made from the types here.

mod groups;
mod links;
mod page;
mod results;
mod scene;
mod subject;
mod summary;

pub use page::page;
#[cfg(test)]
pub use scene::Scene;
pub use scene::scene;
pub use subject::{element_behind, is_drawn};
pub use summary::{LISTED, Summary, summary};

use crate::base::words;

/// To a tenth of a millimetre, which is finer than any drawing and keeps the data short.
fn rounded(metres: f64) -> f64 {
    (metres * 1e4).round() / 1e4 + 0.0
}

/// Text from a model, cut to what a label can hold.
fn short(text: &str) -> String {
    words::excerpt(text, 120)
}
