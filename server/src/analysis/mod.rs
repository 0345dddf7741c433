//! Engineering analyses. They read the network and the tables, never STEP.
//!
//! Each of the [`disciplines`] is a demand model, a loss model and an acceptance rule on the one traversal in [`supply`],
//! and gives a [`NetworkResult`].

mod bound;
pub mod breaks;
mod by_size;
mod circumstances;
mod crossing;
pub mod direction;
mod discipline;
pub mod disciplines;
pub mod figure;
pub mod hydraulics;
mod index;
mod inputs;
mod layout;
mod load;
mod missing_input;
mod pressure;
pub mod reduction;
mod result;
pub mod sizing;
mod status;
mod step;
mod subgraph;
pub mod subnetwork;
mod supply;
pub mod systems;
mod tables;
mod terminal;
pub mod trace;
pub mod turn;
mod violation;
mod walk;
mod wording;

pub use bound::Bound;
pub use by_size::BySize;
pub use circumstances::Circumstances;
pub use discipline::{Analysis, Discipline};
pub use index::{SourceIndex, StepIndex};
pub use inputs::{GivenInputs, Inputs};
pub use layout::{Layout, StepField, TerminalField};
pub use missing_input::MissingInput;
pub use pressure::{Flow, PASCALS, PressureUnit};
pub use result::{NetworkResult, PathRow, Source, SourceKind, SourceRequirement, UnsuppliedTerminals};
pub use status::Status;
pub use step::{PathStep, PipeFlow};
pub use supply::PARALLEL_FROM;
pub use tables::Tables;
pub use terminal::Terminal;
pub use violation::{Fault, Violation};
pub use wording::{Presenter, Wording};
