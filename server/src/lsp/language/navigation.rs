//! Hover, definition, references and highlights.

use super::RequestContext;
use crate::ide;
use crate::lsp::{plain_text, uris};
use tower_lsp_server::ls_types::*;

pub fn hover(context: &RequestContext, position: Position) -> Option<Hover> {
    let file = uris::to_path(&context.uri).map(|_| context.uri.as_str());
    let hover = ide::hover(&context.snapshot, context.model(), context.offset(position), file)?;
    let contents = HoverContents::Markup(if context.capabilities.prefers_markdown {
        MarkupContent { kind: MarkupKind::Markdown, value: hover.markdown }
    } else {
        MarkupContent { kind: MarkupKind::PlainText, value: plain_text::from_markdown(&hover.markdown) }
    });
    Some(Hover { contents, range: Some(context.range(hover.range)) })
}

pub fn definition(context: &RequestContext, position: Position) -> Option<GotoDefinitionResponse> {
    if let Some(partner) = ide::partner_elsewhere(&context.snapshot, context.model(), context.offset(position)) {
        return context.head_of(partner).map(Into::into);
    }
    Some(context.location(ide::definition(context.model(), context.offset(position))?).into())
}

pub fn references(context: &RequestContext, position: Position, with_definition: bool) -> Option<Vec<Location>> {
    let found = ide::references(context.model(), context.offset(position), with_definition)?;
    let elsewhere = ide::joined_elsewhere(&context.snapshot, context.model(), context.offset(position)).into_iter();
    Some(
        found
            .into_iter()
            .map(|range| context.location(range))
            .chain(elsewhere.filter_map(|id| context.head_of(id)))
            .collect(),
    )
}

pub fn highlights(context: &RequestContext, position: Position) -> Option<Vec<DocumentHighlight>> {
    let found = ide::highlights(context.model(), context.offset(position))?.into_iter();
    let highlights = found.map(|highlight| DocumentHighlight {
        range: context.range(highlight.range),
        kind: Some(if highlight.is_definition { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    });
    Some(highlights.collect())
}
