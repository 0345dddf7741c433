//! Finds where a statement ends, without parsing it.
//!
//! A statement runs from its first token to the first token of the next, so statements tile the text. The
//! scanner keeps no state between them and looks at most [`LOOKAHEAD`] bytes past the end that it reports.
//! That is what lets an edit be rescanned locally and a file be scanned from several places at once.

use super::StepId;
use super::tokens::{Quote, is_space, quote_at};
use crate::base::search;
use memchr::{memchr, memchr2, memmem};

pub const LOOKAHEAD: usize = 1024;
/// The most white space or digits examined while guessing.
const PEEK: usize = 64;
const KEYWORDS: [&[u8]; 5] = [b"FILE_", b"ENDSEC", b"HEADER", b"DATA", b"END-ISO"];

pub struct Scanner<'a> {
    /// Starts at a statement.
    pub text: &'a [u8],
    /// Where the last `*/` of the whole document stands, if that is within `text` or past its end.
    pub last_comment_end: Option<usize>,
}

impl Scanner<'_> {
    /// The id and the length of the first statement.
    pub fn statement(&self) -> (Option<StepId>, usize) {
        if let Some((id, body)) = self.head() {
            return (id, self.end_from::<true>(body));
        }
        match self.skip_trivia(0) {
            0 => (None, self.end_from::<false>(0)),
            leading_trivia => (None, leading_trivia),
        }
    }

    /// `#12=`, or `#12` before a class name when the `=` is lost.
    fn head(&self) -> Option<(Option<StepId>, usize)> {
        let text = self.text;
        if text.first() != Some(&b'#') || !text.get(1)?.is_ascii_digit() {
            return None;
        }
        let digits = text[1..].iter().take_while(|&&byte| is_id_byte(byte)).count();
        let next = self.skip_trivia(1 + digits);
        let body = match *text.get(next)? {
            b'=' => next + 1,
            letter if letter.is_ascii_alphabetic() => next,
            _ => return None,
        };
        Some((StepId::from_digits(&text[1..=digits]), body))
    }

    fn end_from<const INSTANCE: bool>(&self, start: usize) -> usize {
        let text = self.text;
        let mut at = start;
        loop {
            let Some(found) = search::position(&text[at..], |byte| {
                (byte == b';')
                    | (byte == b'\'')
                    | (byte == b'/')
                    | (byte == b'=')
                    | (!INSTANCE & (byte == b'\n' || byte == b'\r'))
            }) else {
                return text.len();
            };
            let found = at + found;
            at = found + 1;
            match text[found] {
                b';' if INSTANCE && text[start..found].ends_with(b"ENDSEC") => return found - b"ENDSEC".len(),
                b';' => return self.skip_trivia(at),
                b'=' => match head_before(text, found) {
                    Some(next) if next >= start.max(1) => return next,
                    _ => {}
                },
                b'/' if text.get(at) == Some(&b'*') => match self.comment_end(found) {
                    Some(end) => at = end,
                    None => return self.resume(found + 2, |_| true),
                },
                b'/' => {}
                b'\'' => match string_end(text, found) {
                    Ok(end) => at = end,
                    Err(reach) => {
                        let from = at.max(reach.saturating_sub(LOOKAHEAD / 2));
                        return self.resume(from, |head| starts_statement(text, head));
                    }
                },
                _ if starts_with_keyword(&text[at..]) => return at,
                _ => {}
            }
        }
    }

    /// After damage, quotes mean nothing: goes on at the next `;` that ends a line, or the next `#n=`.
    fn resume(&self, from: usize, accept_head: impl Fn(usize) -> bool) -> usize {
        let text = self.text;
        let mut at = from;
        while let Some(found) = memchr2(b';', b'=', &text[at..]).map(|found| at + found) {
            at = found + 1;
            if text[found] == b'=' {
                if let Some(head) = head_before(text, found).filter(|&head| head >= from && accept_head(head)) {
                    return head;
                }
                continue;
            }
            let blanks = text[at..].iter().take(PEEK).take_while(|&&byte| byte == b' ' || byte == b'\t').count();
            let rest = &text[at + blanks..];
            if matches!(rest, [] | [b'\n' | b'\r', ..] | [b'/', b'*', ..]) || starts_with_keyword(rest) {
                return self.skip_trivia(at);
            }
        }
        text.len()
    }

    #[inline]
    fn skip_trivia(&self, mut at: usize) -> usize {
        loop {
            match &self.text[at..] {
                [byte, ..] if is_space(*byte) => at += 1,
                [0xef, 0xbb, 0xbf, ..] => at += 3,
                [b'/', b'*', ..] => match self.comment_end(at) {
                    Some(end) => at = end,
                    None => return at,
                },
                _ => return at,
            }
        }
    }

    /// `None` if the document never closes this comment.
    fn comment_end(&self, open: usize) -> Option<usize> {
        let body = open + 2;
        self.last_comment_end.filter(|&last| last >= body)?;
        Some(memmem::find(&self.text[body..], b"*/").map_or(self.text.len(), |end| body + end + 2))
    }
}

/// The end of the string, or how far the search went before it was clear that the string is broken.
fn string_end(text: &[u8], open: usize) -> Result<usize, usize> {
    let mut at = open + 1;
    loop {
        let found = at + memchr2(b'\'', b'=', &text[at..]).ok_or(text.len())?;
        at = found + 1;
        if text[found] == b'=' {
            let is_head = head_before(text, found).is_some_and(|head| head > open && starts_statement(text, head));
            if is_head && !closes_soon(text, at) {
                return Err(found);
            }
            continue;
        }
        match quote_at(text, found) {
            Quote::Literal(len) => at = found + len,
            Quote::Closing if ends_value(&text[at..]) => return Ok(at),
            Quote::Closing => return Err(found),
        }
    }
}

/// Tells a string that merely quotes an instance from one that has run on into the next.
fn closes_soon(text: &[u8], mut at: usize) -> bool {
    let limit = text.len().min(at + LOOKAHEAD / 4);
    while let Some(found) = text.get(at..limit).and_then(|near| memchr(b'\'', near)).map(|found| at + found) {
        match quote_at(text, found) {
            Quote::Literal(len) => at = found + len,
            Quote::Closing => return ends_value(&text[found + 1..]),
        }
    }
    false
}

fn ends_value(rest: &[u8]) -> bool {
    let blanks = rest.iter().take(PEEK).take_while(|&&byte| is_space(byte)).count();
    blanks == PEEK || matches!(rest[blanks..], [b',' | b')', ..] | [b'/', b'*', ..])
}

/// Where the `#` is, if `equals` ends a `#12 =`.
fn head_before(text: &[u8], equals: usize) -> Option<usize> {
    let from = equals.saturating_sub(PEEK);
    let near = text[from..equals].trim_ascii_end();
    let hash = near.iter().rposition(|&byte| !is_id_byte(byte))?;
    (near[hash] == b'#' && near.get(hash + 1)?.is_ascii_digit()).then_some(from + hash)
}

fn starts_statement(text: &[u8], head: usize) -> bool {
    let before = text[..head].iter().rev().take(PEEK).find(|&&byte| byte != b' ' && byte != b'\t');
    matches!(before, Some(b'\n' | b'\r' | b';'))
}

fn starts_with_keyword(text: &[u8]) -> bool {
    KEYWORDS.iter().any(|keyword| text.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword)))
}

/// Includes the thousands separators that a locale puts into `#4,512`.
fn is_id_byte(byte: u8) -> bool {
    byte.is_ascii_digit() || byte == b',' || byte == b'.'
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `|` marks where each statement should end.
    #[track_caller]
    fn splits(marked: &str) {
        let text = marked.replace('|', "");
        let mut rest = text.as_str();
        let mut pieces = Vec::new();
        while !rest.is_empty() {
            let (_, len) = Scanner { text: rest.as_bytes(), last_comment_end: rest.rfind("*/") }.statement();
            pieces.push(&rest[..len]);
            rest = &rest[len..];
        }
        assert_eq!(pieces.join("|"), marked);
    }

    #[test]
    fn strings_and_comments_hide_what_is_in_them() {
        splits("#1=A('a;b','/*','it''s');\n|#2=B('*/');");
        splits("#1=A(/* it's; #7=X(); */1); /*\n#8=X();\n*/\n|#2/**/=B();");
        splits("#1=A('x;#7=X(1);',2);|#2=B('ab\\S\\'cd');|#3=C();");
    }

    #[test]
    fn a_lost_quote_harms_one_statement() {
        splits("#1=A('a,$);\n|#2=B('b');\n|ENDSEC;");
        splits("#1=A('a,$);|#2=B('b');|#3=C();");
        splits("#1=A(a','/*');\n/* it's #7= */\n|#2=B();");
        splits("#1=A('a);\n|ENDSEC;\n|END-ISO-10303-21;");
    }

    #[test]
    fn a_lost_semicolon_harms_one_statement() {
        splits("#1=A(#2)\n|#2=B()\n|ENDSEC;");
        splits("FILE_NAME('a')\n|FILE_SCHEMA(('IFC4'));\n|DATA\n|#1=A();");
    }

    #[test]
    fn an_unclosed_comment_hides_nothing() {
        splits("#1=A();\n|/* note\n|#2=B(/*1);\n|/*|#3=C();");
    }
}
