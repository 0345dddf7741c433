//! `check --format text`: each finding with its line of source.

use super::Located;
use crate::base::words;
use crate::model::Model;
use crate::rules::Severity;
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use rustc_hash::FxHashMap;
use std::fmt::Write;

#[derive(Clone, Copy)]
pub struct Options {
    pub hints: bool,
    /// Lists every repeat of a fault.
    pub all: bool,
}

/// How many findings of one fault are shown in full.
const IN_FULL: usize = 3;
const LINES_LISTED: usize = 8;
/// Bytes of a long line shown on either side of a finding.
const MARGIN: usize = 60;

/// With colour codes, which the output stream strips if it is no terminal. The most severe findings come last,
/// next to the prompt.
pub fn render(path: &str, model: &Model, findings: &[Located], options: Options) -> String {
    let mut groups: Vec<Vec<&Located>> = Vec::new();
    let mut places = FxHashMap::default();
    for located in findings.iter().filter(|located| options.hints || located.severity() != Severity::Hint) {
        let finding = &located.shown.finding;
        let gist = finding.gist.as_deref().map_or_else(|| gist(&finding.message), String::from);
        let place = *places.entry((finding.rule.code, finding.severity.name(), gist)).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(located);
    }
    groups.sort_by_key(|group| std::cmp::Reverse(group[0].severity()));
    let (mut text, path) = (String::new(), words::printable(path));
    for group in groups {
        let (full, rest) =
            group.split_at(if options.all || group.len() <= IN_FULL + 1 { group.len() } else { IN_FULL });
        full.iter().for_each(|located| _ = writeln!(text, "{}\n", excerpt(&path, model, located)));
        if let Some(first) = rest.first() {
            let mut lines: Vec<String> =
                rest.iter().take(LINES_LISTED).map(|located| (located.start.line + 1).to_string()).collect();
            lines.dedup();
            let more = if rest.len() > LINES_LISTED { ", …" } else { "" };
            let title =
                format!("{} more like the last, on lines {}{more} (--all lists them)", rest.len(), lines.join(", "));
            let report = [annotate_snippets::Group::with_title(
                level(first.severity()).primary_title(title).id(first.shown.finding.rule.code),
            )];
            _ = writeln!(text, "{}\n", Renderer::styled().render(&report));
        }
    }
    text
}

/// `2 errors, 1 warning and 23 hints (--hints lists them) in 1 file`.
pub fn summary(counts: [usize; 4], files: usize, options: Options) -> String {
    let names = ["error", "warning", "info", "hint"];
    let count = |(n, name): (usize, &str)| if name == "info" { format!("{n} info") } else { words::count(n, name) };
    let parts: Vec<String> = counts.into_iter().zip(names).filter(|(n, _)| *n > 0).map(count).collect();
    let found = if parts.is_empty() { "No findings".into() } else { words::list(&parts, "and") };
    let hints = if counts[Severity::Hint as usize] > 0 && !options.hints { " --hints lists the hints." } else { "" };
    let explain = if counts[..Severity::Hint as usize].iter().any(|&n| n > 0) {
        " `ifc-plumb explain CODE` explains a rule."
    } else {
        ""
    };
    format!("{found} in {}.{hints}{explain}\n", words::count(files, "file"))
}

/// A message without its numbers, names and quotations: what repeats of one fault share.
fn gist(message: &str) -> String {
    let mut closer = None;
    let mut is_kept = |c: char| match (closer, c) {
        (Some(end), _) => {
            closer = Some(end).filter(|&end| end != c);
            false
        }
        (None, '`' | '(') => closer.replace(if c == '(' { ')' } else { c }).is_some(),
        (None, _) => c.is_alphabetic(),
    };
    message.chars().filter(|&c| is_kept(c)).collect()
}

fn excerpt(path: &str, model: &Model, located: &Located) -> String {
    let (finding, range) = (&located.shown.finding, &located.range);
    let line = model.text.line_range(located.start.line);
    let marked = range.start..range.end.min(line.end).min(range.start + MARGIN).max(range.start);
    let shown = line.start.max(marked.start.saturating_sub(MARGIN))..line.end.min(marked.end + MARGIN);
    let piece = |from: usize, to: usize| words::printable(&model.text.slice(from..to.max(from))).into_owned();
    let before = format!("{}{}", if shown.start > line.start { "…" } else { "" }, piece(shown.start, marked.start));
    let inside = piece(marked.start, marked.end);
    let source =
        format!("{before}{inside}{}{}", piece(marked.end, shown.end), if shown.end < line.end { "…" } else { "" });
    let line = located.start.line as usize + 1;
    let snippet = Snippet::source(&source)
        .path(path)
        .line_start(line)
        .annotation(AnnotationKind::Primary.span(before.len()..before.len() + inside.len()));
    let notes = located.shown.notes().map(|note| Level::NOTE.no_name().message(words::printable(&note).into_owned()));
    let title = level(finding.severity).primary_title(words::printable(&finding.message)).id(finding.rule.code);
    let rendered =
        Renderer::styled().term_width(usize::from(u16::MAX)).render(&[title.element(snippet).elements(notes)]);
    // The renderer counts the column within the line as it is cut here.
    let place = |column: usize| format!("{path}:{line}:{}", column + 1);
    rendered.replacen(&place(before.chars().count()), &place(located.start.column as usize), 1)
}

fn level(severity: Severity) -> Level<'static> {
    match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    }
}
