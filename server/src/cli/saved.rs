//! A model's bytes as they were saved, so that a rewrite keeps their encoding and all that it does not mean to change.

use super::job::{has_extension, is_stdin};
use super::pending::Fingerprint;
use crate::rewrite::TextEdit;
use crate::step::encoding::{CodePage, Encoding};
use crate::step::input::{self, Input, InputError};
use crate::step::{limits, splice};
use std::io::{self, Cursor, Read, Write};
use std::path::Path;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

pub struct Saved {
    /// Of the text, unpacked.
    bytes: Vec<u8>,
    encoding: Encoding,
    /// The zip that holds it, and its index there.
    archive: Option<(ZipArchive<Cursor<Vec<u8>>>, usize)>,
    /// Of the whole file.
    pub fingerprint: Fingerprint,
}

impl Saved {
    pub fn read(path: &Path, code_page: Option<CodePage>) -> Result<(Saved, Input), InputError> {
        let source: Box<dyn Read> =
            if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
        if path.metadata().is_ok_and(|metadata| metadata.len() > limits::TEXT_BYTES) {
            return Err(InputError::TooLarge);
        }
        let mut bytes = Vec::new();
        source.take(limits::TEXT_BYTES + 1).read_to_end(&mut bytes)?;
        // This refuses a zip that is too large, before it is unpacked again below.
        let input = Input::from_stream(bytes.as_slice(), code_page)?;
        let (encoding, fingerprint) = (input.encoding, Fingerprint::of(bytes.as_slice())?);
        if !bytes.starts_with(input::ZIP_MAGIC) {
            return Ok((Saved { bytes, encoding, archive: None, fingerprint }, input));
        }
        let (mut archive, mut bytes) = (ZipArchive::new(Cursor::new(bytes))?, Vec::new());
        let model_index = input::model_in(&archive)?;
        archive.by_index(model_index)?.read_to_end(&mut bytes)?;
        Ok((Saved { bytes, encoding, archive: Some((archive, model_index)), fingerprint }, input))
    }

    /// The whole file with the edits. It is packed as the name of `output` says, or else as it was.
    pub fn edited(self, edits: &[TextEdit], output: Option<&Path>) -> io::Result<Vec<u8>> {
        let text = splice::splice(&self.bytes, self.encoding, edits).map_err(io::Error::other)?;
        match (self.archive, output) {
            (_, Some(output)) if has_extension(output, &["ifc"]) => Ok(text),
            (Some((archive, model_index)), _) => repacked(archive, model_index, &text),
            (None, Some(output)) if has_extension(output, &["ifczip", "zip"]) => packed(output, &text),
            (None, _) => Ok(text),
        }
    }
}

/// Both `house.ifczip` and `house.ifc.zip` hold `house.ifc`.
fn packed(output: &Path, text: &[u8]) -> io::Result<Vec<u8>> {
    let stem = Path::new(output.file_stem().unwrap_or_default());
    let extension = if has_extension(stem, &["ifc"]) { "" } else { ".ifc" };
    let mut out = ZipWriter::new(Cursor::new(Vec::new()));
    out.start_file(format!("{}{extension}", stem.display()), SimpleFileOptions::default())?;
    out.write_all(text)?;
    Ok(out.finish()?.into_inner())
}

fn repacked(mut archive: ZipArchive<Cursor<Vec<u8>>>, model_index: usize, text: &[u8]) -> io::Result<Vec<u8>> {
    let mut out = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index)?;
        if index == model_index {
            let (name, options) = (entry.name()?.to_string(), entry.options());
            out.start_file(name, options)?;
            out.write_all(text)?;
        } else {
            out.raw_copy_file(entry)?;
        }
    }
    Ok(out.finish()?.into_inner())
}
