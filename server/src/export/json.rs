//! The frame that all JSON output shares.

use crate::export::Files;
use crate::network::Element;
use crate::step::StepId;
use serde::Serialize;
use std::io::{self, Write};

/// Raised only for a change that could break a script. Adding a field is no such change.
const VERSION: u32 = 1;

/// The fields that name an element in every list.
#[derive(Serialize)]
pub struct Named<'a> {
    file: &'a str,
    entity: StepId,
    global_id: Option<&'a str>,
    class: Option<&'a str>,
    name: Option<&'a str>,
    tag: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inferred: Option<Inferred>,
}

/// What an element is taken for without the file's word.
#[derive(Serialize)]
struct Inferred {
    class: &'static str,
    predefined_type: Option<&'static str>,
    evidence: String,
}

impl<'a> Named<'a> {
    pub fn new(files: Files<'a>, element: &'a Element) -> Named<'a> {
        let (global_id, name, tag) = (element.global_id.as_deref(), element.name.as_deref(), element.tag.as_deref());
        Named {
            file: files.path(element.id),
            entity: element.id.id,
            global_id,
            class: element.class.map(|class| class.name),
            name,
            tag,
            inferred: element.inferred_role().map(|evidence| Inferred {
                class: element.kind,
                predefined_type: element.predefined(),
                evidence,
            }),
        }
    }
}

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
