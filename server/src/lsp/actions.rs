//! Makes a code action of edits or of a command.

use super::commands::EXPLAIN_UNAVAILABLE;
use super::convert;
use super::edits::EditTargets;
use crate::model::FileId;
use crate::rewrite::TextEdit as Edit;
use crate::step::ColumnUnit;
use crate::workspace::{Document, Edits};
use tower_lsp_server::ls_types::{CodeAction, CodeActionKind, CodeActionParams, Command, TextEdit};

/// A request for code actions.
pub struct Request<'a> {
    pub document: &'a Document,
    pub file: FileId,
    pub params: &'a CodeActionParams,
    pub targets: &'a EditTargets,
    pub unit: ColumnUnit,
}

impl Request<'_> {
    pub fn action(&self, title: String, edits: Vec<Edit>) -> Option<CodeAction> {
        let mut all = vec![Vec::new(); self.document.models().len()];
        all[self.file.index()] = edits;
        self.action_in_every_file(title, all)
    }

    pub fn action_in_every_file(&self, title: String, edits: Edits) -> Option<CodeAction> {
        let edited = self.document.models().iter().zip(edits).filter(|(_, edits)| !edits.is_empty());
        let changes = edited.map(|(model, edits)| {
            let convert = |(bytes, new)| TextEdit::new(convert::range(&model.text, bytes, self.unit), new);
            (model, edits.into_iter().map(convert).collect())
        });
        let changes = Some(changes.collect::<Vec<_>>()).filter(|changes| !changes.is_empty())?;
        match self.targets.edit(changes) {
            Ok(edit) => Some(CodeAction {
                title,
                kind: Some(CodeActionKind::QUICKFIX),
                edit: Some(edit),
                ..CodeAction::default()
            }),
            // The protocol tells clients to hide a quick fix that is `disabled`, and then nobody would learn why.
            Err(error) => command(
                format!("Not available, as {}: {title}", error.reason()),
                EXPLAIN_UNAVAILABLE,
                error.to_string(),
            ),
        }
    }
}

pub fn command(title: String, name: &str, argument: impl serde::Serialize) -> Option<CodeAction> {
    let command = Command::new(title.clone(), name.into(), Some(vec![serde_json::to_value(argument).ok()?]));
    Some(CodeAction { title, kind: Some(CodeActionKind::QUICKFIX), command: Some(command), ..CodeAction::default() })
}
