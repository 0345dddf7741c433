//! Findings with their positions in the text.

use crate::model::Model;
use crate::rules::Severity;
use crate::step::{ColumnUnit, Position};
use crate::workspace::Shown;
use rayon::prelude::*;
use std::ops::Range;

pub struct Located {
    pub shown: Shown,
    pub range: Range<usize>,
    /// In characters.
    pub start: Position,
}

/// In text order.
pub fn locate(model: &Model, findings: Vec<Shown>) -> Vec<Located> {
    let mut located: Vec<Located> = findings.into_par_iter().map(|shown| locate_one(model, shown)).collect();
    located.sort_by_key(|located| (located.range.start, located.severity()));
    located
}

pub fn locate_one(model: &Model, shown: Shown) -> Located {
    let range = shown.finding.location.range(model).unwrap_or_default();
    Located { start: model.text.position(range.start, ColumnUnit::Character), range, shown }
}

impl Located {
    pub fn severity(&self) -> Severity {
        self.shown.finding.severity
    }
}
