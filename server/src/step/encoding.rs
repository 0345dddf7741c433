//! Which characters a file's bytes stand for, and how sure that is.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{ISO_8859_2, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257};
use std::borrow::Cow;
use std::collections::BTreeSet;

/// One in which a byte of ASCII that starts a character stands for itself.
pub type CodePage = &'static encoding_rs::Encoding;

/// Of distinct strings. More would not change the guess.
const MAX_SAMPLE_BYTES: usize = 64 << 10;
/// With fewer bytes outside ASCII, any code page fits.
const MIN_BYTES_TO_GUESS: usize = 3;
/// With fewer different ones, the Latin code pages cannot be told apart.
const MIN_LETTERS_TO_GUESS_LATIN: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// Which includes the ASCII that the standard asks for.
    #[default]
    Utf8,
    Utf16,
    /// The file is not UTF-8, and the user has named its code page.
    Stated(CodePage),
    Guessed(CodePage),
    /// Some strings are UTF-8. Each byte that is not was read in this single-byte code page.
    Mixed(CodePage),
    /// An editor could not decode some bytes, so it may have misread others.
    Misread,
}

/// What a file's strings say of its encoding.
#[derive(Default)]
pub(super) struct Evidence {
    has_utf8_mark: bool,
    /// Of the strings that are UTF-8 and more than ASCII.
    utf8_bytes: usize,
    /// Of the strings that are not UTF-8.
    other_bytes: usize,
    sample: BTreeSet<Vec<u8>>,
    sample_bytes: usize,
}

impl Encoding {
    /// Whether the characters outside ASCII are surely those that the author wrote.
    pub fn is_certain(self) -> bool {
        matches!(self, Encoding::Utf8 | Encoding::Utf16 | Encoding::Stated(_))
    }

    /// `bytes` start and end between characters. UTF-16 has been turned into UTF-8 before it comes here.
    pub(super) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Encoding::Utf8 | Encoding::Utf16 | Encoding::Misread => String::from_utf8_lossy(bytes),
            Encoding::Stated(page) | Encoding::Guessed(page) => page.decode_without_bom_handling(bytes).0,
            Encoding::Mixed(page) => {
                let mut text = String::with_capacity(bytes.len());
                for chunk in bytes.utf8_chunks() {
                    text += chunk.valid();
                    text += &page.decode_without_bom_handling(chunk.invalid()).0;
                }
                text.into()
            }
        }
    }
}

/// The code page with this label in the WHATWG Encoding Standard.
pub fn code_page(label: &str) -> Result<CodePage, &'static str> {
    match encoding_rs::Encoding::for_label(label.as_bytes()) {
        Some(page) if page.is_ascii_compatible() => Ok(page),
        Some(page) if page == UTF_16LE || page == UTF_16BE => Err("UTF-16 is recognised without this setting"),
        _ => Err("expected a code page such as `windows-1252`, `windows-1251`, `gbk` or `shift_jis`"),
    }
}

/// By a text's first bytes. `None` if it is not UTF-16.
pub fn utf16_order(start: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// These bytes are no part of a longer character in any code page, as a backslash, a letter or a digit can be.
pub(super) fn is_delimiter(byte: &u8) -> bool {
    matches!(byte, b'\'' | b';' | b'\n')
}

impl Evidence {
    /// `bytes` end at a delimiter. Strings are judged whole, since part of one is often UTF-8 by chance.
    pub(super) fn add(&mut self, bytes: &[u8]) {
        self.has_utf8_mark |= bytes.starts_with("\u{feff}".as_bytes());
        for string in bytes.split(is_delimiter).filter(|string| !string.is_ascii()) {
            if str::from_utf8(string).is_ok() {
                self.utf8_bytes += string.len();
                continue;
            }
            self.other_bytes += string.len();
            let start = &string[..string.len().min(MAX_SAMPLE_BYTES)];
            if self.sample_bytes < MAX_SAMPLE_BYTES && self.sample.insert(start.into()) {
                self.sample_bytes += start.len();
            }
        }
    }

    /// Of a file that is not all UTF-8.
    pub(super) fn encoding(&self, stated: Option<CodePage>) -> Encoding {
        if stated == Some(UTF_8) {
            return Encoding::Stated(UTF_8);
        }
        if self.has_utf8_mark || self.utf8_bytes >= self.other_bytes {
            return Encoding::Mixed(stated.filter(|page| page.is_single_byte()).unwrap_or(WINDOWS_1252));
        }
        let page = stated.unwrap_or_else(|| self.guess());
        if page.is_single_byte() && self.utf8_bytes > 0 {
            return Encoding::Mixed(page);
        }
        stated.map_or(Encoding::Guessed(page), Encoding::Stated)
    }

    /// Leans to Windows-1252, because the detector is made for prose and takes `Soldável` or `m³/h` for Windows-1250.
    fn guess(&self) -> CodePage {
        const WESTERN_DOMAIN: &[u8] = b"de";
        let outside_ascii = || self.sample.iter().flatten().filter(|byte| !byte.is_ascii());
        if outside_ascii().count() < MIN_BYTES_TO_GUESS {
            return WINDOWS_1252;
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        for string in &self.sample {
            detector.feed(string, false);
            detector.feed(b"\n", false);
        }
        let unbiased = detector.guess(None, Utf8Detection::Deny);
        let is_latin = [WINDOWS_1250, ISO_8859_2, WINDOWS_1254, WINDOWS_1257].contains(&unbiased);
        if is_latin && outside_ascii().collect::<BTreeSet<_>>().len() >= MIN_LETTERS_TO_GUESS_LATIN {
            return unbiased;
        }
        detector.guess(Some(WESTERN_DOMAIN), Utf8Detection::Deny)
    }
}
