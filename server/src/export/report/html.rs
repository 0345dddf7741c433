//! The calculation as one page to print: the terminals, the assumptions, and each path.

use super::chart::head_chart;
use super::sheet::without_names;
use super::{Judged, Report};
use crate::export::cells::{Cell, Table};
use crate::export::escape::xml as escape;

/// Paths on one page. The terminals with the least to spare are the ones kept.
const MAX_PATHS: usize = 200;

impl Report<'_> {
    /// One model's share of the page.
    pub fn html(&self) -> String {
        let (layout, file, totals) = (&self.presenter.layout, escape(self.files.name), self.totals());
        let mut html = format!("<h1>{}</h1>\n<p>{file}, by {}. {totals}</p>\n", self.title(), layout.method_name());
        let terminals = table(&self.rooms(&self.terminals).beside(self.terminal_table()));
        let figures = "the standard's figures are right as public transcriptions give them.".to_string();
        let items: String =
            self.remarks("").iter().chain([&figures]).map(|own| format!("<li>{}</li>\n", escape(own))).collect();
        html += &format!("<h2>Terminals</h2>\n{terminals}<h2>Assumptions</h2>\n<ul>\n{items}</ul>\n");
        let mut reached: Vec<Judged> = self.terminals.iter().copied().filter(|(_, own)| own.end().is_some()).collect();
        reached.sort_by(|a, b| layout.smallest_margins(a.1, b.1));
        let which = match reached.len() {
            ..=MAX_PATHS => "Paths, the one with the least to spare first".into(),
            paths => format!("The {MAX_PATHS} of {paths} paths with the least to spare"),
        };
        let row =
            if self.has_heads() { "gives the level and the head at its end" } else { "is one element of the path" };
        html += &format!(
            "<section>\n<h2>{which}</h2>\n<p>Each row {row}. An empty cell is not known, or does not apply. A figure with ≤ or ≥ leaves out something that is not known.</p>\n"
        );
        for (result, terminal) in reached.into_iter().take(MAX_PATHS) {
            let (label, status) = (escape(&terminal.element.label(self.presenter.labels)), terminal.status.name());
            let verdict = escape(&self.presenter.verdict(result, terminal));
            html += &format!("<h3>{label}: <span class=\"{status}\">{verdict}</span></h3>\n");
            html += &head_chart(layout, result, terminal).unwrap_or_default();
            html += &table(&without_names(self.path_table(result, terminal)));
        }
        html + "</section>\n"
    }
}

pub fn page(title: &str, parts: &[String]) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
        include_str!("report.css"),
        parts.concat()
    )
}

fn table(table: &Table) -> String {
    let classes: Vec<&str> = (0..table.headings.len())
        .map(|column| if table.is_numeric(column) { " class=\"number\"" } else { "" })
        .collect();
    let headings: String = table
        .headings
        .iter()
        .zip(&classes)
        .map(|(heading, class)| format!("<th{class}>{}</th>", escape(heading)))
        .collect();
    let cell = |(column, cell): (usize, &Cell)| match escape(&cell.to_string()) {
        status if table.headings[column] == "Status" => format!("<td class=\"{status}\">{status}</td>"),
        text => format!("<td{}>{text}</td>", classes[column]),
    };
    let rows: String = table
        .rows
        .iter()
        .map(|row| format!("<tr>{}</tr>\n", row.iter().enumerate().map(cell).collect::<String>()))
        .collect();
    format!("<table>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n")
}
