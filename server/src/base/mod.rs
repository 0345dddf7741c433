//! What every layer needs and that knows nothing of STEP or IFC.

pub mod allocator;
pub mod files;
pub mod keys;
mod narrow;
pub mod parallel;
pub mod search;
mod sorted;
pub mod words;

pub use narrow::Narrow;
pub use sorted::{Keyed, SharedMap, Sorted, sort};

/// A TOML file of tables/, built into the program and parsed where it is used.
macro_rules! table {
    ($name:literal) => {
        toml::from_str(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/tables/", $name)))
            .expect("the built-in table is valid")
    };
}

pub(crate) use table;
