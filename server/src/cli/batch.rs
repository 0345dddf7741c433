//! Finds the models that the arguments name, and works through them in parallel within bounded memory.

use super::arguments::Models;
pub use super::job::Job;
use super::job::{has_extension, is_stdin};
use super::{Failure, Outcome, complain, protected};
use crate::workspace::{Document, Settings};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

/// Files are open together only while their sizes add up to less than this. A larger one is read alone.
const TOGETHER_BYTES: u64 = 64 << 20;
/// How many times its own size a zip is taken to hold.
const ZIP_FACTOR: u64 = 8;
/// Less text than this is done before a progress bar could be read.
const PROGRESS_FROM_BYTES: u64 = 32 << 20;

/// What `work` makes of each building, in order. One that fails is reported and does not stop the rest.
pub fn run<T: Send>(
    models: &Models,
    work: impl Fn(&str, &Document) -> Result<T, Failure> + Sync,
) -> Result<(Vec<T>, Outcome), Failure> {
    let jobs = jobs(models)?;
    Ok(each(&jobs, |name, job| {
        let document = job.open()?;
        let result = work(name, &document);
        leave(document, &jobs);
        result
    }))
}

/// With one model, the process is about to end, and freeing it piece by piece would take a tenth of the whole time.
pub fn leave(document: Document, jobs: &[Job]) {
    if jobs.len() == 1 {
        std::mem::forget(document);
    }
}

/// Like [`run`], for work that opens the model itself.
pub fn each<T: Send>(jobs: &[Job], work: impl Fn(&str, &Job) -> Result<T, Failure> + Sync) -> (Vec<T>, Outcome) {
    let progress = progress_bar(jobs.iter().map(bytes).sum());
    let run_job = |job: &Job| {
        let (name, bytes) = (job.name(), bytes(job));
        progress.set_message(crate::base::words::excerpt(&name, 60));
        progress.inc(bytes / 3);
        let result = work(&name, job);
        progress.inc(bytes - bytes / 3);
        result.map_err(|failure| failure.or_in(&name))
    };
    let (mut results, mut outcome, mut rest) = (Vec::new(), Outcome::Clean, jobs);
    while !rest.is_empty() {
        let sums = rest.iter().scan(0, |sum, job| {
            *sum += bytes(job);
            Some(*sum)
        });
        let (together, later) = rest.split_at(sums.take_while(|&sum| sum <= TOGETHER_BYTES).count().max(1));
        rest = later;
        for result in together.par_iter().map(run_job).collect::<Vec<_>>() {
            match result {
                Ok(result) => results.push(result),
                Err(failure) => outcome = progress.suspend(|| complain(&failure)),
            }
        }
    }
    progress.finish_and_clear();
    (results, outcome)
}

/// For commands whose result would mislead if the model were not all there.
pub fn require_whole(document: &Document) -> Result<(), Failure> {
    for model in document.models() {
        let problem = match &model.header.foreign {
            Some(foreign) => foreign.to_string(),
            None if model.header.truncated => {
                "the file is cut short: it ends without `END-ISO-10303-21;`, so its networks may be incomplete".into()
            }
            None => continue,
        };
        return Err(match document.files().name(model.file) {
            Some(name) => Failure::from(problem).or_in(&name.path),
            None => problem.into(),
        });
    }
    Ok(())
}

/// The models that the arguments name, as opposed to those that are read along with them.
pub fn asked(jobs: &[Job]) -> impl Iterator<Item = &Path> {
    jobs.iter().flat_map(Job::asked).map(|(_, path)| path)
}

/// For a command whose `--output` is a report.
pub fn jobs(models: &Models) -> Result<Vec<Job>, Failure> {
    let jobs = gather(models)?;
    protected::require_fit_for_report(models.output.as_deref())?;
    Ok(jobs)
}

/// A federation has the settings of its first file.
pub fn gather(models: &Models) -> Result<Vec<Job>, Failure> {
    let (mut jobs, mut seen, mut loaded) = (Vec::<Job>::new(), HashSet::new(), HashMap::new());
    for path in models.paths.iter().map(|path| expand(path)).collect::<Result<Vec<_>, _>>()?.into_iter().flatten() {
        if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
            continue;
        }
        let takes_it = |job: &&mut Job| models.federate || job.members.len() > 1 && job.rank_of(&path).is_some();
        if let Some(job) = jobs.iter_mut().find(takes_it) {
            job.ask_for(path);
            continue;
        }
        let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let file = models.config.clone().or_else(|| Settings::find(folder));
        if !loaded.contains_key(&file) {
            let settings = file.as_deref().map_or_else(|| Ok(Settings::default()), Settings::read)?;
            loaded.insert(file.clone(), Arc::new(settings));
        }
        jobs.push(Job::around(path, loaded[&file].clone()));
    }
    let output = models.output.as_deref();
    protected::require_no_member(output, &jobs)?;
    for settings in loaded.keys().flatten() {
        protected::require_no_settings(output, settings)?;
    }
    Ok(jobs)
}

/// Of text, roughly.
fn bytes(job: &Job) -> u64 {
    let of_file = |path: &Path| {
        let factor = if has_extension(path, &["ifczip", "zip"]) { ZIP_FACTOR } else { 1 };
        path.metadata().map_or(0, |metadata| metadata.len() * factor)
    };
    job.members.iter().map(|member| of_file(&member.path)).sum()
}

/// A folder's models, or the path itself.
fn expand(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    if is_stdin(path) || !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let is_hidden =
        |entry: &walkdir::DirEntry| entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".");
    let entries = walkdir::WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(|entry| !is_hidden(entry));
    let paths = entries.map(|entry| entry.map(walkdir::DirEntry::into_path)).collect::<Result<Vec<_>, _>>()?;
    let models: Vec<PathBuf> =
        paths.into_iter().filter(|path| has_extension(path, &["ifc", "ifczip"]) && path.is_file()).collect();
    if models.is_empty() {
        return Err(Failure::in_file(path, "there is no .ifc or .ifczip file in this folder"));
    }
    Ok(models)
}

/// It draws only if standard error is a terminal.
fn progress_bar(bytes: u64) -> ProgressBar {
    if bytes < PROGRESS_FROM_BYTES {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{spinner} {bar:30} {percent:>3}% {msg}").expect("the template is valid");
    let bar = ProgressBar::new(bytes).with_style(style);
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}
