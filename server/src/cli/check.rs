//! `check`.

use super::arguments::{Check, CheckFormat};
use super::batch::{self, Job};
use super::output::{self, Part, write_parts};
use super::pending::{self, Pending};
use super::rewrite::{self, Original};
use super::{Failure, Outcome, protected, shared_settings};
use crate::base::words;
use crate::export::findings_json::CauseRow;
use crate::export::notices::{self, Notice, bcf, github, sarif};
use crate::export::{Files, findings_json, findings_text, locate};
use crate::model::FileId;
use crate::rewrite::TextEdit;
use crate::rules::{Rule, Severity};
use crate::workspace::{Baseline, Document, Settings, Shown};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One model's share of the result.
struct Checked {
    /// Text and JSON are rendered file by file, and the other formats from all the notices at once.
    part: Option<Part>,
    notices: Vec<Notice>,
    cause_rows: Vec<CauseRow>,
    /// By severity.
    counts: [usize; 4],
    /// Without those that are hints.
    causes: usize,
    gone: usize,
    fixable: usize,
}

pub fn run(arguments: &Check) -> Result<Outcome, Failure> {
    let models = &arguments.models;
    let mut jobs = if arguments.fix { rewrite::jobs(models)? } else { batch::jobs(models)? };
    shared_settings::watch_keys_once(&mut jobs);
    add_ids(&mut jobs, &arguments.ids)?;
    if arguments.baseline.is_some() && batch::asked(&jobs).count() > 1 {
        return Err("--baseline compares one model with one older export of it".into());
    }
    if let Some(old) = &arguments.baseline {
        protected::require_other(models.output.as_deref(), old, "the baseline")?;
    }
    for ids in &arguments.ids {
        protected::require_other(models.output.as_deref(), ids, "an IDS file")?;
    }
    if arguments.bcf_version.is_some() && arguments.format != CheckFormat::Bcf {
        return Err("--bcf-version needs --format bcf".into());
    }
    if arguments.diff {
        return diff(arguments, &jobs);
    }
    let output = models.output.as_deref().filter(|_| !arguments.fix);
    if arguments.format == CheckFormat::Bcf && output.is_none() && std::io::stdout().is_terminal() {
        let remedy = if arguments.fix { "redirect it to a file" } else { "give it a file with --output" };
        return Err(format!("BCF is a zip and not text, so {remedy}").into());
    }
    let (results, outcome) = pending::each(&jobs, |_, job| {
        let baseline = baseline(arguments, job)?;
        let (document, pending) =
            if arguments.fix { fix(arguments, job, baseline.as_ref())? } else { (job.open()?, Pending::default()) };
        let checked = job.each_file(|name, file| report(arguments, name, &document, file, baseline.as_ref()));
        batch::leave(document, &jobs);
        Ok((checked, pending))
    });
    let results: Vec<Checked> = results.into_iter().flatten().collect();
    let totals: [usize; 4] =
        std::array::from_fn(|severity| results.iter().map(|checked| checked.counts[severity]).sum());
    let causes = results.iter().map(|checked| checked.causes).sum();
    let mut summary = findings_text::summary(totals, causes, results.len(), options(arguments));
    if let fixable @ 1.. = results.iter().map(|checked| checked.fixable).sum() {
        summary
            .insert_str(0, &format!("`--fix` mends {}, and `--diff` shows how.\n", words::count(fixable, "finding")));
    }
    if let Some((old, checked)) = arguments.baseline.as_ref().zip(results.first()) {
        let new = totals.iter().sum::<usize>();
        summary +=
            &format!("Against {}: {new} new, {} gone.\n", words::printable(&old.to_string_lossy()), checked.gone);
    }
    if arguments.fix && rewrite::takes_stdout(models, &jobs) {
        output::say(&summary);
    } else {
        write(arguments, output, results, &summary, outcome != Outcome::CouldNotRun)?;
    }
    let is_faulty = totals[Severity::Error as usize] > 0 && !arguments.exit_zero;
    Ok(outcome.max(if is_faulty { Outcome::Faulty } else { Outcome::Clean }))
}

/// Neighbours that share their settings go on sharing them, so that a folder reads each file once.
fn add_ids(jobs: &mut [Job], files: &[PathBuf]) -> Result<(), Failure> {
    for alike in jobs.chunk_by_mut(|a, b| Arc::ptr_eq(&a.settings, &b.settings)).filter(|_| !files.is_empty()) {
        let mut settings = Settings::clone(&alike[0].settings);
        for file in files {
            settings.add_ids(file)?;
        }
        let settings = Arc::new(settings);
        for job in alike {
            job.settings = settings.clone();
        }
    }
    Ok(())
}

fn write(
    arguments: &Check,
    path: Option<&Path>,
    results: Vec<Checked>,
    summary: &str,
    is_complete: bool,
) -> Result<(), Failure> {
    // Nothing could be read, and an empty result would pass for a clean one.
    if results.is_empty() {
        return Ok(());
    }
    let (mut parts, mut notices, mut causes) = (Vec::new(), Vec::new(), Vec::new());
    for checked in results {
        parts.extend(checked.part);
        notices.push(checked.notices);
        causes.extend(checked.cause_rows);
    }
    let notices = notices::joined(notices);
    let version = arguments.bcf_version.unwrap_or(bcf::Version::Two);
    match arguments.format {
        CheckFormat::Text => write_parts(path, &parts, None, "", summary),
        CheckFormat::Json => {
            parts.push(Part::Json(findings_json::ranked(causes)));
            write_parts(path, &parts, Some(findings_json::LISTS), "", "")
        }
        CheckFormat::Sarif => {
            let log = sarif::Log::new(&notices, is_complete);
            if let Some(omission) = log.omission() {
                output::say(&format!("warning: {omission}\n"));
            }
            output::write(path, |out| log.write(out))
        }
        CheckFormat::Github => output::write(path, |out| github::write(&notices, out)),
        CheckFormat::Bcf => output::write(path, |out| out.write_all(&bcf::archive(&notices, version)?)),
    }
}

fn options(arguments: &Check) -> findings_text::Options {
    findings_text::Options { hints: arguments.hints || !arguments.select.is_empty(), all: arguments.all }
}

/// The findings that the flags ask for, and how many of the baseline's are gone.
fn selected(
    Check { select, ignore, .. }: &Check,
    document: &Document,
    file: FileId,
    baseline: Option<&Baseline>,
) -> (Vec<Shown>, Option<usize>) {
    let is_listed = |list: &[&Rule], rule: &Rule| list.iter().any(|listed| listed.code == rule.code);
    let mut findings = document.findings(file, usize::MAX);
    findings.retain(|shown| {
        (select.is_empty() || is_listed(select, shown.finding.rule)) && !is_listed(ignore, shown.finding.rule)
    });
    let gone = baseline.map(|baseline| baseline.retain_new(document, file, &mut findings));
    (findings, gone)
}

fn baseline(arguments: &Check, job: &Job) -> Result<Option<Baseline>, Failure> {
    let Some(path) = &arguments.baseline else { return Ok(None) };
    let old = job.beside(path).open().and_then(|old| batch::require_whole(&old).map(|()| old));
    let old = old.map_err(|failure| format!("the baseline {}: {}", path.display(), failure.message()))?;
    Ok(Some(Baseline::of(&old, job.first_asked(), &selected(arguments, &old, job.first_asked(), None).0)))
}

fn report(arguments: &Check, name: &str, document: &Document, file: FileId, baseline: Option<&Baseline>) -> Checked {
    let (findings, gone) = selected(arguments, document, file, baseline);
    let mut counts = [0; 4];
    for shown in &findings {
        counts[shown.finding.severity as usize] += 1;
    }
    let has_fix = |shown: &&Shown| document.has_safe_fix(file, &shown.finding);
    let fixable = if arguments.format == CheckFormat::Text { findings.iter().filter(has_fix).count() } else { 0 };
    let (part, notices, cause_rows, causes) = Default::default();
    let mut checked = Checked { part, notices, cause_rows, counts, causes, gone: gone.unwrap_or_default(), fixable };
    let (model, findings) = (document.model(file), locate(document.model(file), findings));
    let causes = document.causes(findings.iter().map(|located| &located.shown));
    checked.causes = causes.iter().filter(|cause| cause.entry.severity() != Severity::Hint).count();
    match arguments.format {
        CheckFormat::Text => {
            checked.part = Some(Part::Text(findings_text::render(name, model, &findings, &causes, options(arguments))))
        }
        CheckFormat::Json => {
            let (lists, rows) =
                findings_json::render(Files::new(name, document.files()), model, &findings, &causes, gone);
            (checked.part, checked.cause_rows) = (Some(Part::Json(lists)), rows);
        }
        CheckFormat::Bcf if !arguments.all => {
            checked.notices = notices::of_causes(name, document, file, &findings, &causes)
        }
        other => {
            checked.notices = notices::of_findings(name, document, file, &findings, &causes, other == CheckFormat::Bcf)
        }
    }
    checked
}

fn edits(arguments: &Check, document: &Document, file: FileId, findings: &[Shown]) -> (Vec<TextEdit>, usize) {
    document.fix_all(file, findings.iter().map(|shown| &shown.finding), arguments.unsafe_fixes)
}

fn fix(arguments: &Check, job: &Job, baseline: Option<&Baseline>) -> Result<(Document, Pending), Failure> {
    let (original, mut all) = (Original::read(job)?, vec![Vec::new(); job.members.len()]);
    let lines = job.each_file(|name, file| {
        let document = &original.document;
        let (edits, count) = edits(arguments, document, file, &selected(arguments, document, file, baseline).0);
        all[file.index()] = edits;
        format!("{name}: {count} {} applied.", if count == 1 { "fix" } else { "fixes" })
    });
    let (fixed, mut pending) = original.prepare(job, arguments.models.output.as_deref(), &all)?;
    pending.announcements = lines;
    Ok((fixed, pending))
}

/// Nothing is written to the models, so the status is that of a plain check.
fn diff(arguments: &Check, jobs: &[Job]) -> Result<Outcome, Failure> {
    let (results, outcome) = batch::each(jobs, |_, job| {
        let (baseline, document) = (baseline(arguments, job)?, job.open()?);
        batch::require_whole(&document)?;
        Ok(job.each_file(|name, file| {
            let findings = selected(arguments, &document, file, baseline.as_ref()).0;
            let is_faulty = findings.iter().any(|shown| shown.finding.severity == Severity::Error);
            (
                rewrite::diff(name, &document.model(file).text, &edits(arguments, &document, file, &findings).0),
                is_faulty,
            )
        }))
    });
    let results: Vec<(String, bool)> = results.into_iter().flatten().collect();
    let text: String = results.iter().map(|result| result.0.as_str()).collect();
    // Nothing could be read, and an empty diff would pass for a clean one.
    if !results.is_empty() {
        output::write_verbatim(arguments.models.output.as_deref(), text.as_bytes())?;
    }
    let is_faulty = results.iter().any(|result| result.1) && !arguments.exit_zero;
    Ok(outcome.max(if is_faulty { Outcome::Faulty } else { Outcome::Clean }))
}
