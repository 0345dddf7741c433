//! What can be typed at the cursor: a whole file, an id, a class, a GlobalId, a value of an enumeration, or an instance
//! of the class that fits.

use super::excerpt::Excerpt;
use super::rename::next_free_id;
use super::skeleton::{SCHEMAS, skeleton};
use super::symbol::class_and_name;
use crate::model::{Definition, EntityRef, Model, Parsed};
use crate::rewrite::fresh_global_id;
use crate::schema::{Attribute, Class, ClassId};
use crate::step::{Kind, Numbers, StepId, SyntaxErrorKind};
use std::ops::Range;

const MAX_CANDIDATES: usize = 100;
/// Exporters write what an instance refers to shortly before it, so these many ids below it are offered first.
const NEARBY: u32 = 2000;

/// Instances looked at in one range of ids. Typing more digits narrows the range and reaches the rest.
const MAX_SEARCHED: usize = 50_000;

/// Bytes before or after the cursor that may be part of the word at it.
const LOOKED_AROUND: usize = 128;

pub struct Completions {
    pub kind: CandidateKind,
    pub replaces: Range<usize>,
    pub candidates: Vec<Candidate>,
    /// Typing on may bring others.
    pub has_more: bool,
}

#[derive(Clone, Copy)]
pub enum CandidateKind {
    File,
    Id,
    Class,
    GlobalId,
    Value,
    Instance,
}

pub struct Candidate {
    pub label: String,
    pub detail: Option<String>,
    pub text: String,
    /// The same with tab stops, in TextMate's notation.
    pub snippet: Option<String>,
}

pub fn completions(model: &Model, offset: usize) -> Option<Completions> {
    new_file(model, offset).or_else(|| new_id(model, offset)).or_else(|| within_instance(model, offset))
}

/// In a text that is blank but for the word being typed.
fn new_file(model: &Model, offset: usize) -> Option<Completions> {
    let text = (model.text.len() < LOOKED_AROUND).then(|| model.text.slice(0..LOOKED_AROUND))?;
    let (before, after) = text.split_at_checked(offset)?;
    let stem = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '-');
    if !stem.trim_start_matches('\u{feff}').trim().is_empty() || !after.trim().is_empty() {
        return None;
    }
    let candidate = |(schema, view)| Candidate {
        label: format!("{schema} file"),
        ..plain(skeleton(schema, view), Some("a header, units, and a project with one storey".into()))
    };
    let candidates = SCHEMAS.map(candidate).into();
    Some(Completions { kind: CandidateKind::File, replaces: stem.len()..offset, candidates, has_more: true })
}

/// Between two instances, with nothing more on the line.
fn new_id(model: &Model, offset: usize) -> Option<Completions> {
    let before = model.text.slice(offset.saturating_sub(LOOKED_AROUND)..offset);
    let stem = before.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix('#').unwrap_or(&before);
    let start = offset - (before.len() - stem.len());
    let after = model.text.slice(offset..offset + LOOKED_AROUND);
    let is_last_on_line = after.split(['\n', '\r']).next().is_none_or(|rest| rest.trim().is_empty());
    if !is_last_on_line || !stem.trim_end().ends_with([';', '/']) {
        return None;
    }
    let (previous, at) = Excerpt::at(model, start.checked_sub(1)?)?;
    let is_data = previous.id.is_some() || previous.parsed.tree.head.of(&previous.text).eq_ignore_ascii_case("DATA");
    let is_past_end = previous.parsed.tree.nodes.first().is_some_and(|root| root.span.end <= at);
    let is_in_comment = previous.comments().iter().any(|comment| comment.start <= at && at + 1 < comment.end);
    if !is_data || !is_past_end || is_in_comment {
        return None;
    }
    let candidates = vec![plain(format!("{}=", next_free_id(model)?), Some("the next free id".into()))];
    Some(Completions { kind: CandidateKind::Id, replaces: start..offset, candidates, has_more: false })
}

fn within_instance(model: &Model, offset: usize) -> Option<Completions> {
    let statement = model.text.statements().starting_at(offset.checked_sub(1)?).next()?;
    let (id, before) = (statement.id?, model.text.slice(statement.range.start..offset));
    let after = model.text.slice(offset..statement.range.end.min(offset + LOOKED_AROUND));
    let is_word = |c: char| c.is_ascii_alphanumeric() || "_.#$".contains(c);
    let (stem, rest) = (before.trim_end_matches(is_word), after.trim_start_matches(is_word));
    let typed = &before[stem.len()..];
    let unquoted = stem.strip_suffix('\'').unwrap_or(stem);
    // A GlobalId is a first argument, and looking no further saves parsing a long list twice.
    if unquoted.trim_end().ends_with('(')
        && attribute_at_end(model, unquoted).is_some_and(|attribute| attribute.name == "GlobalId")
    {
        let rest = match rest.strip_prefix('\'') {
            Some(_) if unquoted == stem => return None,
            closed => closed.unwrap_or(rest),
        };
        let replaces = statement.range.start + unquoted.len()..offset + after.len() - rest.len();
        let candidates = vec![plain(format!("'{}'", fresh_global_id()), Some("a fresh GlobalId".into()))];
        return Some(Completions { kind: CandidateKind::GlobalId, replaces, candidates, has_more: false });
    }
    let (kind, mut candidates) = if stem.trim_end().ends_with('=') && !stem.contains(['(', '/']) {
        (CandidateKind::Class, classes(model, typed, !rest.trim_start().starts_with('(')))
    } else {
        match attribute_at_end(model, stem)? {
            attribute if !attribute.targets.is_empty() => {
                (CandidateKind::Instance, instances(model, attribute, model.entity(id), typed))
            }
            attribute => (
                CandidateKind::Value,
                attribute.ty.innermost().values().iter().map(|value| plain(format!(".{value}."), None)).collect(),
            ),
        }
    };
    let has_more = candidates.len() > MAX_CANDIDATES || matches!(kind, CandidateKind::Instance);
    candidates.truncate(MAX_CANDIDATES);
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
        let names: Vec<&str> = class.attributes.iter().map(|attribute| attribute.name).collect();
        let (text, snippet) = if with_arguments { blank_record(&keyword, class) } else { (keyword, None) };
        Candidate { label: class.name.into(), detail: Some(names.join(", ")), text, snippet }
    };
    found.into_iter().take(MAX_CANDIDATES + 1).map(candidate).collect()
}

/// As text, and with a tab stop at each argument that is left to fill in.
fn blank_record(keyword: &str, class: &Class) -> (String, Option<String>) {
    let blank = |(position, attribute): (usize, &Attribute)| match position {
        _ if attribute.derived => ("*".into(), "*".into()),
        _ if class.global_id == Some(position) => {
            let global_id = format!("'{}'", fresh_global_id());
            (global_id.clone(), global_id.replace('$', r"\$"))
        }
        _ => ("$".into(), format!(r"${{{}:\$}}", position + 1)),
    };
    let (plain, stops): (Vec<String>, Vec<String>) = class.attributes.iter().enumerate().map(blank).unzip();
    (format!("{keyword}({});", plain.join(",")), Some(format!("{keyword}({});", stops.join(","))))
}

fn instances(model: &Model, attribute: &Attribute, own: EntityRef, typed: &str) -> Vec<Candidate> {
    let fits = |definition: &Definition| {
        definition.class != ClassId::UNKNOWN && definition.id != own && attribute.accepts(definition.class)
    };
    let between = |from: u64, to: u64| {
        model
            .definitions_from(StepId::new(from.min(u32::MAX.into()) as u32))
            .take_while(move |found| u64::from(found.id.id.number()) < to)
            .take(MAX_SEARCHED)
            .filter(fits)
    };
    let found: Vec<Definition> = match typed
        .strip_prefix('#')
        .and_then(|digits| digits.parse::<u32>().ok())
        .filter(|&start| start > 0)
    {
        // The ids that start with 12 are 12, 120 to 129, 1200 to 1299 and so on.
        Some(start) => (0..10)
            .map(|zeros| 10u64.pow(zeros))
            .flat_map(|scale| between(u64::from(start) * scale, (u64::from(start) + 1) * scale))
            .take(MAX_CANDIDATES)
            .collect(),
        None => {
            let (low, own) = (u64::from(own.id.number().saturating_sub(NEARBY)), u64::from(own.id.number()));
            let below: Vec<_> = between(low, own).collect();
            below.into_iter().rev().chain(between(own, u64::MAX)).chain(between(0, low)).take(MAX_CANDIDATES).collect()
        }
    };
    found.into_iter().map(|found| plain(found.id.id.to_string(), class_and_name(model, found.id, 60))).collect()
}

fn plain(text: String, detail: Option<String>) -> Candidate {
    Candidate { label: text.clone(), detail, text, snippet: None }
}
