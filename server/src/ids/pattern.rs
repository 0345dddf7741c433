//! The regular expressions of XML Schema, translated for the `regex` crate, which matches in linear time.

use regex::{Regex, RegexBuilder};
use std::iter::Peekable;
use std::str::Chars;

pub struct Pattern {
    pub source: String,
    regex: Regex,
}

const COMPILED_BYTES: usize = 32 << 20;
/// Classes subtracted from classes.
const MAX_DEPTH: usize = 16;

const BLOCKS: [(&str, &str); 10] = [
    ("BasicLatin", r"\x00-\x7F"),
    ("Latin-1Supplement", r"\x80-\xFF"),
    ("LatinExtended-A", r"\u0100-\u017F"),
    ("LatinExtended-B", r"\u0180-\u024F"),
    ("Greek", r"\u0370-\u03FF"),
    ("Cyrillic", r"\u0400-\u04FF"),
    ("Arabic", r"\u0600-\u06FF"),
    ("Hiragana", r"\u3040-\u309F"),
    ("Katakana", r"\u30A0-\u30FF"),
    ("CJKUnifiedIdeographs", r"\u4E00-\u9FFF"),
];

#[derive(Debug, thiserror::Error)]
pub enum PatternError {
    #[error("unopened group")]
    UnopenedGroup,
    #[error("unclosed character class")]
    UnclosedClass,
    #[error("a subtraction must end its character class")]
    MisplacedSubtraction,
    #[error("it ends in a backslash")]
    TrailingBackslash,
    #[error("the Unicode block {0} is not supported")]
    UnsupportedBlock(String),
    #[error("\\{0} is no escape in XML Schema")]
    UnknownEscape(char),
    /// Only the last line, since the others quote the translated pattern.
    #[error("{}", .0.to_string().lines().last().unwrap_or_default().replace("error: ", ""))]
    Regex(#[from] regex::Error),
}

type Rest<'a> = Peekable<Chars<'a>>;

impl Pattern {
    pub fn new(source: &str) -> Result<Pattern, PatternError> {
        let (mut rest, mut translated, mut depth) = (source.chars().peekable(), String::new(), 0usize);
        while let Some(c) = rest.next() {
            match c {
                '\\' => translated += &escape(&mut rest)?,
                '[' => translated += &class(&mut rest, 0)?,
                '.' => translated += r"[^\n\r]",
                // A pattern always spans the whole value, so these are no anchors.
                '^' | '$' => translated.extend(['\\', c]),
                _ => translated.push(c),
            }
            depth = (depth + usize::from(c == '('))
                .checked_sub(usize::from(c == ')'))
                .ok_or(PatternError::UnopenedGroup)?;
        }
        let regex = RegexBuilder::new(&format!(r"\A(?:{translated})\z")).size_limit(COMPILED_BYTES).build();
        Ok(Pattern { source: source.into(), regex: regex? })
    }

    pub fn matches(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }
}

/// What follows a `[`, up to and with its `]`.
fn class(rest: &mut Rest, depth: usize) -> Result<String, PatternError> {
    let mut members = String::from_iter(rest.next_if_eq(&'^'));
    loop {
        match rest.next().filter(|_| depth < MAX_DEPTH).ok_or(PatternError::UnclosedClass)? {
            ']' => return Ok(format!("[{members}]")),
            '\\' => members += &escape(rest)?,
            '-' if rest.next_if_eq(&'[').is_some() => {
                let subtracted = class(rest, depth + 1)?;
                rest.next_if_eq(&']').ok_or(PatternError::MisplacedSubtraction)?;
                return Ok(format!("[[{members}]--{subtracted}]"));
            }
            '-' if !matches!(members.as_str(), "" | "^")
                && !members.ends_with([']', '}', '-'])
                && rest.peek() != Some(&']') =>
            {
                members.push('-')
            }
            c => members += &regex::escape(&c.to_string()),
        }
    }
}

/// What follows a backslash.
fn escape(rest: &mut Rest) -> Result<String, PatternError> {
    let letter = rest.next().ok_or(PatternError::TrailingBackslash)?;
    let members = match letter.to_ascii_lowercase() {
        'n' | 'r' | 't' if letter.is_lowercase() => return Ok(format!("\\{letter}")),
        'd' => r"\p{Nd}".into(),
        's' => r" \t\n\r".into(),
        'w' => r"\p{L}\p{M}\p{N}\p{S}".into(),
        'i' => r"\p{L}_:".into(),
        'c' => r"\p{L}\p{M}\p{Nd}_:.\-\xB7".into(),
        'p' => {
            let name: String = rest.by_ref().take_while(|&c| c != '}').skip(1).collect();
            match name.strip_prefix("Is").map(|block| BLOCKS.iter().find(|(known, _)| *known == block)) {
                Some(block) => block.ok_or(PatternError::UnsupportedBlock(name))?.1.into(),
                None => format!(r"\p{{{name}}}"),
            }
        }
        _ if letter.is_alphanumeric() => return Err(PatternError::UnknownEscape(letter)),
        _ => return Ok(regex::escape(&letter.to_string())),
    };
    Ok(format!("[{}{members}]", if letter.is_uppercase() { "^" } else { "" }))
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    /// By appendix F of XML Schema Part 2.
    #[test]
    fn a_pattern_means_what_xml_schema_says() {
        for (pattern, matching, other) in [
            ("a|b", "b", "ab"),
            ("^a$", "^a$", "a"),
            ("[a-z-[aeiou]]+", "xyz", "xaz"),
            ("[^0-9-[x]]", "y", "x"),
            (r"\i\c*", "_a-1", "1a"),
            (r"\w+", "Größe2", "a_b"),
            (r"[\w-]+\/[+-]", "a-b/-", "a-b/,"),
            (r"[a&&b~]\P{Lu}", "&a", "&A"),
            (r"\p{IsBasicLatin}.", "aé", "éa"),
        ] {
            let compiled = Pattern::new(pattern).unwrap();
            assert!(compiled.matches(matching) && !compiled.matches(other), "{pattern}");
        }
        for invalid in ["[a", "a)(b", "(a", r"\b", r"(a)\1", "(?=a)", "a\\", "(a{999}){999}{999}"] {
            assert!(Pattern::new(invalid).is_err(), "{invalid}");
        }
    }
}
