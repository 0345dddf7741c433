//! The frame that all JSON output shares.

use serde::Serialize;
use std::io::{self, Write};

/// Raised only for a change that could break a script. Adding a field is no such change.
const VERSION: u32 = 1;

/// A JSON object of named lists, with one item on each line. Items are kept as text, which is far smaller than a tree.
pub struct Lists(Vec<(&'static str, Vec<u8>)>);

impl Lists {
    pub fn new(names: &[&'static str]) -> Lists {
        Lists(names.iter().map(|&name| (name, Vec::new())).collect())
    }

    pub fn push(&mut self, name: &str, item: impl Serialize) {
        for (_, items) in self.0.iter_mut().filter(|(own, _)| *own == name) {
            items.extend(b",\n    ");
            serde_json::to_writer(items, &item).expect("plain data is written to memory");
        }
    }

    /// Writes the lists of several files as one object. All must have the same names.
    pub fn write(names: &[&str], parts: &[&Lists], out: &mut dyn Write) -> io::Result<()> {
        write!(out, "{{\n  \"version\": {VERSION}")?;
        for (index, name) in names.iter().enumerate() {
            write!(out, ",\n  \"{name}\": [")?;
            let mut filled = parts.iter().map(|part| part.0[index].1.as_slice()).filter(|items| !items.is_empty());
            if let Some(first) = filled.next() {
                // Without the comma that the first item starts with.
                out.write_all(&first[1..])?;
                filled.try_for_each(|items| out.write_all(items))?;
                write!(out, "\n  ")?;
            }
            write!(out, "]")?;
        }
        writeln!(out, "\n}}")
    }
}

/// To a millionth, which drops the noise of the arithmetic and keeps all that a model can mean.
pub fn rounded(number: f64) -> f64 {
    (number * 1e6).round() / 1e6 + 0.0
}
