//! Makes workspace edits, and refuses those that could land on another text than the one they were computed from.

use super::building::Member;
use super::stamp::Stamp;
use super::uris;
use crate::model::Model;
use crate::step::encoding::Encoding;
use crate::step::input::ZIP_MAGIC;
use std::io::Read;
use std::path::Path;
use tower_lsp_server::ls_types::{
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit, TextEdit, Uri, WorkspaceEdit,
};

/// The files of a building as the client had them at one moment.
#[derive(Clone, PartialEq)]
pub struct EditTargets {
    /// By rank.
    pub files: Vec<EditTarget>,
    pub takes_versions: bool,
}

#[derive(Clone, PartialEq)]
pub struct EditTarget {
    pub member: Member,
    /// The building has the file's text from disk, though the editor shows it and may have changed it.
    pub may_be_unsaved: bool,
}

/// A file cannot take an edit.
#[derive(Debug, thiserror::Error)]
#[error("Nothing was changed, because {}. {}", self.reason(), obstacle.wording().1)]
pub struct EditError {
    file_name: String,
    obstacle: Obstacle,
}

#[derive(Clone, Copy, Debug)]
enum Obstacle {
    Archive,
    MayBeUnsaved,
    ChangedOnDisk,
    NotAscii,
}

pub struct FileEdits {
    pub uri: Uri,
    /// `None` for a file that is not open.
    pub version: Option<i32>,
    pub edits: Vec<TextEdit>,
}

impl EditTargets {
    /// All of the edits, or none.
    pub fn edit(&self, changes: Vec<(&Model, Vec<TextEdit>)>) -> Result<WorkspaceEdit, EditError> {
        let mut files = Vec::new();
        for (model, edits) in changes {
            let target = &self.files[model.file.index()];
            if let Some(error) = target.error(model) {
                return Err(error);
            }
            files.push(FileEdits { uri: target.member.uri.clone(), version: target.member.version, edits });
        }
        Ok(workspace_edit(files, self.takes_versions))
    }
}

impl EditTarget {
    fn error(&self, model: &Model) -> Option<EditError> {
        let path = uris::to_path(&self.member.uri)?;
        let obstacle = match &self.member.on_disk {
            _ if is_archive(&path) => Obstacle::Archive,
            None => return None,
            Some(_) if self.may_be_unsaved => Obstacle::MayBeUnsaved,
            Some((_, stamp)) if *stamp != Stamp::of(&path) => Obstacle::ChangedOnDisk,
            // Only ASCII is sure to be decoded by the editor as it was here, and to be saved as it was.
            Some(_) if model.encoding != Encoding::Utf8 || !model.text.is_ascii() => Obstacle::NotAscii,
            Some(_) => return None,
        };
        Some(EditError { file_name: path.file_name()?.display().to_string(), obstacle })
    }
}

impl EditError {
    /// A clause that starts with the file's name.
    pub fn reason(&self) -> String {
        format!("{} {}", self.file_name, self.obstacle.wording().0)
    }
}

impl Obstacle {
    /// What is wrong with the file, and what to do.
    fn wording(self) -> (&'static str, &'static str) {
        match self {
            Obstacle::Archive => (
                "is an archive",
                "An editor cannot change it. Unpack it and use the .ifc file in its place, or use the command line.",
            ),
            Obstacle::MayBeUnsaved => (
                "may have unsaved changes",
                "It is read from disk, and the editor's text may differ. Close it, or use the command line.",
            ),
            Obstacle::ChangedOnDisk => ("has changed on disk", "Try again when it has been checked."),
            Obstacle::NotAscii => (
                "must be opened first",
                "It is not plain ASCII. Open it, see that its names read right, and try again.",
            ),
        }
    }
}

impl From<FileEdits> for TextDocumentEdit {
    fn from(FileEdits { uri, version, edits }: FileEdits) -> TextDocumentEdit {
        let text_document = OptionalVersionedTextDocumentIdentifier { uri, version };
        TextDocumentEdit { text_document, edits: edits.into_iter().map(OneOf::Left).collect() }
    }
}

pub fn workspace_edit(files: Vec<FileEdits>, takes_versions: bool) -> WorkspaceEdit {
    if !takes_versions {
        return WorkspaceEdit::new(files.into_iter().map(|file| (file.uri, file.edits)).collect());
    }
    let changes = DocumentChanges::Edits(files.into_iter().map(Into::into).collect());
    WorkspaceEdit { document_changes: Some(changes), ..WorkspaceEdit::default() }
}

/// By its first bytes, since a zip is read under any name.
fn is_archive(path: &Path) -> bool {
    let mut start = [0; ZIP_MAGIC.len()];
    path.is_file()
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == ZIP_MAGIC
}
