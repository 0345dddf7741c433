//! Parses one statement. It never fails: it notes the first error and reads on as the author most likely meant.

mod recovery;

use super::SyntaxErrorKind::{self, *};
use super::tokens::{self, NumberForm, Quote, is_space, quote_at};
use super::tree::{Kind, Node, Quirk, QuirkKind, Span, SyntaxError, Tree};
use super::{StepId, limits, strings};
use memchr::{memchr, memmem};

/// How to read a comma between digits.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbers {
    Standard,
    /// `12,345.6` and `#4,512` are each one value.
    ThousandsSeparated,
}

/// Parses `text` into `tree`, reusing its memory.
pub fn parse(text: &str, numbers: Numbers, tree: &mut Tree) {
    tree.nodes.clear();
    tree.references.clear();
    tree.quirks.clear();
    tree.error = None;
    let grouped = numbers == Numbers::ThousandsSeparated;
    Parser { text, bytes: text.as_bytes(), at: 0, grouped, comments_close: true, guesses: 0, tree }.statement();
}

struct Parser<'a> {
    text: &'a str,
    bytes: &'a [u8],
    at: usize,
    grouped: bool,
    comments_close: bool,
    guesses: u32,
    tree: &'a mut Tree,
}

impl<'a> Parser<'a> {
    fn statement(&mut self) {
        let is_instance = self.peek() == Some(b'#');
        if is_instance {
            self.instance_id();
        }
        self.tree.head = Span::new(0, self.at);
        match self.peek() {
            Some(b'(') if is_instance => self.complex_instance(),
            _ if tokens::keyword(self.rest()).is_ok() => {
                self.record(0, is_instance);
                self.tree.head.end = self.tree.name_span(0).end;
            }
            None if !is_instance => return,
            _ => return self.error_at_next(MissingName),
        }
        let end = self.at;
        match self.peek() {
            Some(b';') => {}
            None => self.error(MissingSemicolon, self.char_before(end), end),
            Some(_) => self.error(TrailingText, self.at, self.content_end().max(self.char_after(self.at))),
        }
    }

    fn instance_id(&mut self) {
        let start = self.at;
        let digits = self.bytes[start + 1..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit() || matches!(byte, b',' | b'.'))
            .count();
        self.at = start + 1 + digits;
        let digits = &self.bytes[start + 1..self.at];
        match StepId::from_digits(digits) {
            _ if !digits.first().is_some_and(u8::is_ascii_digit) => self.error(InvalidValue, start, self.at),
            None => self.error(IdTooLarge, start, self.at),
            Some(StepId::MIN) => self.error(IdZero, start, self.at),
            Some(_) if !digits.iter().all(u8::is_ascii_digit) => self.error(ThousandsSeparator, start, self.at),
            Some(_) => {}
        }
        let end = self.at;
        if !self.eat(b'=') {
            self.error(MissingEquals, start, end);
        }
    }

    fn complex_instance(&mut self) {
        let list = self.push(Kind::List, self.at, self.at);
        self.at += 1;
        while self.peek().is_some() && tokens::keyword(self.rest()).is_ok() {
            self.record(1, true);
        }
        if self.tree.nodes.len() == 1 {
            self.error_at_next(MissingName);
        } else if !self.eat(b')') {
            self.error_at_next(MissingCloseBracket);
        }
        self.close(list);
    }

    fn record(&mut self, depth: usize, needs_arguments: bool) {
        let start = self.at;
        let name = tokens::keyword(self.rest()).map_or(&[][..], |(_, name)| name);
        self.at += name.len();
        let name_end = self.at;
        self.note_lower_case(start);
        let record = self.push(Kind::Record, start, name_end);
        self.tree.nodes[record].name_len = name.len().min(u16::MAX.into()) as u16;
        if !self.eat(b'(') {
            if !needs_arguments {
                self.at = name_end;
                return;
            }
            self.error(MissingOpenBracket, start, name_end);
        }
        self.arguments(depth + 1);
        self.close(record);
    }

    /// The values after an opening bracket, and the closing one.
    fn arguments(&mut self, depth: usize) {
        if depth > limits::NESTING {
            self.error(TooDeep, self.char_before(self.at), self.at);
            self.at = self.bytes.len();
            return;
        }
        if self.eat(b')') {
            return;
        }
        loop {
            let value = self.tree.nodes.len();
            self.value(depth);
            if self.bytes.get(self.at) == Some(&b',') {
                self.at += 1;
            } else if !self.separator(value) {
                return;
            }
        }
    }

    /// Moves past what follows a value. False at the end of the list.
    fn separator(&mut self, value: usize) -> bool {
        let end = self.at;
        let next = self.peek();
        let touches = self.at == end;
        let Node { kind, span, .. } = self.tree.nodes[value];
        match next {
            Some(b',' | b')') => self.at += 1,
            None | Some(b';') => {
                self.error(MissingCloseBracket, self.char_before(end), end);
                return false;
            }
            Some(_) if touches && matches!(kind, Kind::Integer | Kind::Real | Kind::Invalid) && next != Some(b'$') => {
                self.tree.nodes.truncate(value);
                self.invalid(span.start as usize);
                return self.separator(value);
            }
            Some(b'\'')
                if touches
                    && matches!(kind, Kind::Null | Kind::Derived | Kind::Reference | Kind::Enumeration)
                    && !self.string_is_whole(end) =>
            {
                self.error(InvalidValue, end, end + 1);
                self.at += 1;
                return self.separator_after_stray();
            }
            Some(_) => self.error_at_next(MissingComma),
        }
        next != Some(b')')
    }

    #[inline(always)]
    fn value(&mut self, depth: usize) {
        let first = self.peek();
        let start = self.at;
        match first {
            Some(b'0'..=b'9' | b'-' | b'+') => self.number(),
            Some(b'#') => self.reference(),
            Some(b'$') => self.leaf(Kind::Null, start + 1),
            Some(b'*') => self.leaf(Kind::Derived, start + 1),
            Some(b'\'') => self.string(),
            Some(b'(') => {
                let list = self.push(Kind::List, start, start);
                self.at += 1;
                self.arguments(depth + 1);
                self.close(list);
            }
            Some(b'.') => match tokens::enumeration(self.rest()) {
                Ok((rest, _)) => {
                    self.leaf(Kind::Enumeration, self.offset_of(rest));
                    self.note_lower_case(start);
                }
                Err(_) => self.number(),
            },
            Some(b'"') => match tokens::binary(self.rest()) {
                Ok((rest, _)) => self.leaf(Kind::Binary, self.offset_of(rest)),
                Err(_) => self.invalid(start),
            },
            None | Some(b',' | b')' | b';') => {
                self.error_at_next(MissingValue);
                self.leaf(Kind::Invalid, start);
            }
            Some(_) => match tokens::keyword(self.rest()) {
                Ok((rest, name))
                    if matches!(rest.trim_ascii_start(), [b'(', ..] | [b'/', b'*', ..])
                        && !name.eq_ignore_ascii_case(b"nan") =>
                {
                    self.record(depth, true)
                }
                _ => self.invalid(start),
            },
        }
    }

    #[inline(always)]
    fn number(&mut self) {
        let start = self.at;
        let Ok((rest, form)) = tokens::number(self.rest(), self.grouped) else {
            return self.invalid(start);
        };
        self.leaf(if form == NumberForm::Integer { Kind::Integer } else { Kind::Real }, self.offset_of(rest));
        match form {
            NumberForm::Integer | NumberForm::Real => {}
            // More text follows, so this is no number at all.
            _ if rest.first().is_some_and(|byte| byte.is_ascii_alphanumeric() || b"$_'.".contains(byte)) => {}
            NumberForm::LowerCaseExponent => self.quirk(QuirkKind::LowerCase, start),
            NumberForm::Malformed => self.quirk(QuirkKind::MalformedReal, start),
        }
    }

    #[inline]
    fn reference(&mut self) {
        let start = self.at;
        let Ok((rest, true)) = tokens::whole(&self.bytes[start + 1..], self.grouped) else {
            return self.invalid(start);
        };
        let end = self.offset_of(rest);
        if end - start > 10 && StepId::from_digits(&self.bytes[start..end]).is_none() {
            self.error(IdTooLarge, start, end);
            return self.leaf(Kind::Invalid, end);
        }
        self.tree.references.push(self.tree.nodes.len() as u32);
        self.leaf(Kind::Reference, end);
    }

    fn string(&mut self) {
        let start = self.at;
        let Some(end) = self.string_end(start).filter(|&end| self.ends_value(end)) else {
            return self.broken_string();
        };
        self.leaf(Kind::String, end);
        if self.bytes[start..end]
            .iter()
            .fold(false, |odd, &byte| odd | (byte == b'\\') | !(b' '..=b'~').contains(&byte))
        {
            for fault in strings::faults(&self.text[start..end]) {
                self.quirk(QuirkKind::String(fault), start);
            }
        }
    }

    fn string_end(&self, open: usize) -> Option<usize> {
        let mut at = open + 1;
        loop {
            let quote = at + memchr(b'\'', &self.bytes[at..])?;
            match quote_at(self.bytes, quote) {
                Quote::Literal(len) => at = quote + len,
                Quote::Closing => return Some(quote + 1),
            }
        }
    }

    fn ends_value(&self, end: usize) -> bool {
        let next = end + self.bytes[end..].iter().take_while(|&&byte| is_space(byte)).count();
        matches!(self.bytes[next..], [] | [b',' | b')' | b';', ..] | [b'/', b'*', ..])
    }

    /// The next byte that is not space or comment.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        match self.bytes.get(self.at) {
            Some(&byte) if byte > b' ' && byte != b'/' && byte != 0xef => Some(byte),
            _ => self.skip_trivia(),
        }
    }

    fn skip_trivia(&mut self) -> Option<u8> {
        loop {
            match self.rest() {
                [byte, ..] if is_space(*byte) => self.at += 1,
                [0xef, 0xbb, 0xbf, ..] => self.at += 3,
                [b'/', b'*', body @ ..] => {
                    let end = self.comments_close.then(|| memmem::find(body, b"*/")).flatten();
                    if end.is_none() {
                        self.comments_close = false;
                        self.error(UnclosedComment, self.at, self.at + 2);
                    }
                    self.at += end.map_or(2, |end| end + 4);
                }
                rest => return rest.first().copied(),
            }
        }
    }

    #[inline(always)]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline(always)]
    fn leaf(&mut self, kind: Kind, end: usize) {
        self.push(kind, self.at, end);
        self.at = end;
    }

    #[inline(always)]
    fn push(&mut self, kind: Kind, start: usize, end: usize) -> usize {
        let index = self.tree.nodes.len();
        self.tree.nodes.push(Node { kind, name_len: 0, span: Span::new(start, end), after: index as u32 + 1 });
        index
    }

    fn close(&mut self, node: usize) {
        let after = self.tree.nodes.len() as u32;
        let node = &mut self.tree.nodes[node];
        node.span.end = self.at as u32;
        node.after = after;
    }

    fn note_lower_case(&mut self, start: usize) {
        if self.bytes[start..self.at].iter().fold(false, |any, byte| any | byte.is_ascii_lowercase()) {
            self.quirk(QuirkKind::LowerCase, start);
        }
    }

    fn quirk(&mut self, kind: QuirkKind, start: usize) {
        self.tree.quirks.push(Quirk { kind, span: Span::new(start, self.at) });
    }

    #[cold]
    fn error(&mut self, kind: SyntaxErrorKind, start: usize, end: usize) {
        let span = Span::new(self.text.floor_char_boundary(start), self.text.ceil_char_boundary(end));
        self.tree.error.get_or_insert(SyntaxError { kind, span });
    }

    #[cold]
    fn error_at_next(&mut self, kind: SyntaxErrorKind) {
        if self.at < self.bytes.len() {
            return self.error(kind, self.at, self.at + 1);
        }
        if self.tree.error.is_none() {
            let end = self.text.trim_end().len();
            self.error(kind, self.char_before(end), end);
        }
    }

    /// The end of the current line, or of the statement if that comes first.
    fn content_end(&self) -> usize {
        let line = self.rest().split(|byte| matches!(byte, b'\n' | b'\r')).next().unwrap_or_default().trim_ascii_end();
        self.at + line.strip_suffix(b";").unwrap_or(line).len()
    }

    fn char_before(&self, at: usize) -> usize {
        self.text.floor_char_boundary(at.saturating_sub(1))
    }

    fn char_after(&self, at: usize) -> usize {
        self.text.ceil_char_boundary(at + 1)
    }

    #[inline(always)]
    fn offset_of(&self, rest: &[u8]) -> usize {
        self.bytes.len() - rest.len()
    }

    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    pub(super) fn parsed(text: &str) -> Tree {
        let mut tree = Tree::default();
        parse(text, Numbers::Standard, &mut tree);
        tree
    }

    #[test]
    fn reads_every_kind_of_value() {
        let tree = parsed("#1 = A($,*,-3,+1.5E-3,'it''s',\"0F\",.T.,#2,(1,()), /* c */ B (1.)) ;");
        let kinds: Vec<_> = tree.children(0).map(|node| tree.nodes[node].kind).collect();
        use Kind::*;
        assert_eq!(kinds, [Null, Derived, Integer, Real, String, Binary, Enumeration, Reference, List, Record]);
        assert_eq!((tree.error, tree.quirks), (None, vec![]));
    }

    #[test]
    fn reads_a_complex_instance() {
        let text = "#1=(A(*,.X.) B());";
        let tree = parsed(text);
        assert_eq!(tree.records().map(|record| tree.name_span(record).of(text)).collect::<Vec<_>>(), ["A", "B"]);
        assert_eq!(tree.error, None);
    }

    #[test]
    fn refuses_nesting_past_the_limit() {
        assert_eq!(parsed(&format!("#1=A{}", "(".repeat(1_000_000))).error.map(|error| error.kind), Some(TooDeep));
    }
}
