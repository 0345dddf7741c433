//! The cases of the rules on the grid and on what an IDS asks for.

use crate::grids::{Grid, Thresholds};
use crate::ids::{Specification, Subject};

/// It runs again when any column, wall, storey or axis moves.
pub struct GridCase<'a> {
    pub grid: &'a Grid,
    pub thresholds: &'a Thresholds,
}

/// An instance, and a specification that applies to it. It runs again when anything that it read changes.
pub struct SubjectCase<'a> {
    pub subject: &'a Subject<'a>,
    pub specification: &'a Specification,
}
