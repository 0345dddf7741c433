//! Between the protocol's types and ours.

use crate::rules::Severity;
use crate::step::{self, ColumnUnit, Text};
use crate::workspace::Edit;
use tower_lsp_server::jsonrpc::{Error, ErrorCode};
use tower_lsp_server::ls_types::{DiagnosticSeverity, Position, Range, TextDocumentContentChangeEvent};

pub fn offset(text: &Text, position: Position, unit: ColumnUnit) -> usize {
    text.offset(own_position(position), unit)
}

pub fn position(text: &Text, offset: usize, unit: ColumnUnit) -> Position {
    let position = text.position(offset, unit);
    Position::new(position.line, position.column)
}

pub fn range(text: &Text, bytes: std::ops::Range<usize>, unit: ColumnUnit) -> Range {
    Range::new(position(text, bytes.start, unit), position(text, bytes.end, unit))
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

/// The protocol's RequestFailed: the request was understood, and `reason` is for the user.
pub fn refusal(reason: impl std::fmt::Display) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: reason.to_string().into(), data: None }
}

fn own_position(position: Position) -> step::Position {
    step::Position { line: position.line, column: position.character }
}
