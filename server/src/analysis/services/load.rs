//! What the terminals ask for, added up toward the source.

use super::study::{Step, Terminal};
use crate::analysis::Gap;
use crate::analysis::supply::SupplyTree;
use crate::model::{Cause, Origin};
use crate::network::LOOKS_LIKE_FEET;
use rustc_hash::FxHashMap;

pub const DOUBTFUL_UNIT: &str = "has a flow or pressure in a doubtful unit: it has no measure type and looks like Revit's internal \
ft³/s or kg/(ft·s²), but is read in the file's units; set bare_numbers to \"revit\" or \"file\"";

/// What all the terminals beyond a point ask for. Each method gives the sums their meaning.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub sums: [f64; 6],
    /// The largest first sum of any one of them.
    pub largest: f64,
    /// What one of them lacks, and what is assumed of one.
    pub gap: Option<Gap>,
    pub assumption: Option<Origin>,
}

impl Load {
    /// The sums that are left out are zero.
    pub fn new(first: &[f64]) -> Load {
        let sums = std::array::from_fn(|place| first.get(place).copied().unwrap_or(0.0));
        Load { sums, largest: sums[0], gap: None, assumption: None }
    }

    /// With what the terminal lacks and assumes.
    pub fn of(terminal: &mut Terminal, sums: &[f64]) -> Load {
        let assumption = terminal.figures.origins().find(|origin| origin.assumption().is_some());
        if terminal.figures.origins().any(|origin| origin == LOOKS_LIKE_FEET) {
            terminal.lacks(DOUBTFUL_UNIT);
        }
        Load { gap: terminal.gaps.first().copied(), assumption, ..Load::new(sums) }
    }

    pub fn is_idle(&self) -> bool {
        self.sums[0] <= 0.0 && self.gap.is_none()
    }

    /// Its figures are no lower bound.
    pub fn is_doubtful(&self) -> bool {
        self.gap.is_some_and(is_doubtful)
    }

    fn add(&mut self, other: Load, times: f64) {
        self.sums.iter_mut().zip(other.sums).for_each(|(sum, more)| *sum += times * more);
        self.largest = self.largest.max(other.largest);
        self.gap = other.gap.filter(|_| !self.is_doubtful()).or(self.gap);
        self.assumption = other.assumption.or(self.assumption);
    }
}

fn is_doubtful(gap: Gap) -> bool {
    gap.reason.cause == Cause::Other(DOUBTFUL_UNIT)
}

/// A terminal that is reached twice counts once from where its two ways part.
pub fn add_up(tree: &SupplyTree, mut loads: Vec<Load>) -> Vec<Load> {
    let (mut last_visits, own) = (FxHashMap::default(), loads.clone());
    for (index, visit) in tree.visits.iter().enumerate().filter(|(_, visit)| !visit.element.is_ductwork()) {
        if let Some(earlier) = last_visits.insert(visit.element.id, index) {
            let mut above = std::iter::successors(Some(index), |&visit| Some(tree.visits[visit].feed?.parent));
            above
                .find(|&visit| tree.feeds(visit, earlier))
                .into_iter()
                .for_each(|fork| loads[fork].add(own[index], -1.0));
        }
    }
    for (index, visit) in tree.visits.iter().enumerate().rev() {
        if let Some(feed) = visit.feed {
            let below = loads[index];
            loads[feed.parent].add(below, 1.0);
        }
    }
    loads
}

impl Terminal {
    pub(super) fn is_doubtful(&self) -> bool {
        self.gaps.iter().copied().any(is_doubtful)
    }
}

impl Step {
    pub(super) fn has_doubtful_flow(&self) -> bool {
        self.gaps.iter().copied().any(is_doubtful)
    }
}
