//! How the results of a discipline are named and laid out. The report writers, the hover and the view all read this.

use super::figure::Column;
use super::{PressureUnit, Status, Terminal};
use crate::network::Side;

pub struct Layout {
    pub title: &'static str,
    /// What the first line of a report says that it is about.
    pub subject: String,
    /// The parts of its method, each under its heading in a spreadsheet.
    pub method: Vec<(&'static str, &'static str)>,
    /// What its terminals are, among those of other disciplines and in its own report.
    pub terminal: &'static str,
    pub terminal_in_report: &'static str,
    /// What a terminal is judged by, and what against.
    pub figure: Column,
    pub limit: Option<Column>,
    /// With one, the figure is a head, which must reach its limit. Any other figure must stay within it.
    pub head_unit: Option<PressureUnit>,
    /// What a step loses.
    pub loss: Option<&'static Column>,
    /// What the view is coloured by.
    pub running: Column,
    /// Of the table of terminals, and of a terminal's path.
    pub terminal_columns: Vec<Column>,
    pub step_columns: Vec<Column>,
    /// So many of the last terminal columns are left out of a text report unless a pump or valve changes a head.
    pub pump_columns: usize,
    /// The words for the supply and the return side.
    pub sides: Option<[&'static str; 2]>,
    /// Of the JSON, after those that name the element.
    pub terminal_fields: &'static [TerminalField],
    pub step_fields: &'static [StepField],
}

#[derive(Clone, Copy)]
pub enum TerminalField {
    Method,
    IsBound,
    /// One figure, or null.
    Figure(&'static Column),
    /// Where one figure is from, under this key.
    Origin(&'static str, &'static Column),
    /// Every figure, and `origins`.
    AllFigures,
    Bounds,
    Side,
    IsIndex,
    Source,
    ServedBy,
    Fault,
    Unknown,
    Assumptions,
    InferredLinks,
}

#[derive(Clone, Copy)]
pub enum StepField {
    Fitting,
    FittingIsInferred,
    Side,
    Figure(&'static Column),
    Origin(&'static str, &'static Column),
    LossOrigin,
    AllFigures,
    Bounds,
    /// Those of some figures only.
    BoundsOf(&'static [&'static Column]),
}

impl Layout {
    /// With no limit, loss or columns yet.
    pub fn new(title: &'static str, method: &'static str, terminal: &'static str, figure: Column) -> Layout {
        use TerminalField::*;
        Layout {
            title,
            subject: title.to_lowercase(),
            method: vec![("Method", method)],
            terminal,
            terminal_in_report: terminal,
            figure,
            limit: None,
            head_unit: None,
            loss: None,
            running: figure,
            terminal_columns: Vec::new(),
            step_columns: Vec::new(),
            pump_columns: 0,
            sides: None,
            terminal_fields: &[
                IsBound,
                Method,
                AllFigures,
                Bounds,
                Side,
                IsIndex,
                Source,
                ServedBy,
                Fault,
                Unknown,
                Assumptions,
            ],
            step_fields: &[StepField::Fitting, StepField::Side, StepField::AllFigures, StepField::Bounds],
        }
    }

    /// `NBR 5626:1998 and Fair-Whipple-Hsiao`.
    pub fn method_name(&self) -> String {
        self.method.iter().map(|(_, part)| *part).collect::<Vec<_>>().join(" and ")
    }

    /// As it is shown.
    pub fn loss_column(&self) -> Option<Column> {
        self.loss.map(|loss| self.head_unit.map_or(*loss, |unit| loss.in_unit(unit)))
    }

    /// `supply`, `extract`, `return`.
    pub fn side_name(&self, side: Option<Side>) -> Option<&'static str> {
        self.sides?.get(side? as usize).copied()
    }

    /// Puts the terminal with the least to spare first.
    pub fn smallest_margins(&self, a: &Terminal, b: &Terminal) -> std::cmp::Ordering {
        let key = |terminal: &Terminal| {
            let [figure, limit] = [Some(self.figure), self.limit].map(|own| terminal.figures.get(&own?));
            match self.limit {
                _ if self.head_unit.is_some() => {
                    (Status::Fail, figure.zip(limit).map_or(f64::INFINITY, |(has, needs)| has - needs))
                }
                Some(_) => (terminal.status, -figure.map_or(0.0, |figure| figure / limit.unwrap_or(1.0))),
                None => (terminal.status, -terminal.figures.get(&self.running).unwrap_or(0.0)),
            }
        };
        let (a, b) = (key(a), key(b));
        a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
    }
}
