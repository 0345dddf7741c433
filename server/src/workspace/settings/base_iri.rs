//! What the names of resources start with in linked data.

use std::str::FromStr;

/// An absolute IRI that ends in a separator, and holds nothing that Turtle would need escaped.
#[derive(Clone, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(try_from = "String")]
pub struct BaseIri(String);

#[derive(Debug, thiserror::Error)]
pub enum IriError {
    #[error("expected an absolute IRI, such as https://example.org/project/")]
    NotAbsolute,
    #[error("an IRI cannot hold {0:?} there; write it with a % and its code")]
    Character(char),
}

impl BaseIri {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Default for BaseIri {
    fn default() -> BaseIri {
        BaseIri("https://example.org/".into())
    }
}

impl FromStr for BaseIri {
    type Err = IriError;

    fn from_str(text: &str) -> Result<BaseIri, IriError> {
        let is_scheme = |scheme: &str| {
            scheme.starts_with(|c: char| c.is_ascii_alphabetic())
                && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
        };
        if !text.split_once(':').is_some_and(|(scheme, rest)| is_scheme(scheme) && !rest.is_empty()) {
            return Err(IriError::NotAbsolute);
        }
        let is_escape =
            |at: usize| text.get(at + 1..at + 3).is_some_and(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()));
        let is_barred = |&(at, c): &(usize, char)| match c {
            '%' => !is_escape(at),
            '#' => text[..at].contains('#'),
            _ => !c.is_alphanumeric() && !"-._~:/?@!$&'()*+,;=".contains(c),
        };
        match text.char_indices().find(is_barred) {
            Some((_, c)) => Err(IriError::Character(c)),
            None if text.ends_with(['/', '#', ':']) => Ok(BaseIri(text.into())),
            None => Ok(BaseIri(format!("{text}/"))),
        }
    }
}

impl TryFrom<String> for BaseIri {
    type Error = IriError;

    fn try_from(text: String) -> Result<BaseIri, IriError> {
        text.parse()
    }
}
