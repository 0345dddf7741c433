//! String escapes (ISO 10303-21, 6.4.3).

use encoding_rs::Encoding;
use std::fmt::Write;
use std::ops::Range;

/// What can be wrong inside a string. None of it harms anything outside the string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StringFault {
    /// A character outside printable ASCII, written as it is.
    RawCharacter,
    /// U+FFFD: whatever read the file could not decode a byte.
    LostCharacter,
    LoneBackslash,
    BrokenEscape,
    LowerCaseHex,
}

/// The text of a string token, with or without its quotes. What is no valid escape stays as typed.
pub fn decode(token: &str) -> String {
    let mut text = String::with_capacity(token.len());
    walk(token, |c| text.push(c), |_| {});
    text
}

/// Each kind of fault in a string token, once.
pub fn faults(token: &str) -> Vec<StringFault> {
    let mut found = Vec::new();
    walk(
        token,
        |_| {},
        |fault| {
            if !found.contains(&fault) {
                found.push(fault);
            }
        },
    );
    // The rest of a broken escape is full of backslashes.
    if found.contains(&StringFault::BrokenEscape) {
        found.retain(|&fault| fault != StringFault::LoneBackslash);
    }
    found
}

/// A string token that conforms to the standard.
pub fn encode(text: &str) -> String {
    let mut token = String::from("'");
    let mut open_width = 0;
    for c in text.chars() {
        let width = match c {
            ' '..='~' => 0,
            '\u{10000}'.. => 4,
            _ => 2,
        };
        if width != open_width {
            token += if open_width > 0 { "\\X0\\" } else { "" };
            token += ["", "\\X2\\", "\\X4\\"][width / 2];
            open_width = width;
        }
        match c {
            '\'' | '\\' => token.extend([c, c]),
            _ if width == 0 => token.push(c),
            _ => _ = write!(token, "{:01$X}", u32::from(c), width * 2),
        }
    }
    token + if open_width > 0 { "\\X0\\'" } else { "'" }
}

/// A string token with a range of its text replaced by plain ASCII. Raw characters stay raw, since they may be misread.
pub fn replace(token: &str, range: Range<usize>, new: &str) -> Option<String> {
    const MAX_MATCHES_TRIED: usize = 100;
    let text = decode(token);
    let (old, wanted) = (text.get(range.clone())?, [&text[..range.start], new, &text[range.end..]].concat());
    if token.is_ascii() {
        return Some(encode(&wanted));
    }
    // The same characters can also stand inside an escape.
    let matches = token.match_indices(old).take(MAX_MATCHES_TRIED);
    matches.map(|(at, _)| [&token[..at], new, &token[at + old.len()..]].concat()).find(|token| decode(token) == wanted)
}

fn walk(token: &str, mut emit: impl FnMut(char), mut fault: impl FnMut(StringFault)) {
    let body = token.strip_prefix('\'').unwrap_or(token);
    let body = body.strip_suffix('\'').unwrap_or(body);
    // Line breaks are no part of a string, even in the middle of an escape.
    let unwrapped = body.contains(['\n', '\r']).then(|| body.replace(['\n', '\r'], ""));
    let mut rest = unwrapped.as_deref().unwrap_or(body);
    let mut page = None;
    while let Some(c) = rest.chars().next() {
        if c == '\\' {
            if let Some(len) = escape(rest.as_bytes(), &mut page, &mut emit) {
                let is_hex = rest.as_bytes()[1] == b'X';
                if is_hex && rest[..len].bytes().any(|byte| byte.is_ascii_lowercase()) {
                    fault(StringFault::LowerCaseHex);
                }
                rest = &rest[len..];
                continue;
            }
            let meant_as_escape = ["\\X\\", "\\X2\\", "\\X4\\", "\\X0\\"].iter().any(|start| rest.starts_with(start));
            // `\X\C3\X9Fe`: the backslash after the X is lost.
            let nearly = matches!(rest.as_bytes(), [_, b'X', b'0'..=b'9' | b'A'..=b'F', b'0'..=b'9' | b'A'..=b'F', ..]);
            fault(if meant_as_escape || nearly { StringFault::BrokenEscape } else { StringFault::LoneBackslash });
        } else if c == '\u{fffd}' {
            fault(StringFault::LostCharacter);
        } else if !(' '..='~').contains(&c) {
            fault(StringFault::RawCharacter);
        }
        emit(c);
        rest = &rest[if rest.starts_with("''") { 2 } else { c.len_utf8() }..];
    }
}

/// Emits the escape that `text` starts with and returns its length, or does neither.
fn escape(text: &[u8], page: &mut Option<&'static Encoding>, emit: &mut impl FnMut(char)) -> Option<usize> {
    match text {
        [_, b'\\', ..] => {
            emit('\\');
            Some(2)
        }
        [_, b'S', b'\\', low @ b' '..=b'~', rest @ ..] => {
            let byte = low + 128;
            match page {
                Some(page) => {
                    for character in page.decode_without_bom_handling(&[byte]).0.chars() {
                        emit(character);
                    }
                }
                None => emit(char::from(byte)),
            }
            Some(4 + usize::from(*low == b'\'' && rest.first() == Some(&b'\'')))
        }
        [_, b'P', letter @ b'A'..=b'I', b'\\', ..] => {
            *page = Encoding::for_label(format!("iso-8859-{}", letter - b'A' + 1).as_bytes());
            Some(4)
        }
        [_, b'X', b'\\', rest @ ..] => {
            emit(char::from_u32(hex(rest.get(..2)?)?)?);
            Some(5)
        }
        [_, b'X', width @ (b'2' | b'4'), b'\\', rest @ ..] => {
            let digits = &rest[..rest.iter().take_while(|byte| byte.is_ascii_hexdigit()).count()];
            let group = usize::from(width - b'0') * 2;
            if !digits.len().is_multiple_of(group) || !rest[digits.len()..].starts_with(b"\\X0\\") {
                return None;
            }
            let units = digits.chunks(group).filter_map(hex);
            let decoded: Option<Vec<char>> = match group {
                4 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
                _ => units.map(char::from_u32).collect(),
            };
            for character in decoded? {
                emit(character);
            }
            Some(digits.len() + 8)
        }
        _ => None,
    }
}

fn hex(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, &digit| Some(value * 16 + char::from(digit).to_digit(16)?))
}

#[cfg(test)]
mod tests {
    use super::StringFault::*;
    use super::*;

    #[track_caller]
    fn reads(token: &str, text: &str, expected: &[StringFault]) {
        assert_eq!((decode(token).as_str(), faults(token).as_slice()), (text, expected));
    }

    #[test]
    fn decodes_every_escape() {
        reads(r"'it''s a\\b'", r"it's a\b", &[]);
        reads(r"'Sold\X\E1vel'", "Soldável", &[]);
        reads(r"'\X2\00C404AF\X0\ \X2\D83DDEBF\X0\ \X4\0001F6BF\X0\'", "Äү 🚿 🚿", &[]);
        reads(r"'ab\S\'cd'", "ab§cd", &[]);
        reads(r"'\S\D \PE\\S\D'", "Ä Ф", &[]);
        reads("'wrap\r\nped \\X2\\00\nE4\\X0\\'", "wrapped ä", &[]);
    }

    #[test]
    fn what_is_no_escape_stays_as_typed() {
        reads(r"'C:\Exports\plant.ifc'", r"C:\Exports\plant.ifc", &[LoneBackslash]);
        reads(r"'\X\C3\X9Fe'", r"Ã\X9Fe", &[BrokenEscape]);
        reads(r"'\X2\00E\X0\'", r"\X2\00E\X0\", &[BrokenEscape]);
        reads(r"'\X2\D800\X0\'", r"\X2\D800\X0\", &[BrokenEscape]);
        reads(r"'\X2\00e4\X0\'", "ä", &[LowerCaseHex]);
        reads("'Küche'", "Küche", &[RawCharacter]);
    }

    #[test]
    fn replacing_a_part_leaves_raw_characters_and_escapes_alone() {
        assert_eq!(replace(r"'Ду \X2\0125\X0\ 25'", 8..10, "32").unwrap(), r"'Ду \X2\0125\X0\ 32'");
    }

    proptest::proptest! {
        #[test]
        fn encoding_is_valid_and_loses_nothing(text in "(\\PC|['\\\\SX\n])*") {
            reads(&encode(&text), &text, &[]);
        }
    }
}
