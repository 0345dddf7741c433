//! Tables of text and numbers, and the spreadsheets that hold them.

use crate::analysis::Bound;
use crate::base::words;
use rust_xlsxwriter::{Format, Workbook, XlsxError};
use std::collections::BTreeMap;

#[derive(Clone)]
pub enum Cell {
    /// Also what is not known, which must never read as zero.
    Empty,
    Text(String),
    /// With the decimal places to show.
    Number(f64, usize, Bound),
}

#[derive(Default)]
pub struct Table {
    pub name: &'static str,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

const BOUNDS: &str = "Bounds";

/// With its heading, a worksheet holds one more.
pub const MAX_ROWS: usize = 1_048_575;

impl Cell {
    pub fn text(text: impl AsRef<str>) -> Cell {
        Cell::Text(words::excerpt(text.as_ref(), 500))
    }

    pub fn number(number: Option<f64>, decimals: usize) -> Cell {
        Cell::bounded(number, decimals, Bound::Exact)
    }

    /// A figure that bounds nothing is not known.
    pub fn bounded(number: Option<f64>, decimals: usize, bound: Bound) -> Cell {
        let known = number.filter(|number| number.is_finite() && bound != Bound::Neither);
        known.map_or(Cell::Empty, |number| Cell::Number(number, decimals, bound))
    }
}

impl std::fmt::Display for Cell {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Cell::Empty => Ok(()),
            Cell::Text(text) => f.write_str(text),
            Cell::Number(number, decimals, bound) => f.write_str(&bound.mark(words::decimal(*number, *decimals))),
        }
    }
}

impl Table {
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row[column], Cell::Number(..)))
    }

    pub fn text(&self) -> String {
        let headings: Vec<String> = (0..self.headings.len())
            .map(|column| format!("{}{}", if self.is_numeric(column) { ">" } else { "" }, self.headings[column]))
            .collect();
        let rows: Vec<Vec<String>> = self.rows.iter().map(|row| row.iter().map(Cell::to_string).collect()).collect();
        super::table::render(&headings.iter().map(String::as_str).collect::<Vec<_>>(), &rows)
    }

    /// A text that a spreadsheet would run as a formula gets an apostrophe before it.
    pub fn csv(&self) -> Result<Vec<u8>, csv::Error> {
        let field = |cell: &Cell| match cell {
            Cell::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => format!("'{text}"),
            Cell::Number(number, decimals, _) => words::decimal(*number, *decimals),
            other => other.to_string(),
        };
        let mut out = csv::Writer::from_writer(Vec::new());
        out.write_record(self.headings.iter().map(String::as_str).chain([BOUNDS]))?;
        self.rows.iter().try_for_each(|row| out.write_record(row.iter().map(field).chain([self.bounds(row)])))?;
        out.into_inner().map_err(|error| error.into_error().into())
    }

    /// `Head (m) ≤ 1.200; Lost (m) ≥ 0.300`. A spreadsheet's figures stay numbers, so a last column says which are bounds.
    fn bounds(&self, row: &[Cell]) -> String {
        let cells = self.headings.iter().zip(row);
        let bounded = cells.filter(|(_, cell)| matches!(cell, Cell::Number(.., bound) if *bound != Bound::Exact));
        bounded.map(|(heading, cell)| format!("{heading} {cell}")).collect::<Vec<_>>().join("; ")
    }
}

/// One worksheet for each table.
pub fn xlsx(tables: &[Table]) -> Result<Vec<u8>, XlsxError> {
    let (mut workbook, bold) = (Workbook::new(), Format::new().set_bold());
    let mut formats = BTreeMap::new();
    let format_of = |decimals: usize, symbol: &str| {
        let sign = if symbol.is_empty() { String::new() } else { format!("\"{symbol} \"") };
        let digits = format!("0.{}", "0".repeat(decimals)).trim_end_matches('.').to_string();
        Format::new().set_num_format(if sign.is_empty() { digits } else { format!("{sign}{digits};{sign}-{digits}") })
    };
    for table in tables {
        let sheet = workbook.add_worksheet().set_name(table.name)?;
        sheet.write_row_with_format(0, 0, &table.headings, &bold)?.set_freeze_panes(1, 0)?;
        for (cells, row) in table.rows.iter().zip(1..) {
            for (cell, column) in cells.iter().zip(0..) {
                match cell {
                    Cell::Empty => {}
                    Cell::Text(text) => _ = sheet.write_string(row, column, text)?,
                    &Cell::Number(number, decimals, bound) => {
                        let format = formats
                            .entry((decimals, bound.symbol()))
                            .or_insert_with(|| format_of(decimals, bound.symbol()));
                        sheet.write_number_with_format(row, column, number, format)?;
                    }
                }
            }
            let (bounds, last) = (table.bounds(cells), table.headings.len() as u16);
            if !bounds.is_empty() {
                sheet.write_string_with_format(0, last, BOUNDS, &bold)?.write_string(row, last, bounds)?;
            }
        }
        sheet.autofit();
    }
    workbook.save_to_buffer()
}
