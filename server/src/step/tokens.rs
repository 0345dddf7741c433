//! The tokens of ISO 10303-21, as nom recognisers, with the sloppy forms that exporters write.

use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_while, take_while_m_n, take_while1};
use nom::character::complete::{char, one_of, satisfy};
use nom::combinator::{not, opt, recognize};
use nom::multi::many1_count;
use nom::sequence::{delimited, terminated};
use nom::{IResult, Parser};

type Scan<'a, T = &'a [u8]> = IResult<&'a [u8], T, ()>;

/// Control characters count as space: old tools pad files with NUL and Ctrl-Z.
#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | 0 | 0x1a)
}

pub enum Quote {
    Closing,
    /// Part of the text, and this many bytes long.
    Literal(usize),
}

/// What the apostrophe at `at`, inside a string, does.
#[inline]
pub fn quote_at(text: &[u8], at: usize) -> Quote {
    let doubled = text.get(at + 1) == Some(&b'\'');
    if text[..at].ends_with(b"\\S\\") {
        // The standard does not double it there, but some exporters do.
        let doubled = doubled && !matches!(text.get(at + 2), Some(b',' | b')') | None);
        return Quote::Literal(1 + usize::from(doubled));
    }
    if doubled { Quote::Literal(2) } else { Quote::Closing }
}

#[derive(Clone, Copy, PartialEq)]
pub enum NumberForm {
    Integer,
    Real,
    LowerCaseExponent,
    /// `.5` or `1E5`.
    Malformed,
}

#[inline(always)]
fn digits(input: &[u8]) -> Scan<'_> {
    take_while(|byte: u8| byte.is_ascii_digit())(input)
}

#[inline(always)]
fn unsigned(input: &[u8]) -> &[u8] {
    match input {
        [b'-' | b'+', rest @ ..] => rest,
        _ => input,
    }
}

/// The `,345,678` of `12,345,678`.
fn thousands(input: &[u8]) -> Scan<'_> {
    let group =
        (char(','), take_while_m_n(3, 3, |byte: u8| byte.is_ascii_digit()), not(satisfy(|c| c.is_ascii_digit())));
    recognize(many1_count(group)).parse(input)
}

/// Digits, with thousands separators if `grouped`.
#[inline(always)]
pub fn whole(input: &[u8], grouped: bool) -> Scan<'_, bool> {
    let (rest, lead) = digits(input)?;
    if grouped && matches!(lead, [b'1'..=b'9', more @ ..] if more.len() < 3) {
        return opt(thousands).map(|_| true).parse(rest);
    }
    Ok((rest, !lead.is_empty()))
}

#[inline(always)]
pub fn number(input: &[u8], grouped: bool) -> Scan<'_, NumberForm> {
    let (rest, has_whole) = whole(unsigned(input), grouped)?;
    let (rest, form) = match rest {
        [b'.', fraction @ ..] => match digits(fraction)? {
            (rest, _) if has_whole => (rest, NumberForm::Real),
            (_, []) => return Err(nom::Err::Error(())),
            (rest, _) => (rest, NumberForm::Malformed),
        },
        _ if has_whole => (rest, NumberForm::Integer),
        _ => return Err(nom::Err::Error(())),
    };
    let [letter @ (b'E' | b'e'), exponent @ ..] = rest else {
        return Ok((rest, form));
    };
    let (rest, _) = take_while1(|byte: u8| byte.is_ascii_digit())(unsigned(exponent))?;
    match (form, letter) {
        (NumberForm::Real, b'E') => Ok((rest, NumberForm::Real)),
        (NumberForm::Real, _) => Ok((rest, NumberForm::LowerCaseExponent)),
        _ => Ok((rest, NumberForm::Malformed)),
    }
}

/// What C, .NET and Java print for infinity and not-a-number: `-1.#IND`, `-nan(ind).`, `Infinity`.
pub fn non_number(input: &[u8]) -> Scan<'_> {
    let word = alt((
        tag_no_case("1.#"),
        tag_no_case("nan(ind)"),
        tag_no_case("nan(snan)"),
        tag_no_case("infinity"),
        tag_no_case("nan"),
        tag_no_case("inf"),
        tag("∞"),
    ));
    let (rest, word) = (opt(one_of("+-")), word).map(|(_, word)| word).parse(input)?;
    let tail = |byte: u8| {
        matches!(byte, b'.' | b'+' | b'-' | b'E' | b'0'..=b'9') || (word == b"1.#" && byte.is_ascii_alphabetic())
    };
    terminated(take_while(tail), not(satisfy(|c| c.is_ascii_alphabetic() || c == '('))).parse(rest)
}

/// A class, type or section name. `-` is for `END-ISO-10303-21`, `!` for user-defined names.
#[inline(always)]
pub fn keyword(input: &[u8]) -> Scan<'_> {
    match input.first() {
        Some(b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'!') => take_while1(|byte: u8| IN_KEYWORD[usize::from(byte)])(input),
        _ => Err(nom::Err::Error(())),
    }
}

static IN_KEYWORD: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'!');
        byte += 1;
    }
    table
};

pub fn enumeration(input: &[u8]) -> Scan<'_> {
    delimited(char('.'), keyword, char('.')).parse(input)
}

pub fn binary(input: &[u8]) -> Scan<'_> {
    delimited(char('"'), recognize((one_of("0123"), take_while(|byte: u8| byte.is_ascii_hexdigit()))), char('"'))
        .parse(input)
}
