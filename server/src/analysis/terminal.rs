//! What a discipline finds for one terminal.

use super::figure::Figures;
use super::{MissingInput, Status, StepIndex, Violation};
use crate::model::Cause;
use crate::network::{Element, Side};
use smallvec::SmallVec;
use std::sync::Arc;

#[derive(Debug, PartialEq)]
pub struct Terminal {
    pub element: Arc<Element>,
    pub status: Status,
    pub figures: Figures,
    /// These come before those of its path.
    pub missing: Vec<MissingInput>,
    /// The steps that end at it: the one that it is judged by, and for a circuit that of the return side.
    pub ends: SmallVec<[StepIndex; 2]>,
    pub side: Option<Side>,
    /// No other terminal of its fan or pump loses more.
    pub is_index: bool,
    /// The board that it is nearest to, or the fan or pump that drives it.
    pub served_by: Option<Arc<Element>>,
    pub violation: Option<Violation>,
}

impl Terminal {
    pub(super) fn new(element: &Arc<Element>) -> Terminal {
        let (figures, missing, ends, side, is_index, served_by, violation) = Default::default();
        let (element, status) = (element.clone(), Status::Unknown);
        Terminal { element, status, figures, missing, ends, side, is_index, served_by, violation }
    }

    /// The step that it is judged by. `None` if nothing reaches it.
    pub fn end(&self) -> Option<StepIndex> {
        self.ends.first().copied()
    }

    /// What it lacks has a finding of its own.
    pub fn is_damaged(&self) -> bool {
        self.missing.iter().any(|missing| missing.reason.is_damage())
    }

    pub(super) fn lacks(&mut self, cause: impl Into<Cause>) {
        self.missing.push(MissingInput::of(&self.element, cause));
    }
}
