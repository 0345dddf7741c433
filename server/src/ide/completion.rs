//! What can be typed at the cursor: a class, a value of an enumeration, or an instance of the class that fits.

use crate::base::words;
use crate::model::{Definition, Model, Parsed};
use crate::schema::{Attribute, Class, ClassId};
use crate::step::{EntityId, Kind, Numbers, SyntaxErrorKind};
use std::ops::Range;

const MOST_CANDIDATES: usize = 100;
/// Exporters write what an instance refers to shortly before it, so these many ids below it are offered first.
const NEARBY: u32 = 2000;

/// Instances looked at in one range of ids. Typing more digits narrows the range and reaches the rest.
const MOST_SEARCHED: usize = 50_000;

pub struct Completions {
    pub kind: CandidateKind,
    pub replaces: Range<usize>,
    pub candidates: Vec<Candidate>,
    /// Typing on may bring others.
    pub has_more: bool,
}

#[derive(Clone, Copy)]
pub enum CandidateKind {
    Class,
    Value,
    Instance,
}

pub struct Candidate {
    pub label: String,
    pub detail: Option<String>,
    pub text: String,
}

pub fn completions(model: &Model, offset: usize) -> Option<Completions> {
    let statement = model.text.statements().starting_at(offset.checked_sub(1)?).next()?;
    let (id, before) = (statement.id?, model.text.slice(statement.range.start..offset));
    let after = model.text.slice(offset..statement.range.end.min(offset + 128));
    let is_word = |c: char| c.is_ascii_alphanumeric() || "_.#$".contains(c);
    let (stem, rest) = (before.trim_end_matches(is_word), after.trim_start_matches(is_word));
    let typed = &before[stem.len()..];
    let (kind, mut candidates) = if stem.trim_end().ends_with('=') && !stem.contains(['(', '/']) {
        (CandidateKind::Class, classes(model, typed, !rest.trim_start().starts_with('(')))
    } else {
        match attribute_at_end(model, stem)? {
            attribute if !attribute.targets.is_empty() => {
                (CandidateKind::Instance, instances(model, attribute, id, typed))
            }
            attribute => (
                CandidateKind::Value,
                attribute.ty.innermost().values().iter().map(|value| plain(format!(".{value}."), None)).collect(),
            ),
        }
    };
    let has_more = candidates.len() > MOST_CANDIDATES || matches!(kind, CandidateKind::Instance);
    candidates.truncate(MOST_CANDIDATES);
    Some(Completions { kind, replaces: offset - typed.len()..offset + after.len() - rest.len(), candidates, has_more })
}

/// The attribute that a value would belong to if it followed `stem`. `None` inside a string or a comment.
fn attribute_at_end(model: &Model, stem: &str) -> Option<&'static Attribute> {
    let (text, mut parsed) = (format!("{stem}$"), Parsed::default());
    parsed.read(model.schema(), &text, Numbers::Standard);
    let last = parsed.tree.nodes.last().filter(|last| last.kind == Kind::Null && last.span.end as usize == text.len());
    last.and(parsed.tree.error).filter(|error| error.kind == SyntaxErrorKind::MissingCloseBracket)?;
    parsed.class?.attributes.get(parsed.arguments.len().checked_sub(1)?)
}

fn classes(model: &Model, typed: &str, with_arguments: bool) -> Vec<Candidate> {
    let typed = typed.to_ascii_uppercase();
    let wanted = typed.strip_prefix("IFC").unwrap_or(&typed);
    let concrete = model.schema().classes().iter().filter(|class| !class.is_abstract);
    let mut found: Vec<(usize, String, &Class)> = concrete
        .map(|class| (class.name.to_ascii_uppercase(), class))
        .filter_map(|(keyword, class)| Some((keyword.find(wanted)?, keyword, class)))
        .collect();
    found.sort_unstable_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
    let candidate = |(_, keyword, class): (usize, String, &Class)| {
        let blanks: Vec<&str> =
            class.attributes.iter().map(|attribute| if attribute.derived { "*" } else { "$" }).collect();
        let names: Vec<&str> = class.attributes.iter().map(|attribute| attribute.name).collect();
        Candidate {
            label: class.name.into(),
            detail: Some(names.join(", ")),
            text: if with_arguments { format!("{keyword}({});", blanks.join(",")) } else { keyword },
        }
    };
    found.into_iter().take(MOST_CANDIDATES + 1).map(candidate).collect()
}

fn instances(model: &Model, attribute: &Attribute, own: EntityId, typed: &str) -> Vec<Candidate> {
    let fits = |definition: &&Definition| {
        definition.class != ClassId::UNKNOWN && definition.id != own && attribute.accepts(definition.class)
    };
    let between = |from: u64, to: u64| {
        model
            .definitions_from(EntityId(from.min(u32::MAX.into()) as u32))
            .take_while(move |found| u64::from(found.id.0) < to)
            .take(MOST_SEARCHED)
            .filter(fits)
    };
    let found: Vec<&Definition> = match typed
        .strip_prefix('#')
        .and_then(|digits| digits.parse::<u32>().ok())
        .filter(|&start| start > 0)
    {
        // The ids that start with 12 are 12, 120 to 129, 1200 to 1299 and so on.
        Some(start) => (0..10)
            .map(|zeros| 10u64.pow(zeros))
            .flat_map(|scale| between(u64::from(start) * scale, (u64::from(start) + 1) * scale))
            .take(MOST_CANDIDATES)
            .collect(),
        None => {
            let (low, own) = (u64::from(own.0.saturating_sub(NEARBY)), u64::from(own.0));
            let below: Vec<_> = between(low, own).collect();
            below.into_iter().rev().chain(between(own, u64::MAX)).chain(between(0, low)).take(MOST_CANDIDATES).collect()
        }
    };
    let describe = |definition: &Definition| {
        let class = model.schema().class(definition.class)?;
        let name = class.position("Name").and_then(|_| model.instance(definition.id)?.get("Name").text());
        Some(name.map_or(class.name.into(), |name| format!("{} {}", class.name, words::excerpt(&name, 60))))
    };
    found.into_iter().map(|definition| plain(definition.id.to_string(), describe(definition))).collect()
}

fn plain(text: String, detail: Option<String>) -> Candidate {
    Candidate { label: text.clone(), detail, text }
}
