//! Flow in pipes, for any fluid: sizes, friction, the losses of fittings and devices, and the flows in rings.

pub mod darcy;
mod friction;
mod gradient;
mod legs;
mod loss;
mod pipe;
mod rings;
mod tables;

pub use friction::{Fluid, Formula};
pub use legs::{LegFlow, is_one_way};
pub use loss::{LossLaw, LossModel, is_flush_valve};
pub use pipe::{MaterialGuess, NearestPipes, Pipe};
pub use rings::{ClosingLink, RingInputs, Rings};
pub use tables::{Hydraulics, equivalent_length_tables, equivalent_lengths};
