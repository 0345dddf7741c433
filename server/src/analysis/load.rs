//! What the terminals ask for, added up toward the source.

use super::index::VisitIndex;
use super::supply::SupplyTree;
use super::{Bound, MissingInput, Terminal};
use crate::model::Origin;
use rustc_hash::FxHashMap;

/// A discipline's own measure of what terminals ask for.
pub trait Demand: Copy + Default {
    /// `times` is 1, or -1 to take back what was counted twice.
    fn add(&mut self, other: &Self, times: f64);

    fn is_nothing(&self) -> bool;
}

/// What all the terminals beyond a point ask for.
#[derive(Clone, Copy, Default)]
pub struct Load<D> {
    pub demand: D,
    /// What one of them lacks, and what is assumed of one.
    pub missing: Option<MissingInput>,
    pub assumption: Option<Origin>,
}

/// A flow in L/s.
impl Demand for f64 {
    fn add(&mut self, other: &f64, times: f64) {
        *self += times * other;
    }

    fn is_nothing(&self) -> bool {
        *self <= 0.0
    }
}

impl<D: Demand> Load<D> {
    pub fn new(demand: D) -> Load<D> {
        Load { demand, missing: None, assumption: None }
    }

    /// With what the terminal assumes so far.
    pub fn of(terminal: &Terminal, demand: D) -> Load<D> {
        let assumption = terminal.figures.origins().find(|origin| origin.assumption().is_some());
        Load { assumption, ..Load::new(demand) }
    }

    pub fn is_idle(&self) -> bool {
        self.demand.is_nothing() && self.missing.is_none()
    }

    /// Of the flow, and of all that rises with it.
    pub fn bound(&self) -> Bound {
        self.missing.map_or(Bound::Exact, |missing| missing.bound())
    }

    fn add(&mut self, other: &Load<D>, times: f64) {
        self.demand.add(&other.demand, times);
        let doubt = self.missing.filter(|missing| missing.bound() == Bound::Neither);
        self.missing = doubt.or(other.missing).or(self.missing);
        self.assumption = other.assumption.or(self.assumption);
    }
}

/// From each visit's own load to that of all that it feeds. A terminal that is reached twice counts once from where its
/// two ways part.
pub fn add_up<D: Demand>(tree: &SupplyTree, mut loads: Vec<Load<D>>) -> Vec<Load<D>> {
    let (mut last_visits, own) = (FxHashMap::<_, VisitIndex>::default(), loads.clone());
    for (index, visit) in tree.iter().filter(|(_, visit)| !visit.element.is_ductwork()) {
        let earlier = last_visits.insert(visit.element.id, index);
        if let Some(fork) = earlier.and_then(|earlier| tree.fork(index, earlier)) {
            loads[fork].add(&own[index], -1.0);
        }
    }
    for (index, feed) in tree.feeds().rev() {
        let below = loads[index];
        loads[feed.parent].add(&below, 1.0);
    }
    loads
}
