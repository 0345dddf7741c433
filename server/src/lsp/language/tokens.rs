//! Semantic tokens.

use super::RequestContext;
use crate::ide::{self, TokenKind};
use tower_lsp_server::ls_types::*;

/// Themes colour these as they colour the same words of the extension's grammar.
const TYPES: [(TokenKind, SemanticTokenType); 11] = [
    (TokenKind::Definition, SemanticTokenType::FUNCTION),
    (TokenKind::Reference, SemanticTokenType::VARIABLE),
    (TokenKind::RootedClass, SemanticTokenType::CLASS),
    (TokenKind::ResourceClass, SemanticTokenType::STRUCT),
    (TokenKind::Type, SemanticTokenType::TYPE),
    (TokenKind::Enumeration, SemanticTokenType::ENUM_MEMBER),
    (TokenKind::String, SemanticTokenType::STRING),
    (TokenKind::Number, SemanticTokenType::NUMBER),
    (TokenKind::Unset, SemanticTokenType::OPERATOR),
    (TokenKind::Keyword, SemanticTokenType::KEYWORD),
    (TokenKind::Comment, SemanticTokenType::COMMENT),
];
const MODIFIERS: [SemanticTokenModifier; 2] = [SemanticTokenModifier::DECLARATION, SemanticTokenModifier::DEPRECATED];

pub fn options() -> SemanticTokensOptions {
    SemanticTokensOptions {
        legend: SemanticTokensLegend {
            token_types: TYPES.map(|(_, name)| name).into(),
            token_modifiers: MODIFIERS.into(),
        },
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..SemanticTokensOptions::default()
    }
}

/// Of the whole text if there is no `range`.
pub fn within(context: &RequestContext, range: Option<Range>) -> SemanticTokens {
    let bytes = range.map_or(0..usize::MAX, |range| context.bytes(range));
    let (kinds, mut last) = (TYPES.map(|(kind, _)| kind), Position::default());
    let data = ide::tokens(context.model(), bytes).into_iter().map(|token| {
        let Range { start, end } = context.range(token.range);
        let previous = std::mem::replace(&mut last, start);
        SemanticToken {
            delta_line: start.line - previous.line,
            delta_start: start.character - if start.line == previous.line { previous.character } else { 0 },
            length: end.character - start.character,
            token_type: kinds.iter().take_while(|&&kind| kind != token.kind).count() as u32,
            token_modifiers_bitset: u32::from(token.kind == TokenKind::Definition)
                | u32::from(token.is_deprecated) << 1,
        }
    });
    SemanticTokens { result_id: None, data: data.collect() }
}
