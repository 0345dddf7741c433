//! `check --format github`: the workflow commands that GitHub Actions shows as annotations.

use super::Notice;
use crate::base::words;
use crate::rules::Severity;
use std::io::{self, Write};

/// The most severe first, since GitHub shows only the first few.
pub fn write(notices: &[Notice], out: &mut dyn Write) -> io::Result<()> {
    let mut notices: Vec<&Notice> = notices.iter().collect();
    notices.sort_by_key(|notice| notice.severity);
    for notice in notices {
        let level = match notice.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info | Severity::Hint => "notice",
        };
        let file = escaped(&words::printable(&notice.source.portable_path())).replace(':', "%3A").replace(',', "%2C");
        let (start, end) = (notice.range.start, notice.range.end);
        write!(out, "::{level} file={file},line={},endLine={}", start.line + 1, end.line + 1)?;
        // GitHub takes columns only within one line.
        if start.line == end.line {
            write!(out, ",col={},endColumn={}", start.column + 1, end.column + 1)?;
        }
        writeln!(out, ",title={}::{}", notice.rule.code, escaped(&notice.text()))?;
    }
    Ok(())
}

fn escaped(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}
