//! What the water analysis finds in one network.

use super::legs::Leg;
use super::loss::{Effect, Way};
use super::pipe::Pipe;
use super::unfed::UnfedPiece;
use crate::analysis::crossing::{self, FREE_GAP, INFERRED_FITTING, INFERRED_LINKS, RECOGNISED};
use crate::analysis::{Bound, Flow, Gap, PressureUnit, Status};
use crate::model::{Cause, Known, Metres, Sourced, Unknown};
use crate::network::Element;
use crate::step::EntityId;
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

pub(super) const DIVERGENCE: &str = "closes a ring whose flows do not converge";
const GUESSED_INLET: &str =
    "the supply arrives at the likeliest open end of each piece, which may be a break (supply_kpa in water.elements)";

#[derive(Debug, Default, PartialEq)]
pub struct Water {
    /// One for each terminal, by ascending id. Of several inlets, it is about the worst.
    pub terminals: Vec<Terminal>,
    /// In depth-first order from the tanks. The flow ends at the element that the passage leads to.
    pub passages: Vec<Passage>,
    pub unfed: Vec<UnfedPiece>,
    /// Damage that may hide a link, and with it a source or a demand.
    pub doubt: Option<Unknown>,
    /// One for each passage that has none before it, in their order.
    pub sources: Vec<Arc<Source>>,
    pub closers: Vec<Closer>,
    /// For each inlet with no declared pressure, the terminal that asks the most of it.
    pub wants: Vec<Want>,
    /// The guesses that every head rests on.
    pub premises: Vec<&'static str>,
}

#[derive(Debug, PartialEq)]
pub struct Want {
    pub terminal: Arc<Element>,
    pub source: Arc<Source>,
    /// What the inlet must have.
    pub head: Metres,
    pub bound: Bound,
    pub gap: Option<Gap>,
}

#[derive(Debug, PartialEq)]
pub struct Source {
    pub element: Arc<Element>,
    pub kind: SourceKind,
    /// The elevation of the water in a tank, or to which it would rise from a main.
    pub level: Known<Sourced<Metres>>,
    /// No setting names it, and the supply may arrive elsewhere.
    pub is_guessed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SourceKind {
    Tank,
    /// With its pressure.
    Main(Metres),
    /// Where a supply would arrive. It is reckoned as a main with no pressure.
    Undeclared,
}

#[derive(Debug, PartialEq)]
pub struct Terminal {
    pub element: Arc<Element>,
    pub status: Status,
    /// Only a bound where there is a `gap`.
    pub head: Option<Metres>,
    pub required: Sourced<Metres>,
    pub weight: Known<Sourced<f64>>,
    /// The first thing that is not known.
    pub gap: Option<Gap>,
    /// `None` if no source reaches it.
    pub supply: Option<Supply>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Supply {
    pub source: Arc<Source>,
    /// The source's.
    pub level: Known<Sourced<Metres>>,
    /// Of the terminal's inlet port.
    pub elevation: Known<Metres>,
    /// The losses that are known.
    pub lost: Metres,
    /// What pumps add.
    pub gained: Metres,
    pub bounds: Bounds,
    /// What pumps and reducing valves add to the static head when nothing flows.
    pub standing: Metres,
    /// The elements between the source and the terminal.
    pub elements: usize,
    /// The passage that ends at the terminal.
    pub last: usize,
    /// The passages with the largest losses, largest first.
    pub largest: [Option<u32>; 3],
    /// The first passage whose figure is the less kind of several.
    pub choice: Option<u32>,
}

/// Of what is lost and what is gained on a path.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub lost: Bound,
    pub gained: Bound,
    /// A reducing valve whose setting is not known may take any of the head.
    pub has_unset_reducer: bool,
}

/// The way through one element, from its inlet to one of its outlets.
#[derive(Debug, PartialEq)]
pub struct Passage {
    pub element: Arc<Element>,
    /// The element that it leads to.
    pub to: EntityId,
    /// No IfcRelConnectsPorts declares the link to that element.
    pub link_is_inferred: bool,
    /// The ports of that link are far apart.
    pub link_has_gap: bool,
    /// `None` for the first one from a source.
    pub previous: Option<usize>,
    /// This passage and those that it feeds.
    pub feeds: Range<usize>,
    /// The sum of the weights that are known, of all that the element feeds.
    pub weights: f64,
    /// What is assumed about one of those weights.
    pub weight_assumption: Option<&'static str>,
    /// What enters the element: a tee is charged before the split.
    pub flow: Flow,
    pub flow_bound: Bound,
    pub pipe: Known<Pipe>,
    pub way: Known<Way>,
    /// The leg that it leaves by and the one that enters the next element, where those are in a ring.
    pub legs: Option<Box<[Option<Flowing>; 2]>>,
    /// A lower bound where there is a `gap`. A pump's is below zero.
    pub loss: Option<Metres>,
    pub gap: Option<Gap>,
    /// Where it ends, like the head.
    pub elevation: Option<Metres>,
    pub head: Option<Metres>,
    pub head_bound: Bound,
}

/// A leg of an element in a ring, with what flows in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flowing {
    pub leg: Leg,
    /// Towards the element's middle, like the fall in head.
    pub flow: Flow,
    pub fall: Metres,
}

/// A link that closes a ring, and is on no terminal's path.
#[derive(Clone, Debug, PartialEq)]
pub struct Closer {
    pub elements: [EntityId; 2],
    pub legs: [Flowing; 2],
    /// Of an element that is one of several sources.
    pub levels: [Option<Metres>; 2],
}

impl Gap {
    pub fn is_divergence(&self) -> bool {
        self.reason.cause == Cause::Other(DIVERGENCE)
    }
}

impl Source {
    /// `tank #12`, `the main at pipe #13`.
    pub fn label(&self) -> String {
        match self.kind {
            SourceKind::Tank => self.element.short_label(),
            SourceKind::Main(_) => format!("the main at {}", self.element.short_label()),
            SourceKind::Undeclared => format!("the inlet at {}", self.element.short_label()),
        }
    }
}

impl Want {
    /// `the inlet at pipe #12 needs 85 kPa`. A main is rated in kPa even where heads are read in metres.
    pub fn sentence(&self, tables: &super::Tables) -> String {
        let head = Metres(self.head.0.max(0.0));
        let also = if tables.unit == PressureUnit::Metre {
            format!(" ({})", PressureUnit::Kilopascal.show_rounded_up(head))
        } else {
            String::new()
        };
        format!("{} needs {}", self.source.label(), self.bound.phrase(tables.unit.show_rounded_up(head) + &also))
    }
}

impl Bounds {
    pub fn of_head(self) -> Bound {
        self.gained.plus(self.lost.opposite())
    }

    /// When nothing flows.
    pub fn of_standing_head(self) -> Bound {
        self.gained.plus(Bound::at_least_if(self.has_unset_reducer).opposite())
    }
}

impl Terminal {
    pub fn head_bound(&self) -> Bound {
        match self.supply.as_ref().map_or(Bound::Exact, |supply| supply.bounds.of_head()) {
            // Another of its inlets may have less.
            Bound::Exact if self.gap.is_some() => Bound::AtMost,
            bound => bound,
        }
    }

    /// Its head, unless the true one may lie on either side of that.
    pub fn head_or_bound(&self) -> Option<Metres> {
        self.head.filter(|_| self.head_bound() != Bound::Neither)
    }

    /// The supply, unless it is only supposed.
    pub fn real_supply(&self) -> Option<&Supply> {
        self.supply.as_ref().filter(|supply| supply.source.kind != SourceKind::Undeclared)
    }
}

impl Supply {
    /// When nothing flows.
    pub fn standing_head(&self) -> Known<Metres> {
        Ok(Metres(self.static_head()?.0 + self.standing.0))
    }

    pub fn static_head(&self) -> Known<Metres> {
        Ok(Metres(self.level?.value.0 - self.elevation?.0))
    }
}

impl Water {
    pub fn has_failure(&self) -> bool {
        self.terminals.iter().any(|terminal| terminal.status == Status::Fail)
    }

    pub fn terminal(&self, id: EntityId) -> Option<&Terminal> {
        self.terminals.binary_search_by_key(&id, |terminal| terminal.element.id).ok().map(|at| &self.terminals[at])
    }

    /// The passages between the tank and the terminal, from the tank down.
    pub fn path(&self, terminal: &Terminal) -> Vec<&Passage> {
        let last = terminal.supply.as_ref().map(|supply| &self.passages[supply.last]);
        let upwards = std::iter::successors(last, |passage| passage.previous.map(|previous| &self.passages[previous]));
        let mut path: Vec<_> = upwards.filter(|passage| !passage.leaves_tank()).collect();
        path.reverse();
        path
    }

    /// The passages on a terminal's way whose link to the next element is inferred, from the terminal up.
    pub fn inferred_links(&self, terminal: &Terminal) -> impl Iterator<Item = &Passage> {
        let last = terminal.supply.as_ref().map(|supply| &self.passages[supply.last]);
        std::iter::successors(last, |passage| passage.previous.map(|previous| &self.passages[previous]))
            .filter(|passage| passage.link_is_inferred)
    }

    /// The elements at which a declared street main arrives.
    pub fn mains(&self) -> impl Iterator<Item = &Element> {
        self.sources.iter().filter(|source| matches!(source.kind, SourceKind::Main(_))).map(|source| &*source.element)
    }

    /// For a terminal with no declared source, what its inlet must have.
    pub fn supply_needed(&self, terminal: &Terminal) -> Option<Metres> {
        let supply = terminal.supply.as_ref().filter(|supply| supply.source.kind == SourceKind::Undeclared)?;
        Some(Metres(terminal.required.value.0 - self.passages[supply.last].head?.0))
    }

    /// The last reducing valve on a terminal's way that holds its setting, so that more head before it changes nothing.
    pub fn limiting_valve(&self, terminal: &Terminal) -> Option<&Element> {
        let limits = |passage: &&Passage| {
            passage.way.is_ok_and(|way| matches!(way.effect.value, Effect::Limit(_)))
                && passage.loss > Some(Metres(0.0))
        };
        self.path(terminal).into_iter().rfind(limits).map(|passage| &*passage.element)
    }

    /// Why a terminal's head is unknown or only an upper bound.
    pub fn why_unknown(&self, terminal: &Terminal) -> Option<Gap> {
        let supposed = terminal.supply.as_ref().filter(|supply| supply.source.kind == SourceKind::Undeclared);
        let inlet = supposed.map(|supply| supply.source.element.id);
        inlet
            .map(|element| Gap { element, reason: Cause::Other("is an inlet with no declared pressure").of(element) })
            .or(terminal.gap)
    }

    /// Every guess that a terminal's head rests on.
    pub fn assumptions(&self, terminal: &Terminal) -> BTreeSet<&'static str> {
        let mut assumptions = self.assumptions_of(terminal.supply.iter(), self.path(terminal));
        assumptions.extend(self.inferred_links(terminal).next().map(|_| INFERRED_LINKS));
        assumptions.extend(terminal.required.origin.assumption());
        assumptions
    }

    /// Every guess that any head rests on.
    pub fn all_assumptions(&self) -> BTreeSet<&'static str> {
        let flowing = self.passages.iter().filter(|passage| !passage.leaves_tank() && passage.weights > 0.0);
        let mut assumptions = self.assumptions_of(self.terminals.iter().flat_map(|terminal| &terminal.supply), flowing);
        assumptions.extend(self.passages.iter().any(|passage| passage.link_is_inferred).then_some(INFERRED_LINKS));
        assumptions.extend(self.terminals.iter().filter_map(|terminal| terminal.required.origin.assumption()));
        assumptions
    }

    fn assumptions_of<'a>(
        &self,
        supplies: impl Iterator<Item = &'a Supply>,
        passages: impl IntoIterator<Item = &'a Passage>,
    ) -> BTreeSet<&'static str> {
        let of_supplies = supplies.flat_map(|supply| {
            let own = [
                supply.level.ok().and_then(|level| level.origin.assumption()),
                supply.source.is_guessed.then_some(GUESSED_INLET),
                supply.source.element.recognised.map(|_| RECOGNISED),
            ];
            self.premises.iter().copied().map(Some).chain(own)
        });
        of_supplies.chain(passages.into_iter().flat_map(Passage::assumptions)).flatten().collect()
    }
}

impl Passage {
    /// It costs nothing, and is no step of a path.
    pub fn leaves_tank(&self) -> bool {
        self.previous.is_none() && self.element.is_open_tank()
    }

    /// A fixed loss or a pump's head is the same at any flow, so only a gap of its own makes it a bound.
    pub fn loss_bound(&self) -> Bound {
        let is_fixed = self.way.is_ok_and(|way| matches!(way.effect.value, Effect::Step(_)));
        Bound::at_least_if(self.gap.is_some_and(|gap| !is_fixed || gap.element == self.element.id))
    }

    fn assumptions(&self) -> [Option<&'static str>; 8] {
        let (pipe, way) = (self.pipe.ok(), self.way.ok());
        [
            self.weight_assumption,
            self.link_has_gap.then_some(FREE_GAP),
            way.and_then(|way| way.effect.origin.assumption()),
            way.filter(|way| way.inferred).map(|_| INFERRED_FITTING),
            pipe.and_then(|pipe| pipe.outer?.origin.assumption()),
            pipe.and_then(|pipe| pipe.bore.origin.assumption()),
            pipe.and_then(|pipe| Some(pipe.material_guess?.assumption())),
            self.element.recognised.map(|_| RECOGNISED),
        ]
    }

    /// `the branch of tee #12`, `pipe #13`.
    pub fn label(&self) -> String {
        crossing::label(&self.element, self.way.ok().and_then(|way| way.row))
    }

    /// `25 mm, 0.64 L/s`.
    pub fn size_and_flow(&self) -> String {
        let flow = self.flow_bound.mark(self.flow);
        match self.pipe {
            Ok(pipe) => format!("{} mm, {flow}", pipe.size_mm()),
            Err(_) => flow,
        }
    }
}
