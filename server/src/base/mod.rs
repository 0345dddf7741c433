//! What every layer needs and that knows nothing of STEP or IFC.

pub mod allocator;
pub mod files;
#[cfg(test)]
pub mod generated;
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
        toml::from_str($crate::base::table_text!($name)).expect("the built-in table is valid")
    };
}

macro_rules! table_text {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/tables/", $name))
    };
}

pub(crate) use table;
pub(crate) use table_text;
