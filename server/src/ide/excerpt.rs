//! A statement, parsed only as far as a feature looks, so that a list of a million points costs what a short line does.

use crate::model::{EntityRef, FileId, Model, Parsed};
use crate::schema::header_schema;
use crate::step::{Kind, Numbers, Span, Statement, StepId, strings};
use std::ops::Range;

pub struct Excerpt {
    pub id: Option<EntityRef>,
    pub text: String,
    pub parsed: Parsed,
    /// The statement goes on past `text`, so the error at its end is not the file's.
    pub is_cut: bool,
    file: FileId,
    start: usize,
}

impl Excerpt {
    pub fn whole(model: &Model, statement: &Statement) -> Excerpt {
        Excerpt::of(model, statement, usize::MAX)
    }

    pub fn of(model: &Model, statement: &Statement, max_bytes: usize) -> Excerpt {
        let Statement { id, range, .. } = statement;
        let text = model.text.slice(range.start..range.start + range.len().min(max_bytes));
        let id = id.map(|id| model.entity(id));
        let numbers = id.and_then(|id| model.definition(id)).map_or(Numbers::Standard, |known| known.numbers());
        let mut parsed = Parsed::default();
        parsed.read(if id.is_some() { model.schema() } else { header_schema() }, &text, numbers);
        Excerpt { id, file: model.file, text, parsed, is_cut: range.len() > max_bytes, start: range.start }
    }

    /// The statement that holds `offset`, and that offset within it.
    pub fn at(model: &Model, offset: usize) -> Option<(Excerpt, u32)> {
        let statement = model.text.statements().starting_at(offset).next()?;
        Some((Excerpt::whole(model, &statement), (offset - statement.range.start) as u32))
    }

    /// The statements that overlap `range`.
    pub fn within(model: &Model, range: Range<usize>, max_bytes: usize) -> impl Iterator<Item = Excerpt> {
        let statements = model.text.statements().starting_at(range.start);
        statements
            .take_while(move |statement| statement.range.start < range.end && model.header.foreign.is_none())
            .map(move |statement| Excerpt::of(model, &statement, max_bytes))
    }

    pub fn absolute(&self, span: Span) -> Range<usize> {
        self.start + span.start as usize..self.start + span.end as usize
    }

    /// The `#12` that an instance starts with.
    pub fn id_span(&self) -> Option<Span> {
        let digits = self.text.bytes().skip(1).take_while(|byte| matches!(byte, b'0'..=b'9' | b',' | b'.')).count();
        self.id.map(|_| Span::new(0, 1 + digits))
    }

    /// What the `#12` at a span names.
    pub fn reference(&self, span: Span) -> Option<EntityRef> {
        Some(self.file.entity(StepId::from_digits(span.of(&self.text).as_bytes())?))
    }

    pub fn references(&self) -> impl Iterator<Item = (EntityRef, Span)> {
        let spans = self.parsed.tree.references.iter().map(|&node| self.parsed.tree.nodes[node as usize].span);
        spans.filter_map(|span| Some((self.reference(span)?, span)))
    }

    /// The position of the argument that `at` is in or touches.
    pub fn argument_at(&self, at: u32) -> Option<usize> {
        self.argument_spans().position(|span| span.start <= at && at <= span.end)
    }

    pub fn argument_spans(&self) -> impl Iterator<Item = Span> {
        self.parsed.arguments.iter().map(|&node| self.parsed.tree.nodes[node as usize].span)
    }

    /// Whether there are more or fewer arguments than the class has attributes.
    pub fn is_miscounted(&self) -> bool {
        !self.is_cut && self.parsed.class.is_some_and(|class| class.attributes.len() != self.parsed.arguments.len())
    }

    /// Up to here, each value is known to be where it seems.
    pub fn sound_until(&self) -> u32 {
        self.parsed.tree.error.map_or(u32::MAX, |error| error.span.start)
    }

    /// An attribute's text, if it is a string that is not blank.
    pub fn string(&self, attribute: &str) -> Option<String> {
        let argument = self.parsed.arguments.get(self.parsed.class?.position(attribute)?)?;
        let node = self.parsed.tree.nodes[*argument as usize];
        let is_sound = node.kind == Kind::String && node.span.end <= self.sound_until() && !self.is_miscounted();
        is_sound.then(|| strings::decode(node.span.of(&self.text))).filter(|text| !text.trim().is_empty())
    }

    /// The comments that are closed, in order.
    pub fn comments(&self) -> Vec<Span> {
        let nodes = self.parsed.tree.nodes.iter();
        let mut strings = nodes.filter(|node| node.kind == Kind::String).map(|node| node.span.range()).peekable();
        let (mut comments, mut from) = (Vec::new(), 0);
        while let Some(open) = self.text[from..].find("/*").map(|found| from + found) {
            while strings.next_if(|string| string.end <= open).is_some() {}
            if strings.peek().is_some_and(|string| string.start <= open) {
                from = open + 2;
                continue;
            }
            let Some(inside) = self.text[open + 2..].find("*/") else { break };
            from = open + inside + 4;
            comments.push(Span::new(open, from));
        }
        comments
    }
}
