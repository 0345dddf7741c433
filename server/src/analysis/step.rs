//! One step of the paths from a source to its terminals.

use super::crossing::{self};
use super::figure::{self, Figures};
use super::hydraulics::{LegFlow, LossLaw, LossModel, Pipe};
use super::{Bound, Flow, MissingInput, SourceIndex, StepIndex, Violation};
use crate::base::words;
use crate::model::{Assumption, Cause, EntityRef, Known, Labels, Metres};
use crate::network::{Element, Side};
use std::sync::Arc;

/// The way through one element, away from the source, whichever way the flow goes.
#[derive(Debug, PartialEq)]
pub struct PathStep {
    pub element: Arc<Element>,
    /// The element that it leads to. `None` at an open end.
    pub to: Option<EntityRef>,
    pub previous: Option<StepIndex>,
    /// The step by which its path leaves the source.
    pub first: StepIndex,
    pub source: SourceIndex,
    pub side: Option<Side>,
    /// Its row in a table of fittings.
    pub row: Option<&'static str>,
    pub figures: Figures,
    /// In place of figures, where heads are calculated. Sizing and EPANET calculate further with it.
    pub pipe_flow: Option<Box<PipeFlow>>,
    /// Only a bound if an input is missing.
    pub loss: Option<f64>,
    /// What a fan or pump adds, which is `Some(None)` where that is not known.
    pub gain: Option<Option<f64>>,
    pub missing: Vec<MissingInput>,
    pub violation: Option<Violation>,
    pub totals: PathTotals,
}

/// What a path has come to by the end of a step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PathTotals {
    pub lost: f64,
    pub lost_bound: Bound,
    pub gained: f64,
    pub gained_bound: Bound,
    pub elements: u32,
    /// The first step that has a fan or pump.
    pub driver: Option<StepIndex>,
    /// The first step that misses an input.
    pub missing: Option<StepIndex>,
    /// The last step that fails its terminals.
    pub failure: Option<StepIndex>,
    /// The steps with the largest losses, largest first.
    pub largest: [Option<StepIndex>; 3],
    /// What is not known may work in the terminal's favour, so nothing can fail it.
    pub is_unbounded: bool,
}

/// The flow through a step in a network whose source has a level, and the head that is left after it.
#[derive(Debug, PartialEq)]
pub struct PipeFlow {
    /// It feeds the steps from the next one up to this.
    pub end: StepIndex,
    /// It costs nothing, and is no element of a path.
    pub leaves_tank: bool,
    /// No IfcRelConnectsPorts declares the link to the next element.
    pub link_is_inferred: bool,
    /// The ports of that link are far apart.
    pub link_has_gap: bool,
    /// The sum of the loads that are known, of all that the element feeds.
    pub load: f64,
    /// What is assumed about one of those loads.
    pub load_assumption: Option<Assumption>,
    /// What enters the element: a tee is charged before the split.
    pub flow: Flow,
    pub flow_bound: Bound,
    pub pipe: Known<Pipe>,
    pub loss_model: Known<LossModel>,
    /// The leg that it leaves by and the one that enters the next element, where those are in a ring.
    pub legs: Option<Box<[Option<LegFlow>; 2]>>,
    /// Where it ends, like the head.
    pub elevation: Option<Metres>,
    pub head: Option<Metres>,
    pub upstream: Upstream,
}

/// What lies between the source and the end of a step, besides losses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Upstream {
    /// In metres: what pumps and reducing valves add to the static head when nothing flows.
    pub added_at_rest: f64,
    /// A reducing valve whose setting is not known may take any of the head.
    pub has_unset_reducer: bool,
    /// Flows that did not converge give no number.
    pub has_diverged: bool,
    /// The first step whose figure is the less favourable of several.
    pub choice: Option<StepIndex>,
}

impl PathStep {
    /// With nothing calculated yet.
    pub(super) fn new(
        element: &Arc<Element>,
        to: Option<EntityRef>,
        previous: Option<StepIndex>,
        (first, source): (StepIndex, SourceIndex),
    ) -> PathStep {
        let (side, row, figures, pipe_flow, loss, gain, missing, violation, totals) = Default::default();
        let element = element.clone();
        PathStep {
            element,
            to,
            previous,
            first,
            source,
            side,
            row,
            figures,
            pipe_flow,
            loss,
            gain,
            missing,
            violation,
            totals,
        }
    }

    /// `the branch of tee #12`.
    pub fn label(&self, labels: Labels) -> String {
        crossing::label(&self.element, self.row, labels)
    }

    pub fn leaves_tank(&self) -> bool {
        self.pipe_flow.as_ref().is_some_and(|flow| flow.leaves_tank)
    }

    /// It has no type, and was told by its ports.
    pub fn fitting_is_inferred(&self) -> bool {
        self.pipe_flow.as_ref().is_some_and(|flow| flow.loss_model.is_ok_and(|model| model.is_inferred))
    }

    pub fn head(&self) -> Option<Metres> {
        self.pipe_flow.as_ref()?.head
    }

    pub fn upstream(&self) -> Upstream {
        self.pipe_flow.as_ref().map(|flow| flow.upstream).unwrap_or_default()
    }

    pub fn loss_bound(&self) -> Bound {
        let Some(flow) = &self.pipe_flow else { return MissingInput::bound_of_all(&self.missing) };
        // A fixed loss or a pump's head is the same at any flow, so only an input of its own makes it a bound.
        let is_fixed = matches!(flow.law(), Some(LossLaw::Fixed(_)));
        Bound::at_least_if(self.missing.iter().any(|missing| !is_fixed || missing.element == self.element.id))
    }

    /// `200 mm, 100.00 L/s`.
    pub fn size_and_flow(&self) -> String {
        if let Some(own) = &self.pipe_flow {
            let flow = own.flow_bound.mark(own.flow);
            return own.pipe.map_or(flow.clone(), |pipe| format!("{} mm, {flow}", pipe.size_mm()));
        }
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

    /// Every guess that its own figures rest on.
    pub fn assumptions(&self) -> impl Iterator<Item = Assumption> {
        let of_pipe_flow = self.pipe_flow.as_ref().map(|flow| flow.assumptions(&self.element));
        let of_figures = self.figures.origins().filter_map(|origin| origin.assumption());
        of_figures.chain(of_pipe_flow.into_iter().flatten().flatten())
    }

    pub(super) fn lacks(&mut self, cause: impl Into<Cause>) {
        self.missing.push(MissingInput::of(&self.element, cause));
    }

    /// The value, or else notes that it is missing.
    pub(super) fn require<T>(&mut self, value: Known<T>) -> Option<T> {
        if let Err(reason) = value {
            self.missing.push(MissingInput { element: self.element.id, reason });
        }
        value.ok()
    }
}

impl PathTotals {
    /// Of the head that is left.
    pub fn head_bound(&self) -> Bound {
        self.gained_bound.plus(self.lost_bound.opposite())
    }

    /// Keeps the step among those with the largest losses, if it is one. `earlier` are the steps before it.
    pub(super) fn rank_loss(&mut self, loss: f64, earlier: &[PathStep]) {
        let is_smaller = |other: &Option<StepIndex>| other.is_none_or(|other| earlier[other].loss < Some(loss));
        if let Some(rank) = self.largest.iter().position(is_smaller).filter(|_| loss > 0.0) {
            self.largest[rank..].rotate_right(1);
            self.largest[rank] = Some(StepIndex::new(earlier.len()));
        }
    }
}

impl PipeFlow {
    pub fn law(&self) -> Option<LossLaw> {
        self.loss_model.ok().map(|model| model.law.value)
    }

    /// The leg that it leaves its element by, if that is in a ring.
    pub fn ring_leg(&self) -> Option<LegFlow> {
        self.legs.as_ref()?[0]
    }

    fn assumptions(&self, element: &Element) -> [Option<Assumption>; 8] {
        let (pipe, model) = (self.pipe.ok(), self.loss_model.ok());
        [
            self.load_assumption,
            self.link_has_gap.then_some(Assumption::FreeGap),
            model.and_then(|model| model.law.origin.assumption()),
            model.filter(|model| model.is_inferred).map(|_| Assumption::InferredFitting),
            pipe.and_then(|pipe| pipe.outer?.origin.assumption()),
            pipe.and_then(|pipe| pipe.bore.origin.assumption()),
            pipe.and_then(|pipe| Some(pipe.material_guess?.assumption())),
            element.recognised.map(|_| Assumption::Recognised),
        ]
    }
}
