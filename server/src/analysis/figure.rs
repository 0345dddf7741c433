//! The numbers of a result, with what it takes to print them anywhere.

use super::{Bound, PressureUnit};
use crate::base::words;
use crate::model::{Metres, Origin, Sourced};

/// A kind of figure, and how it is shown. Two with the same key show the same figure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    /// Its field in JSON.
    pub key: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    pub decimals: usize,
    /// It is only a bound if the demand is not known in full.
    pub rises_with_flow: bool,
    /// For a head, which is kept in metres.
    shown_in: Option<PressureUnit>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    pub column: &'static Column,
    pub value: f64,
    /// `None` for one that is calculated from the others.
    pub origin: Option<Origin>,
    pub bound: Bound,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figures(pub Vec<Figure>);

// Those that several disciplines have, or that the code which serves them all reads.
pub static AVAILABLE: Column = Column::new("available_pa", "Available", "Pa", 1);
pub static BORE: Column = Column::new("bore_mm", "Bore", "mm", 1);
pub static CURRENT: Column = Column::new("current_a", "Current", "A", 2).rising_with_flow();
pub static DIAMETER: Column = Column::new("diameter_mm", "Diameter", "mm", 0);
pub static FLOW: Column = Column::new("flow_l_s", "Flow", "L/s", 2).rising_with_flow();
pub static HEIGHT: Column = Column::new("height_mm", "Height", "mm", 0);
pub static LENGTH: Column = Column::new("length_m", "Length", "m", 2);
pub static LOSS: Column = Column::new("loss_pa", "Loss", "Pa", 2);
pub static LOSS_FACTOR: Column = Column::new("loss_factor", "Loss factor", "", 2);
pub static NOMINAL_SIZE: Column = Column::new("nominal_size", "DN", "", 0);
pub static OWN_LOSS: Column = Column::new("own_loss_pa", "Own loss", "Pa", 1);
pub static PRESSURE_DROP: Column = Column::new("pressure_drop_pa", "Pressure drop", "Pa", 1);
pub static SECTION: Column = Column::new("section_mm2", "Section", "mm²", 1);
pub static VELOCITY: Column = Column::new("velocity_m_s", "Velocity", "m/s", 2).rising_with_flow();
pub static WIDTH: Column = Column::new("width_mm", "Width", "mm", 0);

impl Column {
    pub const fn new(key: &'static str, label: &'static str, unit: &'static str, decimals: usize) -> Column {
        Column { key, label, unit, decimals, rises_with_flow: false, shown_in: None }
    }

    pub const fn rising_with_flow(self) -> Column {
        Column { rises_with_flow: true, ..self }
    }

    pub fn with_label(self, label: &'static str) -> Column {
        Column { label, ..self }
    }

    pub fn with_decimals(self, decimals: usize) -> Column {
        Column { decimals, ..self }
    }

    /// A head in the unit that the user reads, to about a centimetre of water.
    pub fn in_unit(self, unit: PressureUnit) -> Column {
        Column { unit: unit.symbol(), decimals: unit.decimals(), shown_in: Some(unit), ..self }
    }

    /// In the unit that is shown.
    pub fn convert(&self, value: f64) -> f64 {
        self.shown_in.map_or(value, |unit| unit.value(Metres(value)))
    }

    /// `70.2`.
    pub fn number(&self, value: f64) -> String {
        words::decimal(self.convert(value), self.decimals)
    }

    /// `70.2 Pa`, `3.76%`.
    pub fn show(&self, value: f64) -> String {
        let space = if matches!(self.unit, "" | "%") { "" } else { " " };
        format!("{}{space}{}", self.number(value), self.unit)
    }

    /// `Flow (L/s)`.
    pub fn heading(&self) -> String {
        if self.unit.is_empty() { self.label.into() } else { format!("{} ({})", self.label, self.unit) }
    }
}

impl Figures {
    pub fn get(&self, column: &Column) -> Option<f64> {
        self.find(column).map(|figure| figure.value)
    }

    pub fn find(&self, column: &Column) -> Option<&Figure> {
        self.0.iter().find(|figure| figure.column.key == column.key)
    }

    pub fn origin(&self, column: &Column) -> Option<Origin> {
        self.find(column)?.origin
    }

    /// Unless the true figure may lie on either side of it.
    pub fn value_or_bound(&self, column: &Column) -> Option<&Figure> {
        self.find(column).filter(|figure| figure.bound != Bound::Neither)
    }

    /// `≥ 70.2 Pa`.
    pub fn show(&self, column: &Column) -> Option<String> {
        self.find(column).map(|figure| figure.bound.mark(column.show(figure.value)))
    }

    pub(super) fn calculated(&mut self, column: &'static Column, value: f64) -> f64 {
        self.summed(column, value, None)
    }

    /// A sum over terminals, with what is assumed of any of them.
    pub(super) fn summed(&mut self, column: &'static Column, value: f64, origin: Option<Origin>) -> f64 {
        self.0.push(Figure { column, value, origin, bound: Bound::Exact });
        value
    }

    pub(super) fn given(&mut self, column: &'static Column, given: Sourced<f64>) -> f64 {
        self.summed(column, given.value, Some(given.origin))
    }

    /// Notes a calculated figure if it is known.
    pub(super) fn bounded(&mut self, column: &'static Column, value: Option<f64>, bound: Bound) {
        if let Some(value) = value {
            self.0.push(Figure { column, value, origin: None, bound });
        }
    }

    /// Adds to what is already not known of a figure, if it has that one.
    pub(super) fn add_bound(&mut self, column: &Column, bound: Bound) {
        for figure in self.0.iter_mut().filter(|figure| figure.column.key == column.key) {
            figure.bound = figure.bound.plus(bound);
        }
    }

    pub(super) fn origins(&self) -> impl Iterator<Item = Origin> {
        self.0.iter().filter_map(|figure| figure.origin)
    }
}
