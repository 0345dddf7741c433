//! `check --format sarif`: SARIF 2.1.0, with one result on each line.

use super::{Notice, Source};
use crate::rules::{RULES, Rule, Severity};
use crate::step::Position;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const NOT_IN_A_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
/// GitHub refuses a whole file in which a result has more than 1,000 locations.
const MOST_RELATED: usize = 999;

/// `is_complete` is false if some file could not be read.
pub fn write(notices: &[Notice], is_complete: bool, out: &mut dyn Write) -> io::Result<()> {
    let (name, version) = (env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"));
    writeln!(out, r#"{{"$schema":"{SCHEMA}","version":"2.1.0","runs":[{{"#)?;
    writeln!(out, r#""columnKind":"unicodeCodePoints","invocations":[{{"executionSuccessful":{is_complete}}}],"#)?;
    write!(out, r#""tool":{{"driver":{{"name":"{name}","version":"{version}","rules":"#)?;
    write_list(RULES.iter().map(|own| rule(own)), out)?;
    write!(out, "}}}},\n\"results\":")?;
    write_list(notices.iter().map(result), out)?;
    writeln!(out, "}}]}}")
}

fn write_list(items: impl Iterator<Item = Value>, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "[")?;
    items.enumerate().try_for_each(|(place, item)| write!(out, "{}\n  {item}", if place > 0 { "," } else { "" }))?;
    write!(out, "\n]")
}

fn rule(rule: &Rule) -> Value {
    let first_paragraph = rule.explanation.split("\n\n").next();
    json!({
        "id": rule.code,
        "shortDescription": { "text": rule.summary },
        "fullDescription": { "text": first_paragraph },
        "help": { "text": rule.explanation.replace("**", ""), "markdown": rule.explanation },
    })
}

fn result(notice: &Notice) -> Value {
    let level = match notice.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info | Severity::Hint => "note",
    };
    let related = notice.related.iter().take(MOST_RELATED).zip(1..).map(|(related, id)| {
        let place = location(&related.source, &related.range);
        json!({ "id": id, "physicalLocation": place, "message": message(&related.message) })
    });
    json!({
        "ruleId": notice.rule.code,
        "ruleIndex": RULES.iter().position(|rule| rule.code == notice.rule.code),
        "level": level,
        "message": message(&notice.text()),
        "locations": [{ "physicalLocation": location(&notice.source, &notice.range) }],
        "relatedLocations": related.collect::<Vec<_>>(),
        "partialFingerprints": { "ifcPlumb/v1": notice.id.to_string() },
        "properties": { "severity": notice.severity, "entity": notice.entity },
    })
}

/// Even in plain text, SARIF reads `{0}` as a placeholder and `[a](b)` as a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    let has_link = text.contains("](");
    json!({ "text": if has_link { text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]") } else { text } })
}

fn location(source: &Source, Range { start, end }: &Range<Position>) -> Value {
    let path = utf8_percent_encode(&source.portable_path(), NOT_IN_A_PATH).to_string();
    let uri = match Path::new(&source.path).is_absolute() {
        false => path,
        true if path.starts_with('/') => format!("file://{path}"),
        true => format!("file:///{}", path.replacen("%3A", ":", 1)),
    };
    json!({
        "artifactLocation": { "uri": uri },
        "region": {
            "startLine": start.line + 1,
            "startColumn": start.column + 1,
            "endLine": end.line + 1,
            "endColumn": end.column + 1,
        },
    })
}
