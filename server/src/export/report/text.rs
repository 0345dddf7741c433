//! `analyze` for the terminal.

use super::sheet::{TooManyRows, without_names};
use super::{ASSUMED, Judged, Report};
use crate::analysis::figure::Column;
use crate::analysis::{PathRow, Status};
use crate::base::words;
use crate::export::table;
use crate::network::{Element, Role};

/// More terminals than this with no ports are only counted.
const MAX_PORTLESS: usize = 10;

impl Report<'_> {
    /// One row for each terminal, after the calculation sheet of each if that is wanted.
    pub fn text(&self, with_sheet: bool) -> Result<String, TooManyRows> {
        if self.terminals.is_empty() {
            return Ok(self.without_terminals());
        }
        let layout = &self.presenter.layout;
        let mut text =
            format!("{}: {}, by {}\n\n", words::printable(self.files.name), layout.subject, layout.method_name());
        if with_sheet {
            self.require_room()?;
            for &(result, terminal) in self.terminals.iter().filter(|(_, own)| self.has_heads() || own.end().is_some())
            {
                let label = terminal.element.label(self.presenter.labels);
                text += &format!("{label}\n{}\n", without_names(self.path_table(result, terminal)).text());
            }
        }
        Ok(text + &self.terminal_lines() + &self.remark_lines())
    }

    /// Drains with no fixture still have their falls and sizes checked.
    pub(super) fn without_terminals(&self) -> String {
        let (file, presenter) = (words::printable(self.files.name), &self.presenter);
        let steps = self.results.iter().flat_map(|&result| result.steps.iter().map(move |step| (result, step)));
        let checked = steps.filter(|(_, step)| !step.figures.0.is_empty());
        let checked = self.sheet(checked.map(|(result, step)| (result, PathRow::Step(step))));
        if !checked.rows.is_empty() {
            let (terminal, pipes) = (presenter.layout.terminal, words::count(checked.rows.len(), "pipe"));
            let table = without_names(checked).text();
            return format!(
                "{file}: no {terminal}s, so no flow is known. Only fall and narrowing are checked, in {pipes}:\n\n{table}"
            );
        }
        let (elements, medium) = (self.snapshot.parts.elements.values(), Some(self.discipline.table().medium));
        let segments = elements.filter(|element| element.role == Role::Segment && element.medium == medium).count();
        format!("{file}: {}.\n", presenter.wording.no_terminals(presenter, segments))
    }

    /// The table and the totals.
    pub(super) fn terminal_lines(&self) -> String {
        let (layout, mut listed) = (&self.presenter.layout, self.terminals.clone());
        let is_pumped = listed
            .iter()
            .any(|(result, own)| result.last_step(own).is_some_and(|last| last.upstream().added_at_rest != 0.0));
        let columns =
            &layout.terminal_columns[..layout.terminal_columns.len() - if is_pumped { 0 } else { layout.pump_columns }];
        // The first line of the report gives the unit of all heads.
        let heading = |column: &Column| if self.has_heads() { column.label.into() } else { column.heading() };
        let figures: Vec<String> = columns.iter().map(|column| format!(">{}", heading(column))).collect();
        let last =
            if layout.loss.is_some() { "Largest loss, or what is not known" } else { "Fault, or what is not known" };
        let mut headings =
            ["Terminal", "Tag", "Status"].into_iter().chain(figures.iter().map(String::as_str)).chain([last]).collect();
        let portless: Vec<Judged> =
            listed.extract_if(.., |(_, own)| own.element.ports.is_empty() && !self.has_heads()).collect();
        let mut counted = String::new();
        if portless.len() > MAX_PORTLESS {
            counted = format!("and {} with no ports\n", portless.len());
        } else {
            listed.extend(portless);
        }
        let mut rows: Vec<Vec<String>> = listed.iter().map(|&judged| self.terminal_line(judged, columns)).collect();
        self.rooms(&listed).insert_into(&mut headings, &mut rows);
        format!("{}{counted}\n{}\n", table::render(&headings, &rows), self.totals())
    }

    pub(super) fn remark_lines(&self) -> String {
        self.remarks(ASSUMED).into_iter().map(|remark| remark + "\n").collect()
    }

    fn terminal_line(&self, (result, terminal): Judged, columns: &[Column]) -> Vec<String> {
        let (element, presenter) = (&terminal.element, &self.presenter);
        let status = if terminal.status == Status::Fail { "FAIL" } else { terminal.status.name() };
        let figure = |column: &Column| {
            terminal.figures.find(column).map_or("?".into(), |own| own.bound.mark(column.number(own.value)))
        };
        let mut line = vec![element.short_label(presenter.labels), tag(element), status.into()];
        line.extend(columns.iter().map(figure));
        line.push(presenter.wording.terminal_remark(presenter, result, terminal));
        line
    }
}

pub(super) fn tag(element: &Element) -> String {
    words::excerpt(element.tag.as_deref().unwrap_or("-"), 20)
}
