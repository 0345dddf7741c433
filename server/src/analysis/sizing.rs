//! The sizes to change so that a network's terminals pass, whichever discipline finds them.

use super::hydraulics::Pipe;
use super::{Circumstances, Inputs, NetworkResult, Tables, subgraph};
use crate::model::{Cause, EntityRef, Metres};
use crate::network::{Element, Input, Network, Parts};
use std::collections::BTreeMap;
use std::sync::Arc;

pub struct SizingMethod {
    /// The line that `ifc-plumb size --help` has for it.
    pub summary: &'static str,
    /// `None` if nothing is known to be wrong that a size could mend.
    pub size: fn(&SizingContext, &Arc<NetworkResult>) -> Option<Sizing>,
    /// The rules whose findings have it as a quick fix.
    pub mends: &'static [&'static str],
    /// What the title of that fix ends with.
    pub purpose: &'static str,
    /// What it enlarges, and the heading of a column of those.
    pub segment: &'static str,
    pub heading: &'static str,
    /// Said where there is nothing to mend, and where no change helps.
    pub unchanged: [&'static str; 2],
    /// For the terminals that still fail, unless a [`Shortfall`] says more.
    pub remedy: Option<&'static str>,
    /// What it does not size for.
    pub caveat: Option<&'static str>,
    /// What `--apply` changes in the model.
    pub rewrites: &'static str,
}

pub struct SizingContext<'a> {
    pub parts: &'a Parts,
    pub tables: &'a Tables,
    pub circumstances: Circumstances,
}

pub struct Sizing {
    /// By ascending id.
    pub changes: Vec<SizeChange>,
    /// The network with them.
    pub after: Arc<NetworkResult>,
    /// The rate of equal friction.
    pub friction_pa_m: Option<f64>,
    pub shortfall: Option<Shortfall>,
}

pub struct SizeChange {
    pub element: Arc<Element>,
    /// Before and after, like all that follows: a pipe's outer diameter, a duct's diameter or equivalent diameter, or a
    /// conductor's section.
    pub figure: [f64; 2],
    pub sizes: Sizes,
}

pub enum Sizes {
    Pipe(Box<[Pipe; 2]>),
    /// The section, the diameter, or the two sides.
    Inputs(Vec<(Input, [f64; 2])>),
}

/// For the terminals that no pipe size helps.
pub struct Shortfall {
    /// How much more head the source must give with the pipes as they are after the changes, and with the largest.
    pub as_sized: Metres,
    pub at_best: Metres,
}

pub(super) type SizeChanges = BTreeMap<EntityRef, SizeChange>;

impl Sizing {
    pub(super) fn new(changes: SizeChanges, after: Arc<NetworkResult>) -> Sizing {
        Sizing { changes: changes.into_values().collect(), after, friction_pa_m: None, shortfall: None }
    }
}

impl Sizes {
    /// Empty for a pipe, whose size is no input.
    pub fn inputs(&self) -> &[(Input, [f64; 2])] {
        if let Sizes::Inputs(inputs) = self { inputs } else { &[] }
    }
}

impl SizingContext<'_> {
    /// Runs `size` on the network of a result, unless no size in it can be trusted.
    pub(super) fn with_network<T>(
        &self,
        result: &NetworkResult,
        size: impl FnOnce(&Network) -> Option<T>,
    ) -> Option<T> {
        let first = result.steps.first()?;
        if first.missing.iter().any(|missing| missing.is(Cause::DoubtfulLengthUnit)) {
            return None;
        }
        subgraph::with_network(self.parts, first.element.id, size)?
    }
}

impl Inputs {
    pub(super) fn with_changes(&self, changes: &SizeChanges) -> Inputs {
        let mut tried = BTreeMap::new();
        for (&id, change) in changes {
            tried.extend(change.sizes.inputs().iter().map(|&(input, [_, to])| ((id, input), to)));
        }
        self.trying(tried)
    }
}
