//! Clients spell one URI in several ways, and not always validly. They are answered in their own spelling.

use crate::model::{EntityRef, Labels};
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use serde_json::Value;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use tower_lsp_server::ls_types::{InitializeParams, Uri};

const NOT_IN_A_URI: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');
const NOT_IN_A_PATH: &AsciiSet = &NOT_IN_A_URI.add(b'%').add(b'#').add(b'?');

/// For each URI that had to be repaired, how the client wrote it.
#[derive(Default)]
pub struct Spellings(Mutex<HashMap<String, String>>);

impl Spellings {
    /// Makes every URI in a message from the client valid.
    pub fn repair(&self, message: &mut Value) {
        visit_uris(message, &mut |uri| {
            if uri.parse::<Uri>().is_ok() {
                return;
            }
            let escaped = |set| utf8_percent_encode(uri, set).to_string();
            let mut attempts = [
                escaped(NOT_IN_A_URI),
                escaped(NOT_IN_A_PATH),
                format!("unknown:{}", escaped(percent_encoding::NON_ALPHANUMERIC)),
            ]
            .into_iter();
            if let Some(repaired) = attempts.find(|attempt| attempt.parse::<Uri>().is_ok()) {
                self.lock().insert(repaired.clone(), std::mem::replace(uri, repaired));
            }
        });
    }

    /// A message to the client as JSON, with the client's spellings put back.
    pub fn restored(&self, message: impl serde::Serialize) -> serde_json::Result<Vec<u8>> {
        if self.lock().is_empty() {
            return serde_json::to_vec(&message);
        }
        let mut message = serde_json::to_value(message)?;
        visit_uris(&mut message, &mut |uri| *uri = self.original(uri));
        serde_json::to_vec(&message)
    }

    pub fn original(&self, uri: &str) -> String {
        self.lock().get(uri).map_or(uri, String::as_str).into()
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn visit_uris(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => {
            for item in items {
                visit_uris(item, visit);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                match (name.as_str(), field) {
                    ("uri" | "rootUri" | "targetUri", Value::String(uri)) => visit(uri),
                    // A workspace edit is keyed by URI.
                    ("changes", Value::Object(changes)) => {
                        for (mut uri, edits) in std::mem::take(changes) {
                            visit(&mut uri);
                            changes.insert(uri, edits);
                        }
                    }
                    (_, field) => visit_uris(field, visit),
                }
            }
        }
        _ => {}
    }
}

/// What all spellings of a URI share: `file:///c%3A/a` and `file:///C:/a` are one document.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UriKey(Vec<u8>);

impl UriKey {
    pub fn of(uri: &Uri) -> UriKey {
        let mut decoded: Vec<u8> = percent_decode_str(uri.as_str()).collect();
        if let [b'f', b'i', b'l', b'e', b':', b'/', b'/', b'/', drive, b':', ..] = &mut decoded[..] {
            drive.make_ascii_lowercase();
        }
        UriKey(decoded)
    }
}

/// The first folder of the client's workspace that is on disk.
pub fn root(params: &InitializeParams) -> Option<PathBuf> {
    // Older clients give no folders.
    #[allow(deprecated)]
    params.workspace_folders.iter().flatten().map(|folder| &folder.uri).chain(&params.root_uri).find_map(to_path)
}

/// `None` for what is not a file, such as an untitled buffer.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    path_text(uri.as_str(), cfg!(windows)).map(PathBuf::from)
}

pub fn from_path(path: &std::path::Path) -> Option<Uri> {
    uri_text(path.to_str()?, cfg!(windows)).parse().ok()
}

/// `own` is the URI of the document, which is that of a model that stands alone.
pub fn of_entity(entity: EntityRef, labels: Labels, own: &Uri) -> Uri {
    labels.path(entity).and_then(|uri| uri.parse().ok()).unwrap_or_else(|| own.clone())
}

fn path_text(uri: &str, windows: bool) -> Option<String> {
    let rest = uri.get(5..).filter(|_| uri[..5].eq_ignore_ascii_case("file:"))?;
    let rest = percent_decode_str(rest).decode_utf8().ok()?;
    let (host, path) =
        rest.strip_prefix("//").map_or(("", &*rest), |rest| rest.split_at(rest.find('/').unwrap_or(rest.len())));
    let path = match (host, path.as_bytes()) {
        ("" | "localhost", [b'/', _, b':', ..]) if windows => path[1..].to_string(),
        ("" | "localhost", _) => path.to_string(),
        _ if windows => format!("//{host}{path}"),
        _ => return None,
    };
    Some(if windows { path.replace('/', "\\") } else { path })
}

fn uri_text(path: &str, windows: bool) -> String {
    let path = if windows {
        path.replacen(r"\\?\UNC\", r"\\", 1).trim_start_matches(r"\\?\").replace('\\', "/")
    } else {
        path.into()
    };
    let start = match path.as_bytes() {
        [b'/', b'/', ..] if windows => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    format!("{start}{}", utf8_percent_encode(&path, NOT_IN_A_PATH))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_convert_both_ways_on_each_platform() {
        let pairs = [
            ("file:///a/%C3%A1%20%5B1%5D.ifc", "/a/á [1].ifc", false),
            ("file:///C:/a/b.ifc", r"C:\a\b.ifc", true),
            ("file://nas/share/b.ifc", r"\\nas\share\b.ifc", true),
        ];
        for (uri, path, windows) in pairs {
            assert_eq!(path_text(uri, windows).as_deref(), Some(path));
            assert_eq!(uri_text(path, windows), uri);
        }
        assert_eq!(path_text("file:///c%3A/b.ifc", true).as_deref(), Some(r"c:\b.ifc"));
        assert_eq!(uri_text(r"\\?\UNC\nas\b", true), "file://nas/b");
        assert_eq!([path_text("untitled:Untitled-1", false), path_text("file://nas/b.ifc", false)], [None, None]);
    }
}
