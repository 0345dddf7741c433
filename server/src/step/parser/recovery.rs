//! Guesses what a damaged value was meant to be, so that the arguments after it keep their places.

use super::Parser;
use crate::step::SyntaxErrorKind::*;
use crate::step::{Kind, tokens};
use memchr::memchr;

/// How many broken strings of one statement are searched for their real end, which keeps parsing linear.
const STRING_GUESSES: u32 = 8;

impl Parser<'_> {
    pub(super) fn separator_after_stray(&mut self) -> bool {
        self.eat(b',') || !self.eat(b')')
    }

    pub(super) fn string_is_whole(&mut self, open: usize) -> bool {
        self.guesses += 1;
        self.guesses <= STRING_GUESSES && self.string_end(open).is_some_and(|end| self.ends_value(end))
    }

    /// A string whose closing quote is lost, or that holds an apostrophe which is not doubled.
    #[cold]
    pub(super) fn broken_string(&mut self) {
        let start = self.at;
        self.guesses += 1;
        if self.guesses > STRING_GUESSES {
            return self.leaf(Kind::Invalid, self.bytes.len());
        }
        let first_close = self.string_end(start);
        let searched = first_close.unwrap_or(self.bytes.len());
        let next_value = (start + 1..searched).find(|&at| match &self.bytes[at..] {
            [b',', rest @ ..] => matches!(
                rest.trim_ascii_start(),
                [b'$' | b'*' | b'#' | b'\'' | b'.' | b'(' | b'-' | b'0'..=b'9', ..] | [b'I', b'F', b'C', ..]
            ),
            [b')', rest @ ..] => matches!(rest, [] | [b',' | b')' | b';', ..]),
            _ => false,
        });
        if let (None, Some(close)) = (next_value, first_close) {
            if matches!(self.bytes[close..].trim_ascii_start(), [b'$' | b'#' | b'\'' | b'.' | b'(', ..]) {
                return self.leaf(Kind::String, close);
            }
            if let Some(last) = (close..self.bytes.len()).find(|&at| self.bytes[at] == b'\'' && self.ends_value(at + 1))
            {
                self.error(LoneApostrophe, close - 1, close);
                return self.leaf(Kind::String, last + 1);
            }
        }
        let end = next_value.unwrap_or_else(|| self.content_end().max(start + 1));
        self.error(MissingCloseQuote, start, end);
        self.leaf(Kind::String, end);
    }

    /// Takes everything up to the next separator as one unreadable value.
    #[cold]
    pub(super) fn invalid(&mut self, start: usize) {
        if let Ok((rest, _)) = tokens::non_number(&self.bytes[start..])
            && self.ends_value(self.offset_of(rest))
        {
            self.at = start;
            self.error(NonNumber, start, self.offset_of(rest));
            return self.leaf(Kind::Invalid, self.offset_of(rest));
        }
        let from = self.at.max(start + 1);
        let mut end = from + self.bytes[from..].iter().take_while(|byte| !b",);".contains(byte)).count();
        self.at = start;
        self.guesses += 1;
        let quote = (self.guesses <= STRING_GUESSES)
            .then(|| memchr(b'\'', &self.bytes[start..]))
            .flatten()
            .map(|quote| start + quote);
        match quote
            .filter(|&quote| self.ends_value(quote + 1) && !b",('".contains(&self.bytes[quote.saturating_sub(1)]))
        {
            Some(quote) => {
                end = quote + 1;
                self.error(MissingOpenQuote, start, end);
                self.leaf(Kind::String, end);
            }
            None => {
                self.error(InvalidValue, start, start + self.bytes[start..end].trim_ascii_end().len().max(1));
                self.leaf(Kind::Invalid, end);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::parsed;
    use crate::step::SyntaxErrorKind::{self, *};

    #[track_caller]
    fn recovers(text: &str, kind: SyntaxErrorKind, at: &str, arguments: &[&str]) {
        let tree = parsed(text);
        let error = tree.error.expect("an error");
        assert_eq!((error.kind, error.span.of(text)), (kind, at));
        assert_eq!(tree.children(0).map(|node| tree.nodes[node].span.of(text)).collect::<Vec<_>>(), arguments);
    }

    #[test]
    fn keeps_the_other_arguments_when_a_quote_is_lost() {
        recovers("#1=A('a, b,$,'c',#2);", MissingCloseQuote, "'a, b", &["'a, b", "$", "'c'", "#2"]);
        recovers("#1=A($,'a);", MissingCloseQuote, "'a", &["$", "'a"]);
        recovers("#1=A(2x$y',a b',#2);", MissingOpenQuote, "2x$y'", &["2x$y'", "a b'", "#2"]);
        recovers("#1=A('O'Brien',#2);", LoneApostrophe, "'", &["'O'Brien'", "#2"]);
        recovers("#1=A(#3',#2);", InvalidValue, "'", &["#3", "#2"]);
    }

    #[test]
    fn keeps_the_arguments_when_punctuation_is_lost() {
        recovers("#1=A(1,(#2);", MissingCloseBracket, ")", &["1", "(#2)"]);
        recovers("#1=A(1)\n", MissingSemicolon, ")", &["1"]);
        recovers("#1=A'a',2);", MissingOpenBracket, "A", &["'a'", "2"]);
        recovers("#1 A(1);", MissingEquals, "#1", &["1"]);
        recovers("#1=A('a' 'b');", MissingComma, "'", &["'a'", "'b'"]);
        recovers("#1=A(1,,2);", MissingValue, ",", &["1", "", "2"]);
        recovers("#1=A(1,/*2);", UnclosedComment, "/*", &["1", "2"]);
    }

    #[test]
    fn knows_what_runtimes_print_for_non_numbers() {
        for word in
            ["-1.#IND", "1.#INF", "1.#QNAN0E+000", "-nan(ind).", "nan(ind)", "NaN", "nan.", "-inf", "Infinity", "-∞"]
        {
            recovers(&format!("#1=A({word},0.);"), NonNumber, word, &[word, "0."]);
        }
    }
}
