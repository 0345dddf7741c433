//! A model's bytes as they were saved, so that a rewrite keeps their encoding and all that it does not mean to change.

use crate::model::rewrite::TextEdit;
use crate::step::input::{self, Input, InputError};
use crate::step::limits;
use encoding_rs::{UTF_16BE, WINDOWS_1252};
use std::io::{self, Cursor, Read, Write};
use std::path::Path;

pub struct Saved {
    /// Of the text, unpacked.
    bytes: Vec<u8>,
    /// The zip that holds it, and its place there.
    archive: Option<(zip::ZipArchive<Cursor<Vec<u8>>>, usize)>,
}

impl Saved {
    pub fn read(path: &Path) -> Result<(Saved, Input), InputError> {
        let source: Box<dyn Read> =
            if super::job::is_stdin(path) { Box::new(io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
        if path.metadata().is_ok_and(|metadata| metadata.len() > limits::TEXT_BYTES) {
            return Err(InputError::TooLarge);
        }
        let mut bytes = Vec::new();
        source.take(limits::TEXT_BYTES + 1).read_to_end(&mut bytes)?;
        // This refuses a zip that is too large, before it is unpacked again below.
        let input = Input::from_stream(bytes.as_slice())?;
        if !bytes.starts_with(input::ZIP_MAGIC) {
            return Ok((Saved { bytes, archive: None }, input));
        }
        let (mut archive, mut bytes) = (zip::ZipArchive::new(Cursor::new(bytes))?, Vec::new());
        let place = input::model_in(&archive)?;
        archive.by_index(place)?.read_to_end(&mut bytes)?;
        Ok((Saved { bytes, archive: Some((archive, place)) }, input))
    }

    /// The whole file with the edits, which are in text order and count bytes of the decoded text.
    pub fn edited(self, edits: &[TextEdit]) -> io::Result<Vec<u8>> {
        let text = edit(&self.bytes, edits);
        let Some((mut archive, place)) = self.archive else { return Ok(text) };
        let mut out = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index)?;
            if index == place {
                let (name, options) = (entry.name()?.to_string(), entry.options());
                out.start_file(name, options)?;
                out.write_all(&text)?;
            } else {
                out.raw_copy_file(entry)?;
            }
        }
        Ok(out.finish()?.into_inner())
    }
}

fn edit(bytes: &[u8], edits: &[TextEdit]) -> Vec<u8> {
    let utf16 = input::utf16_order(bytes).map(|order| order == UTF_16BE);
    let mut runs: Box<dyn Iterator<Item = Run>> = match utf16 {
        Some(is_big_endian) => Box::new(utf16_runs(bytes, is_big_endian)),
        None => Box::new(utf8_runs(bytes)),
    };
    // Where the current run starts, in the decoded text and in the saved bytes.
    let (mut run, mut decoded, mut saved) = (Run { decoded: 0, saved: 0 }, 0, 0);
    let mut locate = |offset: usize| {
        while offset >= decoded + run.decoded {
            (decoded, saved) = (decoded + run.decoded, saved + run.saved);
            run = runs.next().unwrap_or(Run { decoded: usize::MAX / 2, saved: 0 });
        }
        (saved + offset - decoded).min(bytes.len())
    };
    let (mut out, mut copied) = (Vec::with_capacity(bytes.len()), 0);
    for (range, new) in edits {
        out.extend(&bytes[copied..locate(range.start)]);
        match utf16 {
            Some(true) => out.extend(new.encode_utf16().flat_map(u16::to_be_bytes)),
            Some(false) => out.extend(new.encode_utf16().flat_map(u16::to_le_bytes)),
            None => out.extend(new.as_bytes()),
        }
        copied = locate(range.end);
    }
    out.extend(&bytes[copied..]);
    out
}

/// One character, or a stretch that decodes to itself, with its length before and after decoding.
struct Run {
    decoded: usize,
    saved: usize,
}

fn utf8_runs(bytes: &[u8]) -> impl Iterator<Item = Run> {
    bytes.utf8_chunks().flat_map(|chunk| {
        let stray = |byte| Run {
            decoded: WINDOWS_1252.decode_without_bom_handling(std::slice::from_ref(byte)).0.len(),
            saved: 1,
        };
        [Run { decoded: chunk.valid().len(), saved: chunk.valid().len() }]
            .into_iter()
            .chain(chunk.invalid().iter().map(stray))
    })
}

fn utf16_runs(bytes: &[u8], is_big_endian: bool) -> impl Iterator<Item = Run> {
    let units = bytes
        .as_chunks()
        .0
        .iter()
        .map(move |&pair| if is_big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) });
    char::decode_utf16(units).enumerate().map(|(place, character)| {
        match character.unwrap_or(char::REPLACEMENT_CHARACTER) {
            '\u{feff}' if place == 0 => Run { decoded: 0, saved: 2 },
            character => Run { decoded: character.len_utf8(), saved: 2 * character.len_utf16() },
        }
    })
}
