//! What the sources of a service do and do not reach. The search for [breaks](super::breaks) holds these against each other.

use crate::model::EntityRef;
use crate::network::{Element, Medium};
use std::sync::Arc;

pub struct Subnetwork {
    pub medium: Medium,
    pub standing: Standing,
    /// What feeds or drains it; where one side of a circuit is cut off, the heat source on the other.
    pub source: Option<Arc<Element>>,
    /// The elements that conduct the medium, in joined lots. A circuit's supply and its return are two.
    pub runs: Vec<Vec<EntityRef>>,
    /// By ascending id. One that is fed lists none.
    pub terminals: Vec<Arc<Element>>,
    /// Of runs that reach no source: the elements at which they are likeliest to have been meant to.
    pub last_elements: Vec<Arc<Element>>,
    /// Of a heating or cooling circuit: the elements at which it may enter and leave the model.
    pub open_mains: Vec<EntityRef>,
    /// A check valve or pump that a supply reaches only from its outlet.
    pub reversed: Option<Arc<Element>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Fed,
    /// Drains that are taken to leave the model at an open end, which may be a break.
    AssumedOutfall,
    /// The side of a circuit that leaves the model beside the main that the settings name.
    OtherMain,
    CutOff,
    NoReturn,
    NoSupply,
    NoOutfall,
}

impl Subnetwork {
    pub fn new(medium: Medium, standing: Standing) -> Subnetwork {
        let (runs, terminals, last_elements, open_mains) = Default::default();
        Subnetwork { medium, standing, source: None, runs, terminals, last_elements, open_mains, reversed: None }
    }

    /// Whether something that is cut off could be joined to it.
    pub fn is_served(&self) -> bool {
        matches!(self.standing, Standing::Fed | Standing::AssumedOutfall | Standing::OtherMain)
    }

    /// If not, it is a terminal that is joined to nothing of its medium.
    pub fn has_conduits(&self) -> bool {
        self.runs.iter().any(|run| !run.is_empty())
    }

    /// Whether its terminals lack a way to a source, or may.
    pub fn may_be_broken(&self) -> bool {
        !self.terminals.is_empty()
    }
}
