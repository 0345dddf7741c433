//! Changed models wait beside their files until all are ready, and are then put in place together.

use super::batch::{self, Job};
use super::{Failure, Outcome, complain, output};
use crate::base::files::Replacement;
use crate::base::files::interrupts::{self, Deferred};
use crate::base::words;
use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

/// The changes to one building.
#[derive(Default)]
pub struct Pending {
    files: Vec<PendingFile>,
    /// Lines for standard error, which are true once the files are in place.
    pub announcements: Vec<String>,
}

struct PendingFile {
    path: PathBuf,
    replacement: Replacement,
    /// For a change in place, what the file may hold: what was read, or the new bytes, written through a hard link.
    expected: Option<[Fingerprint; 2]>,
}

/// Tells whether a file has changed. Its time and size do not, since an exporter or a copy can keep both.
#[derive(Clone, Copy, PartialEq)]
pub struct Fingerprint(u64);

/// Like [`batch::each`], for work that may change models. A building whose changes cannot be made has no result.
pub fn each<T: Send>(
    jobs: &[Job],
    work: impl Fn(&str, &Job) -> Result<(T, Pending), Failure> + Sync,
) -> (Vec<T>, Outcome) {
    let (prepared, mut outcome) = batch::each(jobs, work);
    let (mut results, mut changed) = (Vec::new(), Vec::new());
    let deferred = interrupts::defer();
    for (result, pending) in prepared {
        match pending.commit(&deferred, &mut changed) {
            Ok(()) => results.push(result),
            Err(failure) => outcome = complain(&failure),
        }
    }
    if outcome == Outcome::CouldNotRun && !changed.is_empty() {
        let (changed, unchanged): (Vec<_>, Vec<_>) =
            batch::asked(jobs).partition(|path| changed.iter().any(|changed| changed == path));
        output::say(&format!("Changed: {}.\nNot changed: {}.\n", listed(&changed), listed(&unchanged)));
    }
    (results, outcome)
}

impl Pending {
    /// `read` is what the file held, if it is changed in place.
    pub fn add(&mut self, path: &Path, bytes: &[u8], read: Option<Fingerprint>) -> Result<(), Failure> {
        let failure = |error: io::Error| {
            let is_forbidden = read.is_some() && error.kind() == ErrorKind::PermissionDenied;
            let remedy = if is_forbidden { "; --output writes a copy elsewhere" } else { "" };
            Failure::in_file(path, format_args!("{error}, so nothing is changed{remedy}"))
        };
        let replacement = Replacement::prepare(path, |out| out.write_all(bytes)).map_err(failure)?;
        let expected = read.map(|read| Fingerprint::of(bytes).map(|new| [read, new])).transpose().map_err(failure)?;
        self.files.push(PendingFile { path: path.into(), replacement, expected });
        Ok(())
    }

    fn commit(self, deferred: &Deferred, changed: &mut Vec<PathBuf>) -> Result<(), Failure> {
        // The later files of a federation are checked twice, so that the first is not changed without them.
        self.files.iter().skip(1).try_for_each(PendingFile::require_as_read)?;
        for file in self.files {
            file.require_as_read()?;
            file.replacement.commit(deferred).map_err(|error| Failure::in_file(&file.path, error))?;
            changed.push(file.path);
        }
        for line in self.announcements {
            output::say(&format!("{}\n", words::printable(&line)));
        }
        Ok(())
    }
}

impl PendingFile {
    fn require_as_read(&self) -> Result<(), Failure> {
        let Some(expected) = self.expected else { return Ok(()) };
        // Opening a pipe might never end.
        let problem = match self.path.is_file().then(|| File::open(&self.path).and_then(Fingerprint::of)) {
            Some(Ok(found)) if expected.contains(&found) => return Ok(()),
            Some(Ok(_)) => "it was saved again while this command ran, and is left as it is; run it again".into(),
            Some(Err(error)) => error.to_string(),
            None => "it was deleted or moved while this command ran, and is not written again".into(),
        };
        Err(Failure::in_file(&self.path, problem))
    }
}

impl Fingerprint {
    pub fn of(mut content: impl Read) -> io::Result<Fingerprint> {
        // A hash may depend on where its input is cut, so the blocks have one size.
        const BLOCK_BYTES: u64 = 1 << 20;
        let (mut hasher, mut block) = (DefaultHasher::new(), Vec::new());
        while content.by_ref().take(BLOCK_BYTES).read_to_end(&mut block)? > 0 {
            hasher.write(&block);
            block.clear();
        }
        Ok(Fingerprint(hasher.finish()))
    }
}

fn listed(paths: &[&Path]) -> String {
    let names: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
    words::printable(&names.join(", ")).into_owned()
}
