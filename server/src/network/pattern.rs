//! Patterns for the names of systems, elements and materials.

use serde::Deserialize;

/// Whole words, with a `*` where one may go on.
#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(try_from = "String")]
pub struct Pattern(
    /// The text to look for in a [`Name`].
    String,
);

#[derive(Debug, thiserror::Error)]
#[error("expected words, with a * only at the start or the end; this is no regular expression")]
pub struct InvalidPattern;

/// Words in lower case and without accents, each between spaces.
pub struct Name(String);

impl Name {
    /// `dyn_HeizungRL2` is `dyn heizung rl 2`.
    pub fn new(text: &str) -> Name {
        let (mut words, mut last) = (String::from(" "), ' ');
        // Accents that are written as marks of their own.
        for c in text.chars().filter(|c| !('\u{300}'..='\u{36f}').contains(c)) {
            let starts_word =
                last.is_lowercase() && last != 'ß' && c.is_uppercase() || last.is_numeric() != c.is_numeric();
            if (starts_word || !c.is_alphanumeric()) && !words.ends_with(' ') {
                words.push(' ');
            }
            words.extend(c.to_lowercase().filter(|c| c.is_alphanumeric()).map(without_accent));
            last = c;
        }
        // German is also written with `ss` for `ß`, and an `e` for the umlaut.
        let words = words.replace('ß', "ss").replace("ae", "a").replace("oe", "o").replace("ue", "u");
        Name(format!("{} ", words.trim_end()))
    }

    pub fn matches(&self, pattern: &Pattern) -> bool {
        self.0.contains(&pattern.0)
    }

    pub fn matches_any(&self, patterns: &[Pattern]) -> bool {
        patterns.iter().any(|pattern| self.matches(pattern))
    }
}

impl TryFrom<String> for Pattern {
    type Error = InvalidPattern;

    fn try_from(text: String) -> Result<Pattern, Self::Error> {
        let inner = text.trim_matches('*');
        let Name(words) = Name::new(inner);
        if words.trim().is_empty() || inner.contains(['*', '?', '|', '^', '$', '[', '\\']) || text.ends_with(".*") {
            return Err(InvalidPattern);
        }
        Ok(Pattern(words[usize::from(text.starts_with('*'))..words.len() - usize::from(text.ends_with('*'))].into()))
    }
}

fn without_accent(c: char) -> char {
    match c {
        'à'..='å' => 'a',
        'ç' => 'c',
        'è'..='ë' => 'e',
        'ì'..='ï' => 'i',
        'ò'..='ö' => 'o',
        'ù'..='ü' => 'u',
        _ => c,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_whole_words_however_they_are_spelt() {
        let matches = |pattern: &str, name| Name::new(name).matches(&pattern.to_string().try_into().unwrap());
        for (pattern, name) in [
            ("rl", "dyn_HeizungRL2"),
            ("*rücklauf*", "HEIZUNGSRUECKLAUF 1"),
            ("água fria", "AGUA-FRIA"),
            ("água fria", "A\u{301}gua Fria"),
            ("außenluft", "Aussenluft"),
            ("воздух", "Приточный ВОЗДУХ 1"),
        ] {
            assert!(matches(pattern, name), "{name}");
        }
        for (pattern, name) in [("air", "Stair"), ("*luft", "Luftart"), ("drain*", "Underdrain"), ("ar", "")] {
            assert!(!matches(pattern, name), "{name}");
        }
    }
}
