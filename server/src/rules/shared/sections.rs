//! The statements that are not instances: section keywords, header entries and stray text.

use crate::model::Model;
use crate::model::conformance::Inspection;
use crate::rules::Location;
use crate::schema::header_schema;
use crate::step::{Kind, Span};
use std::ops::Range;

/// More statements than this are not looked at, so that a file of stray text costs an edit little.
pub const MAX_LOOSE: usize = 1000;
/// Of a longer statement only the start is read.
const MAX_BYTES: usize = 1 << 20;

/// The keywords in the order that a file has them.
pub const KEYWORDS: [&str; 6] = ["ISO-10303-21", "HEADER", "ENDSEC", "DATA", "ENDSEC", "END-ISO-10303-21"];

pub struct Loose {
    pub range: Range<usize>,
    pub text: String,
    pub inspection: Inspection,
    pub role: Role,
    /// The first bytes of the instance that comes next, if one does.
    pub next_instance: Option<Location>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Keyword(&'static str),
    /// `NAME(…)`, known to the header's schema or not.
    Entry,
    /// Space and comments at the start of the file.
    Blank,
    /// An instance whose id cannot be read.
    Instance,
    Stray,
}

impl Loose {
    pub fn all(model: &Model) -> Vec<Loose> {
        let statements = model.text.statements();
        let loose = statements.loose().take(if model.header.foreign.is_some() { 0 } else { MAX_LOOSE });
        let read = |range: Range<usize>| {
            let text = model.text.slice(range.start..range.end.min(range.start + MAX_BYTES));
            let inspection = Inspection::of(header_schema(), &text);
            let next = statements.starting_at(range.end).next().filter(|next| next.range.start == range.end);
            Loose {
                role: role(&text, &inspection),
                next_instance: next.and_then(|next| next.id).map(|id| Location::Head(model.entity(id))),
                range,
                text,
                inspection,
            }
        };
        loose.map(|statement| read(statement.range)).collect()
    }

    /// Whether a file that is cut short ends in it, which is reported as that and nothing else.
    pub fn is_cut(&self, model: &Model) -> bool {
        model.header.truncated && self.range.end == model.text.len()
    }

    /// Whether it is worth checking for syntax, as opposed to being reported whole.
    pub fn is_statement(&self) -> bool {
        matches!(self.role, Role::Keyword(_) | Role::Entry | Role::Instance)
    }

    pub fn name(&self) -> &str {
        self.inspection
            .parsed
            .tree
            .records()
            .next()
            .map_or("", |record| self.inspection.parsed.tree.name_span(record).of(&self.text))
    }

    pub fn at(&self, span: Span) -> Location {
        Location::Loose { entity: None, start: self.range.start, span }
    }

    /// Its name, or else its first line.
    pub fn head(&self) -> Location {
        let line = self.text.lines().next().unwrap_or_default().trim_end();
        self.at(if self.is_statement() { self.inspection.parsed.tree.head } else { Span::new(0, line.len()) })
    }
}

fn role(text: &str, inspection: &Inspection) -> Role {
    let tree = &inspection.parsed.tree;
    let name = tree.nodes.first().filter(|root| root.kind == Kind::Record).map(|_| tree.name_span(0));
    let keyword =
        name.and_then(|name| KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(name.of(text))));
    match (name, keyword) {
        _ if matches!(text.as_bytes(), [b'#', b'0'..=b'9', ..])
            && tree.error.is_some_and(|error| error.kind == crate::step::SyntaxErrorKind::IdTooLarge) =>
        {
            Role::Instance
        }
        _ if text.starts_with(['#', '/']) && tree.error.is_some() => Role::Stray,
        (_, Some(keyword)) => Role::Keyword(keyword),
        (Some(name), _)
            if inspection.parsed.class.is_some()
                || tree.nodes[0].span.end > name.end && !name.of(text).to_ascii_uppercase().starts_with("IFC") =>
        {
            Role::Entry
        }
        (None, _) if tree.error.is_none() => Role::Blank,
        _ => Role::Stray,
    }
}
