//! Turns a file, as people save it, into text: unpacks a zip and decodes UTF-8, UTF-16 or a code page.

use super::encoding::{CodePage, Encoding, Evidence, is_delimiter, utf16_order};
use super::limits;
use encoding_rs::Decoder;
use rayon::prelude::*;
use ropey::Rope;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

const SEGMENT_BYTES: usize = 1 << 20;
pub const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

pub struct Input {
    pub rope: Rope,
    pub encoding: Encoding,
}

#[derive(Debug, thiserror::Error)]
pub enum InputError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("the text is larger than the limit of {} GB", limits::TEXT_BYTES / 1_000_000_000)]
    TooLarge,
    #[error(
        "the zip unpacks to more than the limit of {} times its size; if it is a real model, unpack it first",
        limits::ZIP_RATIO
    )]
    ZipRatio,
    #[error("the zip cannot be read: {0}")]
    Zip(#[from] zip::result::ZipError),
    #[error("the zip holds {0} .ifc files and should hold one")]
    ZipContents(usize),
}

impl Input {
    /// Text that an editor has decoded.
    pub fn from_text(text: &str) -> Input {
        let segments = pieces(text, SEGMENT_BYTES).collect::<Vec<_>>().into_par_iter().map(dense_rope).collect();
        let rope = join(segments);
        let has_lost_character = !is_ascii(&rope) && text.contains("\u{fffd}");
        Input { rope, encoding: if has_lost_character { Encoding::Misread } else { Encoding::Utf8 } }
    }

    pub fn from_file(path: &Path) -> Result<Input, InputError> {
        Input::from_file_in(path, None)
    }

    /// `code_page` is for a file that is neither UTF-8 nor UTF-16. Without one, it is guessed.
    pub fn from_file_in(path: &Path, code_page: Option<CodePage>) -> Result<Input, InputError> {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Input::from_stream(file, code_page);
        }
        if metadata.len() > limits::TEXT_BYTES {
            return Err(InputError::TooLarge);
        }
        let start = read_up_to(&mut file, ZIP_MAGIC.len())?;
        file.rewind()?;
        if start == ZIP_MAGIC { unzip(file, code_page) } else { decode(file, code_page) }
    }

    pub fn from_stream(mut stream: impl Read + Send, code_page: Option<CodePage>) -> Result<Input, InputError> {
        let mut start = read_up_to(&mut stream, ZIP_MAGIC.len())?;
        if start != ZIP_MAGIC {
            return decode(start.chain(stream), code_page);
        }
        stream.take(limits::TEXT_BYTES).read_to_end(&mut start)?;
        unzip(Cursor::new(start), code_page)
    }
}

/// The index of the one model in a zip.
pub fn model_in(archive: &zip::ZipArchive<impl Read + Seek>) -> Result<usize, InputError> {
    let with_extension = |extension: &str| -> Vec<usize> {
        let is_model = |name: &str| name.to_ascii_lowercase().ends_with(extension) && !name.starts_with("__MACOSX");
        (0..archive.len())
            .filter(|&index| archive.name_for_index(index).is_some_and(|name| name.is_ok_and(|name| is_model(&name))))
            .collect()
    };
    let models =
        Some(with_extension(".ifc")).filter(|found| !found.is_empty()).unwrap_or_else(|| with_extension(".ifcxml"));
    if let [index] = models[..] { Ok(index) } else { Err(InputError::ZipContents(models.len())) }
}

fn unzip(mut packed: impl Read + Seek + Send, code_page: Option<CodePage>) -> Result<Input, InputError> {
    let packed_len = packed.seek(io::SeekFrom::End(0))?;
    let mut archive = zip::ZipArchive::new(packed)?;
    let entry = archive.by_index(model_in(&archive)?)?;
    let size = entry.size();
    if size > limits::TEXT_BYTES {
        return Err(InputError::TooLarge);
    }
    if size > limits::ZIP_RATIO_FROM_BYTES.max(packed_len.saturating_mul(limits::ZIP_RATIO)) {
        return Err(InputError::ZipRatio);
    }
    // The stated size may be a lie.
    let mut entry = entry.take(size + 1);
    let input = decode(&mut entry, code_page)?;
    if entry.limit() == 0 {
        return Err(io::Error::other("the zip holds more data than it states").into());
    }
    Ok(input)
}

/// Reads in segments and builds their ropes on every core, so the text is never held twice.
fn decode(mut stream: impl Read + Send, code_page: Option<CodePage>) -> Result<Input, InputError> {
    let start = read_up_to(&mut stream, 4)?;
    let utf16 = utf16_order(&start).map(encoding_rs::Encoding::new_decoder_with_bom_removal);
    let is_utf16 = utf16.is_some();
    let segments = Segments { stream, carried: start, utf16, total: 0, done: false };
    let read = segments.enumerate().par_bridge().map(|(number, bytes)| Ok((number, Segment::new(bytes?))));
    let mut read: Vec<(usize, Segment)> = read.collect::<Result<_, InputError>>()?;
    read.sort_unstable_by_key(|(number, _)| *number);
    let segments: Vec<Segment> = read.into_iter().map(|(_, segment)| segment).collect();
    let encoding = if is_utf16 { Encoding::Utf16 } else { encoding_of(&segments, code_page) };
    let rope = join(segments.into_par_iter().map(|segment| segment.decoded(encoding)).collect());
    if rope.len_bytes() as u64 > limits::TEXT_BYTES {
        return Err(InputError::TooLarge);
    }
    Ok(Input { rope, encoding })
}

/// Runs of bytes that end between characters, whatever their encoding turns out to be.
struct Segments<R> {
    stream: R,
    carried: Vec<u8>,
    utf16: Option<Decoder>,
    total: u64,
    done: bool,
}

impl<R: Read> Segments<R> {
    fn read(&mut self) -> Result<Vec<u8>, InputError> {
        let mut bytes = std::mem::take(&mut self.carried);
        // Doubling keeps a long run with no delimiter from being copied again for each segment.
        if bytes.len() < SEGMENT_BYTES {
            bytes.reserve_exact(SEGMENT_BYTES)
        } else {
            bytes.reserve(SEGMENT_BYTES)
        }
        let read = self.stream.by_ref().take(SEGMENT_BYTES as u64).read_to_end(&mut bytes)?;
        self.total += read as u64;
        if self.total > limits::TEXT_BYTES {
            return Err(InputError::TooLarge);
        }
        self.done = read < SEGMENT_BYTES;
        if let Some(decoder) = &mut self.utf16 {
            let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or_default());
            let _all_fits = decoder.decode_to_string(&bytes, &mut text, self.done);
            return Ok(text.into_bytes());
        }
        if !self.done {
            let kept = bytes.len() - read;
            let end = bytes[kept..].iter().rposition(is_delimiter).map(|last| kept + last + 1);
            match end {
                Some(end) => self.carried = bytes.split_off(end),
                None => self.carried = std::mem::take(&mut bytes),
            }
        }
        Ok(bytes)
    }
}

impl<R: Read> Iterator for Segments<R> {
    type Item = Result<Vec<u8>, InputError>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.done {
            return None;
        }
        let segment = self.read();
        self.done |= segment.is_err();
        Some(segment)
    }
}

enum Segment {
    Utf8(Rope),
    /// It waits until the whole file has shown its encoding.
    Other(Vec<u8>),
}

impl Segment {
    fn new(bytes: Vec<u8>) -> Segment {
        match str::from_utf8(&bytes) {
            Ok(text) => Segment::Utf8(dense_rope(text)),
            Err(_) => Segment::Other(bytes),
        }
    }

    fn decoded(self, encoding: Encoding) -> Rope {
        let has_code_page = matches!(encoding, Encoding::Stated(_) | Encoding::Guessed(_));
        match self {
            Segment::Utf8(rope) if !has_code_page || is_ascii(&rope) => rope,
            // It is UTF-8 only by chance.
            Segment::Utf8(rope) => dense_rope(&encoding.decode(rope.to_string().as_bytes())),
            Segment::Other(bytes) => dense_rope(&encoding.decode(&bytes)),
        }
    }
}

fn encoding_of(segments: &[Segment], code_page: Option<CodePage>) -> Encoding {
    if segments.iter().all(|segment| matches!(segment, Segment::Utf8(_))) {
        return Encoding::Utf8;
    }
    let mut evidence = Evidence::default();
    for segment in segments {
        match segment {
            Segment::Utf8(rope) if is_ascii(rope) => {}
            Segment::Utf8(rope) => evidence.add(rope.to_string().as_bytes()),
            Segment::Other(bytes) => evidence.add(bytes),
        }
    }
    evidence.encoding(code_page)
}

fn is_ascii(rope: &Rope) -> bool {
    rope.len_bytes() == rope.len_chars()
}

/// ropey's builder leaves each inner node half full. Joining ropes of one full node each saves 4% of the text's size.
fn dense_rope(text: &str) -> Rope {
    // It splits a node at 24 leaves of 984 bytes, and may cut a leaf short to keep a character whole.
    const FULL_NODE_BYTES: usize = 23 * 984 - 16;
    join(pieces(text, FULL_NODE_BYTES).map(Rope::from_str).collect())
}

fn pieces(mut rest: &str, bytes: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let piece;
        (piece, rest) = rest.split_at(rest.floor_char_boundary(bytes));
        Some(piece).filter(|piece| !piece.is_empty())
    })
}

fn join(segments: Vec<Rope>) -> Rope {
    segments.into_iter().fold(Rope::new(), |mut whole, segment| {
        whole.append(segment);
        whole
    })
}

fn read_up_to(stream: &mut impl Read, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(len as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_or_line_break_across_two_segments_is_whole() {
        for padding in 0..8 {
            let text = format!("{}🚿\r\nb", "a".repeat(SEGMENT_BYTES + 4 - padding));
            let input = Input::from_stream(text.as_bytes(), None).unwrap();
            assert!(input.rope == text);
            assert_eq!((input.encoding, input.rope.len_lines()), (Encoding::Utf8, 2));
        }
    }

    /// The bytes are Python's for GBK. Those of the first character are also UTF-8, and the last ends in a backslash.
    #[test]
    fn a_code_page_holds_in_every_segment_and_across_them() {
        for padding in 0..12 {
            let filler = "a".repeat(SEGMENT_BYTES - padding);
            let bytes = [b"\xcb\xae'", filler.as_bytes(), b"'\xb8\xf8\xcb\xae\x81\x5c'"].concat();
            let input = Input::from_stream(bytes.as_slice(), Some(encoding_rs::GBK)).unwrap();
            assert!(input.rope == format!("水'{filler}'给水乗'"));
        }
    }
}
