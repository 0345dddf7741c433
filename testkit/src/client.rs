//! A language client that drives a server process over real standard input and output.

use serde_json::{Value, json};
use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// Only so that a hang fails instead of blocking.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    server: Child,
    input: ChildStdin,
    /// Each message with the moment that its last byte arrived.
    output: Receiver<(Instant, Vec<u8>)>,
    /// Messages that arrived while another was awaited.
    pub passed_over: VecDeque<Value>,
    /// When the message that was last waited for arrived.
    pub arrived: Instant,
    pub capabilities: Value,
    last_id: u64,
}

/// A document as the client sees it. Its text must be ASCII or the server's positions UTF-8, and its lines end in LF.
pub struct Buffer {
    pub uri: String,
    pub text: String,
    pub version: i64,
}

impl Client {
    pub fn start(binary: impl AsRef<Path>, capabilities: Value) -> Client {
        Client::start_with(binary, json!({ "capabilities": capabilities }))
    }

    /// With all the parameters of `initialize`.
    pub fn start_with(binary: impl AsRef<Path>, params: Value) -> Client {
        Client::start_command(&mut Command::new(binary.as_ref()), params)
    }

    /// For a server with an environment or a standard error of its own.
    pub fn start_command(program: &mut Command, params: Value) -> Client {
        let mut server = program
            .args(["server", "--stdio"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("the server starts");
        let (input, mut reader) =
            (server.stdin.take().unwrap(), BufReader::with_capacity(1 << 16, server.stdout.take().unwrap()));
        let (sender, output) = channel();
        std::thread::spawn(move || {
            while read_message(&mut reader).is_some_and(|body| sender.send((Instant::now(), body)).is_ok()) {}
        });
        let mut client = Client {
            server,
            input,
            output,
            passed_over: VecDeque::new(),
            arrived: Instant::now(),
            capabilities: Value::Null,
            last_id: 0,
        };
        client.capabilities = client.request("initialize", params)["result"]["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn process_id(&self) -> u32 {
        self.server.id()
    }

    pub fn send_raw(&mut self, body: &[u8]) {
        let message = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.input.write_all(&message).expect("the server reads");
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_raw(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes());
    }

    /// Sends a request and returns its id.
    pub fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.last_id += 1;
        self.send_raw(
            json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params }).to_string().as_bytes(),
        );
        self.last_id
    }

    pub fn answer(&mut self, id: u64) -> Value {
        self.wait_for(|message| message["id"] == id && message.get("method").is_none())
    }

    /// The whole response, with its `result` or `error`.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.answer(id)
    }

    pub fn reply(&mut self, request: &Value, result: Value) {
        self.send_raw(json!({ "jsonrpc": "2.0", "id": request["id"], "result": result }).to_string().as_bytes());
    }

    /// Agrees to any request from the server on the way, apart from an edit, which needs a [`Client::reply`].
    pub fn wait_for(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(message) = self.passed_over.iter().position(&wanted).and_then(|at| self.passed_over.remove(at)) {
            return message;
        }
        loop {
            let (arrived, body) = self.output.recv_timeout(PATIENCE).expect("the server answers");
            let message: Value = serde_json::from_slice(&body).expect("the server writes JSON");
            assert_ne!(message.get("params"), Some(&Value::Null), "JSON-RPC forbids it: {message}");
            if message.get("method").is_some_and(|method| method != "workspace/applyEdit")
                && message.get("id").is_some()
            {
                self.reply(&message, Value::Null);
            }
            if wanted(&message) {
                self.arrived = arrived;
                return message;
            }
            self.passed_over.push_back(message);
        }
    }

    pub fn open(&mut self, uri: &str, text: String) -> Buffer {
        self.notify(
            "textDocument/didOpen",
            json!({ "textDocument": { "uri": uri, "languageId": "ifc", "version": 1, "text": text } }),
        );
        Buffer { uri: uri.into(), text, version: 1 }
    }

    pub fn close(&mut self, buffer: &Buffer) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": buffer.uri } }));
    }

    /// Sends one change without touching the buffer's text.
    pub fn change(&mut self, buffer: &mut Buffer, change: Value) {
        buffer.version += 1;
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": buffer.uri, "version": buffer.version }, "contentChanges": [change] }),
        );
    }

    /// Replaces `len` bytes at `offset`, here and in the server.
    pub fn splice(&mut self, buffer: &mut Buffer, offset: usize, len: usize, new: &str) {
        let change =
            json!({ "range": { "start": buffer.position(offset), "end": buffer.position(offset + len) }, "text": new });
        buffer.text.replace_range(offset..offset + len, new);
        self.change(buffer, change);
    }

    /// Makes a list of the protocol's text edits, which are in text order, here and in the server.
    pub fn apply(&mut self, buffer: &mut Buffer, edits: &Value) {
        for edit in edits.as_array().expect("a list of edits").iter().rev() {
            let [start, end] = ["start", "end"].map(|side| buffer.offset(&edit["range"][side]));
            self.splice(buffer, start, end - start, edit["newText"].as_str().expect("a text"));
        }
    }

    /// The diagnostics for the buffer's current version.
    pub fn diagnostics(&mut self, buffer: &Buffer) -> Vec<Value> {
        let is_current = |message: &Value| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["uri"] == buffer.uri
                && message["params"]["version"] == buffer.version
        };
        serde_json::from_value(self.wait_for(is_current)["params"]["diagnostics"].take()).expect("a list")
    }

    /// The next diagnostics of a file that the server reads itself, which have no version.
    pub fn diagnostics_from_disk(&mut self, uri: &str) -> Vec<Value> {
        let is_wanted = |message: &Value| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["uri"] == uri
                && message["params"].get("version").is_none()
        };
        serde_json::from_value(self.wait_for(is_wanted)["params"]["diagnostics"].take()).expect("a list")
    }

    /// Sends `exit`, and returns the exit status.
    pub fn exit(&mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().expect("the server ends").code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

impl Buffer {
    pub fn position(&self, offset: usize) -> Value {
        let before = &self.text.as_bytes()[..offset];
        let line = before.iter().filter(|&&byte| byte == b'\n').count();
        json!({ "line": line, "character": before.iter().rev().take_while(|&&byte| byte != b'\n').count() })
    }

    pub fn offset(&self, position: &Value) -> usize {
        let [line, column] = ["line", "character"].map(|name| position[name].as_u64().expect("a number") as usize);
        self.text.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column
    }

    /// The parameters of a request at an offset.
    pub fn at(&self, offset: usize) -> Value {
        json!({ "textDocument": { "uri": self.uri }, "position": self.position(offset) })
    }

    #[track_caller]
    pub fn find(&self, text: &str) -> usize {
        self.text.find(text).unwrap_or_else(|| panic!("the buffer has no {text}"))
    }
}

fn read_message(reader: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        reader.read_line(&mut header).ok().filter(|&read| read > 0)?;
    }
    let length: usize = header.strip_prefix("Content-Length: ")?.trim().parse().ok()?;
    let mut body = Vec::with_capacity(length);
    reader.take(length as u64).read_to_end(&mut body).ok()?;
    Some(body)
}
