//! What several rules have in common.

pub mod break_spots;
pub mod doubts;
pub mod implied;
pub mod sections;
pub mod violations;
