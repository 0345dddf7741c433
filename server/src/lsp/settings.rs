//! Finds a document's settings, and shows what is wrong with them on their own line.

use super::diagnostics::{self, SOURCE};
use super::settings_buffers::SettingsBuffers;
use super::stamp::Stamp;
use super::transport::Outbox;
use super::uris;
use crate::step::input::Input;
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
    pub buffers: SettingsBuffers,
    /// The errors that the client has been shown, by the settings that have or list them.
    errors: HashMap<PathBuf, SettingsError>,
}

/// The files that a document's settings are read from, as they were at one moment.
#[derive(Clone, Default, PartialEq)]
pub struct Sources {
    /// Where the search for the settings file starts.
    folder: Option<PathBuf>,
    settings: Option<(PathBuf, Option<Stamp>)>,
    /// Compared as well, since two quick writes can leave one stamp.
    text: Option<Arc<str>>,
    /// The nearest settings file and its text in the editor, if that is not what is saved.
    unsaved: Option<(PathBuf, Arc<str>)>,
    /// The EXPRESS and IDS files that the settings name.
    named: Vec<(PathBuf, Option<Stamp>)>,
}

impl Sources {
    /// The same search made now, without reading any file.
    pub fn restamped(&self) -> Sources {
        Sources {
            settings: self.folder.as_deref().and_then(Settings::find).map(stamped),
            named: self.named.iter().map(|(file, _)| stamped(file.clone())).collect(),
            ..self.clone()
        }
    }
}

impl SettingsFiles {
    /// Where the search for a document's settings starts.
    pub fn folder_of(&self, uri: &Uri) -> Option<PathBuf> {
        uris::to_path(uri).as_deref().and_then(Path::parent).or(self.root.as_deref()).map(PathBuf::from)
    }

    pub fn sources(&self, uri: &Uri) -> Sources {
        const MAX_COMPARED_BYTES: u64 = 1 << 20;
        let mut sources = Sources { folder: self.folder_of(uri), ..Sources::default() }.restamped();
        if let Some((file, Some(stamp))) = &sources.settings
            && stamp.bytes <= MAX_COMPARED_BYTES
            && let Ok(input) = Input::from_file(file)
        {
            let text = input.rope.to_string();
            sources.named = files_named_in(&text, file);
            sources.text = Some(text.into());
        }
        if let Some(file) = sources.folder.as_deref().and_then(|folder| self.buffers.nearest(folder))
            && let Some(text) = self.buffers.newer_text(&file)
            && !is_same_text(text, sources.text.as_deref().unwrap_or_default())
        {
            sources.named.extend(files_named_in(text, &file));
            sources.unsaved = Some((file, text.into()));
        }
        sources
    }

    /// The saved settings stand in for a text that is half typed, and the defaults for settings that cannot be read.
    pub fn read(&mut self, model: &Uri, sources: &Sources, outbox: &Outbox) -> Arc<Settings> {
        let unsaved = sources.unsaved.as_ref().and_then(|(file, text)| Some((file, Settings::parse(text, file).ok()?)));
        let (file, settings, state) = match (unsaved, &sources.settings) {
            (Some((file, settings)), _) => (file, Ok(settings), ", as the editor has it"),
            (None, Some((file, _))) => (file, Settings::read(file), ""),
            (None, None) => {
                tracing::info!("settings of {}: the defaults, as there is no {}", model.as_str(), Settings::FILE_NAME);
                return Arc::default();
            }
        };
        let error = settings.as_ref().err();
        match error {
            Some(error) => tracing::warn!("settings of {}: the defaults, because of {error}", model.as_str()),
            None => tracing::info!("settings of {}: {}{state}", model.as_str(), file.display()),
        }
        let before = match error {
            Some(error) => self.errors.insert(file.clone(), error.clone()),
            None => self.errors.remove(file),
        };
        if before.as_ref() != error {
            if let Some(mended) = before.filter(|before| error.is_none_or(|error| error.path != before.path)) {
                show(outbox, &mended.path, None);
            }
            if let Some(error) = error {
                show(outbox, &error.path, Some(error));
            }
        }
        Arc::new(settings.unwrap_or_default())
    }

    /// Takes back the errors of files that no longer exist.
    pub fn forget_deleted(&mut self, outbox: &Outbox) {
        for (_, error) in self.errors.extract_if(|file, _| !file.exists()) {
            show(outbox, &error.path, None);
        }
    }
}

/// Editors differ in what they tell of a byte-order mark and of the ends of lines.
pub fn is_same_text(a: &str, b: &str) -> bool {
    a.trim_start_matches('\u{feff}').trim_end().lines().eq(b.trim_start_matches('\u{feff}').trim_end().lines())
}

fn files_named_in(text: &str, file: &Path) -> Vec<(PathBuf, Option<Stamp>)> {
    Settings::files_named_in(text, file).into_iter().map(|(named, _)| stamped(named)).collect()
}

fn stamped(file: PathBuf) -> (PathBuf, Option<Stamp>) {
    let stamp = Stamp::of(&file);
    (file, stamp)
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
        let line = error.line.map_or(String::new(), |line| format!(" on line {line}"));
        let culprit = if file.ends_with(Settings::FILE_NAME) { "" } else { "An IDS file of " };
        outbox.show_error(&format!(
            "{culprit}{} has an error{line}, so the default settings are used.",
            Settings::FILE_NAME
        ));
    }
}
