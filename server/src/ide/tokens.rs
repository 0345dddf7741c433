//! What each word of the text is, for colouring.

use super::excerpt::Excerpt;
use crate::model::Model;
use crate::step::{Kind, Span};
use std::ops::Range;

const MAX_TOKENS: usize = 50_000;
const MAX_STATEMENTS: usize = MAX_TOKENS;
/// Editors stop drawing a line well before this.
const MAX_BYTES_OF_A_STATEMENT: usize = 16 << 10;
const SECTION_KEYWORDS: [&str; 5] = ["ISO-10303-21", "HEADER", "DATA", "ENDSEC", "END-ISO-10303-21"];

/// Never more than one line.
pub struct Token {
    pub range: Range<usize>,
    pub kind: TokenKind,
    pub is_deprecated: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TokenKind {
    Definition,
    Reference,
    /// A class with a GlobalId, which sets the building apart from its geometry.
    RootedClass,
    ResourceClass,
    /// `IFCLABEL`.
    Type,
    Enumeration,
    String,
    Number,
    /// `$` and `*`.
    Unset,
    Keyword,
    Comment,
}

/// In text order, without overlaps.
pub fn tokens(model: &Model, range: Range<usize>) -> Vec<Token> {
    let excerpts = Excerpt::within(model, range.clone(), MAX_BYTES_OF_A_STATEMENT).take(MAX_STATEMENTS);
    let all = excerpts.flat_map(|excerpt| of_statement(model, &excerpt));
    all.filter(|token| range.start < token.range.end && token.range.start < range.end).take(MAX_TOKENS).collect()
}

fn of_statement(model: &Model, excerpt: &Excerpt) -> Vec<Token> {
    let (tree, text) = (&excerpt.parsed.tree, excerpt.text.as_str());
    let is_complex = tree.nodes.first().is_some_and(|root| root.kind == Kind::List);
    let of_node = |index: usize| {
        let (node, name) = (tree.nodes[index], tree.name_span(index));
        let kind = match node.kind {
            Kind::List | Kind::Invalid => return None,
            Kind::Record if excerpt.id.is_none() => {
                let is_section = SECTION_KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(name.of(text)));
                return (is_section || excerpt.parsed.class.is_some()).then_some((name, TokenKind::Keyword, false));
            }
            Kind::Record => match model.schema().class_named(name.of(text)).filter(|_| index == 0 || is_complex) {
                Some(class) => {
                    let kind = if class.is_rooted() { TokenKind::RootedClass } else { TokenKind::ResourceClass };
                    return Some((name, kind, class.deprecation.is_some()));
                }
                None => return (index > 0).then_some((name, TokenKind::Type, false)),
            },
            Kind::Null | Kind::Derived => TokenKind::Unset,
            Kind::Integer | Kind::Real | Kind::Binary => TokenKind::Number,
            Kind::String => TokenKind::String,
            Kind::Enumeration => TokenKind::Enumeration,
            Kind::Reference => TokenKind::Reference,
        };
        Some((node.span, kind, false))
    };
    let mut found: Vec<(Span, TokenKind, bool)> = (0..tree.nodes.len()).filter_map(of_node).collect();
    found.extend(excerpt.id_span().map(|span| (span, TokenKind::Definition, false)));
    found.extend(excerpt.comments().into_iter().map(|span| (span, TokenKind::Comment, false)));
    found.sort_by_key(|(span, ..)| span.start);

    let (mut tokens, mut reached) = (Vec::with_capacity(found.len()), 0);
    for (span, kind, is_deprecated) in found {
        if span.start < reached || excerpt.is_cut && span.end > excerpt.sound_until() {
            continue;
        }
        reached = span.end;
        let mut start = excerpt.absolute(span).start;
        for line in span.of(text).as_bytes().split(|byte| matches!(byte, b'\n' | b'\r')) {
            if !line.is_empty() {
                tokens.push(Token { range: start..start + line.len(), kind, is_deprecated });
            }
            start += line.len() + 1;
        }
    }
    tokens
}
