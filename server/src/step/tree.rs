//! One parsed statement: a flat list of nodes that can be reused without allocating.

use super::strings::StringFault;
use std::ops::Range;

/// Bytes from the start of a statement.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn of(self, text: &str) -> &str {
        text.get(self.range()).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `$`
    Null,
    /// `*`
    Derived,
    Integer,
    Real,
    String,
    Binary,
    Enumeration,
    Reference,
    List,
    /// `NAME(…)`: an instance's record or a typed value.
    Record,
    /// What stands where a value could not be read.
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub kind: Kind,
    /// The length of a record's name.
    pub name_len: u16,
    pub span: Span,
    /// The index of the first node that is not inside this one.
    pub after: u32,
}

/// Node 0 is the record, or for a complex instance the list of its records.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub nodes: Vec<Node>,
    /// The nodes that are references.
    pub references: Vec<u32>,
    /// From `#12` to the end of the class name.
    pub head: Span,
    /// The first error only: what follows it is usually its echo.
    pub error: Option<SyntaxError>,
    pub quirks: Vec<Quirk>,
}

impl Tree {
    #[inline]
    pub fn children(&self, parent: usize) -> impl Iterator<Item = usize> + Clone {
        let end = self.nodes.get(parent).map_or(0, |node| node.after as usize);
        let mut next = parent + 1;
        std::iter::from_fn(move || {
            let child = Some(next).filter(|&child| child < end)?;
            next = self.nodes[child].after as usize;
            Some(child)
        })
    }

    pub fn name_span(&self, record: usize) -> Span {
        let node = &self.nodes[record];
        Span { start: node.span.start, end: node.span.start + u32::from(node.name_len) }
    }

    /// The records of a statement: one, or the parts of a complex instance.
    pub fn records(&self) -> impl Iterator<Item = usize> + Clone {
        let root = self.nodes.first().map(|node| node.kind);
        let parts = self.children(0).take_while(move |_| root == Some(Kind::List));
        (root == Some(Kind::Record))
            .then_some(0)
            .into_iter()
            .chain(parts.filter(|&part| self.nodes[part].kind == Kind::Record))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: SyntaxErrorKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxErrorKind {
    IdZero,
    IdTooLarge,
    ThousandsSeparator,
    DecimalComma,
    MissingEquals,
    MissingName,
    MissingOpenBracket,
    MissingCloseBracket,
    MissingSemicolon,
    MissingComma,
    MissingValue,
    MissingOpenQuote,
    MissingCloseQuote,
    LoneApostrophe,
    UnclosedComment,
    NonNumber,
    InvalidValue,
    TrailingText,
    TooDeep,
}

/// Something that the standard forbids but that leaves no doubt about what is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quirk {
    pub kind: QuirkKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuirkKind {
    LowerCase,
    MalformedReal,
    String(StringFault),
}
