//! What a discipline tells the walk: what its terminals ask for, what an element loses, and what is accepted.

use crate::analysis::crossing::Crossing;
use crate::analysis::figure::Column;
use crate::analysis::load::{Demand, Load};
use crate::analysis::supply::{Feed, SupplyTree};
use crate::analysis::{Inputs, NetworkResult, PathStep, Terminal};
use crate::network::{Conduit, Direction, Element, Hop, Medium, Port};

pub trait Method {
    type Demand: Demand;

    const CONDUIT: Conduit;
    /// The figure of a terminal that is only a bound if a loss on its way is not known.
    const FIGURE: &'static Column;
    /// The flow goes towards the sources, which are outfalls. Such pipes are checked even with no terminal.
    const FLOWS_TO_SOURCE: bool = false;
    /// A terminal needs a return side as well as a supply side.
    const IS_CIRCUIT: bool = false;
    /// Linked ports that are far apart stand for a wire that is not drawn, which the method costs itself.
    const COSTS_LINKS: bool = false;
    /// Of the open port where a subnetwork meets the world.
    const ENTRY: Direction = if Self::FLOWS_TO_SOURCE { Direction::Source } else { Direction::Sink };

    fn inputs(&self) -> &Inputs;

    fn medium(&self) -> Medium {
        self.inputs().table.medium
    }

    /// Whether the element can be part of the service at all.
    fn admits(&self, _: &Element) -> bool {
        true
    }

    /// Whether a link can carry the service at all.
    fn follows(&self, _: &Hop) -> bool {
        true
    }

    fn is_terminal(&self, element: &Element) -> bool;

    /// Whether a terminal also feeds others.
    fn passes_on(&self, _: &Element) -> bool {
        false
    }

    /// `None` unless it can be a subnetwork's source. The lowest is the likeliest.
    fn source_rank(&self, element: &Element) -> Option<i64>;

    /// Whether a subnetwork's source is only the end at which the service is taken to leave the model.
    fn is_assumed_source(&self, _: &Element) -> bool {
        false
    }

    /// The demand model. It notes on the terminal what it found and what it lacks.
    fn demand(&self, terminal: &mut Terminal, inlet: Option<&Port>) -> Load<Self::Demand>;

    /// What an element that is no terminal adds to the load.
    fn mark(&self, _: &Element) -> Self::Demand {
        Self::Demand::default()
    }

    /// The inside of a segment in m², for a service whose terminals state a flow.
    fn flow_area(&self, _: &Element) -> Option<f64> {
        None
    }

    /// Changes the loads of single visits, and their terminals, with the whole tree in view.
    fn balance(&self, _: &SupplyTree, _: &mut [Load<Self::Demand>], _: &mut Terminals) {}

    /// The loss model. It gives the step its figures and its loss.
    fn pass(&self, context: &StepContext<Self::Demand>, step: &mut PathStep);

    /// In place of [`Method::pass`] in a ring, whose flows the walk does not calculate. A fan or pump there may add anything.
    fn pass_in_ring(&self, _: &StepContext<Self::Demand>, step: &mut PathStep) {
        step.totals.is_unbounded = true;
    }

    /// The acceptance rule. It gives each terminal its figure, and a violation if it has one.
    fn judge(&self, result: &mut NetworkResult, tree: &SupplyTree);
}

/// What a step is costed from.
pub struct StepContext<'a, D> {
    pub crossing: Crossing<'a>,
    /// The link by which it leaves the element. `None` at an open end.
    pub link: Option<Feed<'a>>,
    /// What enters a segment or fitting, which is charged before any split; or what leaves a device by this outlet.
    pub load: Load<D>,
    /// What leaves by this outlet.
    pub onward: Load<D>,
    /// All that its source serves.
    pub whole: Load<D>,
    /// The nearest segment on the source's side, which is the element if that is one; and the nearest beyond it.
    pub segments: [Option<&'a Element>; 2],
    /// It leaves a source that has no length or loss of its own.
    pub is_start: bool,
    pub previous: Option<&'a PathStep>,
}

/// By ascending id.
pub struct Terminals(pub(super) Vec<Terminal>);

impl Terminals {
    pub fn of(&mut self, element: &Element) -> Option<&mut Terminal> {
        self.0.binary_search_by_key(&element.id, |terminal| terminal.element.id).ok().map(|at| &mut self.0[at])
    }
}
