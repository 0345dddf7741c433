//! `check --format text`: each cause with its line of source, the most important first.

use super::{Located, locate_one};
use crate::base::words;
use crate::model::{Assumption, Model};
use crate::rules::Severity;
use crate::workspace::Cause;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

#[derive(Clone, Copy)]
pub struct Options {
    pub hints: bool,
    /// Lists every finding in full.
    pub all: bool,
}

/// Of the causes of one rule and severity, so many are shown in full and so many more on one line each. Of those that
/// are only for information, it is one and one.
const OF_A_KIND: [usize; 2] = [3, 3];
/// Once a file's report has so many lines, its other causes get one line each, and at the next they are only counted.
const FULL_UP_TO: usize = 56;
const BRIEF_UP_TO: usize = 88;
/// Bytes of a long line shown on either side of a finding.
const MARGIN: usize = 60;

/// With colour codes, which the output stream strips if it is no terminal.
pub fn render(path: &str, model: &Model, findings: &[Located], causes: &[Cause], options: Options) -> String {
    let path = words::printable(path);
    let causes = causes.iter().filter(|cause| options.hints || cause.entry.severity() != Severity::Hint);
    if !options.all {
        return abridged(&path, model, causes.collect(), options);
    }
    let mut text = String::new();
    for cause in causes {
        let members = cause.members.iter().map(|&index| &findings[index]);
        let own = cause.has_own_entry.then(|| locate_one(model, cause.entry.clone()));
        for located in own.iter().chain(members.filter(|located| options.hints || located.severity() != Severity::Hint))
        {
            _ = writeln!(text, "{}\n", excerpt(&path, model, located, &mut |_| true));
        }
    }
    text
}

fn abridged(path: &str, model: &Model, causes: Vec<&Cause>, options: Options) -> String {
    let kind = |cause: &Cause| (cause.entry.severity(), cause.entry.finding.rule.code);
    let mut totals = BTreeMap::<_, usize>::new();
    for cause in &causes {
        *totals.entry(kind(cause)).or_default() += 1;
    }
    let (mut text, mut lines, mut unlisted) = (String::new(), 0, 0);
    let (mut seen, mut assumed) = (BTreeMap::<_, usize>::new(), BTreeSet::new());
    for cause in causes {
        let (severity, code) = kind(cause);
        let (total, number) = (totals[&kind(cause)], *seen.entry(kind(cause)).and_modify(|n| *n += 1).or_insert(1));
        let [in_full, in_brief] = if severity <= Severity::Warning { OF_A_KIND } else { [1, 1] };
        // A line that counts one more cause could as well give it.
        let listed = if total <= in_full + in_brief + 1 { total } else { in_full + in_brief };
        // Hints and selected rules are asked for, so their number is not limited.
        let is_within = |limit| options.hints || lines < limit;
        let entry = || locate_one(model, cause.entry.clone());
        let part = if number > listed + 1 {
            continue;
        } else if !is_within(BRIEF_UP_TO) {
            unlisted += if number > listed { total - listed } else { 1 };
            continue;
        } else if number > listed {
            title(severity, code, format!("{} more causes of this kind (--all lists them)", total - listed))
        } else if number <= in_full && is_within(FULL_UP_TO) {
            let gap = if text.is_empty() || text.ends_with("\n\n") { "" } else { "\n" };
            let mut is_news = |assumption| assumed.insert(assumption);
            format!("{gap}{}\n\n", excerpt(path, model, &entry(), &mut is_news))
        } else {
            brief(path, &entry())
        };
        lines += part.lines().count();
        text += &part;
    }
    if unlisted > 0 {
        _ = writeln!(text, "{path}: {} not listed (--all lists them)", words::count(unlisted, "more cause"));
    }
    if !text.is_empty() && !text.ends_with("\n\n") {
        text.push('\n');
    }
    text
}

fn brief(path: &str, Located { shown, start, .. }: &Located) -> String {
    let more = match (shown.occurrences, shown.alike + shown.repeats) {
        (0, 0) => String::new(),
        (0, more) => format!(", and {more} more"),
        (elements, _) => format!(", for {}", words::count(elements, "element")),
    };
    let (message, line) = (words::printable(&shown.finding.message), start.line + 1);
    title(shown.severity(), shown.finding.rule.code, format!("{message} ({path}:{line}:{}{more})", start.column + 1))
}

fn title(severity: Severity, code: &'static str, words: String) -> String {
    let report = [Group::with_title(level(severity).primary_title(words).id(code))];
    format!("{}\n", Renderer::styled().term_width(usize::from(u16::MAX)).render(&report))
}

/// `2 errors, 1 warning and 23 hints in 1 file`. `counts` are of the findings, and `causes` of all but the hints.
pub fn summary(counts: [usize; 4], causes: usize, files: usize, options: Options) -> String {
    let [errors, warnings, infos, hints] = counts;
    let worded = [
        words::count(errors, "error"),
        words::count(warnings, "warning"),
        format!("{infos} info"),
        words::count(hints, "hint"),
    ];
    let parts: Vec<String> =
        worded.into_iter().zip(counts).filter(|(_, count)| *count > 0).map(|(part, _)| part).collect();
    let found = if parts.is_empty() { "No findings".into() } else { words::list(&parts, "and") };
    let listed: usize = counts[..Severity::Hint as usize].iter().sum();
    let all = match causes < listed && !options.all {
        true => format!(" They have {}, and --all lists every finding.", words::count(causes, "cause")),
        false => String::new(),
    };
    let hints = if counts[Severity::Hint as usize] > 0 && !options.hints { " --hints lists the hints." } else { "" };
    let explain = if listed > 0 { " `ifc-plumb explain CODE` explains a rule." } else { "" };
    format!("{found} in {}.{all}{hints}{explain}\n", words::count(files, "file"))
}

fn excerpt(path: &str, model: &Model, located: &Located, is_news: &mut dyn FnMut(Assumption) -> bool) -> String {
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
    let notes = located
        .shown
        .notes_with(is_news)
        .map(|note| Level::NOTE.no_name().message(words::printable(&note).into_owned()));
    let title = level(finding.severity).primary_title(words::printable(&finding.message)).id(finding.rule.code);
    let rendered =
        Renderer::styled().term_width(usize::from(u16::MAX)).render(&[title.element(snippet).elements(notes)]);
    // The renderer counts the column within the line as it is cut here.
    let location = |column: usize| format!("{path}:{line}:{}", column + 1);
    rendered.replacen(&location(before.chars().count()), &location(located.start.column as usize), 1)
}

fn level(severity: Severity) -> Level<'static> {
    match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    }
}
