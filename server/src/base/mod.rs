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
