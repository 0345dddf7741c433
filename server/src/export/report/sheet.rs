//! The table of terminals, and the calculation sheet with a row for each element of each terminal's path.

use super::{ASSUMED, Judged, Report};
use crate::analysis::figure::{Column, Figures};
use crate::analysis::{NetworkResult, PathRow, Terminal};
use crate::export::cells::{Cell, MAX_ROWS, Table};
use crate::network::Element;

#[derive(Debug, thiserror::Error)]
#[error("the calculation sheet would have {0} rows, and a spreadsheet holds {MAX_ROWS}; use --format html or json")]
pub struct TooManyRows(usize);

impl Report<'_> {
    /// The terminals, the paths and the remarks, each row with its file.
    pub fn tables(&self) -> Result<[Table; 3], TooManyRows> {
        self.require_room()?;
        let method = &self.presenter.layout.method;
        let first_headings = || ["File"].into_iter().chain(method.iter().map(|part| part.0)).map(String::from);
        let first_cells = |terminal: &Terminal| {
            let file = self.files.path(terminal.element.id);
            [file].into_iter().chain(method.iter().map(|part| part.1)).map(Cell::text)
        };
        let mut overview = self.terminal_table();
        self.rooms(&self.terminals).append_to(&mut overview);
        overview.headings.splice(0..0, first_headings());
        let mut paths = Table { name: "Calculation", ..self.sheet([]) };
        paths.headings.splice(0..0, first_headings().chain(["Terminal".into(), "Status".into()]));
        for (row, &(result, terminal)) in overview.rows.iter_mut().zip(&self.terminals) {
            row.splice(0..0, first_cells(terminal));
            let whose =
                || first_cells(terminal).chain([self.id_cell(&terminal.element), Cell::text(terminal.status.name())]);
            paths
                .rows
                .extend(self.path_table(result, terminal).rows.into_iter().map(|row| whose().chain(row).collect()));
        }
        let rows = self
            .remarks(ASSUMED)
            .into_iter()
            .map(|remark| vec![Cell::text(self.files.name), Cell::text(remark)])
            .collect();
        Ok([overview, paths, Table { name: "Assumptions", headings: vec!["File".into(), "Remark".into()], rows }])
    }

    pub(super) fn require_room(&self) -> Result<(), TooManyRows> {
        let ends = self.terminals.iter().flat_map(|(result, own)| own.ends.iter().map(|&end| &result.steps[end]));
        // A path has a row for its terminal too, and may have one for its tank.
        let others = self.terminals.len() * if self.has_heads() { 2 } else { 1 };
        let rows = ends.map(|end| end.totals.elements as usize).sum::<usize>() + others;
        if rows > MAX_ROWS { Err(TooManyRows(rows)) } else { Ok(()) }
    }

    pub(super) fn terminal_table(&self) -> Table {
        let (presenter, columns) = (&self.presenter, &self.presenter.layout.terminal_columns);
        let row = |&(result, terminal): &Judged| {
            let remark = if self.has_heads() {
                let missing = presenter.wording.why_unknown(result, terminal);
                missing.map_or(Cell::Empty, |missing| Cell::text(presenter.labels.reason(missing.reason)))
            } else {
                Cell::text(presenter.wording.terminal_remark(presenter, result, terminal))
            };
            let first = self.naming(&terminal.element).into_iter().chain([Cell::text(terminal.status.name())]);
            first.chain(cells(&terminal.figures, columns)).chain([remark]).collect()
        };
        let last = if self.has_heads() { "Not known" } else { "Remark" };
        let headings = headings(&["Entity", "Terminal", "Name", "Tag", "Status"], columns, last);
        Table { name: "Terminals", headings, rows: self.terminals.iter().map(row).collect() }
    }

    pub(super) fn path_table(&self, result: &NetworkResult, terminal: &Terminal) -> Table {
        self.sheet(result.path(terminal).into_iter().map(|row| (result, row)))
    }

    pub(super) fn sheet<'r>(&self, rows: impl IntoIterator<Item = (&'r NetworkResult, PathRow<'r>)>) -> Table {
        let (presenter, columns) = (&self.presenter, &self.presenter.layout.step_columns);
        let cells = |(result, row): (&NetworkResult, PathRow)| {
            let figures = cells(&presenter.wording.row_figures(presenter, result, row), columns);
            let remark = Cell::text(presenter.wording.row_remark(presenter, result, row));
            self.naming(row.element()).into_iter().chain(figures).chain([remark]).collect()
        };
        let headings = headings(&["Entity", "Element", "Name", "Tag"], columns, "Remark");
        Table { name: "", headings, rows: rows.into_iter().map(cells).collect() }
    }

    /// Its id, what it is, its name and its tag.
    fn naming(&self, element: &Element) -> [Cell; 4] {
        let given = |text: &Option<String>| text.as_ref().map_or(Cell::Empty, Cell::text);
        [self.id_cell(element), Cell::text(element.noun()), given(&element.name), given(&element.tag)]
    }

    /// In a federation it names its file.
    fn id_cell(&self, element: &Element) -> Cell {
        match self.presenter.labels.path(element.id) {
            Some(_) => Cell::text(self.presenter.labels.id(element.id)),
            None => Cell::number(Some(element.id.id.number().into()), 0),
        }
    }
}

/// Only a spreadsheet has room for the column of names.
pub(super) fn without_names(mut table: Table) -> Table {
    const NAME: usize = 2;
    table.headings.remove(NAME);
    for row in &mut table.rows {
        row.remove(NAME);
    }
    table
}

fn headings(first: &[&str], columns: &[Column], last: &str) -> Vec<String> {
    first
        .iter()
        .map(|heading| heading.to_string())
        .chain(columns.iter().map(Column::heading))
        .chain([last.into()])
        .collect()
}

fn cells(figures: &Figures, columns: &[Column]) -> Vec<Cell> {
    let cell = |column: &Column| match figures.find(column) {
        Some(figure) => Cell::bounded(Some(column.convert(figure.value)), column.decimals, figure.bound),
        None => Cell::Empty,
    };
    columns.iter().map(cell).collect()
}
