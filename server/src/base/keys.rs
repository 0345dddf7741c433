//! Checks the names in a settings file.

use super::words;
use std::ops::Range;
use toml::de::{DeTable, DeValue};

/// Where in the settings, and what is wrong there.
pub type Invalid = (Range<usize>, String);

pub const OVERRIDDEN: &str = "gives way to another key that names the same element";

/// A key or value, and where it is written. Unlike [`toml::Spanned`], it has a JSON schema: that of `T`.
#[derive(PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(transparent)]
pub struct Spanned<T>(toml::Spanned<T>);

/// A value in the parsed settings.
pub type Item<'a> = toml::Spanned<DeValue<'a>>;

impl<T> Spanned<T> {
    pub fn new(span: Range<usize>, value: T) -> Spanned<T> {
        Spanned(toml::Spanned::new(span, value))
    }

    pub fn span(&self) -> Range<usize> {
        self.0.span()
    }

    pub fn get_ref(&self) -> &T {
        self.0.get_ref()
    }
}

#[cfg(test)]
impl<T: schemars::JsonSchema> schemars::JsonSchema for Spanned<T> {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        T::json_schema(generator)
    }
}

/// In the order in which they are written.
pub fn entries<'a, 'text>(table: &'a DeTable<'text>) -> Vec<(Spanned<String>, &'a Item<'text>)> {
    let mut entries: Vec<_> =
        table.iter().map(|(name, item)| (Spanned::new(name.span(), name.get_ref().to_string()), item)).collect();
    entries.sort_by_key(|(name, _)| name.span().start);
    entries
}

/// Which of `known` the name is.
pub fn one_of<'a>(name: &Spanned<String>, known: impl Iterator<Item = &'a str> + Clone) -> Result<usize, Invalid> {
    known.clone().position(|known| known == name.get_ref()).ok_or_else(|| {
        let advice = match words::nearest(name.get_ref(), known.clone()) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None => format!("expected {}", words::list(&known.collect::<Vec<_>>(), "or")),
        };
        (name.span(), format!("`{}` is not known here; {advice}", name.get_ref()))
    })
}
