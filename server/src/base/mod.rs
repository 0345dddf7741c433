//! What every layer needs and that knows nothing of STEP or IFC.

pub mod allocator;
pub mod parallel;
mod sorted;
pub mod words;

pub use sorted::{Keyed, SharedMap, Sorted, sort};
