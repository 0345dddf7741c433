//! Sends a result to standard output, or puts it in a file all at once.

use super::{Failure, protected};
use crate::base::files::{buffered, is_stream, replace};
use crate::base::words;
use crate::export::Lists;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;

/// One model's share of the result.
pub enum Part {
    Text(String),
    Json(Lists),
}

/// Writes the parts as one JSON object with these lists, or as text with `between` and `after` them.
pub fn write_parts(
    path: Option<&Path>,
    parts: &[Part],
    json: Option<&[&str]>,
    between: &str,
    after: &str,
) -> Result<(), Failure> {
    let (mut texts, mut lists) = (Vec::new(), Vec::new());
    for part in parts {
        match part {
            Part::Text(text) => texts.push(text.as_str()),
            Part::Json(part) => lists.push(part),
        }
    }
    match json {
        // Nothing could be read, and an empty result would pass for a clean one.
        _ if parts.is_empty() => Ok(()),
        Some(names) => write(path, |out| Lists::write(names, &lists, out)),
        None => write_text(path, &(texts.join(between) + after)),
    }
}

/// Colour codes are kept only for a terminal.
pub fn write_text(path: Option<&Path>, text: &str) -> Result<(), Failure> {
    if path.is_none() {
        return to_stdout(anstream::stdout().lock().write_all(text.as_bytes()));
    }
    write(path, |out| write!(out, "{}", anstream::adapter::strip_str(text)))
}

pub fn write(path: Option<&Path>, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    protected::require_fit_for_report(path)?;
    match path {
        None => to_stdout(buffered(io::stdout().lock(), content)),
        Some(path) => replace(path, content).map_err(|error| Failure::in_file(path, error)),
    }
}

/// For a diff or a model, which must keep every byte, except on a terminal, which must not be steered by them.
pub fn write_verbatim(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    let send = |out: &mut dyn Write, is_terminal: bool| {
        if !is_terminal {
            return out.write_all(bytes);
        }
        String::from_utf8_lossy(bytes).lines().try_for_each(|line| writeln!(out, "{}", words::printable(line)))
    };
    let Some(device) = path.filter(|path| is_stream(path)) else {
        return write(path, |out| send(out, path.is_none() && io::stdout().is_terminal()));
    };
    let sent = File::create(device).and_then(|file| buffered(&file, |out| send(out, file.is_terminal())));
    sent.map_err(|error| Failure::in_file(device, error))
}

/// To standard error. If that fails, there is nowhere left to say so.
pub fn say(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}

/// A reader such as `head` may stop early.
fn to_stdout(result: io::Result<()>) -> Result<(), Failure> {
    result.or_else(|error| {
        if error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(format!("standard output: {error}").into()) }
    })
}
