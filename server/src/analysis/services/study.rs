//! What the analysis of one service finds in one network.

use super::figure::{self, Figures, Layout};
use super::load::bound_with_all;
use crate::analysis::{Bound, Gap, Status, crossing};
use crate::base::words;
use crate::model::{Cause, Known, Origin, Sourced, Unknown};
use crate::network::{Doubt, Element, Service, Side};
use crate::step::EntityId;
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Debug, PartialEq)]
pub struct Study {
    pub service: Service,
    /// By ascending id.
    pub terminals: Vec<Terminal>,
    /// Depth first from the sources.
    pub steps: Vec<Step>,
    pub sources: Vec<Source>,
    /// The guesses that belong to no one figure.
    pub premises: BTreeSet<&'static str>,
    /// What is wrong with the properties that it took its inputs from, each with its element.
    pub doubts: Vec<(Arc<Element>, Doubt)>,
}

/// A fan, producer, outfall or board.
#[derive(Debug, PartialEq)]
pub struct Source {
    pub element: Arc<Element>,
    /// If not, it is only the end at which a piece with no source is likeliest to have one.
    pub is_real: bool,
}

/// The way through one element, away from the source, whichever way the flow goes.
#[derive(Debug, PartialEq)]
pub struct Step {
    pub element: Arc<Element>,
    /// `None` at an open end.
    pub to: Option<EntityId>,
    pub previous: Option<usize>,
    /// The step by which its path leaves the source, and that source's place.
    pub first: usize,
    pub source: usize,
    pub side: Option<Side>,
    /// Its row in a table of fittings.
    pub row: Option<&'static str>,
    pub figures: Figures,
    /// Only a bound where there are gaps.
    pub loss: Option<f64>,
    /// What a fan or pump adds, which is `Some(None)` where that is not known.
    pub gain: Option<Option<f64>>,
    pub gaps: Vec<Gap>,
    pub breach: Option<Breach>,
    pub so_far: Tally,
}

/// What a path has come to by the end of a step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub lost: f64,
    pub bound: Bound,
    pub gained: f64,
    pub elements: usize,
    /// The first step that has a fan or pump, the first with a gap, and the last that fails its terminals.
    pub driver: Option<usize>,
    pub gap: Option<usize>,
    pub failure: Option<usize>,
    /// The largest loss, and its step.
    pub largest: Option<(f64, usize)>,
    /// What is not known may work in the terminal's favour, so nothing can fail it.
    pub is_unbounded: bool,
}

#[derive(Debug, PartialEq)]
pub struct Terminal {
    pub element: Arc<Element>,
    pub status: Status,
    pub figures: Figures,
    /// Its own, without those of its path.
    pub gaps: Vec<Gap>,
    /// The steps that end at it: the one that it is judged by, and for a circuit that of the way back.
    pub ends: SmallVec<[usize; 2]>,
    pub side: Option<Side>,
    /// No other terminal of its fan or pump loses more.
    pub is_index: bool,
    /// The board that it is nearest to, or the fan or pump that drives it.
    pub served_by: Option<Arc<Element>>,
    pub breach: Option<Breach>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Breach {
    pub fault: Fault,
    pub value: f64,
    pub limit: Sourced<f64>,
    /// The other element that it is about.
    pub other: Option<EntityId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    TooFast,
    TooMuchLost,
    NoReturn,
    NoSupply,
    OverCapacity,
    TooFlat,
    Uphill,
    Narrows,
    TooSmall,
    NoOutfall,
    Unvented,
}

impl Fault {
    pub fn fails_terminals(self) -> bool {
        !matches!(self, Fault::TooFast | Fault::Unvented)
    }

    pub(super) fn needs_no_flow(self) -> bool {
        matches!(self, Fault::TooFlat | Fault::Uphill | Fault::TooSmall)
    }

    /// Completes a sentence about the element.
    pub fn predicate(self) -> &'static str {
        match self {
            Fault::TooFast => "carries air too fast",
            Fault::TooMuchLost => "loses more than it may",
            Fault::NoReturn => "has no way back to its producer",
            Fault::NoSupply => "has no supply from its producer",
            Fault::OverCapacity => "is over capacity",
            Fault::TooFlat => "is too flat",
            Fault::Uphill => "runs uphill",
            Fault::Narrows => "is narrower than a pipe upstream",
            Fault::TooSmall => "is below the least size for what it drains",
            Fault::NoOutfall => "reaches no outfall",
            Fault::Unvented => "is in a stack with no vent",
        }
    }
}

impl Breach {
    pub(super) fn of(fault: Fault, value: f64, limit: Sourced<f64>) -> Breach {
        Breach { fault, value, limit, other: None }
    }

    /// One that no figure decides.
    pub(super) fn plain(fault: Fault, other: Option<EntityId>) -> Breach {
        Breach { fault, value: 0.0, limit: Origin::Geometry("the links").of(0.0), other }
    }
}

impl Step {
    /// `the branch of tee #12`.
    pub fn label(&self) -> String {
        crossing::label(&self.element, self.row)
    }

    /// Of its loss.
    pub fn bound(&self) -> Bound {
        bound_with_all(&self.gaps)
    }

    /// `200 mm, 100.00 L/s`.
    pub fn size_and_flow(&self) -> String {
        let [width, height] = [&figure::WIDTH, &figure::HEIGHT].map(|side| self.figures.get(side));
        let sides = width
            .zip(height)
            .map(|(width, height)| format!("{} × {}", words::decimal(width, 0), figure::HEIGHT.show(height)));
        let named = self.figures.get(&figure::NOMINAL_SIZE).map(|size| format!("DN {size}"));
        let size = [&figure::DIAMETER, &figure::BORE, &figure::SECTION].map(|size| self.figures.show(size));
        let flow = self.figures.show(&figure::FLOW).or_else(|| self.figures.show(&figure::CURRENT));
        let size = sides.or(named).or(size.into_iter().flatten().next());
        size.into_iter().chain(flow).collect::<Vec<_>>().join(", ")
    }

    /// The value, or else a gap for the lack of it.
    pub(super) fn require<T>(&mut self, value: Known<T>) -> Option<T> {
        let element = self.element.id;
        value.map_err(|reason| self.gaps.push(Gap { element, reason })).ok()
    }
}

impl Terminal {
    pub(super) fn lacks(&mut self, predicate: &'static str) {
        self.gaps.push(gap(&self.element, predicate));
    }
}

/// An element states something that cannot be used, which says more than that it lacks the input.
pub(super) fn replace_own_gaps(gaps: &mut Vec<Gap>, element: &Element, reason: Unknown) {
    gaps.retain(|gap| gap.element != element.id || !matches!(gap.reason.cause, Cause::Other(_)));
    gaps.insert(0, Gap { element: element.id, reason });
}

pub(super) fn gap(element: &Element, predicate: &'static str) -> Gap {
    Gap::own(element.id, Cause::Other(predicate))
}

impl Study {
    pub fn layout(&self) -> &'static Layout {
        super::layout(self.service)
    }

    pub fn terminal(&self, id: EntityId) -> Option<&Terminal> {
        self.terminals.binary_search_by_key(&id, |terminal| terminal.element.id).ok().map(|at| &self.terminals[at])
    }

    /// From a step back to its source.
    pub fn above(&self, step: usize) -> impl Iterator<Item = &Step> {
        std::iter::successors(Some(&self.steps[step]), |step| Some(&self.steps[step.previous?]))
    }

    /// The steps before the terminal and after it: a drain's are all after it, and a circuit has both.
    pub fn path(&self, terminal: &Terminal) -> [Vec<&Step>; 2] {
        let mut ways = terminal.ends.iter().map(|&end| self.above(end).collect::<Vec<_>>());
        let mut before = if self.service == Service::Drainage { Vec::new() } else { ways.next().unwrap_or_default() };
        before.reverse();
        [before, ways.next().unwrap_or_default()]
    }

    pub fn source_of(&self, terminal: &Terminal) -> Option<&Arc<Element>> {
        let source = &self.sources[self.steps[*terminal.ends.first()?].source];
        source.is_real.then_some(&source.element)
    }

    /// The first thing that is not known. With one, the terminal's figure is only a bound.
    pub fn gap(&self, terminal: &Terminal) -> Option<Gap> {
        let on_the_way = || terminal.ends.iter().find_map(|&end| self.steps[self.steps[end].so_far.gap?].gaps.first());
        terminal.gaps.first().or_else(on_the_way).copied()
    }

    /// Of what is lost on a terminal's way.
    pub fn bound(&self, terminal: &Terminal) -> Bound {
        let ways = terminal.ends.iter().map(|&end| self.steps[end].so_far.bound);
        ways.fold(bound_with_all(&terminal.gaps), Bound::plus)
    }

    /// Each cause that keeps these terminals from being known, with its first element and how many have it. Damage has
    /// its own finding.
    pub fn lacks<'a>(&self, terminals: impl Iterator<Item = &'a Terminal>) -> Vec<(Gap, usize)> {
        let (mut gaps, mut is_seen) = (Vec::<Gap>::new(), vec![false; self.steps.len()]);
        for terminal in terminals.filter(|terminal| !terminal.gaps.iter().any(|gap| gap.reason.is_damage())) {
            // What else a terminal lacks that nothing reaches is of no interest yet.
            gaps.extend(terminal.gaps.iter().take(if terminal.ends.is_empty() { 1 } else { usize::MAX }));
            let ways = terminal.ends.iter().flat_map(|&end| {
                let above = std::iter::successors(Some(end), |&step| self.steps[step].previous);
                above.take_while(|&step| !std::mem::replace(&mut is_seen[step], true)).collect::<Vec<_>>()
            });
            gaps.extend(ways.flat_map(|step| &self.steps[step].gaps));
        }
        let mut causes: Vec<(Gap, BTreeSet<EntityId>)> = Vec::new();
        for gap in gaps.into_iter().filter(|gap| !gap.reason.is_damage()) {
            match causes.iter_mut().find(|(first, _)| first.reason.cause == gap.reason.cause) {
                Some((_, elements)) => _ = elements.insert(gap.element),
                None => causes.push((gap, [gap.element].into())),
            }
        }
        causes.into_iter().map(|(gap, elements)| (gap, elements.len())).collect()
    }

    /// What fails a terminal, and the element that has that fault.
    pub fn failure<'a>(&'a self, terminal: &'a Terminal) -> Option<(&'a Arc<Element>, Breach)> {
        let on_the_way = || {
            let step = &self.steps[self.steps[*terminal.ends.first()?].so_far.failure?];
            Some((&step.element, step.breach?))
        };
        terminal.breach.map(|breach| (&terminal.element, breach)).or_else(on_the_way)
    }

    /// The steps of a terminal's path that lose anything, the largest loss first.
    pub fn losses(&self, terminal: &Terminal) -> Vec<(f64, &Step)> {
        let steps = terminal.ends.iter().flat_map(|&end| self.above(end));
        let mut losses: Vec<_> = steps.filter_map(|step| Some((step.loss.filter(|&loss| loss > 0.0)?, step))).collect();
        losses.sort_by(|a, b| b.0.total_cmp(&a.0));
        losses
    }

    /// Every guess that a terminal's figure rests on.
    pub fn assumptions(&self, terminal: &Terminal) -> BTreeSet<&'static str> {
        let steps = terminal.ends.iter().flat_map(|&end| self.above(end));
        self.assumptions_of(steps.map(|step| &step.figures).chain([&terminal.figures]))
    }

    /// Those of one element's own figures.
    pub fn assumptions_at(&self, step: &Step) -> BTreeSet<&'static str> {
        self.assumptions_of(std::iter::once(&step.figures))
    }

    pub fn all_assumptions(&self) -> BTreeSet<&'static str> {
        let of_terminals = self.terminals.iter().map(|terminal| &terminal.figures);
        self.assumptions_of(self.steps.iter().map(|step| &step.figures).chain(of_terminals))
    }

    fn assumptions_of<'a>(&self, figures: impl Iterator<Item = &'a Figures>) -> BTreeSet<&'static str> {
        figures.flat_map(Figures::origins).filter_map(Origin::assumption).chain(self.premises.iter().copied()).collect()
    }
}
