//! Shows that a large document is loading.

use crate::workspace::Handle;
use std::sync::atomic::{AtomicU64, Ordering};
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::ProgressToken;

/// A smaller text is checked before a progress report could be read.
pub const MIN_BYTES: usize = 8 << 20;

/// Reports until the document is first fully checked, or closed.
pub async fn while_loading(client: Client, document: Handle, bytes: usize) {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let (sender, checked) = tokio::sync::oneshot::channel::<()>();
    document.when_checked(move |_, _| drop(sender));
    let indexed = tokio::task::spawn_blocking(document.snapshot());
    let token = ProgressToken::String(format!("ifc-plumb/load/{}", NEXT.fetch_add(1, Ordering::Relaxed)));
    if client.create_work_done_progress(token.clone()).await.is_err() {
        return;
    }
    let progress =
        client.progress(token, "ifc-plumb").with_message(format!("reading {} MB", bytes / 1_000_000)).begin().await;
    if let Some(instances) = indexed.await.ok().flatten().map(|(snapshot, file)| snapshot.model(file).instance_count())
    {
        progress.report(format!("checking {instances} instances")).await;
    }
    _ = checked.await;
    progress.finish().await;
}
