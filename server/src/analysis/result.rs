//! What one discipline finds in one network.

use super::hydraulics::{ClosingLink, LossLaw};
use super::{Bound, MissingInput, PathStep, PressureUnit, Status, StepIndex, Terminal, Violation};
use crate::model::{Assumption, EntityRef, Known, Labels, Metres, Sourced, Unknown};
use crate::network::{Doubt, Element, InputTable};
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Debug, PartialEq)]
pub struct NetworkResult {
    /// Its table stands for the discipline.
    pub discipline: &'static InputTable,
    /// By ascending id.
    pub terminals: Vec<Terminal>,
    /// Depth first from the sources.
    pub steps: Vec<PathStep>,
    pub sources: Vec<Source>,
    /// The sources are outfalls, so a path starts at its terminal.
    pub flows_to_source: bool,
    /// The links that close a ring whose flows are solved. They are on no path.
    pub closing_links: Vec<ClosingLink>,
    /// For each source with no declared pressure, what it must deliver.
    pub requirements: Vec<SourceRequirement>,
    pub unsupplied: Vec<UnsuppliedTerminals>,
    /// The guesses that belong to no one figure.
    pub premises: BTreeSet<Assumption>,
    /// Damage that may hide a link, and with it a source or a demand.
    pub damage: Option<Unknown>,
    /// What is wrong with the properties that it took its inputs from, each with its element.
    pub doubts: Vec<(Arc<Element>, Doubt)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub element: Arc<Element>,
    pub kind: SourceKind,
    /// Where heads are calculated: the elevation of the water in a tank, or to which it would rise from a main.
    pub level: Option<Known<Sourced<Metres>>>,
    /// No setting names it, and the supply may arrive elsewhere.
    pub is_guessed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SourceKind {
    /// A fan, heat source, outfall or board.
    Plant,
    Tank,
    Main,
    /// Only the end at which a subnetwork with no source is likeliest to have one.
    Undeclared,
}

#[derive(Debug, PartialEq)]
pub struct SourceRequirement {
    pub source: Source,
    /// The one that asks the most of it.
    pub terminal: Arc<Element>,
    pub head: Metres,
    pub bound: Bound,
    pub missing: Option<MissingInput>,
}

/// Terminals that no source reaches, with the subnetwork that they are on.
#[derive(Debug, Default, PartialEq)]
pub struct UnsuppliedTerminals {
    /// By ascending id, and never empty.
    pub terminals: Vec<Arc<Element>>,
    /// The elements between them.
    pub conduits: Vec<EntityRef>,
    /// Where a supply may have been meant to arrive, with the owner of each.
    pub open_ports: Vec<(EntityRef, Arc<Element>)>,
    /// A check valve or pump that a supply reaches only from its outlet.
    pub reversed: Option<Arc<Element>>,
}

/// A row of a terminal's calculation sheet.
#[derive(Clone, Copy)]
pub enum PathRow<'a> {
    Tank(&'a Source),
    Step(&'a PathStep),
    Terminal(&'a Terminal),
}

impl Source {
    pub(super) fn new(element: &Arc<Element>, kind: SourceKind) -> Source {
        Source { element: element.clone(), kind, level: None, is_guessed: false }
    }

    pub fn is_real(&self) -> bool {
        self.kind != SourceKind::Undeclared
    }

    pub fn known_level(&self) -> Option<Sourced<Metres>> {
        self.level?.ok()
    }

    /// `tank #12`, `the main at pipe #13`.
    pub fn label(&self, labels: Labels) -> String {
        let element = self.element.short_label(labels);
        match self.kind {
            SourceKind::Plant | SourceKind::Tank => element,
            SourceKind::Main => format!("the main at {element}"),
            SourceKind::Undeclared => format!("the inlet at {element}"),
        }
    }
}

impl SourceRequirement {
    /// `the inlet at pipe #12 needs 85 kPa`. A main is rated in kPa even where heads are read in metres.
    pub fn sentence(&self, unit: PressureUnit, labels: Labels) -> String {
        let head = Metres(self.head.0.max(0.0));
        let mut amount = unit.show_rounded_up(head);
        if unit == PressureUnit::Metre {
            amount += &format!(" ({})", PressureUnit::Kilopascal.show_rounded_up(head));
        }
        format!("{} needs {}", self.source.label(labels), self.bound.phrase(amount))
    }
}

impl<'a> PathRow<'a> {
    pub fn element(self) -> &'a Element {
        match self {
            PathRow::Tank(tank) => &tank.element,
            PathRow::Step(step) => &step.element,
            PathRow::Terminal(terminal) => &terminal.element,
        }
    }
}

impl NetworkResult {
    pub(super) fn new(discipline: &'static InputTable) -> NetworkResult {
        NetworkResult {
            discipline,
            terminals: Vec::new(),
            steps: Vec::new(),
            sources: Vec::new(),
            flows_to_source: false,
            closing_links: Vec::new(),
            requirements: Vec::new(),
            unsupplied: Vec::new(),
            premises: BTreeSet::new(),
            damage: None,
            doubts: Vec::new(),
        }
    }

    pub fn terminal(&self, id: EntityRef) -> Option<&Terminal> {
        self.terminals.binary_search_by_key(&id, |terminal| terminal.element.id).ok().map(|at| &self.terminals[at])
    }

    pub fn failing(&self) -> impl Iterator<Item = &Terminal> + Clone {
        self.terminals.iter().filter(|terminal| terminal.status == Status::Fail)
    }

    /// From a step back to its source.
    pub fn above(&self, step: StepIndex) -> impl Iterator<Item = &PathStep> {
        std::iter::successors(Some(&self.steps[step]), |step| Some(&self.steps[step.previous?]))
    }

    /// The steps of all the ways that a terminal is judged by, from the terminal on.
    pub fn steps_to<'a>(&'a self, terminal: &'a Terminal) -> impl Iterator<Item = &'a PathStep> {
        terminal.ends.iter().flat_map(|&end| self.above(end))
    }

    /// In the direction of the flow: a drain's steps are all after its terminal, and a circuit has some on either side.
    pub fn path<'a>(&'a self, terminal: &'a Terminal) -> Vec<PathRow<'a>> {
        let row = |step: &'a PathStep| {
            if step.leaves_tank() { PathRow::Tank(&self.sources[step.source]) } else { PathRow::Step(step) }
        };
        let (mut ends, mut rows) = (terminal.ends.iter(), vec![PathRow::Terminal(terminal)]);
        if !self.flows_to_source {
            rows.extend(ends.next().into_iter().flat_map(|&end| self.above(end)).map(row));
            rows.reverse();
        }
        rows.extend(ends.take(1).flat_map(|&end| self.above(end)).map(row));
        rows
    }

    /// The step that a terminal is judged by.
    pub fn last_step(&self, terminal: &Terminal) -> Option<&PathStep> {
        Some(&self.steps[terminal.end()?])
    }

    /// Real or not.
    pub fn source_of(&self, terminal: &Terminal) -> Option<&Source> {
        Some(&self.sources[self.last_step(terminal)?.source])
    }

    pub fn real_source_of(&self, terminal: &Terminal) -> Option<&Arc<Element>> {
        self.source_of(terminal).filter(|source| source.is_real()).map(|source| &source.element)
    }

    /// The elements at which a declared street main arrives.
    pub fn mains(&self) -> impl Iterator<Item = &Element> {
        self.sources.iter().filter(|source| source.kind == SourceKind::Main).map(|source| &*source.element)
    }

    /// The steps on a terminal's way whose link to the next element is inferred, from the terminal on.
    pub fn inferred_links<'a>(&'a self, terminal: &'a Terminal) -> impl Iterator<Item = &'a PathStep> {
        self.steps_to(terminal).filter(|step| step.pipe_flow.as_ref().is_some_and(|flow| flow.link_is_inferred))
    }

    /// With one, the terminal's figure is only a bound.
    pub fn first_missing(&self, terminal: &Terminal) -> Option<MissingInput> {
        let on_the_way = |&end: &StepIndex| self.steps[self.steps[end].totals.missing?].missing.first();
        terminal.missing.first().or_else(|| terminal.ends.iter().find_map(on_the_way)).copied()
    }

    /// Of what is lost on a terminal's way.
    pub fn loss_bound(&self, terminal: &Terminal) -> Bound {
        let ways = terminal.ends.iter().map(|&end| self.steps[end].totals.lost_bound);
        ways.fold(MissingInput::bound_of_all(&terminal.missing), Bound::plus)
    }

    /// Of the head that is left at a terminal.
    pub fn head_bound(&self, terminal: &Terminal) -> Bound {
        match self.last_step(terminal).map_or(Bound::Exact, |last| last.totals.head_bound()) {
            // Another of its inlets may have less.
            Bound::Exact if !terminal.missing.is_empty() => Bound::AtMost,
            bound => bound,
        }
    }

    /// The last reducing valve on a terminal's way that holds its setting, so that more head before it changes nothing.
    pub fn limiting_valve<'a>(&'a self, terminal: &'a Terminal) -> Option<&'a Arc<Element>> {
        let limits =
            |step: &PathStep| matches!(step.pipe_flow.as_ref().and_then(|flow| flow.law()), Some(LossLaw::Limit(_)));
        self.steps_to(terminal).find(|step| limits(step) && step.loss > Some(0.0)).map(|step| &step.element)
    }

    /// Each cause that keeps these terminals from being known, with its first element and how many have it. Damage has
    /// its own finding.
    pub fn missing_by_cause<'a>(&self, terminals: impl Iterator<Item = &'a Terminal>) -> Vec<(MissingInput, usize)> {
        let (mut all, mut is_seen) = (Vec::<MissingInput>::new(), vec![false; self.steps.len()]);
        for terminal in terminals.filter(|terminal| !terminal.is_damaged()) {
            // What else a terminal lacks that nothing reaches is of no interest yet.
            all.extend(terminal.missing.iter().take(if terminal.ends.is_empty() { 1 } else { usize::MAX }));
            for &end in &terminal.ends {
                let mut next = Some(end);
                while let Some(step) = next.filter(|&step| !is_seen[step]) {
                    is_seen[step] = true;
                    all.extend(&self.steps[step].missing);
                    next = self.steps[step].previous;
                }
            }
        }
        let mut causes: Vec<(MissingInput, BTreeSet<EntityRef>)> = Vec::new();
        for missing in all.into_iter().filter(|missing| !missing.reason.is_damage()) {
            match causes.iter_mut().find(|(first, _)| first.is(missing.reason.cause)) {
                Some((_, elements)) => elements.extend([missing.element]),
                None => causes.push((missing, [missing.element].into())),
            }
        }
        causes.into_iter().map(|(missing, elements)| (missing, elements.len())).collect()
    }

    /// What fails a terminal, and the element that has that fault.
    pub fn failure<'a>(&'a self, terminal: &'a Terminal) -> Option<(&'a Arc<Element>, Violation)> {
        let on_the_way = || {
            let step = &self.steps[self.last_step(terminal)?.totals.failure?];
            Some((&step.element, step.violation?))
        };
        terminal.violation.map(|violation| (&terminal.element, violation)).or_else(on_the_way)
    }

    /// The steps with the largest losses on the way that a terminal is judged by, largest first.
    pub fn largest_losses(&self, terminal: &Terminal) -> impl Iterator<Item = &PathStep> {
        let largest = self.last_step(terminal).map(|last| last.totals.largest).unwrap_or_default();
        largest.into_iter().flatten().map(|step| &self.steps[step])
    }

    /// All the steps of a terminal's path that lose anything, the largest loss first.
    pub fn losses<'a>(&'a self, terminal: &'a Terminal) -> Vec<(f64, &'a PathStep)> {
        let with_loss = |step: &'a PathStep| Some((step.loss.filter(|&loss| loss > 0.0)?, step));
        let mut losses: Vec<_> = self.steps_to(terminal).filter_map(with_loss).collect();
        losses.sort_by(|a, b| b.0.total_cmp(&a.0));
        losses
    }
}
