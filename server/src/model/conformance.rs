//! Holds one statement against its schema. It looks at no other instance, and on a good one it allocates nothing.

use super::instance::Parsed;
use crate::schema::{Attribute, Bounds, Class, Deprecation, Schema, Type};
use crate::step::{Kind, Numbers, Span, SyntaxError, SyntaxErrorKind, Tree};

#[derive(Default)]
pub struct Inspection {
    pub parsed: Parsed,
    pub faults: Vec<Fault>,
    /// False if the arguments may not stand where they belong, so that none can be believed.
    pub trusted: bool,
    pub thousands_separated: bool,
}

#[derive(Clone, Copy)]
pub struct Fault {
    pub kind: FaultKind,
    pub span: Span,
    pub attribute: Option<&'static Attribute>,
}

#[derive(Clone, Copy)]
pub enum FaultKind {
    UnknownClass,
    AbstractClass,
    Count,
    WrongType(&'static Type, Kind),
    /// `IFCLABEL(…)` in a select that has no such member.
    NotInSelect(&'static Type),
    WrongLength(Bounds, usize),
    Unset,
    DerivedExpected,
    DerivedUnexpected,
    UnknownValue(&'static Type),
    IntegerAsReal,
    InvalidGlobalId,
    Deprecated(&'static Deprecation),
    /// USERDEFINED, and this attribute does not say what as.
    Unnamed(&'static str),
}

/// Where an object says what its USERDEFINED type is.
pub const TYPE_NAMES: [&str; 4] = ["ObjectType", "ElementType", "ProcessType", "ResourceType"];

impl Inspection {
    pub fn of(schema: &'static Schema, text: &str) -> Inspection {
        let mut inspection = Inspection::default();
        inspection.run(schema, text);
        inspection
    }

    /// Reuses this value's memory.
    #[inline]
    pub fn run(&mut self, schema: &'static Schema, text: &str) {
        self.thousands_separated = false;
        self.check(schema, text, Numbers::Standard);
        if self.is_clean() {
            self.trusted = true;
        } else {
            self.diagnose(schema, text);
        }
    }

    #[inline]
    pub fn is_clean(&self) -> bool {
        self.faults.is_empty() && self.parsed.tree.error.is_none() && self.parsed.tree.quirks.is_empty()
    }

    /// Whether it looks written for another schema.
    pub fn misfits(&self) -> bool {
        self.faults.iter().any(|fault| !matches!(fault.kind, FaultKind::Deprecated(_) | FaultKind::Unnamed(_)))
    }

    #[inline]
    fn check(&mut self, schema: &'static Schema, text: &str, numbers: Numbers) {
        self.parsed.read(schema, text, numbers);
        self.faults.clear();
        let Parsed { tree, class, arguments } = &self.parsed;
        let mut checker = Checker { text, tree, faults: &mut self.faults, attribute: None };
        match class {
            Some(class) => checker.instance(class, arguments),
            None => {
                let unknown = tree
                    .records()
                    .map(|record| tree.name_span(record))
                    .find(|name| schema.class_named(name.of(text)).is_none());
                if let Some(name) = unknown {
                    checker.fault(FaultKind::UnknownClass, name);
                }
            }
        }
    }

    /// Finds the one cause behind several faults, and drops the echoes.
    #[cold]
    fn diagnose(&mut self, schema: &'static Schema, text: &str) {
        use FaultKind::*;
        let is_misread = |fault: &Fault| matches!(fault.kind, Count | WrongType(..) | WrongLength(..) | IntegerAsReal);
        let has_comma_in_digits =
            || text.as_bytes().windows(3).any(|near| matches!(near, [b'0'..=b'9', b',', b'0'..=b'9']));
        if self.faults.iter().any(is_misread) && has_comma_in_digits() {
            let mut grouped = Inspection { thousands_separated: true, trusted: true, ..Inspection::default() };
            grouped.check(schema, text, Numbers::ThousandsSeparated);
            let tree = &mut grouped.parsed.tree;
            let mut numbers =
                tree.nodes.iter().filter(|node| matches!(node.kind, Kind::Integer | Kind::Real | Kind::Reference));
            if let Some(span) = numbers.find(|node| node.span.of(text).contains(',')).map(|node| node.span)
                && !grouped.faults.iter().any(is_misread)
            {
                tree.error.get_or_insert(SyntaxError { kind: SyntaxErrorKind::ThousandsSeparator, span });
                grouped.faults.clear();
                *self = grouped;
                return;
            }
        }
        let decimal_comma = self.decimal_comma(text);
        let has = |test: fn(&FaultKind) -> bool| self.faults.iter().any(|fault| test(&fault.kind));
        let miscounted = has(|kind| matches!(kind, Count));
        let misplaced =
            has(|kind| matches!(kind, WrongType(..) | UnknownValue(_) | DerivedExpected | DerivedUnexpected));
        let tree = &mut self.parsed.tree;
        if let Some(span) = decimal_comma {
            tree.error.get_or_insert(SyntaxError { kind: SyntaxErrorKind::DecimalComma, span });
        }
        self.trusted = self.parsed.class.is_some()
            && match tree.error {
                Some(_) => {
                    decimal_comma.is_none() && !miscounted && !misplaced && !has(|kind| matches!(kind, WrongLength(..)))
                }
                None => !(miscounted && misplaced),
            };
        if tree.error.is_some() {
            self.faults.clear();
            tree.quirks.clear();
        } else if miscounted {
            self.faults.retain(|fault| matches!(fault.kind, Count | AbstractClass));
        }
    }

    /// An integer where a real belongs, with digits after its comma, among too many values.
    fn decimal_comma(&self, text: &str) -> Option<Span> {
        let too_many = |fault: &Fault| match fault.kind {
            FaultKind::Count => {
                self.parsed.class.is_some_and(|class| self.parsed.arguments.len() > class.attributes.len())
            }
            FaultKind::WrongLength(bounds, found) => found > bounds.min as usize,
            _ => false,
        };
        self.faults.iter().find(|fault| too_many(fault))?;
        self.faults.iter().filter(|fault| matches!(fault.kind, FaultKind::IntegerAsReal)).find_map(|fault| {
            let digits =
                text.get(fault.span.end as usize..)?.strip_prefix(',')?.bytes().take_while(u8::is_ascii_digit).count();
            (digits > 0).then_some(Span { start: fault.span.start, end: fault.span.end + 1 + digits as u32 })
        })
    }
}

/// 22 digits of IFC's base 64 that hold 128 bits.
pub fn is_global_id(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0'..=b'3', rest @ ..] if rest.len() == 21 && rest.iter().all(|&byte| is_global_id_digit(byte.into())))
}

pub fn is_global_id_digit(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '$'
}

/// A string or enumeration token without its delimiters.
pub fn inner(token: &str) -> &str {
    token.get(1..token.len().saturating_sub(1)).unwrap_or_default()
}

struct Checker<'a> {
    text: &'a str,
    tree: &'a Tree,
    faults: &'a mut Vec<Fault>,
    attribute: Option<&'static Attribute>,
}

impl Checker<'_> {
    #[inline]
    fn instance(&mut self, class: &'static Class, arguments: &[u32]) {
        let name = self.tree.name_span(self.tree.records().next().unwrap_or_default());
        if class.is_abstract {
            self.fault(FaultKind::AbstractClass, name);
        }
        if let Some(deprecation) = &class.deprecation {
            self.fault(FaultKind::Deprecated(deprecation), name);
        }
        if arguments.len() != class.attributes.len() {
            let surplus = arguments.get(class.attributes.len()).zip(arguments.last());
            let span_of = |node: &u32| self.tree.nodes[*node as usize].span;
            self.fault(
                FaultKind::Count,
                surplus.map_or(name, |(first, last)| Span { start: span_of(first).start, end: span_of(last).end }),
            );
        }
        for (attribute, &node) in class.attributes.iter().zip(arguments) {
            self.attribute = Some(attribute);
            self.argument(attribute, node as usize);
        }
        if class.is_rooted() {
            self.rooted(class, arguments);
        }
    }

    #[inline]
    fn argument(&mut self, attribute: &'static Attribute, node: usize) {
        let (kind, span) = (self.tree.nodes[node].kind, self.tree.nodes[node].span);
        match kind {
            Kind::Derived if attribute.derived => {}
            Kind::Derived => self.fault(FaultKind::DerivedUnexpected, span),
            _ if attribute.derived => self.fault(FaultKind::DerivedExpected, span),
            Kind::Null if attribute.optional => {}
            Kind::Null => self.fault(FaultKind::Unset, span),
            _ => {
                self.value(attribute.ty, node);
                match &attribute.deprecation {
                    None => {}
                    Some(Deprecation::Values(values))
                        if !values.iter().any(|value| value.eq_ignore_ascii_case(inner(span.of(self.text)))) => {}
                    Some(deprecation) => self.fault(FaultKind::Deprecated(deprecation), span),
                }
            }
        }
    }

    fn rooted(&mut self, class: &'static Class, arguments: &[u32]) {
        let (tree, text) = (self.tree, self.text);
        let at = |position: Option<usize>| {
            Some((&class.attributes[position?], tree.nodes[*arguments.get(position?)? as usize]))
        };
        if let Some((attribute, node)) = at(class.global_id)
            && node.kind == Kind::String
            && !is_global_id(inner(node.span.of(text)))
            && !is_global_id(&crate::step::strings::decode(node.span.of(text)))
        {
            self.attribute = Some(attribute);
            self.fault(FaultKind::InvalidGlobalId, node.span);
        }
        if let Some((attribute, node)) = at(class.predefined_type)
            && node.span.of(text).eq_ignore_ascii_case(".USERDEFINED.")
            && let Some((name, given)) = at(TYPE_NAMES.iter().find_map(|name| class.position(name)))
            && inner(given.span.of(text)).trim().is_empty()
        {
            self.attribute = Some(attribute);
            self.fault(FaultKind::Unnamed(name.name), node.span);
        }
    }

    /// False if it has a fault, after which the rest of the argument is not checked.
    #[inline(always)]
    fn value(&mut self, ty: &'static Type, node: usize) -> bool {
        match (ty, self.tree.nodes[node].kind) {
            (Type::Real | Type::Number, Kind::Real)
            | (Type::Integer | Type::Number, Kind::Integer)
            | (Type::Entity { .. }, Kind::Reference)
            | (Type::String, Kind::String) => true,
            _ => self.other_value(ty, node),
        }
    }

    fn other_value(&mut self, ty: &'static Type, node: usize) -> bool {
        let (tree, kind, span) = (self.tree, self.tree.nodes[node].kind, self.tree.nodes[node].span);
        let fault = match (ty, kind) {
            (Type::Aggregate { bounds, item, optional_items }, Kind::List) => {
                return self.items(node, item, *bounds, *optional_items);
            }
            (Type::Any, _) | (_, Kind::Invalid) | (Type::Binary, Kind::Binary) => return true,
            (Type::Select { families, .. }, Kind::Reference) if !families.is_empty() => return true,
            (Type::Select { typed, .. }, Kind::Record) => match typed.get(tree.name_span(node).of(self.text)) {
                Some((_, member)) => return self.items(node, member, Bounds { min: 1, max: Some(1) }, false),
                None => FaultKind::NotInSelect(ty),
            },
            (Type::Enumeration { values, .. }, Kind::Enumeration) => {
                let written = inner(span.of(self.text));
                if values.iter().any(|value| value.eq_ignore_ascii_case(written)) {
                    return true;
                }
                FaultKind::UnknownValue(ty)
            }
            (Type::Real, Kind::Integer) => FaultKind::IntegerAsReal,
            _ => FaultKind::WrongType(ty, kind),
        };
        self.fault(fault, span);
        matches!(fault, FaultKind::IntegerAsReal)
    }

    #[inline]
    fn items(&mut self, parent: usize, item: &'static Type, bounds: Bounds, optional: bool) -> bool {
        let (tree, mut count) = (self.tree, 0);
        for child in tree.children(parent) {
            count += 1;
            if !(optional && tree.nodes[child].kind == Kind::Null || self.value(item, child)) {
                return false;
            }
        }
        if !bounds.admit(count) {
            self.fault(FaultKind::WrongLength(bounds, count), tree.nodes[parent].span);
        }
        bounds.admit(count)
    }

    #[cold]
    fn fault(&mut self, kind: FaultKind, span: Span) {
        self.faults.push(Fault { kind, span, attribute: self.attribute });
    }
}
