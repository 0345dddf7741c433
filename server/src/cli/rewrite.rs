//! Writes a changed model, or shows the change as a diff.

use super::arguments::Models;
use super::batch::{self, Job};
use super::job::{Member, is_stdin};
use super::pending::Pending;
use super::saved::Saved;
use super::{Failure, output, protected};
use crate::base::{files, words};
use crate::rewrite::TextEdit;
use crate::step::input::Input;
use crate::step::{ColumnUnit, Position, Text};
use crate::workspace::Document;
use std::fmt::Write;
use std::path::Path;

/// Lines round each change of a diff.
const CONTEXT: u32 = 3;

/// A building that was read to be changed.
pub struct Original {
    pub document: Document,
    saved: Vec<Saved>,
}

impl Original {
    pub fn read(job: &Job) -> Result<Original, Failure> {
        let (saved, inputs) =
            job.read_each(|member| Saved::read(&member.path, job.settings.encoding))?.into_iter().unzip();
        let document = job.check(inputs);
        batch::require_whole(&document)?;
        Ok(Original { document, saved })
    }

    /// Prepares each file that was asked for, for `--output`, else in place, which for standard input is standard output.
    /// `edits` are by the rank of the file. Returns the new building, checked.
    pub fn prepare(
        self,
        job: &Job,
        output: Option<&Path>,
        edits: &[Vec<TextEdit>],
    ) -> Result<(Document, Pending), Failure> {
        let is_written = |(member, edits): (&Member, &Vec<TextEdit>)| {
            !edits.is_empty() || member.is_asked && (output.is_some() || is_stdin(&member.path))
        };
        let (written, mut pending): (Vec<bool>, _) =
            (job.members.iter().zip(edits).map(is_written).collect(), Pending::default());
        if !written.contains(&true) {
            return Ok((self.document, pending));
        }
        if let Some((member, _)) =
            job.members.iter().zip(&written).find(|(it, is_written)| **is_written && !it.is_asked)
        {
            let path = member.path.display();
            return Err(format!("{path} would have to change too: name it as well; nothing is changed").into());
        }
        drop(self.document);
        let mut inputs = Vec::new();
        for (((member, saved), edits), is_written) in job.members.iter().zip(self.saved).zip(edits).zip(written) {
            let (path, read) = (member.path.as_path(), saved.fingerprint);
            let failure = |error: &dyn std::fmt::Display| Failure::in_file(path, error);
            let bytes = saved.edited(edits, output.filter(|_| is_written)).map_err(|error| failure(&error))?;
            inputs.push(Input::from_stream(bytes.as_slice(), job.settings.encoding).map_err(|error| failure(&error))?);
            match output {
                _ if !is_written => {}
                Some(output) if files::is_stream(output) => output::write_verbatim(Some(output), &bytes)?,
                Some(output) => {
                    protected::require_no_entry_lost(output, &bytes)?;
                    pending.add(output, &bytes, None)?;
                }
                None if is_stdin(path) => output::write_verbatim(None, &bytes)?,
                None if files::is_stream(path) => return Err(failure(&"it is not a regular file, so use --output")),
                None => pending.add(path, &bytes, Some(read))?,
            }
        }
        Ok((job.check(inputs), pending))
    }
}

/// The models to change, of which `--output` can name only one.
pub fn jobs(models: &Models) -> Result<Vec<Job>, Failure> {
    let jobs = batch::gather(models)?;
    if batch::asked(&jobs).count() > 1 && (models.output.is_some() || batch::asked(&jobs).any(is_stdin)) {
        return Err(
            "--output and standard input take one model at a time; without them, each is changed in place".into()
        );
    }
    Ok(jobs)
}

/// Whether the changed model goes to standard output, which then has no room for a report.
pub fn takes_stdout(models: &Models, jobs: &[Job]) -> bool {
    models.output.is_none() && batch::asked(jobs).any(is_stdin)
}

/// A unified diff. It is made from the edits, since comparing two whole models would take far longer.
pub fn diff(name: &str, text: &Text, edits: &[TextEdit]) -> String {
    let line_of = |offset| text.position(offset, ColumnUnit::Utf8).line;
    let start_of = |line| {
        if line < text.line_count() { text.offset(Position { line, column: 0 }, ColumnUnit::Utf8) } else { text.len() }
    };
    let (name, mut grown) = (words::printable(name), 0);
    let mut out = if edits.is_empty() { String::new() } else { format!("--- {name}\n+++ {name}\n") };
    for hunk in edits.chunk_by(|a, b| line_of(b.0.start) - line_of(a.0.end) <= 2 * CONTEXT + 2) {
        let first = line_of(hunk[0].0.start).saturating_sub(CONTEXT);
        let span = start_of(first)..start_of(line_of(hunk[hunk.len() - 1].0.end) + CONTEXT + 1);
        let old = text.slice(span.clone());
        let mut new = old.clone();
        for (range, with) in hunk.iter().rev() {
            new.replace_range(range.start - span.start..range.end - span.start, with);
        }
        let [old, new] = [&old, &new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
        _ = writeln!(out, "@@ -{},{} +{},{} @@", first + 1, old.len(), i64::from(first) + 1 + grown, new.len());
        grown += new.len() as i64 - old.len() as i64;
        for operation in similar::capture_diff_slices(similar::Algorithm::Patience, &old, &new) {
            for change in operation.iter_changes(&old, &new) {
                let line = change.value();
                _ = write!(
                    out,
                    "{}{line}{}",
                    change.tag(),
                    if line.ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" }
                );
            }
        }
    }
    out
}
