//! Between the protocol's types and ours.

use crate::ide::{CandidateKind, Completions};
use crate::rules::Severity;
use crate::step::{self, ColumnUnit, Text};
use crate::workspace::Edit;
use tower_lsp_server::ls_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionResponse, DiagnosticSeverity, Position, Range,
    TextDocumentContentChangeEvent, TextEdit,
};

pub fn offset(text: &Text, position: Position, unit: ColumnUnit) -> usize {
    text.offset(own_position(position), unit)
}

pub fn range(text: &Text, bytes: std::ops::Range<usize>, unit: ColumnUnit) -> Range {
    let [start, end] = [bytes.start, bytes.end]
        .map(|offset| text.position(offset, unit))
        .map(|position| Position::new(position.line, position.column));
    Range::new(start, end)
}

pub fn edit(change: TextDocumentContentChangeEvent, unit: ColumnUnit) -> Edit {
    match change.range {
        Some(range) => Edit::Positions(own_position(range.start)..own_position(range.end), unit, change.text),
        None => Edit::Whole(change.text),
    }
}

pub fn severity(severity: Severity) -> DiagnosticSeverity {
    match severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Info => DiagnosticSeverity::INFORMATION,
        Severity::Hint => DiagnosticSeverity::HINT,
    }
}

pub fn completions(text: &Text, completions: Completions, unit: ColumnUnit) -> CompletionResponse {
    let replaced = range(text, completions.replaces, unit);
    let kind = match completions.kind {
        CandidateKind::Class => CompletionItemKind::CLASS,
        CandidateKind::Value => CompletionItemKind::ENUM_MEMBER,
        CandidateKind::Instance => CompletionItemKind::REFERENCE,
    };
    let items = completions.candidates.into_iter().enumerate().map(|(rank, candidate)| CompletionItem {
        label: candidate.label,
        kind: Some(kind),
        detail: candidate.detail,
        sort_text: Some(format!("{rank:03}")),
        text_edit: Some(TextEdit::new(replaced, candidate.text).into()),
        ..CompletionItem::default()
    });
    CompletionList { is_incomplete: completions.has_more, items: items.collect() }.into()
}

fn own_position(position: Position) -> step::Position {
    step::Position { line: position.line, column: position.character }
}
