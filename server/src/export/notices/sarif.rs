//! `check --format sarif`: SARIF 2.1.0, with one result on each line.

use super::{Notice, Source};
use crate::base::words;
use crate::rules::{RULES, Rule, Severity};
use crate::step::Position;
use flate2::Compression;
use flate2::write::GzEncoder;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const NOT_IN_A_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
/// GitHub refuses a whole file with over 25,000 results in a run, 1,000 locations in a result, or 10 MB once gzipped.
const MAX_RESULTS: usize = 25_000;
const MAX_RELATED: usize = 999;
/// With room for an uploader that compresses less well.
const MAX_GZIPPED_BYTES: usize = 9_000_000;
/// In a log that is too large, related locations give way before results do.
const FEW_RELATED: usize = 10;

/// As much of the findings as GitHub's code scanning takes.
pub struct Log<'a> {
    notices: &'a [Notice],
    /// The rank of each notice in the order of importance.
    ranks: Vec<usize>,
    max_results: usize,
    max_related: usize,
    is_complete: bool,
}

impl<'a> Log<'a> {
    /// `is_complete` is false if some file could not be read.
    pub fn new(notices: &'a [Notice], is_complete: bool) -> Log<'a> {
        Log::within(notices, is_complete, MAX_GZIPPED_BYTES)
    }

    fn within(notices: &'a [Notice], is_complete: bool, max_bytes: usize) -> Log<'a> {
        let max_results = notices.len().min(MAX_RESULTS);
        let mut log = Log { notices, ranks: ranks(notices), max_results, max_related: MAX_RELATED, is_complete };
        while log.max_results > 1
            && let Some(bytes) = log.gzipped_bytes().ok().filter(|&bytes| bytes > max_bytes)
        {
            if log.max_related > FEW_RELATED {
                log.max_related = FEW_RELATED;
            } else {
                let share = 0.95 * max_bytes as f64 / bytes as f64;
                log.max_results = ((log.max_results as f64 * share) as usize).max(1);
            }
        }
        log
    }

    /// What to tell the user, if results are left out.
    pub fn omission(&self) -> Option<String> {
        (self.left_out() > 0).then(|| {
            format!(
                "SARIF leaves out the least important {} of {}, since GitHub refuses more than 25,000 results or 10 MB \
                 gzipped; `--format json` has them all",
                self.left_out(),
                words::count(self.notices.len(), "finding")
            )
        })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (name, version) = (env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"));
        let mut invocation = json!({ "executionSuccessful": self.is_complete });
        if let Some(omission) = self.omission() {
            invocation["toolExecutionNotifications"] = json!([{ "level": "warning", "message": message(&omission) }]);
            invocation["properties"] = json!({ "resultsLeftOut": self.left_out() });
        }
        writeln!(out, r#"{{"$schema":"{SCHEMA}","version":"2.1.0","runs":[{{"#)?;
        writeln!(out, r#""columnKind":"unicodeCodePoints","invocations":[{invocation}],"#)?;
        write!(out, r#""tool":{{"driver":{{"name":"{name}","version":"{version}","rules":"#)?;
        write_list(RULES.iter().map(|own| rule(own)), out)?;
        write!(out, "}}}},\n\"results\":")?;
        let all = self.notices.iter().zip(repeats(self.notices)).zip(&self.ranks);
        let kept = all.filter(|(_, rank)| **rank < self.max_results);
        write_list(kept.map(|((notice, repeat), _)| result(notice, repeat, self.max_related)), out)?;
        writeln!(out, "}}]}}")
    }

    fn left_out(&self) -> usize {
        self.notices.len() - self.max_results
    }

    fn gzipped_bytes(&self) -> io::Result<usize> {
        let mut gzip = io::BufWriter::new(GzEncoder::new(Vec::new(), Compression::default()));
        self.write(&mut gzip)?;
        Ok(gzip.into_inner()?.finish()?.len())
    }
}

/// One finding of each cause comes first, then the others, each from errors down.
fn ranks(notices: &[Notice]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..notices.len()).collect();
    order.sort_by_key(|&index| {
        let Notice { importance, severity, .. } = notices[index];
        (importance.is_none(), severity, importance)
    });
    let mut ranks = vec![0; notices.len()];
    for (rank, index) in order.into_iter().enumerate() {
        ranks[index] = rank;
    }
    ranks
}

/// For each notice, how many so far have its hash, itself included.
fn repeats(notices: &[Notice]) -> impl Iterator<Item = usize> {
    let mut seen = FxHashMap::default();
    notices.iter().map(move |notice| *seen.entry(notice.fault_hash).and_modify(|count| *count += 1).or_insert(1))
}

fn write_list(items: impl Iterator<Item = Value>, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "[")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}\n  {item}", if index > 0 { "," } else { "" })?;
    }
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

fn result(notice: &Notice, repeat: usize, max_related: usize) -> Value {
    let level = match notice.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info | Severity::Hint => "note",
    };
    let related = notice.related.iter().take(max_related).zip(1..).map(|(related, id)| {
        let physical = location(&related.source, &related.range);
        json!({ "id": id, "physicalLocation": physical, "message": message(&related.message) })
    });
    let mut properties = json!({ "severity": notice.severity, "entity": notice.entity.map(|entity| entity.id) });
    if notice.related.len() > max_related {
        properties["relatedLocationsLeftOut"] = json!(notice.related.len() - max_related);
    }
    json!({
        "ruleId": notice.rule.code,
        "ruleIndex": RULES.iter().position(|rule| rule.code == notice.rule.code),
        "level": level,
        "message": message(&notice.text()),
        "locations": [{ "physicalLocation": location(&notice.source, &notice.range) }],
        "relatedLocations": related.collect::<Vec<_>>(),
        "partialFingerprints": {
            "ifcPlumb/v1": notice.id.to_string(),
            // The only one that GitHub reads. Left to itself, it hashes the line, whose ids change with every export.
            "primaryLocationLineHash": format!("{:016x}:{repeat}", notice.fault_hash),
        },
        "properties": properties,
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::export::notices::Related;
    use std::sync::Arc;

    /// Every tenth is an error. Each message and related place has 1,000 random letters, which gzip to about 750 bytes.
    fn notices(count: usize, related: usize) -> Vec<Notice> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut noise = || (0..1000).map(|_| random.alphanumeric()).collect::<String>();
        let source = Arc::new(Source { path: "a.ifc".into(), project: None, date: None });
        let range = Position { line: 0, column: 0 }..Position { line: 0, column: 1 };
        let notice = |index: usize| Notice {
            id: uuid::Uuid::nil(),
            fault_hash: 0,
            importance: None,
            source: source.clone(),
            rule: RULES[0],
            severity: if index % 10 == 9 { Severity::Error } else { Severity::Hint },
            entity: None,
            message: noise(),
            notes: Vec::new(),
            range: range.clone(),
            related: (0..related)
                .map(|_| Related { source: source.clone(), range: range.clone(), message: noise() })
                .collect(),
            viewpoint: None,
        };
        (0..count).map(notice).collect()
    }

    fn results(log: &Log) -> Vec<Value> {
        let mut text = Vec::new();
        log.write(&mut text).unwrap();
        serde_json::from_value(serde_json::from_slice::<Value>(&text).unwrap()["runs"][0]["results"].take()).unwrap()
    }

    #[test]
    fn a_log_that_is_too_large_loses_its_least_severe_results() {
        let notices = notices(1000, 0);
        let log = Log::within(&notices, true, 400_000);
        let results = results(&log);
        assert!((400..400_000 / 740).contains(&results.len()), "{}", results.len());
        assert_eq!(results.iter().filter(|result| result["level"] == "error").count(), 100);
        assert!(log.omission().unwrap().contains(&format!(" {} of ", 1000 - results.len())));
    }

    #[test]
    fn related_places_give_way_first_and_are_counted() {
        let notices = notices(2, 1200);
        for (max_bytes, kept) in [(MAX_GZIPPED_BYTES, 999), (400_000, 10)] {
            let results = results(&Log::within(&notices, true, max_bytes));
            assert_eq!((results.len(), results[1]["relatedLocations"].as_array().unwrap().len()), (2, kept));
            assert_eq!(results[1]["properties"]["relatedLocationsLeftOut"], 1200 - kept);
        }
    }
}
