//! Turns changes to instances into edits of the text, in the file's own schema and style.

mod global_id;
mod grid;
mod resize;
mod style;

pub use resize::{Outline, Resizing, Restated, real};

use crate::model::{EntityRef, FileId, Instance, Model};
use crate::schema::Class;
use crate::step::{Span, StepId, limits};
pub use global_id::fresh_global_id;
use global_id::global_id_from;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use style::Style;

/// Bytes of the text, and what replaces them.
pub type TextEdit = (Range<usize>, String);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Change {
    /// Adds an IfcRelConnectsPorts from the first port to the second.
    Connect([EntityRef; 2]),
    Remove(EntityRef),
    NewGlobalId(EntityRef),
    /// Writes an argument, given as STEP.
    Set(EntityRef, &'static str, String),
    /// Gives an occurrence another class, and a PredefinedType if that class has one.
    Reclass(EntityRef, &'static str, Option<&'static str>),
}

pub struct Rewrite<'a> {
    model: &'a Model,
    /// By where they start and end.
    edits: BTreeMap<(usize, usize), String>,
    /// New instances, each after a line break.
    appended: String,
    last_id: u32,
    /// Where they go. `None` if the last instance is not whole.
    end: Option<usize>,
}

impl<'a> Rewrite<'a> {
    pub fn new(model: &'a Model) -> Self {
        let rewrite = Rewrite {
            model,
            edits: BTreeMap::new(),
            appended: String::new(),
            last_id: model.highest_id().number(),
            end: None,
        };
        Rewrite { end: rewrite.end_of_data(), ..rewrite }
    }

    /// Makes all of the changes, or none if one cannot be made or collides with an earlier one.
    pub fn apply(&mut self, changes: &[Change]) -> bool {
        let before = (self.appended.len(), self.last_id);
        let edits: Option<Vec<Vec<TextEdit>>> = changes.iter().map(|change| self.edits_for(change)).collect();
        let is_made = edits.is_some_and(|edits| self.replace(edits.concat()));
        if !is_made {
            self.appended.truncate(before.0);
            self.last_id = before.1;
        }
        is_made
    }

    /// Makes all of the edits, or none if one overlaps an earlier one.
    pub fn replace(&mut self, edits: Vec<TextEdit>) -> bool {
        let collides = |(range, _): &TextEdit| {
            let earlier = self.edits.range(..(range.end, range.end)).next_back();
            self.edits.contains_key(&(range.start, range.end))
                || earlier.is_some_and(|(&(_, end), _)| end > range.start)
        };
        if edits.iter().any(collides) {
            return false;
        }
        self.edits.extend(edits.into_iter().map(|(range, text)| ((range.start, range.end), text)));
        true
    }

    /// In text order, and none overlaps another.
    pub fn finish(mut self) -> Vec<TextEdit> {
        if let Some(end) = self.end.filter(|_| !self.appended.is_empty()) {
            self.edits.entry((end, end)).or_default().push_str(&self.appended);
        }
        self.edits.into_iter().map(|((start, end), text)| (start..end, text)).collect()
    }

    fn edits_for(&mut self, change: &Change) -> Option<Vec<TextEdit>> {
        let edit = match *change {
            Change::Connect(ports) => return self.connect(ports).map(|()| Vec::new()),
            Change::Remove(id) => (self.with_its_line(id)?, String::new()),
            // A file gets the same GlobalId in a federation as alone.
            Change::NewGlobalId(id) => {
                self.set(id, "GlobalId", format!("'{}'", self.global_id_for(FileId::FIRST.entity(id.id))))?
            }
            Change::Set(id, attribute, ref value) => self.set(id, attribute, value.clone())?,
            Change::Reclass(id, class, predefined) => {
                return self.reclass(&self.model.instance(id)?, self.model.schema().class_named(class)?, predefined);
            }
        };
        Some(vec![edit])
    }

    fn connect(&mut self, [from, to]: [EntityRef; 2]) -> Option<()> {
        let (port, style) = (self.model.instance(from)?, Style::of(self.model, from));
        let given = [("RelatingPort", from.id.to_string()), ("RelatedPort", to.id.to_string())];
        self.add("IfcRelConnectsPorts", &given, &port, &style).map(drop)
    }

    /// A new instance with these arguments and no others. If it is rooted, it has the owner history of `like`.
    fn add(&mut self, class: &str, given: &[(&str, String)], like: &Instance, style: &Style) -> Option<EntityRef> {
        let class = self.model.schema().class_named(class)?;
        let history = || {
            let of_project =
                || self.model.instance(*self.model.projects().first()?)?.get("OwnerHistory").reference().ok();
            like.get("OwnerHistory").reference().ok().or_else(of_project)
        };
        let arguments = class.attributes.iter().map(|attribute| {
            let value = match attribute.name {
                "GlobalId" => Some(format!("'{}'", self.global_id_for((given, self.last_id)))),
                "OwnerHistory" => history().map(|history| history.id.to_string()),
                name => given.iter().find(|(own, _)| *own == name).map(|(_, value)| value.clone()),
            };
            value.or(attribute.optional.then(|| "$".into()))
        });
        let arguments = arguments.collect::<Option<Vec<String>>>()?.join(style.comma);
        self.append(&format!("{}({arguments})", class.name.to_ascii_uppercase()), style)
    }

    fn append(&mut self, record: &str, style: &Style) -> Option<EntityRef> {
        self.end?;
        self.last_id = Some(self.last_id + 1).filter(|&id| id <= limits::ID)?;
        self.appended += &format!("{}#{}{}{record};", style.line_break, self.last_id, style.equals);
        Some(self.model.entity(StepId::new(self.last_id)))
    }

    fn set(&self, id: EntityRef, attribute: &'static str, value: String) -> Option<TextEdit> {
        Some((self.within(id, self.model.instance(id)?.get(attribute).span()?)?, value))
    }

    /// The attributes that both classes start with stay as they are written.
    fn reclass(&self, instance: &Instance, class: &Class, predefined: Option<&str>) -> Option<Vec<TextEdit>> {
        let tree = &instance.parsed.tree;
        let record = tree.records().next().filter(|&record| record == 0)?;
        let is_shared = |(value, attribute): &(crate::model::Value, &crate::schema::Attribute)| {
            value.name() == attribute.name && attribute.name != "PredefinedType"
        };
        let kept: Vec<_> = instance.values().zip(&class.attributes).take_while(is_shared).collect();
        let comma = Style::of(self.model, instance.id).comma;
        let rest = class.attributes[kept.len()..].iter().map(|attribute| match predefined {
            Some(value) if attribute.name == "PredefinedType" && attribute.ty.values().contains(&value) => {
                Some(format!("{comma}.{value}."))
            }
            _ => attribute.optional.then(|| format!("{comma}$")),
        });
        let old_rest = Span { start: kept.last()?.0.span()?.end, end: instance.values().last()?.span()?.end };
        Some(vec![
            (self.within(instance.id, tree.name_span(record))?, class.name.to_ascii_uppercase()),
            (self.within(instance.id, old_rest)?, rest.collect::<Option<String>>()?),
        ])
    }

    /// The same for the same text, so that a preview shows what will be written.
    fn global_id_for(&self, subject: impl Hash) -> String {
        let project = self.model.projects().first().and_then(|&project| self.model.global_id(project));
        let half = |salt: u32| {
            let mut hasher = DefaultHasher::new();
            (salt, &subject, &project, self.model.text.len()).hash(&mut hasher);
            u128::from(hasher.finish())
        };
        let candidates = (0..).map(|round| global_id_from(half(2 * round) << 64 | half(2 * round + 1)));
        candidates.into_iter().find(|id| self.model.first_with_global_id(id).is_none()).unwrap_or_default()
    }

    fn within(&self, id: EntityRef, span: Span) -> Option<Range<usize>> {
        let start = self.model.text.statements().find(id.id)?.range.start;
        Some(start + span.start as usize..start + span.end as usize)
    }

    /// From the `#` to the `;`, without the space and comments that follow.
    fn statement(&self, id: EntityRef) -> Option<Range<usize>> {
        let instance = self.model.instance(id).filter(|instance| instance.parsed.tree.error.is_none())?;
        let record_end = instance.parsed.tree.nodes.first()?.span.end as usize;
        self.within(id, Span::new(0, record_end + instance.text.get(record_end..)?.find(';')? + 1))
    }

    /// With the line break before it, if it has the line to itself.
    fn with_its_line(&self, id: EntityRef) -> Option<Range<usize>> {
        let statement = self.statement(id)?;
        let ends_line = self.model.text.slice(statement.end..statement.end + 1).starts_with(['\r', '\n']);
        Some(statement.start - if ends_line { Style::of(self.model, id).line_break.len() } else { 0 }..statement.end)
    }

    /// Just after the last instance, which must be whole.
    fn end_of_data(&self) -> Option<usize> {
        let statements = self.model.text.statements();
        let last = (0..statements.block_count())
            .rev()
            .flat_map(|rank| statements.in_block(rank).rev())
            .find(|statement| statement.id.is_some())?;
        let range = self.statement(self.model.entity(last.id?)).filter(|_| !self.model.header.truncated)?;
        let rest = self.model.text.slice(range.end..last.range.end);
        // A comment on the same line belongs to the instance.
        let line = rest.split(['\r', '\n']).next().filter(|line| line.trim_end().ends_with("*/"));
        Some(range.end + line.map_or(0, str::len))
    }
}
