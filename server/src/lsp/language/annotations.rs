//! What an editor draws in and beside the text: inlay hints, code lenses and folds.

use super::RequestContext;
use crate::ide::{self, FoldKind, HintKind};
use serde_json::json;
use tower_lsp_server::ls_types::*;

/// The VS Code extension provides it.
const SHOW_VIEW: &str = "ifc-plumb.showView";

pub fn hints(context: &RequestContext, range: Range) -> Vec<InlayHint> {
    let hints = ide::hints(context.model(), context.bytes(range)).into_iter().map(|hint| {
        let is_attribute = hint.kind == HintKind::Attribute;
        InlayHint {
            position: context.position(hint.offset),
            label: hint.label.into(),
            kind: Some(if is_attribute { InlayHintKind::PARAMETER } else { InlayHintKind::TYPE }),
            padding_left: (!is_attribute).then_some(true),
            padding_right: is_attribute.then_some(true),
            text_edits: None,
            tooltip: None,
            data: None,
        }
    });
    hints.collect()
}

/// `spelled` is the document's URI as the client wrote it.
pub fn lenses(context: &RequestContext, spelled: &str) -> Vec<CodeLens> {
    let lenses = ide::lenses(&context.snapshot, context.model()).into_iter().map(|lens| {
        let command = if context.capabilities.has_view {
            Command::new(lens.title, SHOW_VIEW.into(), Some(vec![json!(spelled), json!(lens.id.id)]))
        } else {
            Command::new(lens.title, String::new(), None)
        };
        CodeLens { range: context.range(lens.range), command: Some(command), data: None }
    });
    lenses.collect()
}

pub fn folds(context: &RequestContext) -> Vec<FoldingRange> {
    let folds = ide::folds(context.model()).into_iter().take(context.capabilities.max_folds).map(|fold| FoldingRange {
        start_line: *fold.lines.start(),
        end_line: *fold.lines.end(),
        kind: match fold.kind {
            FoldKind::Section => None,
            FoldKind::Comment => Some(FoldingRangeKind::Comment),
            // So that one command folds all the geometry and leaves the objects.
            FoldKind::Instances => Some(FoldingRangeKind::Region),
        },
        ..FoldingRange::default()
    });
    folds.collect()
}
