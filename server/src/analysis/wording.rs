//! A result in the words that hover, lenses, reports and the view share.

use super::figure::{Figures, OWN_LOSS};
use super::{Bound, Fault, Layout, MissingInput, NetworkResult, PathRow, PathStep, Tables, Terminal};
use crate::base::words;
use crate::model::{Assumption, Labels};
use crate::network::Parts;
use std::collections::BTreeSet;

/// Words the results of one discipline for one reader.
pub struct Presenter<'a> {
    pub layout: Layout,
    pub wording: &'static dyn Wording,
    pub tables: &'a Tables,
    pub labels: Labels<'a>,
}

/// The sentences that a discipline may put in its own way.
pub trait Wording: Sync {
    /// `Passes: pressure drop 70.2 Pa, available 200.0 Pa`.
    fn verdict(&self, presenter: &Presenter, result: &NetworkResult, terminal: &Terminal) -> String {
        let (layout, word) = (&presenter.layout, ["Fails", "Not judged", "Passes"][terminal.status as usize]);
        let fault = presenter.fault(result, terminal).map_or(String::new(), |fault| format!("{fault}; "));
        let figure = format!("{} {}", layout.figure.label.to_lowercase(), presenter.figure(terminal));
        let limit = layout
            .limit
            .and_then(|limit| Some(format!(", {} {}", limit.label.to_lowercase(), terminal.figures.show(&limit)?)));
        format!("{word}: {fault}{figure}{}", limit.unwrap_or_default())
    }

    /// Why a terminal's figure is unknown, or only a bound.
    fn why_unknown(&self, result: &NetworkResult, terminal: &Terminal) -> Option<MissingInput> {
        result.first_missing(terminal)
    }

    /// Every guess that a terminal's figure rests on.
    fn assumptions(&self, result: &NetworkResult, terminal: &Terminal) -> BTreeSet<Assumption> {
        let own = terminal.figures.origins().filter_map(|origin| origin.assumption());
        let of_steps = result.steps_to(terminal).flat_map(PathStep::assumptions);
        of_steps.chain(own).chain(result.premises.iter().copied()).collect()
    }

    /// Every guess that any figure rests on.
    fn all_assumptions(&self, result: &NetworkResult) -> BTreeSet<Assumption> {
        let own = result.terminals.iter().flat_map(|terminal| terminal.figures.origins());
        let of_steps = result.steps.iter().flat_map(PathStep::assumptions);
        of_steps.chain(own.filter_map(|origin| origin.assumption())).chain(result.premises.iter().copied()).collect()
    }

    /// The one thing to say beside a terminal's figures.
    fn terminal_remark(&self, presenter: &Presenter, result: &NetworkResult, terminal: &Terminal) -> String {
        let largest = || {
            let step = result.largest_losses(terminal).next()?;
            Some(format!("{} in {} ({})", presenter.loss(step)?, step.label(presenter.labels), step.size_and_flow()))
        };
        let missing = || Some(presenter.labels.problem(result.first_missing(terminal)?.reason));
        let index = terminal.is_index.then(|| "index run".to_string());
        let remark = presenter.fault(result, terminal).or_else(missing).or_else(largest);
        index.into_iter().chain(remark).chain(self.aside(terminal)).collect::<Vec<_>>().join("; ")
    }

    /// What that remark ends with.
    fn aside(&self, _: &Terminal) -> Option<String> {
        None
    }

    /// The figures of a row of a terminal's calculation sheet, its loss among them.
    fn row_figures(&self, presenter: &Presenter, _: &NetworkResult, row: PathRow) -> Figures {
        match row {
            PathRow::Tank(_) => Figures::default(),
            PathRow::Step(step) => presenter.with_loss(step.figures.clone(), step.loss, step.loss_bound()),
            PathRow::Terminal(terminal) => {
                presenter.with_loss(terminal.figures.clone(), terminal.figures.get(&OWN_LOSS), Bound::Exact)
            }
        }
    }

    fn row_remark(&self, presenter: &Presenter, result: &NetworkResult, row: PathRow) -> String {
        match row {
            PathRow::Tank(_) => String::new(),
            PathRow::Terminal(terminal) => self.verdict(presenter, result, terminal),
            PathRow::Step(step) => {
                let fault = step.violation.map(|violation| violation.fault.predicate());
                let said = [presenter.layout.side_name(step.side), step.row, fault].into_iter().flatten();
                let missing = step.missing.first().map(|missing| presenter.labels.problem(missing.reason));
                said.map(String::from).chain(missing).collect::<Vec<_>>().join("; ")
            }
        }
    }

    /// What a reader of a report must know before its assumptions: here, all that is lacking.
    fn report_remarks(&self, presenter: &Presenter, results: &[&NetworkResult], parts: &Parts) -> Vec<String> {
        let mut causes: Vec<(MissingInput, usize)> = Vec::new();
        for (missing, count) in results.iter().flat_map(|result| result.missing_by_cause(result.terminals.iter())) {
            match causes.iter_mut().find(|(first, _)| first.is(missing.reason.cause)) {
                Some((_, alike)) => *alike += count,
                None => causes.push((missing, count)),
            }
        }
        let remark = |(missing, alike): (MissingInput, usize)| {
            let label = parts.short_label(missing.element, presenter.labels);
            format!("Not known: {}.", missing.sentence(&label, alike, presenter.labels))
        };
        causes.into_iter().map(remark).collect()
    }

    /// A guess about all the networks of a model together.
    fn model_assumption(&self, _: &Presenter, _: &[&NetworkResult]) -> Option<String> {
        None
    }

    /// For a model that has so many segments of the discipline.
    fn no_terminals(&self, presenter: &Presenter, segments: usize) -> String {
        let terminal = presenter.layout.terminal;
        match segments {
            0 => format!("no {terminal}s, and no segments of this service"),
            _ => format!(
                "no {terminal}s are connected to its {}, so no flow is known",
                words::count(segments, "segment")
            ),
        }
    }
}

pub struct StandardWording;

impl Wording for StandardWording {}

impl Presenter<'_> {
    pub fn verdict(&self, result: &NetworkResult, terminal: &Terminal) -> String {
        self.wording.verdict(self, result, terminal)
    }

    /// `70.2 Pa`, `≥ 3.10%`, `unknown`.
    pub fn figure(&self, terminal: &Terminal) -> String {
        self.known_figure(terminal).unwrap_or("unknown".into())
    }

    pub fn known_figure(&self, terminal: &Terminal) -> Option<String> {
        terminal.figures.value_or_bound(&self.layout.figure).and(terminal.figures.show(&self.layout.figure))
    }

    pub fn limit(&self, terminal: &Terminal) -> Option<String> {
        terminal.figures.show(&self.layout.limit?)
    }

    /// The terminal's figure leaves out something that is not known, and so lies on one side of the true one.
    pub fn is_bound(&self, result: &NetworkResult, terminal: &Terminal) -> bool {
        match self.layout.head_unit {
            Some(_) => {
                terminal.end().is_some() && matches!(result.head_bound(terminal), Bound::AtLeast | Bound::AtMost)
            }
            None => self.layout.loss.is_some() && result.loss_bound(terminal) == Bound::AtLeast,
        }
    }

    /// What fails a terminal, where its figure does not say that.
    pub fn fault(&self, result: &NetworkResult, terminal: &Terminal) -> Option<String> {
        let (element, violation) = result.failure(terminal).filter(|(_, own)| own.fault != Fault::TooMuchLost)?;
        let subject = if element.id == terminal.element.id { "it".into() } else { element.short_label(self.labels) };
        Some(format!("{subject} {}", violation.fault.predicate()))
    }

    /// `≥ 0.56 Pa`.
    pub fn loss(&self, step: &PathStep) -> Option<String> {
        Some(step.loss_bound().mark(self.layout.loss_column()?.show(step.loss?)))
    }

    /// What the view colours a step by, in the unit that is shown.
    pub fn running(&self, result: &NetworkResult, step: &PathStep) -> Option<f64> {
        let totals = &step.totals;
        let value = match (&step.pipe_flow, self.layout.loss) {
            (Some(flow), _) => {
                flow.head.filter(|_| totals.missing.is_none() && result.sources[step.source].is_real())?.0
            }
            _ if totals.lost_bound == Bound::Neither => return None,
            (None, Some(_)) => Some(totals.lost).filter(|&lost| lost > 0.0 || totals.missing.is_none())?,
            (None, None) => step.figures.get(&self.layout.running)?,
        };
        Some(self.layout.running.convert(value))
    }

    fn with_loss(&self, mut figures: Figures, loss: Option<f64>, bound: Bound) -> Figures {
        if let Some(column) = self.layout.loss {
            figures.bounded(column, loss, bound);
        }
        figures
    }
}
