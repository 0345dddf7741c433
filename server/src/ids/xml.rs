//! Walks the XML of an IDS file, and says on which line it goes wrong.

use crate::base::words;
use quick_xml::events::Event;
use roxmltree::{Document, Node};

/// A byte of the text, and what is wrong there.
pub type Invalid = (usize, String);

pub const IDS: &str = "http://standards.buildingsmart.org/IDS";
pub const XML_SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";
/// An IDS needs a dozen levels, and the parser recurses.
const DEEPEST: usize = 64;

/// A DOCTYPE is refused, so no entity is ever loaded or expanded.
pub fn parse(text: &str) -> Result<Document<'_>, Invalid> {
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(text), 0usize);
    loop {
        let at = reader.buffer_position() as usize;
        match reader.read_event() {
            Ok(Event::DocType(_)) => {
                return Err((at, "a DOCTYPE is not read, since it could load other files; delete it".into()));
            }
            Ok(Event::Start(_)) if depth == DEEPEST => {
                return Err((at, format!("elements nest more than {DEEPEST} deep")));
            }
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) if depth > 0 => {
                return Err((text.trim_end().len(), "the file ends inside an element".into()));
            }
            Ok(Event::Eof) => break,
            Ok(_) => {}
            Err(error) => {
                return Err((reader.error_position() as usize, format!("this is not well-formed XML: {error}")));
            }
        }
    }
    Document::parse(text).map_err(|error| {
        let start = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
        (start, format!("this is not well-formed XML: {error}"))
    })
}

#[derive(Clone, Copy)]
pub struct Element<'a>(pub Node<'a, 'a>);

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.0.tag_name().name()
    }

    pub fn invalid(self, message: impl Into<String>) -> Invalid {
        (self.0.range().start, message.into())
    }

    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        self.0.children().filter(Node::is_element).map(Element)
    }

    /// Refuses any other child, any other attribute that has no namespace, and text.
    pub fn allow(self, children: &[&str], attributes: &[&str]) -> Result<Self, Invalid> {
        let unknown = |kind: &str, name: &str, known: &[&str]| {
            let advice = match words::nearest(name, known.iter().copied()) {
                Some(nearest) => format!("; did you mean `{nearest}`?"),
                None if known.is_empty() => String::new(),
                None => format!("; expected {}", words::list(known, "or")),
            };
            format!("IDS 1.0 has no {kind} `{}` in <{}>{advice}", words::excerpt(name, 40), self.name())
        };
        for child in self.children() {
            let namespace =
                if self.name() == "restriction" || child.name() == "restriction" { XML_SCHEMA } else { IDS };
            if !children.contains(&child.name()) {
                return Err(child.invalid(unknown("element", child.name(), children)));
            } else if child.0.tag_name().namespace() != Some(namespace) {
                return Err(child.invalid(format!("<{}> must be in the namespace {namespace}", child.name())));
            }
        }
        if let Some(other) = self.0.attributes().find(|it| it.namespace().is_none() && !attributes.contains(&it.name()))
        {
            return Err((other.range().start, unknown("attribute", other.name(), attributes)));
        }
        match self.text().trim() {
            "" => Ok(self),
            _ => Err(self.invalid(format!(
                "<{}> holds text, where it needs {}",
                self.name(),
                words::list(children, "or")
            ))),
        }
    }

    pub fn optional(self, name: &str) -> Result<Option<Element<'a>>, Invalid> {
        let mut named = self.children().filter(|child| child.name() == name);
        match (named.next(), named.next()) {
            (_, Some(second)) => Err(second.invalid(format!("<{}> has a second <{name}>", self.name()))),
            (first, None) => Ok(first),
        }
    }

    pub fn required(self, name: &str) -> Result<Element<'a>, Invalid> {
        self.optional(name)?.ok_or_else(|| self.invalid(format!("<{}> has no <{name}>", self.name())))
    }

    pub fn attribute(self, name: &str) -> Result<&'a str, Invalid> {
        self.0.attribute(name).ok_or_else(|| self.invalid(format!("<{}> has no attribute `{name}`", self.name())))
    }

    /// What an attribute's value stands for, if it is set.
    pub fn choice<T: Copy>(self, name: &str, known: &[(&str, T)]) -> Result<Option<T>, Invalid> {
        let Some(written) = self.0.attribute_node(name) else { return Ok(None) };
        let found = known.iter().find(|(word, _)| *word == written.value()).map(|(_, meaning)| Some(*meaning));
        let words: Vec<&str> = known.iter().map(|(word, _)| *word).collect();
        found.ok_or_else(|| {
            (written.range().start, format!("the {name} of <{}> must be {}", self.name(), words::list(&words, "or")))
        })
    }

    pub fn text(self) -> String {
        self.0.children().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }
}
