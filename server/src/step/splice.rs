//! Makes edits of the decoded text in the bytes that were saved, and keeps every byte that they do not mean to change.

use super::encoding::{CodePage, Encoding, utf16_order};
use encoding_rs::{UTF_8, UTF_16BE};
use std::borrow::Cow;
use std::ops::Range;

#[derive(Debug, thiserror::Error)]
#[error("the change copies text that cannot be written in {0}; set `encoding` in the settings to the file's code page")]
pub struct Unwritable(&'static str);

/// A stretch of ASCII, or one character, whole or broken.
struct Run<'a> {
    decoded: Cow<'a, str>,
    saved: &'a [u8],
}

/// `edits` are in text order, and count bytes of the decoded text.
pub fn splice(bytes: &[u8], encoding: Encoding, edits: &[(Range<usize>, String)]) -> Result<Vec<u8>, Unwritable> {
    let is_big_endian = utf16_order(bytes) == Some(UTF_16BE);
    let mut locate = match encoding {
        Encoding::Utf16 => locator(Box::new(utf16_lengths(bytes, is_big_endian))),
        _ => locator(Box::new(runs(bytes, encoding).map(|run| (run.decoded.len(), run.saved.len())))),
    };
    let (mut out, mut copied) = (Vec::with_capacity(bytes.len()), 0);
    for (range, new) in edits {
        let (start, end) = (locate(range.start), locate(range.end));
        out.extend(&bytes[copied..start]);
        match encoding {
            Encoding::Utf16 if is_big_endian => out.extend(new.encode_utf16().flat_map(u16::to_be_bytes)),
            Encoding::Utf16 => out.extend(new.encode_utf16().flat_map(u16::to_le_bytes)),
            _ => write(new, &bytes[start..end], encoding, &mut out)?,
        }
        copied = end;
    }
    out.extend(&bytes[copied..]);
    Ok(out)
}

/// Turns rising offsets in the decoded text into offsets in the saved bytes, given each run's length in both.
fn locator<'a>(mut lengths: Box<dyn Iterator<Item = (usize, usize)> + 'a>) -> impl FnMut(usize) -> usize + 'a {
    // The current run, in the decoded text and in the saved bytes.
    let (mut decoded, mut saved) = (0..0, 0..0);
    move |offset| {
        while offset >= decoded.end {
            let Some((decoded_len, saved_len)) = lengths.next() else { return saved.end };
            (decoded, saved) = (decoded.end..decoded.end + decoded_len, saved.end..saved.end + saved_len);
        }
        (saved.start + offset - decoded.start).min(saved.end)
    }
}

/// Characters that `new` takes over from `old` keep their bytes, since decoding cannot always be undone.
fn write(new: &str, old: &[u8], encoding: Encoding, out: &mut Vec<u8>) -> Result<(), Unwritable> {
    let page = match encoding {
        Encoding::Stated(page) | Encoding::Guessed(page) => page,
        _ => UTF_8,
    };
    let (mut kept, mut rest) = (runs(old, encoding).filter(|run| !run.saved.is_ascii()).peekable(), new);
    while let Some(character) = rest.chars().next() {
        if let Some(run) = kept.next_if(|run| rest.starts_with(&*run.decoded)) {
            out.extend(run.saved);
            rest = &rest[run.decoded.len()..];
            continue;
        }
        let first;
        (first, rest) = rest.split_at(character.len_utf8());
        let (bytes, _, is_unmappable) = page.encode(first);
        if is_unmappable {
            return Err(Unwritable(page.name()));
        }
        out.extend(&*bytes);
    }
    Ok(())
}

fn runs(mut rest: &[u8], encoding: Encoding) -> impl Iterator<Item = Run<'_>> {
    std::iter::from_fn(move || {
        let run = (!rest.is_empty()).then(|| first_run(rest, encoding))?;
        rest = &rest[run.saved.len()..];
        Some(run)
    })
}

fn first_run(bytes: &[u8], encoding: Encoding) -> Run<'_> {
    let len = match (encoding_rs::Encoding::ascii_valid_up_to(bytes), encoding) {
        (0, Encoding::Stated(page) | Encoding::Guessed(page)) => character_len(bytes, page),
        (0, _) => {
            let start = bytes[..bytes.len().min(4)].utf8_chunks().next();
            start.and_then(|chunk| chunk.valid().chars().next()).map_or(1, char::len_utf8)
        }
        (ascii, _) => ascii,
    };
    Run { decoded: encoding.decode(&bytes[..len]), saved: &bytes[..len] }
}

/// Of the character, whole or broken, that `bytes` start with.
fn character_len(bytes: &[u8], page: CodePage) -> usize {
    let (mut decoder, mut room) = (page.new_decoder_without_bom_handling(), [0; 16]);
    let mut len = 0;
    for byte in bytes {
        let (result, read, written) = decoder.decode_to_utf8_without_replacement(&[*byte], &mut room, false);
        len += read;
        if let encoding_rs::DecoderResult::Malformed(_, read_past) = result {
            return len - usize::from(read_past);
        }
        if written > 0 {
            break;
        }
    }
    len
}

fn utf16_lengths(bytes: &[u8], is_big_endian: bool) -> impl Iterator<Item = (usize, usize)> {
    let units = bytes
        .as_chunks()
        .0
        .iter()
        .map(move |&pair| if is_big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) });
    char::decode_utf16(units).enumerate().map(|(index, character)| {
        match character.unwrap_or(char::REPLACEMENT_CHARACTER) {
            '\u{feff}' if index == 0 => (0, 2),
            character => (character.len_utf8(), 2 * character.len_utf16()),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use encoding_rs::{BIG5, EUC_JP, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1253};
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn edits_find_their_place_and_keep_any_bytes(
            strings in prop::collection::vec(prop::collection::vec(prop_oneof![0x80..=0xff_u8, b'0'..=b'9', b'@'..=b'~'], 0..8), 1..6),
        ) {
            let stated = [BIG5, EUC_JP, EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1253].map(Encoding::Stated);
            for encoding in stated.into_iter().chain([Encoding::Mixed(WINDOWS_1251)]) {
                let (mut bytes, mut expected, mut edits) = (Vec::new(), Vec::new(), Vec::new());
                for string in &strings {
                    let token = [b"'", &string[..], b"'"].concat();
                    let (start, old) = (encoding.decode(&bytes).len(), encoding.decode(&token));
                    edits.push((start..start + old.len(), format!("({old})")));
                    bytes.extend(&token);
                    expected.extend([b"(", &token[..], b")"].concat());
                }
                prop_assert_eq!(splice(&bytes, encoding, &edits).unwrap(), expected, "{:?}", encoding);
            }
        }
    }
}
