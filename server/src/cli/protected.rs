//! The files that `--output` must not replace.

use super::Failure;
use super::job::{Job, has_extension};
use crate::step::encoding::utf16_order;
use crate::step::input::{self, Input, InputError};
use crate::workspace::Settings;
use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

/// Of a file, enough to hold the comments before its first keyword.
const START_BYTES: u64 = 64 << 10;

/// `what` names the input in the message. Links and other spellings of its path are seen through.
pub fn require_other(output: Option<&Path>, input: &Path, what: &str) -> Result<(), Failure> {
    // Comparing opens both, which for a pipe might never end.
    let is_input = |output: &Path| {
        output.is_file() && input.is_file() && same_file::is_same_file(output, input).is_ok_and(|is_same| is_same)
    };
    if output.is_some_and(is_input) { Err(refusal(input, what)) } else { Ok(()) }
}

pub fn require_no_member(output: Option<&Path>, jobs: &[Job]) -> Result<(), Failure> {
    jobs.iter().flat_map(|job| &job.members).try_for_each(|member| require_other(output, &member.path, "the model"))
}

/// Nor a file that the settings name.
pub fn require_no_settings(output: Option<&Path>, settings: &Path) -> Result<(), Failure> {
    if !output.is_some_and(Path::is_file) {
        return Ok(());
    }
    require_other(output, settings, "the settings")?;
    let text = Input::from_file(settings).map(|input| input.rope.to_string()).unwrap_or_default();
    Settings::files_named_in(&text, settings).iter().try_for_each(|(file, what)| require_other(output, file, what))
}

/// A report may replace no model and no settings, even those that the command does not read.
pub fn require_fit_for_report(output: Option<&Path>) -> Result<(), Failure> {
    match output.filter(|output| output.is_file()) {
        Some(output) if is_model(output) => Err(refusal(output, "a model with a report")),
        Some(output) if output.ends_with(Settings::FILE_NAME) => Err(refusal(output, "the settings")),
        _ => Ok(()),
    }
}

/// A model may replace a zip that holds one file, or one whose entries it has itself.
pub fn require_no_entry_lost(output: &Path, new: &[u8]) -> Result<(), Failure> {
    let Some(old) = File::open(output).ok().and_then(|file| zip::ZipArchive::new(file).ok()) else { return Ok(()) };
    let new = zip::ZipArchive::new(Cursor::new(new)).ok();
    let is_lost = |name: &str| new.as_ref().is_none_or(|new| new.index_for_name(name).is_none());
    let files: Vec<_> = old.file_names().flatten().filter(|name| !name.ends_with('/')).collect();
    if files.len() > 1 && files.iter().any(|name| is_lost(name)) {
        return Err(refusal(output, "a zip that holds other files"));
    }
    Ok(())
}

fn refusal(path: &Path, what: &str) -> Failure {
    Failure::in_file(path, format_args!("--output would overwrite {what}"))
}

/// By its name, which a damaged model still has, or by its content.
fn is_model(path: &Path) -> bool {
    let is_named_so = |path: &Path| has_extension(path, &["ifc", "ifczip", "ifcxml"]);
    is_named_so(path)
        || path.canonicalize().is_ok_and(|real| is_named_so(&real))
        || holds_model(path).is_ok_and(|holds| holds)
}

fn holds_model(path: &Path) -> Result<bool, InputError> {
    let (file, mut start) = (File::open(path)?, Vec::new());
    (&file).take(START_BYTES).read_to_end(&mut start)?;
    if start.starts_with(input::ZIP_MAGIC) {
        return Ok(!matches!(input::model_in(&zip::ZipArchive::new(file)?), Err(InputError::ZipContents(0))));
    }
    let text = utf16_order(&start).unwrap_or(encoding_rs::UTF_8).decode(&start).0.to_ascii_uppercase();
    let mut rest = text.trim_start();
    while let Some((_, after)) = rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
        rest = after.trim_start();
    }
    Ok(rest.starts_with("ISO-10303-21"))
}
