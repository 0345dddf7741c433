//! Changes a document's settings: through the editor if the server knows the text that it has, and otherwise on disk.

use super::backend::Backend;
use super::client_capabilities::ClientCapabilities;
use super::edits::{self, FileEdits};
use super::settings_buffers::SettingsBuffers;
use super::{convert, uris};
use crate::step::input::Input;
use crate::step::{ColumnUnit, Text};
use crate::workspace::{Settings, SettingsChange};
use similar::{DiffTag, TextDiff};
use std::path::Path;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{
    CreateFile, CreateFileOptions, DocumentChangeOperation, DocumentChanges, ResourceOp, TextEdit, Uri, WorkspaceEdit,
};

/// Changes the settings that the document uses, or else makes new ones beside it.
pub async fn change(backend: &Backend, uri: &Uri, change: SettingsChange) -> Result<()> {
    let edit = {
        let settings = backend.documents.settings();
        let (folder, buffers) = (settings.folder_of(uri), &settings.buffers);
        let folder =
            folder.ok_or_else(|| Error::invalid_params("save the model first, so that its settings have a folder"))?;
        let file = buffers.nearest(&folder).unwrap_or_else(|| folder.join(Settings::FILE_NAME));
        write_or_make_edit(&change, &file, buffers, backend.session.capabilities())?
    };
    if let Some(edit) = edit
        && !backend.session.client.apply_edit(edit).await?.applied
    {
        return Err(refuse("the editor did not apply the change; try again"));
    }
    backend.documents.reload_settings();
    Ok(())
}

/// `None` if the change has been written to disk.
fn write_or_make_edit(
    change: &SettingsChange,
    file: &Path,
    buffers: &SettingsBuffers,
    capabilities: ClientCapabilities,
) -> Result<Option<WorkspaceEdit>> {
    let edits_to = |uri: Uri, version: Option<i32>, old: &str| {
        let new = change.applied_to(old, file).map_err(refuse);
        new.map(|new| FileEdits { uri, version, edits: line_edits(old, &new, capabilities.unit) })
    };
    if let Some(buffer) = buffers.get(file).filter(|_| capabilities.applies_edits) {
        let edits = edits_to(buffer.uri.clone(), Some(buffer.version), &buffer.text)?;
        return Ok(Some(edits::workspace_edit(vec![edits], capabilities.takes_versions)));
    }
    let saved = SettingsChange::saved_text(file).map_err(refuse)?;
    if buffers.newer_text(file).is_some_and(|text| !super::settings::is_same_text(text, &saved)) {
        return Err(refuse("it has unsaved changes; save it and try again"));
    }
    // An editor may have its own idea of how to decode anything but ASCII.
    let is_editable = capabilities.applies_edits && buffers.are_all_known && saved.is_ascii();
    match uris::from_path(file).filter(|_| is_editable) {
        Some(uri) if file.exists() => {
            Ok(Some(edits::workspace_edit(vec![edits_to(uri, None, &saved)?], capabilities.takes_versions)))
        }
        Some(uri) if capabilities.creates_files => Ok(Some(with_creation(edits_to(uri, None, "")?))),
        _ => change.write(file).map(|()| None).map_err(refuse),
    }
}

fn refuse(problem: impl std::fmt::Display) -> Error {
    Error::invalid_params(format!("{}: {problem}", Settings::FILE_NAME))
}

/// It fails if the file has appeared meanwhile.
fn with_creation(edits: FileEdits) -> WorkspaceEdit {
    let options = Some(CreateFileOptions { overwrite: Some(false), ignore_if_exists: Some(false) });
    let create = ResourceOp::Create(CreateFile { uri: edits.uri.clone(), options, annotation_id: None });
    let operations = vec![DocumentChangeOperation::Op(create), DocumentChangeOperation::Edit(edits.into())];
    WorkspaceEdit { document_changes: Some(DocumentChanges::Operations(operations)), ..WorkspaceEdit::default() }
}

/// Only the lines that differ, so that the cursor stays where it is.
fn line_edits(old: &str, new: &str, unit: ColumnUnit) -> Vec<TextEdit> {
    let (text, diff) = (Text::new(Input::from_text(old).rope), TextDiff::from_lines(old, new));
    let (mut edits, mut start) = (Vec::new(), 0);
    for operation in diff.ops() {
        let end = start + operation.old_range().filter_map(|line| diff.old_slice(line)).map(str::len).sum::<usize>();
        if operation.tag() != DiffTag::Equal {
            let lines = operation.new_range().filter_map(|line| diff.new_slice(line)).collect();
            edits.push(TextEdit::new(convert::range(&text, start..end, unit), lines));
        }
        start = end;
    }
    edits
}
