//! Reads the models that the editor does not hand over.

use crate::step::input::{Input, InputError};
use crate::workspace::{Settings, Source};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

/// Why a file has no text.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("the file cannot be checked: it is not on this machine's disk")]
    NotLocal,
    #[error("the file cannot be checked: it has been deleted or moved")]
    NotFound,
    #[error("the file cannot be checked: it is not a regular file")]
    NotRegular,
    #[error("the file cannot be checked: {0}")]
    Input(#[from] InputError),
    #[error("its text was lost: close it and open it again")]
    TextLost,
}

/// `path` is `None` for a URI that names no file.
pub fn source(path: Option<PathBuf>) -> Source {
    Box::new(move |settings| Ok(read(&path.ok_or(ReadError::NotLocal)?, settings)?))
}

fn read(path: &Path, settings: &Settings) -> Result<Input, ReadError> {
    match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => Err(ReadError::NotFound),
        // Reading a pipe or a device might never end.
        Ok(metadata) if !metadata.is_file() => Err(ReadError::NotRegular),
        _ => Ok(Input::from_file_in(path, settings.encoding)?),
    }
}
