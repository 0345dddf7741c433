//! How a file writes its instances, so that a new one looks like the rest.

use crate::model::{EntityRef, Model};

pub struct Style {
    /// What stands between an id and its class: `=`, `= ` or ` = `.
    pub equals: String,
    pub comma: &'static str,
    /// What ends one statement and indents the next.
    pub line_break: String,
}

/// Enough of a statement to hold its first arguments, and of the text before it to hold its line break.
const SAMPLE_BYTES: usize = 120;

impl Style {
    /// As the instance `like` is written.
    pub fn of(model: &Model, like: EntityRef) -> Style {
        let start = model.text.statements().find(like.id).map_or(0, |statement| statement.range.start);
        let (before, text) = (
            model.text.slice(start.saturating_sub(SAMPLE_BYTES)..start),
            model.text.slice(start..start + SAMPLE_BYTES),
        );
        let after_id = text.trim_start_matches(|c: char| c == '#' || c.is_ascii_digit());
        let equals = &after_id[..after_id.len() - after_id.trim_start_matches(['=', ' ', '\t']).len()];
        let unindented = before.trim_end_matches([' ', '\t']);
        let ending = ["\r\n", "\n", "\r"].into_iter().find(|ending| unindented.ends_with(ending));
        Style {
            equals: if equals.contains('=') { equals.into() } else { "=".into() },
            comma: if text.split_once(',').is_some_and(|(_, rest)| rest.starts_with(' ')) { ", " } else { "," },
            line_break: format!("{}{}", ending.unwrap_or_default(), &before[unindented.len()..]),
        }
    }
}
