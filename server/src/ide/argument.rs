//! Which attribute an argument stands for: in a hover, and as a signature while it is typed.

use super::excerpt::Excerpt;
use super::markdown::code;
use crate::model::Model;
use crate::schema::{Attribute, Class};

const MAX_VALUES: usize = 40;

pub struct Signature {
    pub class: &'static str,
    pub parameters: Vec<Parameter>,
    /// Past the last parameter if there are too many arguments.
    pub active: usize,
}

pub struct Parameter {
    /// `Name?: IfcLabel`.
    pub label: String,
    pub explanation: String,
}

/// The line of a hover about the argument under the cursor.
pub fn describe(excerpt: &Excerpt, at: u32) -> Option<String> {
    let (class, position) = (excerpt.parsed.class?, excerpt.argument_at(at)?);
    let (number, count) = (position + 1, class.attributes.len());
    let Some(attribute) = class.attributes.get(position) else {
        return Some(format!("Argument {number} is too many: {} has {count}.", class.name));
    };
    let is_doubtful = excerpt.is_miscounted() || excerpt.sound_until() < at;
    Some(format!(
        "**{}**: {}, argument {number} of {count} of {}{}. {}",
        attribute.name,
        code(attribute.type_label),
        class.name,
        if is_doubtful { " by its position alone" } else { "" },
        explanation(class, position, attribute)
    ))
}

pub fn signature(model: &Model, offset: usize) -> Option<Signature> {
    // The cursor is usually at the end of what is typed, which may be where the next statement starts.
    let (excerpt, before) = Excerpt::at(model, offset.checked_sub(1)?)?;
    let (class, tree, at) = (excerpt.parsed.class?, &excerpt.parsed.tree, before + 1);
    let root = tree.nodes.first()?.span;
    let is_closed = tree.error.is_none() || excerpt.text[root.end as usize..].trim_start().starts_with(';');
    if at <= tree.head.end || is_closed && at >= root.end + u32::from(!root.of(&excerpt.text).ends_with(')')) {
        return None;
    }
    let begun = excerpt.argument_spans().enumerate().filter(|(_, span)| span.start <= at);
    let active = begun.max_by_key(|(_, span)| span.start).map_or(0, |(position, span)| {
        let since = excerpt.text.get(span.end as usize..at as usize).unwrap_or_default();
        position + usize::from(since.contains(','))
    });
    let parameter = |(position, attribute): (usize, &Attribute)| Parameter {
        label: format!("{}{}: {}", attribute.name, if attribute.optional { "?" } else { "" }, attribute.type_label),
        explanation: explanation(class, position, attribute),
    };
    let parameters: Vec<Parameter> = class.attributes.iter().enumerate().map(parameter).collect();
    (!parameters.is_empty()).then_some(Signature { class: class.name, parameters, active })
}

/// Plain text that is also Markdown.
fn explanation(class: &Class, position: usize, attribute: &Attribute) -> String {
    if attribute.derived {
        return "Derived in this class, and so written as an asterisk.".into();
    }
    let mut text = String::from(if attribute.optional { "Optional." } else { "Required." });
    if class.global_id == Some(position) {
        text += " 22 characters, unique in the file.";
    }
    let values = attribute.ty.innermost().values();
    if !values.is_empty() {
        let rest = if values.len() > MAX_VALUES { ", …" } else { "." };
        text += &format!(" One of {}{rest}", values[..values.len().min(MAX_VALUES)].join(", "));
    }
    if attribute.deprecation.is_some() {
        text += " Deprecated.";
    }
    text
}
