//! Small helpers for messages.

use std::borrow::Cow;

/// `1 port`, `2 ports`.
pub fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// `a sink`, `an end cap`.
pub fn with_article(noun: &str) -> String {
    let starts_with_vowel = noun.starts_with(['a', 'e', 'i', 'o', 'I']);
    format!("{} {noun}", if starts_with_vowel { "an" } else { "a" })
}

/// `a`, `a or b`, `a, b or c`.
pub fn list(items: &[impl AsRef<str>], conjunction: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// Text from a model, cut to `limit` characters and made [`printable`].
pub fn excerpt(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", printable(&text[..end])),
        None => printable(text).into_owned(),
    }
}

/// Replaces, one for one, the characters that could steer a terminal or reorder a line.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    let replace = |c: char| if c.is_whitespace() { ' ' } else { '\u{fffd}' };
    text.chars().map(|c| if steers(c) { replace(c) } else { c }).collect()
}

/// Rounded once, with halves away from zero, so that every table and message shows the same figure.
pub fn decimal(number: f64, decimals: usize) -> String {
    let scale = 10f64.powi(decimals as i32);
    // Adding zero turns -0 into 0.
    format!("{:.decimals$}", (number * scale).round() / scale + 0.0)
}

/// The first number in a text such as `DN 25` or `21,3 mm`, and where it stands.
pub fn first_number(text: &str) -> Option<(std::ops::Range<usize>, f64)> {
    let start = text.find(|c: char| c.is_ascii_digit())?;
    let run =
        text[start..].split(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').next()?.trim_end_matches(['.', ',']);
    Some((start..start + run.len(), run.replace(',', ".").parse().ok()?))
}

/// The candidate that `typed` is most likely a misspelling of, ignoring case.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_ascii_uppercase();
    let allowed = (typed.len() / 4).clamp(1, 3);
    let letters = |word: &str| word.bytes().fold(0u64, |set, b| set | 1 << (b.to_ascii_uppercase() % 64));
    let typed_letters = letters(&typed);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(typed.len()) <= allowed)
        // Each edit changes at most two members of the set, and this test is far cheaper than the distance.
        .filter(|candidate| (letters(candidate) ^ typed_letters).count_ones() as usize <= 2 * allowed)
        .map(|candidate| (strsim::osa_distance(&typed, &candidate.to_ascii_uppercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_cannot_steer_the_terminal() {
        assert_eq!(excerpt("a\u{1b}[2J\nb\u{202e}c", 8), "a\u{fffd}[2J b\u{fffd}…");
    }

    #[test]
    fn only_a_close_spelling_is_suggested() {
        assert_eq!(nearest("IFCVLAVE", ["IfcWall", "IfcValve"]), Some("IfcValve"));
        assert_eq!(nearest("IFCBANANA", ["IfcWall", "IfcValve"]), None);
    }
}
