//! Holds a generated file against what it is made from.

use std::path::Path;

/// `path` starts at the root of the repository. With `UPDATE_DOCS` set, it writes the file.
#[track_caller]
pub fn assert_is_current(path: &str, text: &str) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&file, text).unwrap();
    }
    let stored = std::fs::read_to_string(file).unwrap_or_default();
    assert!(stored == text, "{path} is out of date: run `UPDATE_DOCS=1 cargo test --lib generated`");
}
