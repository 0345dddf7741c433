//! The server's log, on standard error: a line for each event, with its time and level.

use crate::base::words;
use std::backtrace::{Backtrace, BacktraceStatus};
use std::panic::PanicHookInfo;
use std::sync::OnceLock;
use tower_lsp_server::ls_types::InitializeParams;
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::{self, MakeWriter};
use tracing_subscriber::prelude::*;
use tracing_subscriber::{Registry, reload};

const LEVEL_VARIABLE: &str = "IFC_PLUMB_LOG";

static FILTER: OnceLock<reload::Handle<Targets, Registry>> = OnceLock::new();

pub fn init() {
    subscribe(std::io::stderr);
    std::panic::set_hook(Box::new(log_panic));
    if let Some(level) = std::env::var_os(LEVEL_VARIABLE).filter(|level| !level.is_empty()) {
        set_level(&level.to_string_lossy());
    }
}

/// Takes the client's level, and says who is talking to whom.
pub fn start_session(params: &InitializeParams) {
    if let Some(level) = params.initialization_options.as_ref().and_then(|options| options["logLevel"].as_str()) {
        set_level(level);
    }
    let client = params.client_info.as_ref().map_or("an unnamed client".into(), |client| {
        format!("{} {}", client.name, client.version.as_deref().unwrap_or_default())
    });
    let (version, os, arch) = (env!("CARGO_PKG_VERSION"), std::env::consts::OS, std::env::consts::ARCH);
    tracing::info!("ifc-plumb {version} on {os} {arch}, started by {}", client.trim_end());
}

pub fn set_level(name: &str) {
    match (name.parse(), FILTER.get()) {
        (Ok(level), Some(handle)) => _ = handle.reload(filter(level)),
        _ => tracing::warn!("`{name}` is not a log level: use off, error, warn, info, debug or trace"),
    }
}

fn subscribe(writer: impl for<'a> MakeWriter<'a> + Send + Sync + 'static) {
    let (filter, handle) = reload::Layer::new(filter(LevelFilter::WARN));
    // A file's name could otherwise start a line of its own.
    let fields = fmt::format::debug_fn(|out, _, value| out.write_str(&words::printable(&format!("{value:?}"))));
    let lines = fmt::layer().with_writer(writer).with_target(false).fmt_fields(fields);
    // It would report a failed write to standard error by another one, which panics.
    tracing_subscriber::registry().with(filter).with(lines.log_internal_errors(false)).init();
    FILTER.get_or_init(|| handle);
}

/// Libraries get no further than warnings, since at their finer levels they quote whole messages.
fn filter(level: LevelFilter) -> Targets {
    Targets::new().with_default(level.min(LevelFilter::WARN)).with_target(env!("CARGO_CRATE_NAME"), level)
}

/// Whoever catches the panic logs what it was doing.
fn log_panic(panic: &PanicHookInfo) {
    let message = match panic.payload().downcast_ref::<&str>() {
        Some(literal) => literal.to_string(),
        None => without_quotations(panic.payload_as_str().unwrap_or_default()),
    };
    tracing::error!("panic at {}: {message}", panic.location().map_or(String::new(), ToString::to_string));
    let backtrace = Backtrace::capture();
    if backtrace.status() == BacktraceStatus::Captured {
        for line in backtrace.to_string().lines() {
            tracing::error!("{line}");
        }
    }
}

/// A formatted message may quote the model, as that of a bad slice does. It ends where the first quotation starts.
fn without_quotations(message: &str) -> String {
    const HARMLESS: [&str; 2] = ["called `Result::unwrap()` on an `Err` value", "assertion `left == right` failed"];
    let start = HARMLESS.iter().find(|start| message.starts_with(*start)).map_or(0, |start| start.len());
    match message[start..].find(['`', '\'', '"']) {
        Some(quote) => format!("{}…", &message[..start + quote]),
        None => message.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lsp::transport;
    use crate::model::FileId;
    use crate::step::input::Input;
    use crate::workspace::{Checked, Listener, LiveDocument, Member};
    use futures_util::FutureExt;
    use std::sync::{Arc, mpsc};
    use tower_lsp_server::jsonrpc::{Error, Id, Response};

    struct Buggy(mpsc::Sender<()>);

    impl Listener for Buggy {
        fn name(&self) -> &str {
            "file:///a.ifc"
        }
        fn checked(&mut self, checked: &Checked, _: &dyn Fn(&mut dyn FnMut())) {
            let text = checked.document.model(crate::model::FileId::FIRST).text.slice(0..6);
            std::hint::black_box(&text[..99]);
        }
        fn unreadable(&mut self, _: &str) {}
        fn failed(&mut self) {
            self.0.send(()).unwrap();
        }
        fn closed(&mut self) {}
    }

    /// One test, since a process has one subscriber and one hook.
    #[test]
    fn a_caught_panic_is_logged_with_its_location_and_its_task_and_without_the_model() {
        let file = tempfile::NamedTempFile::new().unwrap();
        subscribe(file.reopen().unwrap());
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            log_panic(panic);
            usual(panic);
        }));

        let handler = std::future::poll_fn(|_| -> std::task::Poll<Result<_, ()>> { panic!("a `bug`") });
        let subject = "textDocument/hover file:///b.ifc".into();
        let response = transport::answer(Some(Id::Number(7)), subject, handler).now_or_never().flatten();
        assert_eq!(response, Some(Response::from_error(Id::Number(7), Error::internal_error())));

        let (sender, failed) = mpsc::channel();
        let (source, listener) = (Box::new(|_: &_| Ok(Input::from_text("SECRET"))), Box::new(Buggy(sender)));
        let member = Member { file: FileId::FIRST, name: None, source, version: 1, listener };
        let _document = LiveDocument::open(vec![member], Arc::default()).unwrap();
        failed.recv().unwrap();

        let log = std::fs::read_to_string(file.path()).unwrap();
        let location = format!("ERROR panic at {}:", file!());
        for message in [": a `bug`", "is out of bounds"] {
            assert!(log.lines().any(|line| line.contains(&location) && line.contains(message)), "{log}");
        }
        assert!(log.contains("ERROR a panic stopped textDocument/hover file:///b.ifc\n"), "{log}");
        assert!(log.contains("ERROR a panic stopped the check of file:///a.ifc\n"), "{log}");
        assert!(!log.contains("SECRET"), "{log}");
    }

    #[test]
    fn a_message_ends_before_what_it_quotes() {
        let unwrapped = "called `Result::unwrap()` on an `Err` value: Unknown(";
        assert_eq!(without_quotations(&format!("{unwrapped}\"Tank\")")), format!("{unwrapped}…"));
        assert_eq!(without_quotations("the len is 3 but the index is 4"), "the len is 3 but the index is 4");
    }
}
