//! Notices changes to settings and to the documents that are read from disk, in any editor.

use super::documents::{Documents, Files};
use super::stamp::Stamp;
use crate::workspace::Settings;
use serde_json::json;
use std::sync::Arc;
use std::time::Duration;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{Registration, Uri};

const INTERVAL: Duration = Duration::from_millis(300);

pub async fn run(documents: Arc<Documents>) {
    let mut changing = Vec::new();
    // The count of changes to open settings at the last look, and when they were last read.
    let (mut typed, mut read) = (0, 0);
    loop {
        tokio::time::sleep(INTERVAL).await;
        // A recheck is long, so it waits for a pause in the typing.
        let before = std::mem::replace(&mut typed, documents.settings().buffers.changes);
        if typed == before && typed != read {
            documents.reload_settings();
            read = typed;
        }
        let known = documents.files();
        // A network drive can take seconds to answer.
        let Ok(changed) = tokio::task::spawn_blocking(move || changed(known)).await else { return };
        // A file that is still being written is left alone until it has been the same twice.
        for (uri, files) in changed.iter().filter(|change| changing.contains(*change)) {
            documents.reload(uri, files);
        }
        changing = changed;
    }
}

/// A client's own watcher tells of a change sooner, but only within its workspace.
pub async fn ask_client_to_watch(client: Client) {
    let watchers = [Settings::FILE_NAME, "*.exp", "*.ids"].map(|name| json!({ "globPattern": format!("**/{name}") }));
    let registration = Registration {
        id: "ifc-plumb/settings".into(),
        method: "workspace/didChangeWatchedFiles".into(),
        register_options: Some(json!({ "watchers": watchers })),
    };
    _ = client.register_capability(vec![registration]).await;
}

fn changed(known: Vec<(Uri, Files)>) -> Vec<(Uri, Files)> {
    let look = |(uri, files): (Uri, Files)| {
        let model = files.model.as_ref().map(|(path, _)| (path.clone(), Stamp::of(path)));
        let now = Files { settings: files.settings.restamped(), model };
        (now != files).then_some((uri, now))
    };
    known.into_iter().filter_map(look).collect()
}
