//! Writes files all at once, and keeps all else about them: owner, permissions, attributes and links.

mod identity;
pub mod interrupts;

use interrupts::{Deferred, Temporary};
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MAX_LINKS_FOLLOWED: usize = 40;

/// A file's new content, complete on disk beside it. Dropping it leaves the file as it was.
pub struct Replacement {
    target: PathBuf,
    temporary: Temporary,
}

/// A failure to make the content leaves the old file whole.
pub fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    if is_stream(path) {
        return buffered(File::create(path)?, content);
    }
    Replacement::prepare(path, content)?.commit(&interrupts::defer())
}

/// A device or a pipe, which can be written but not replaced.
pub fn is_stream(path: &Path) -> bool {
    path.metadata().is_ok_and(|existing| !existing.is_file())
}

pub fn buffered(out: impl Write, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    content(&mut out)?;
    out.flush()
}

impl Replacement {
    pub fn prepare(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Replacement> {
        let target = behind_links(path)?;
        let folder = target
            .parent()
            .filter(|folder| folder.is_dir())
            .ok_or_else(|| io::Error::other("its folder does not exist"))?;
        // Until it takes the old file's permissions, it must not show others what they could not read.
        let is_private = open_existing(&target)?.is_some();
        let (mut file, temporary) = Temporary::create_in(folder, is_private).map_err(|error| match error.kind() {
            ErrorKind::PermissionDenied => io::Error::new(error.kind(), "its folder is read-only"),
            _ => error,
        })?;
        buffered(&mut file, content)?;
        file.sync_all()?;
        Ok(Replacement { target, temporary })
    }

    /// Renames, which is atomic, unless the new file cannot be all that the old one was.
    pub fn commit(self, _: &Deferred) -> io::Result<()> {
        if let Some(old) = open_existing(&self.target)? {
            let new = File::options().read(true).write(true).open(self.temporary.path())?;
            if identity::has_other_names(&old)? || identity::copy(&old, &new).is_err() {
                return self.overwrite(old, new);
            }
        }
        self.temporary.rename(&self.target)
    }

    fn overwrite(self, mut old: File, mut new: File) -> io::Result<()> {
        let (old_len, new_len) = (old.metadata()?.len(), new.metadata()?.len());
        let mut copy = |old: &mut File, start: u64, len: u64| {
            old.seek(SeekFrom::Start(start))?;
            new.seek(SeekFrom::Start(start))?;
            io::copy(&mut (&mut new).take(len), old)?;
            old.sync_all()
        };
        // The file grows first, so that a full disk is met while all the old bytes are still there.
        if let Err(error) = copy(&mut old, old_len, new_len.saturating_sub(old_len))
            && old.set_len(old_len).is_ok()
        {
            return Err(error);
        }
        copy(&mut old, 0, new_len).and_then(|()| old.set_len(new_len)).and_then(|()| old.sync_all()).map_err(|error| {
            let whole = self.temporary.keep();
            io::Error::other(format!("{error}; it is partly written, and all of it is in {}", whole.display()))
        })
    }
}

/// Where a path leads, even if nothing is there yet.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..=MAX_LINKS_FOLLOWED {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(next);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// A rename asks only whether the folder may be written, so the file is asked here.
fn open_existing(path: &Path) -> io::Result<Option<File>> {
    let read_only = || io::Error::new(ErrorKind::PermissionDenied, "it is read-only");
    match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        Err(error) => return Err(error),
        Ok(metadata) if !metadata.is_file() => return Err(io::Error::other("it is not a regular file")),
        // The system would let root write it.
        Ok(metadata) if metadata.permissions().readonly() => return Err(read_only()),
        Ok(_) => {}
    }
    let file = File::options().write(true).open(path);
    file.map(Some).map_err(|error| if error.kind() == ErrorKind::PermissionDenied { read_only() } else { error })
}
