//! The language server. This is the only folder that knows the protocol's types or tokio.

mod actions;
mod backend;
mod building;
mod client_capabilities;
mod commands;
mod convert;
mod diagnostics;
mod documents;
mod edits;
mod fixes;
mod handlers;
mod language;
mod log;
mod on_disk;
mod plain_text;
mod polling;
mod progress;
mod registry;
mod server_capabilities;
mod session;
mod settings;
mod settings_buffers;
mod settings_commands;
mod sizing_actions;
mod stamp;
mod transport;
#[cfg(test)]
mod typescript;
mod uris;
mod view;

use std::process::ExitCode;
use tower_lsp_server::LspService;

/// Serves on standard input and output until `exit`.
pub fn serve() -> ExitCode {
    log::init();
    let (outbox, writer) = transport::Outbox::to_stdout();
    let service = LspService::build(|client| backend::Backend::new(session::Session::new(client, outbox.clone())));
    let (service, socket) = view::routes(handlers::routes(service)).finish();
    let runtime = match tokio::runtime::Builder::new_current_thread().enable_time().build() {
        Ok(runtime) => runtime,
        Err(error) => {
            tracing::error!("the server cannot start: {error}");
            return ExitCode::from(2);
        }
    };
    let was_shut_down = runtime.block_on(transport::run(service, socket, &outbox));
    runtime.shutdown_background();
    outbox.close();
    _ = writer.join();
    // The protocol asks for 1 after an `exit` that no `shutdown` came before.
    ExitCode::from(u8::from(!was_shut_down))
}
