//! The language features, over LSP.

mod annotations;
mod any_input;
mod hierarchy;
mod log;
mod navigation;
mod neovim;
mod on_disk;
mod pull;
mod rename;
mod settings;
mod settings_edits;
mod symbols;
mod tokens;
mod typing;

use crate::support::*;
use serde_json::{Value, json};
use std::io::Write;
use std::process::Command;
use testkit::client::{Buffer, Client};

/// A server with one open document, in which `|` marked the cursor.
struct Editor {
    client: Client,
    buffer: Buffer,
    cursor: usize,
}

impl Editor {
    fn new(marked: &str) -> Editor {
        Editor::with(
            json!({ "capabilities": { "textDocument": { "hover": { "contentFormat": ["markdown"] } } } }),
            marked,
        )
    }

    fn with(initialize: Value, marked: &str) -> Editor {
        let mut client = Client::start_with(PROGRAM, initialize);
        let buffer = client.open("untitled:model", marked.replace('|', ""));
        Editor { client, buffer, cursor: marked.find('|').unwrap_or_default() }
    }

    /// The whole response to a request about the document and its cursor. `more` adds to the parameters.
    fn request(&mut self, method: &str, more: Value) -> Value {
        let mut params = self.buffer.at(self.cursor);
        more.as_object().into_iter().flatten().for_each(|(name, value)| params[name] = value.clone());
        self.client.request(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    fn ask(&mut self, method: &str, more: Value) -> Value {
        let mut response = self.request(method, more);
        assert!(response.get("error").is_none(), "{method}: {response}");
        response["result"].take()
    }

    fn go_to(&mut self, text: &str) -> &mut Editor {
        self.cursor = self.buffer.find(text);
        self
    }

    fn text(&self, range: &Value) -> &str {
        &self.buffer.text[self.buffer.offset(&range["start"])..self.buffer.offset(&range["end"])]
    }

    /// The range of the first line that holds `text`.
    fn line(&self, text: &str) -> Value {
        let line = line_with(&self.buffer.text, text);
        let start = self.buffer.find(line);
        json!({ "range": { "start": self.buffer.position(start), "end": self.buffer.position(start + line.len()) } })
    }

    /// The text after edits that are in text order.
    fn edited(&self, edits: &[Value]) -> String {
        let mut text = self.buffer.text.clone();
        for edit in edits.iter().rev() {
            let [start, end] = ["start", "end"].map(|side| self.buffer.offset(&edit["range"][side]));
            text.replace_range(start..end, string(&edit["newText"]));
        }
        text
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// One field of each item.
fn each<'a>(items: &'a Value, pointer: &str) -> Vec<&'a str> {
    list(items).iter().map(|item| item.pointer(pointer).map_or("", string)).collect()
}

fn uri_in(folder: &Folder, name: &str) -> String {
    format!("file://{}", folder.path(name).display())
}

/// Whether a program that `scripts/install-test-tools` installs is there. Under CI it must be.
fn is_installed(name: &str, probe: &mut Command) -> bool {
    let works = probe.output().is_ok_and(|output| output.status.success());
    if !works {
        assert!(std::env::var_os("CI").is_none(), "{name} must be installed under CI");
        // Written past the test harness, which hides what a passing test prints.
        let test = std::thread::current().name().unwrap_or_default().to_string();
        _ = writeln!(std::io::stderr(), "skipped {test}: {name} is not installed");
    }
    works
}
