//! One parsed instance, whose attributes are read by name.

use super::{Cause, Definition, EntityRef, Flaw, Known, Unknown};
use crate::schema::{Attribute, Class, Schema};
use crate::step::{self, Kind, Numbers, Span, StepId, Tree, strings};

/// A statement's tree with its class and the node of each argument.
#[derive(Clone, Default)]
pub struct Parsed {
    pub tree: Tree,
    pub class: Option<&'static Class>,
    /// In the order of the class's attributes, for a complex instance too.
    pub arguments: Vec<u32>,
}

impl Parsed {
    /// Reuses this value's memory.
    #[inline]
    pub fn read(&mut self, schema: &'static Schema, text: &str, numbers: Numbers) {
        step::parse(text, numbers, &mut self.tree);
        self.arguments.clear();
        let tree = &self.tree;
        let class_of = |record: usize| schema.class_named(tree.name_span(record).of(text));
        if tree.nodes.first().is_some_and(|root| root.kind == Kind::Record) {
            self.class = class_of(0);
            self.arguments.extend(tree.children(0).map(|node| node as u32));
            return;
        }
        // A complex instance lists each ancestor's own attributes apart, in alphabetical order.
        let parts: Option<Vec<(usize, &Class)>> =
            tree.records().map(|record| Some((record, class_of(record)?))).collect();
        let parts = parts.unwrap_or_default();
        self.class = parts.iter().map(|&(_, class)| class).max_by_key(|class| class.lineage.len());
        for &ancestor in self.class.iter().flat_map(|class| &class.lineage) {
            let part = parts.iter().find(|(_, class)| class.name == ancestor);
            self.arguments
                .extend(part.into_iter().flat_map(|&(record, _)| tree.children(record)).map(|node| node as u32));
        }
    }

    /// Which of the first `among` arguments holds `node`.
    #[inline]
    pub fn argument_holding(&self, node: usize, among: usize) -> Option<usize> {
        self.arguments.iter().take(among).position(|&argument| {
            (argument as usize..self.tree.nodes[argument as usize].after as usize).contains(&node)
        })
    }
}

pub struct Instance {
    pub id: EntityRef,
    pub text: String,
    pub parsed: Parsed,
    trusted: bool,
}

/// An argument, or an item of one.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub(super) instance: &'a Instance,
    name: &'static str,
    /// `None` if the class has no attribute of that name.
    pub(super) attribute: Option<&'static Attribute>,
    /// `None` if the argument cannot be found.
    node: Option<usize>,
}

impl Instance {
    pub(super) fn new(schema: &'static Schema, definition: Definition, text: String) -> Instance {
        let mut parsed = Parsed::default();
        parsed.tree.nodes.reserve(16);
        parsed.arguments.reserve(10);
        parsed.read(schema, &text, definition.numbers());
        Instance { id: definition.id, text, parsed, trusted: definition.is_trusted() }
    }

    pub fn class(&self) -> Option<&'static Class> {
        self.parsed.class
    }

    pub fn class_name(&self) -> &'static str {
        self.class().map_or("unknown class", |class| class.name)
    }

    pub fn is(&self, class: &str) -> bool {
        self.class().is_some_and(|own| own.is(class))
    }

    pub fn get(&self, name: &'static str) -> Value<'_> {
        match self.class().and_then(|class| class.position(name)) {
            Some(position) => self.value_at(position),
            None => Value { instance: self, name, attribute: None, node: None },
        }
    }

    /// Every attribute of the class.
    pub fn values(&self) -> impl Iterator<Item = Value<'_>> {
        (0..self.class().map_or(0, |class| class.attributes.len())).map(|position| self.value_at(position))
    }

    /// Fails if its arguments cannot be told apart, which has a finding of its own.
    pub fn readable(&self) -> Known<&'static Class> {
        self.class().filter(|_| self.trusted).ok_or(Cause::Damaged.of(self.id))
    }

    pub fn unsupported(&self) -> Unknown {
        self.class().map_or(Cause::Damaged, |class| Cause::Unsupported(class.name)).of(self.id)
    }

    fn value_at(&self, position: usize) -> Value<'_> {
        let attribute = self.class().map(|class| &class.attributes[position]);
        let node = self.parsed.arguments.get(position).filter(|_| self.trusted).map(|&node| node as usize);
        Value { instance: self, name: attribute.map_or("", |attribute| attribute.name), attribute, node }
    }
}

impl<'a> Value<'a> {
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether the class has an attribute of this name.
    pub fn is_declared(self) -> bool {
        self.attribute.is_some()
    }

    /// An attribute that the class does not have counts as optional.
    pub fn is_optional(self) -> bool {
        self.attribute.is_none_or(|attribute| attribute.optional)
    }

    pub fn kind(self) -> Option<Kind> {
        Some(self.instance.parsed.tree.nodes[self.node?].kind)
    }

    pub fn span(self) -> Option<Span> {
        Some(self.instance.parsed.tree.nodes[self.node?].span)
    }

    /// As it is written.
    pub fn source(self) -> &'a str {
        self.span().map_or("", |span| span.of(&self.instance.text))
    }

    /// `None` if it is `$` or the class has no such attribute.
    pub fn optional(self) -> Known<Option<Value<'a>>> {
        match (self.kind(), self.attribute) {
            (_, None) if self.instance.class().is_some() => Ok(None),
            (Some(Kind::Null | Kind::Derived), _) => Ok(None),
            (None | Some(Kind::Invalid), _) => Err(self.damaged()),
            _ => Ok(Some(self)),
        }
    }

    /// The decoded text, if this is a string that is not blank.
    pub fn text(self) -> Option<String> {
        let value = self.unwrapped();
        (value.kind() == Some(Kind::String))
            .then(|| strings::decode(value.source()))
            .filter(|text| !text.trim().is_empty())
    }

    pub fn number(self) -> Known<f64> {
        let value = self.unwrapped();
        if !matches!(value.kind(), Some(Kind::Real | Kind::Integer)) {
            return Err(self.unreadable());
        }
        let number = value.source().parse().or_else(|_| value.source().replace(',', "").parse());
        number.ok().filter(|number: &f64| number.abs() < 1e100).ok_or(Flaw::NumberOutOfRange.of(self.instance.id))
    }

    pub fn number_or(self, default: f64) -> Known<f64> {
        self.optional()?.map_or(Ok(default), Value::number)
    }

    /// The schema's spelling of the value, or `None` if it is unset.
    pub fn enumeration(self) -> Known<Option<&'static str>> {
        let Some(value) = self.optional()? else { return Ok(None) };
        let written = value.source().strip_prefix('.').and_then(|rest| rest.strip_suffix('.')).unwrap_or_default();
        let known = self
            .attribute
            .and_then(|attribute| attribute.ty.values().iter().find(|known| known.eq_ignore_ascii_case(written)));
        known.map(|known| Some(*known)).ok_or(self.damaged())
    }

    pub fn reference(self) -> Known<EntityRef> {
        let id = (self.kind() == Some(Kind::Reference)).then(|| StepId::from_digits(self.source().as_bytes()));
        id.flatten().map(|id| self.instance.id.file.entity(id)).ok_or_else(|| self.unreadable())
    }

    /// The items of a list. An optional list that is unset has none.
    pub fn items(self) -> Known<impl Iterator<Item = Value<'a>> + Clone> {
        let list = self.unwrapped();
        let parent = match (list.kind(), self.unreadable()) {
            (Some(Kind::List), _) => list.node,
            (_, unknown) if unknown.is_damage() => return Err(unknown),
            _ => None,
        };
        let children = parent.into_iter().flat_map(move |parent| self.instance.parsed.tree.children(parent));
        Ok(children.map(move |node| Value { node: Some(node), ..self }))
    }

    /// The name in `IFCLABEL('a')`.
    pub fn type_name(self) -> Option<&'a str> {
        let record = self.node.filter(|_| self.kind() == Some(Kind::Record))?;
        Some(self.instance.parsed.tree.name_span(record).of(&self.instance.text))
    }

    /// The value inside `IFCLABEL(…)`, or this one if it is not typed.
    pub fn unwrapped(self) -> Value<'a> {
        match self.node.filter(|_| self.kind() == Some(Kind::Record)) {
            Some(record) => Value { node: self.instance.parsed.tree.children(record).next(), ..self },
            None => self,
        }
    }

    pub fn damaged(self) -> Unknown {
        Cause::Damaged.of(self.instance.id)
    }

    /// An optional value that is unset is merely lacking. Anything else has its own finding.
    fn unreadable(self) -> Unknown {
        match self.optional() {
            Ok(None) if self.is_optional() => Cause::Lacks(self.name).of(self.instance.id),
            _ => self.damaged(),
        }
    }
}
