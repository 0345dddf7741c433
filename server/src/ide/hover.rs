//! What an entity is, the most useful line first.

use super::excerpt::Excerpt;
use super::markdown::{Page, code};
use super::target::target_in;
use super::{argument, attributes, connections, identity, references, results, whereabouts};
use crate::model::{Instance, Model, Reader, Units};
use crate::workspace::Snapshot;
use std::ops::Range;

pub struct Hover {
    pub markdown: String,
    pub range: Range<usize>,
}

/// With the document's `uri`, ids in the text lead to their lines.
pub fn hover(snapshot: &Snapshot, model: &Model, offset: usize, uri: Option<&str>) -> Option<Hover> {
    let (excerpt, at) = Excerpt::at(model, offset).filter(|_| model.header.foreign.is_none())?;
    let argument = argument::describe(&excerpt, at);
    let Some(target) = target_in(&excerpt, at) else {
        let span = excerpt.argument_spans().nth(excerpt.argument_at(at)?)?;
        return Some(Hover { markdown: argument?, range: excerpt.absolute(span) });
    };
    let mut page = Page::new(snapshot, model.file, uri);
    if let Some(line) = argument {
        page.paragraph(line);
    }
    page.rule();
    let Some(instance) = model.instance(target.id) else {
        page.paragraph(format!("**{}** is not in the file.", target.id.id));
        return Some(Hover { markdown: page.finish(), range: target.range });
    };
    let reader = Reader::new(model, Units::read(model));
    if snapshot.is_current && !model.header.truncated {
        identity::describe(&mut page, snapshot, instance.id);
        results::describe(&mut page, snapshot, instance.id);
        whereabouts::describe(&mut page, snapshot, &instance);
        connections::describe(&mut page, snapshot, &instance);
    }
    page.rule();
    page.paragraph(title(snapshot, &instance));
    attributes::describe(&mut page, &reader, &instance);
    references::describe(&mut page, model, instance.id);
    if !snapshot.is_current && instance.is("IfcRoot") {
        page.paragraph("*The network is being analysed.*");
    }
    Some(Hover { markdown: page.finish(), range: target.range })
}

fn title(snapshot: &Snapshot, instance: &Instance) -> String {
    let header = &snapshot.model_of(instance.id).header;
    let Some(class) = instance.class() else {
        return format!("**{}** has no class that {} knows.", instance.id.id, header.schema.name);
    };
    let name = instance.get("Name").text().map_or(String::new(), |name| format!(" {}", code(&name)));
    let page = header.release.page(class.name).map_or(String::new(), |url| format!(" · [buildingSMART]({url})"));
    format!("**{}** {}{name}{page}", class.name, instance.id.id)
}
