//! The server's log.

use crate::support::*;
use serde_json::{Value, json};
use std::fs::{self, File};
use std::process::Command;
use std::time::{Duration, Instant};
use testkit::client::{Buffer, Client};

/// A server whose standard error is a file in the folder of its models.
struct Logged {
    client: Client,
    folder: Folder,
}

impl Logged {
    fn start(variable: &str, options: Value) -> Logged {
        let folder = Folder::with(&[]);
        let mut program = Command::new(PROGRAM);
        program.env("IFC_PLUMB_LOG", variable).stderr(File::create(folder.path("log")).unwrap());
        let client_info = json!({ "name": "An editor", "version": "1.2" });
        let params = json!({ "capabilities": {}, "clientInfo": client_info, "initializationOptions": options });
        Logged { client: Client::start_command(&mut program, params), folder }
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.folder.path(name).display())
    }

    fn open_house(&mut self) -> Buffer {
        let buffer = self.client.open(&self.uri("a.ifc"), HOUSE.into());
        self.settle(&buffer);
        buffer
    }

    fn type_and_hover(&mut self, buffer: &mut Buffer) {
        self.client.splice(buffer, buffer.find("#1="), 0, " ");
        self.client.request("textDocument/hover", buffer.at(buffer.find("#1=")));
        self.settle(buffer);
    }

    /// The request is answered after the check, and so after the check's line in the log.
    fn settle(&mut self, buffer: &Buffer) {
        self.client.request("ifc-plumb/summary", json!({ "uri": buffer.uri }));
    }

    fn set_level(&mut self, level: &str) {
        self.client.notify("ifc-plumb/setLogLevel", json!({ "level": level }));
    }

    fn log(&self) -> String {
        fs::read_to_string(self.folder.path("log")).unwrap()
    }

    #[track_caller]
    fn line(&self, text: &str) -> String {
        let started = Instant::now();
        while !self.log().contains(text) {
            assert!(started.elapsed() < Duration::from_secs(60), "no `{text}` in\n{}", self.log());
            std::thread::sleep(Duration::from_millis(20));
        }
        line_with(&self.log(), text).into()
    }
}

#[test]
fn by_default_nothing_is_logged_while_all_is_well() {
    let mut server = Logged::start("", Value::Null);
    let mut buffer = server.open_house();
    server.type_and_hover(&mut buffer);
    assert_eq!(server.log(), "");
}

#[test]
fn info_tells_of_the_start_the_settings_and_the_load_and_not_of_keystrokes() {
    let mut server = Logged::start("info", Value::Null);
    server.folder.write("ifc-plumb.toml", "");
    let mut buffer = server.open_house();
    let (uri, settings) = (buffer.uri.clone(), server.folder.path("ifc-plumb.toml"));
    let start = server.line(&format!("INFO ifc-plumb {} on {}", env!("CARGO_PKG_VERSION"), std::env::consts::OS));
    assert!(start.ends_with("started by An editor 1.2"), "{start}");
    server.line(&format!("INFO settings of {uri}: {}", settings.display()));
    let instances = HOUSE.lines().filter(|line| line.starts_with('#')).count();
    let load = server.line(&format!("INFO loaded {uri} in "));
    assert!(load.ends_with(&format!("s: {} bytes, IFC4, {instances} instances", HOUSE.len())), "{load}");
    server.line(&format!("INFO checked {uri} in "));
    let before = server.log();
    server.type_and_hover(&mut buffer);
    assert_eq!(server.log(), before);
}

#[test]
fn wrong_settings_an_unreadable_file_and_a_wrong_level_are_warnings() {
    let mut server = Logged::start("loud", Value::Null);
    server.line("WARN `loud` is not a log level");
    server.folder.write("ifc-plumb.toml", "\nnonsense = 1");
    let (uri, settings) = (server.uri("gone.ifc"), server.folder.path("ifc-plumb.toml"));
    server.client.notify("ifc-plumb/watch", json!({ "uri": uri }));
    server.line(&format!("WARN settings of {uri}: the defaults, because of {}:2: ", settings.display()));
    server.line(&format!("WARN {uri}: the file cannot be checked: it has been deleted or moved"));
}

#[test]
fn the_client_sets_the_level_at_the_start_and_while_the_server_runs() {
    let mut server = Logged::start("trace", json!({ "logLevel": "off" }));
    let mut buffer = server.open_house();
    assert_eq!(server.log(), "");
    server.set_level("debug");
    server.type_and_hover(&mut buffer);
    server.line(&format!("DEBUG rechecked {} in ", buffer.uri));
    server.line(&format!("DEBUG textDocument/hover {} took ", buffer.uri));
    let before = server.log();
    server.set_level("error");
    server.type_and_hover(&mut buffer);
    assert_eq!(server.log(), before);
}

#[test]
fn no_level_logs_the_text_of_a_model_and_no_name_forges_a_line() {
    let mut server = Logged::start("trace", Value::Null);
    let mut buffer =
        server.client.open("untitled:a\nERROR forged\r\u{1b}[2J\u{2028}", HOUSE.replace("Shower", "SECRET"));
    server.client.splice(&mut buffer, 0, 0, "SECRET");
    server.client.request("textDocument/hover", buffer.at(buffer.find("'SECRET'")));
    server.client.request("workspace/symbol", json!({ "query": "SECRET" }));
    let trace = json!({ "command": "ifc-plumb.trace", "arguments": [{ "uri": buffer.uri, "from": "SECRET" }] });
    assert!(string(&server.client.request("workspace/executeCommand", trace)["error"]["message"]).contains("SECRET"));
    server.line("DEBUG workspace/executeCommand failed in ");
    server.line("TRACE textDocument/didChange untitled:a");
    server.line("loaded untitled:a ERROR forged");
    let log = server.log();
    assert!(!log.contains("SECRET") && !log.contains(['\r', '\u{1b}', '\u{2028}']), "{log}");
    assert!(log.lines().all(|line| line.starts_with(|first: char| first.is_ascii_digit())), "{log}");
}

#[test]
fn the_level_does_not_touch_other_commands() {
    let mut command = Command::new(PROGRAM);
    let logged = run_command(command.args(["check", "-"]).env("IFC_PLUMB_LOG", "trace"), HOUSE.as_bytes());
    let plain = run("check -", HOUSE);
    assert_eq!((logged.out, logged.err), (plain.out, plain.err));
}
