//! What every layer needs and that knows nothing of STEP or IFC.

pub mod allocator;
mod sorted;
pub mod words;

pub use sorted::{Keyed, SharedMap, Sorted, sort};
