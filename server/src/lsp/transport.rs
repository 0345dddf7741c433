//! Reads and writes the protocol's messages, and hands them to tower-lsp-server.
//!
//! That library's own transport ends the server on a lone surrogate or any unreadable message, drops documents whose
//! URI is not escaped, loses the exit status, and keeps a buffer as large as the largest message for good.

use super::uris::Spellings;
use futures_util::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};
use tower_lsp_server::ls_types::MessageType;
use tower_lsp_server::{ClientSocket, LanguageServer, LspService};
use tower_service::Service;

/// Escaping can double the size of a text.
const MAX_MESSAGE_BYTES: u64 = 2 * crate::step::limits::TEXT_BYTES;
const MAX_HEADER_BYTES: u64 = 8192;
/// How long requests that are still running may take to answer when the client leaves.
const GRACE: Duration = Duration::from_secs(2);

/// Sends messages in order from any thread, without waiting for the client to read them.
#[derive(Clone)]
pub struct Outbox {
    /// `None` ends the writer.
    sender: mpsc::Sender<Option<Vec<u8>>>,
    pub spellings: Arc<Spellings>,
}

enum Incoming {
    Request(Request),
    Response(Response),
    Unreadable(Response),
}

impl Outbox {
    pub fn to_stdout() -> (Outbox, JoinHandle<io::Result<()>>) {
        let (sender, receiver) = mpsc::channel::<Option<Vec<u8>>>();
        let writer = std::thread::spawn(move || {
            let mut out = io::stdout().lock();
            for body in receiver.into_iter().map_while(|body| body) {
                write!(out, "Content-Length: {}\r\n\r\n", body.len())?;
                out.write_all(&body)?;
                out.flush()?;
            }
            Ok(())
        });
        (Outbox { sender, spellings: Arc::default() }, writer)
    }

    /// A message that is already JSON, with URIs as the client spells them.
    pub fn send_raw(&self, body: Vec<u8>) {
        _ = self.sender.send(Some(body));
    }

    pub fn show_error(&self, message: &str) {
        let params = json!({ "type": MessageType::ERROR, "message": message });
        self.send(json!({ "jsonrpc": "2.0", "method": "window/showMessage", "params": params }));
    }

    pub fn close(&self) {
        _ = self.sender.send(None);
    }

    fn send(&self, message: impl serde::Serialize) {
        if let Ok(body) = self.spellings.restored(message) {
            self.send_raw(body);
        }
    }
}

/// Returns whether the client sent `shutdown`.
pub async fn run<S: LanguageServer>(mut service: LspService<S>, socket: ClientSocket, outbox: &Outbox) -> bool {
    let ((mut requests, mut responses), forwarder) = (socket.split(), outbox.clone());
    tokio::spawn(async move {
        while let Some(request) = requests.next().await {
            forwarder.send(without_null_params(request));
        }
    });
    let (mut incoming, mut running, mut was_shut_down) =
        (read_stdin(outbox.spellings.clone()), tokio::task::JoinSet::new(), false);
    while let Some(message) = incoming.recv().await {
        while running.try_join_next().is_some() {}
        let request = match message {
            Incoming::Request(request) if request.method() == "exit" => break,
            Incoming::Request(request) => request,
            Incoming::Response(response) => {
                _ = AssertUnwindSafe(responses.send(response)).catch_unwind().await;
                continue;
            }
            Incoming::Unreadable(answer) => {
                tracing::warn!("a message from the client is not JSON-RPC");
                outbox.send(answer);
                continue;
            }
        };
        was_shut_down |= request.method() == "shutdown";
        if std::future::poll_fn(|context| service.poll_ready(context)).await.is_err() {
            break;
        }
        let response = answer(request.id().cloned(), subject(&request), service.call(request));
        let outbox = outbox.clone();
        let mut task = Box::pin(async move {
            if let Some(response) = response.await {
                outbox.send(response);
            }
        });
        // A handler runs up to its first `await` here, before the next message is read. That keeps edits in order.
        if (&mut task).now_or_never().is_none() {
            running.spawn(task);
        }
    }
    _ = tokio::time::timeout(GRACE, running.join_all()).await;
    was_shut_down
}

/// The library writes `null` for a request that has no parameters, which JSON-RPC forbids.
fn without_null_params(request: Request) -> Request {
    let (method, id, params) = request.into_parts();
    request_of(method.into_owned(), id, params.filter(|params| !params.is_null()))
}

fn request_of(method: String, id: Option<Id>, params: Option<Value>) -> Request {
    let mut request = Request::build(method);
    if let Some(id) = id {
        request = request.id(id);
    }
    if let Some(params) = params {
        request = request.params(params);
    }
    request.finish()
}

/// Runs and times the handler of a request or notification. A panic becomes that request's error.
pub async fn answer<E>(
    id: Option<Id>,
    subject: String,
    handler: impl Future<Output = Result<Option<Response>, E>>,
) -> Option<Response> {
    let started = Instant::now();
    let Ok(response) = AssertUnwindSafe(handler).catch_unwind().await else {
        tracing::error!("a panic stopped {subject}");
        return id.map(|id| Response::from_error(id, Error::internal_error()));
    };
    let response = response.ok().flatten();
    // An error's message is left out, since it may quote the model.
    match response.as_ref().map(Response::error) {
        Some(Some(error)) => tracing::debug!("{subject} failed in {:.1?}: {}", started.elapsed(), error.code.code()),
        Some(None) => tracing::debug!("{subject} took {:.1?}", started.elapsed()),
        None => tracing::trace!("{subject} took {:.1?}", started.elapsed()),
    }
    response
}

/// The method, and the document if there is one.
fn subject(request: &Request) -> String {
    let uri = request.params().and_then(|params| params.get("textDocument").unwrap_or(params)["uri"].as_str());
    uri.map_or_else(|| request.method().into(), |uri| [request.method(), uri].join(" "))
}

fn read_stdin(spellings: Arc<Spellings>) -> tokio::sync::mpsc::UnboundedReceiver<Incoming> {
    let (sender, receiver) = tokio::sync::mpsc::unbounded_channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(body)) =
            read_message(&mut input).inspect_err(|error| tracing::error!("cannot read from the client: {error}"))
        {
            if sender.send(decode(body, &spellings)).is_err() {
                break;
            }
        }
    });
    receiver
}

/// `None` at the end of the input. Lines that are no header are passed over, so the reader finds its way back.
fn read_message(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, number)), _) => length = number.trim().parse::<u64>().ok(),
            (None, Some(length)) if line.trim().is_empty() && length > MAX_MESSAGE_BYTES => {
                return Err(io::Error::other("a message is larger than the limit"));
            }
            (None, Some(length)) if line.trim().is_empty() => {
                let mut body = Vec::new();
                body.try_reserve_exact(length as usize)?;
                return Ok((input.take(length).read_to_end(&mut body)? as u64 == length).then_some(body));
            }
            _ => {}
        }
    }
}

fn decode(body: Vec<u8>, spellings: &Spellings) -> Incoming {
    let parsed = serde_json::from_slice::<Value>(&body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(&body))));
    drop(body);
    let Ok(mut message) = parsed else {
        return Incoming::Unreadable(Response::from_error(Id::Null, Error::parse_error()));
    };
    spellings.repair(&mut message);
    let id = message.get("id").and_then(|id| serde_json::from_value::<Id>(id.clone()).ok());
    let Some(method) = message.get("method").and_then(Value::as_str).map(String::from) else {
        let invalid = || Incoming::Unreadable(Response::from_error(id.unwrap_or(Id::Null), Error::invalid_request()));
        return serde_json::from_value(message).map_or_else(|_| invalid(), Incoming::Response);
    };
    // Clients differ on how they say that there are no parameters.
    let params = match method.as_str() {
        "shutdown" => None,
        "initialized" => Some(json!({})),
        _ => message.get_mut("params").map(Value::take).filter(|params| !params.is_null()),
    };
    Incoming::Request(request_of(method, id, params))
}

/// Half a surrogate pair becomes U+FFFD, which is also one UTF-16 unit, so positions stay right.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |escape: &str| u16::from_str_radix(escape.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (len, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, false),
            (Some(0xd800..0xe000), _) => (6, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        mended += if is_lone { "\\ufffd" } else { &rest[..len] };
        rest = &rest[len..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        assert_eq!(
            without_lone_surrogates(r"\ud800 \ud83d\udebf \\ud800 \udc00\"),
            r"\ufffd \ud83d\udebf \\ud800 \ufffd\"
        );
    }
}
