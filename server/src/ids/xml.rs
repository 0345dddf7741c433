//! Walks the XML of an IDS file, and says on which line it goes wrong.

use super::error::{Invalid, Problem};
use crate::base::words;
use quick_xml::events::Event;
use roxmltree::{Document, Node};

pub const IDS: &str = "http://standards.buildingsmart.org/IDS";
pub const XML_SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";
/// An IDS needs a dozen levels, and the parser recurses.
const MAX_DEPTH: usize = 64;

/// A DOCTYPE is refused, so no entity is ever loaded or expanded.
pub fn parse(text: &str) -> Result<Document<'_>, Invalid> {
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(text), 0usize);
    loop {
        let at = reader.buffer_position() as usize;
        match reader.read_event() {
            Ok(Event::DocType(_)) => return Err(Problem::DocType.at(at)),
            Ok(Event::Start(_)) if depth == MAX_DEPTH => return Err(Problem::TooDeep(MAX_DEPTH).at(at)),
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) if depth > 0 => return Err(Problem::Truncated.at(text.trim_end().len())),
            Ok(Event::Eof) => break,
            Ok(_) => {}
            Err(error) => return Err(Problem::Malformed(error.into()).at(reader.error_position() as usize)),
        }
    }
    Document::parse(text).map_err(|error| {
        let start = text.split_inclusive('\n').take(error.pos().row as usize - 1).map(str::len).sum();
        Problem::Malformed(error.into()).at(start)
    })
}

#[derive(Clone, Copy)]
pub struct Element<'a>(pub Node<'a, 'a>);

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.0.tag_name().name()
    }

    pub fn invalid(self, problem: Problem) -> Invalid {
        problem.at(self.0.range().start)
    }

    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        self.0.children().filter(Node::is_element).map(Element)
    }

    /// Refuses any other child, any other attribute that has no namespace, and text.
    pub fn allow(self, children: &[&str], attributes: &[&str]) -> Result<Self, Invalid> {
        let unknown = |kind, name: &str, known: &[&str]| {
            let advice = match words::nearest(name, known.iter().copied()) {
                Some(nearest) => format!("; did you mean `{nearest}`?"),
                None if known.is_empty() => String::new(),
                None => format!("; expected {}", words::list(known, "or")),
            };
            Problem::UnknownName { kind, name: name.into(), parent: self.name().into(), advice }
        };
        for child in self.children() {
            let namespace =
                if self.name() == "restriction" || child.name() == "restriction" { XML_SCHEMA } else { IDS };
            if !children.contains(&child.name()) {
                return Err(child.invalid(unknown("element", child.name(), children)));
            } else if child.0.tag_name().namespace() != Some(namespace) {
                return Err(child.invalid(Problem::WrongNamespace(child.name().into(), namespace)));
            }
        }
        if let Some(other) = self.0.attributes().find(|it| it.namespace().is_none() && !attributes.contains(&it.name()))
        {
            return Err(unknown("attribute", other.name(), attributes).at(other.range().start));
        }
        match self.text().trim() {
            "" => Ok(self),
            _ => Err(self.invalid(Problem::Text { parent: self.name().into(), children: words::list(children, "or") })),
        }
    }

    pub fn optional(self, name: &'static str) -> Result<Option<Element<'a>>, Invalid> {
        let mut named = self.children().filter(|child| child.name() == name);
        match (named.next(), named.next()) {
            (_, Some(second)) => {
                Err(second.invalid(Problem::RepeatedChild { parent: self.name().into(), child: name }))
            }
            (first, None) => Ok(first),
        }
    }

    pub fn required(self, name: &'static str) -> Result<Element<'a>, Invalid> {
        self.optional(name)?
            .ok_or_else(|| self.invalid(Problem::MissingChild { parent: self.name().into(), child: name }))
    }

    pub fn attribute(self, name: &'static str) -> Result<&'a str, Invalid> {
        self.0
            .attribute(name)
            .ok_or_else(|| self.invalid(Problem::MissingAttribute { parent: self.name().into(), name }))
    }

    /// What an attribute's value stands for, if it is set.
    pub fn choice<T: Copy>(self, name: &'static str, known: &[(&str, T)]) -> Result<Option<T>, Invalid> {
        let Some(written) = self.0.attribute_node(name) else { return Ok(None) };
        let found = known.iter().find(|(word, _)| *word == written.value()).map(|(_, meaning)| Some(*meaning));
        let words: Vec<&str> = known.iter().map(|(word, _)| *word).collect();
        found.ok_or_else(|| {
            let choices = words::list(&words, "or");
            Problem::UnknownChoice { parent: self.name().into(), name, choices }.at(written.range().start)
        })
    }

    pub fn text(self) -> String {
        self.0.children().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }
}
