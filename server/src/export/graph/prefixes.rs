//! A short name for each file, which keeps the ids of its nodes apart from the others'.

use std::collections::{HashMap, HashSet};
use std::path::Path;

/// By path. Each is letters, digits, `_` and `-`, so that it can stand in an IRI and in an XML id.
pub struct Prefixes(HashMap<String, String>);

const MAX_LENGTH: usize = 100;

impl Prefixes {
    /// The stem of each, with a number after one that an earlier file has.
    pub fn new<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Prefixes {
        let mut taken = HashSet::new();
        let prefixed = paths.into_iter().map(|path| {
            let stem =
                path.file_stem().filter(|stem| *stem != "-").map_or("model".into(), |stem| stem.to_string_lossy());
            let stem: String =
                stem.chars().take(MAX_LENGTH).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
            let mut candidates = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
            (path.to_string_lossy().into_owned(), candidates.find(|own| taken.insert(own.clone())).unwrap_or_default())
        });
        Prefixes(prefixed.collect())
    }

    pub(super) fn of(&self, file: &str) -> &str {
        self.0.get(file).map_or("model", String::as_str)
    }
}
