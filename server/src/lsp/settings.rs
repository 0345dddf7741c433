//! Finds a document's settings, and shows what is wrong with them on their own line.

use super::diagnostics::{self, SOURCE};
use super::transport::Outbox;
use super::uris;
use crate::workspace::{Settings, SettingsError};
use serde_json::json;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tower_lsp_server::ls_types::{DiagnosticSeverity, Position, Range, Uri};

#[derive(Default)]
pub struct SettingsFiles {
    /// Where an untitled buffer looks for its settings.
    pub root: Option<PathBuf>,
    /// The errors that the client has been shown.
    errors: HashMap<PathBuf, String>,
}

impl SettingsFiles {
    /// The defaults stand in for settings that cannot be read.
    pub fn for_document(&mut self, uri: &Uri, outbox: &Outbox) -> Arc<Settings> {
        let path = uris::to_path(uri);
        let Some(file) = path.as_deref().and_then(Path::parent).or(self.root.as_deref()).and_then(Settings::find)
        else {
            return Arc::default();
        };
        let settings = Settings::read(&file);
        let error = settings.as_ref().err();
        let before = match error {
            Some(error) => self.errors.insert(file.clone(), error.to_string()),
            None => self.errors.remove(&file),
        };
        if before != error.map(SettingsError::to_string) {
            show(outbox, &file, error);
        }
        Arc::new(settings.unwrap_or_default())
    }

    /// Takes back the errors of files that no longer exist.
    pub fn forget_deleted(&mut self, outbox: &Outbox) {
        self.errors.extract_if(|file, _| !file.exists()).for_each(|(file, _)| show(outbox, &file, None));
    }
}

fn show(outbox: &Outbox, file: &Path, error: Option<&SettingsError>) {
    let diagnostic = error.map(|error| {
        let line = error.line.map_or(0, |line| line as u32 - 1);
        let range = Range::new(Position::new(line, 0), Position::new(line + 1, 0));
        json!({ "range": range, "severity": DiagnosticSeverity::ERROR, "code": "settings", "source": SOURCE, "message": error.message }).to_string()
    });
    if let Some(uri) = uris::from_path(file) {
        outbox.send_raw(diagnostics::message(uri.as_str(), None, |body| {
            body.extend(diagnostic.unwrap_or_default().as_bytes())
        }));
    }
    if let Some(error) = error {
        // Editors make links of Markdown in such a message, and the detail quotes the file.
        let place = error.line.map_or(String::new(), |line| format!(" on line {line}"));
        outbox.show_error(&format!("{} has an error{place}, so the default settings are used.", Settings::FILE_NAME));
    }
}
