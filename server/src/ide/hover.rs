//! What an entity is, the most useful line first.

use super::markdown::{Page, code};
use super::target::target;
use super::{attributes, connections, hydraulics};
use crate::model::{Instance, Reader, Units};
use crate::workspace::Snapshot;
use std::ops::Range;

pub struct Hover {
    pub markdown: String,
    pub range: Range<usize>,
}

/// With the document's `uri`, ids in the text lead to their lines.
pub fn hover(snapshot: &Snapshot, offset: usize, uri: Option<&str>) -> Option<Hover> {
    let model = &snapshot.model;
    let target = target(model, offset)?;
    let mut page = Page::new(model, uri);
    let Some(instance) = model.instance(target.id) else {
        return model
            .header
            .foreign
            .is_none()
            .then(|| Hover { markdown: format!("**{}** is not in the file.", target.id), range: target.range });
    };
    let reader = Reader::new(model, Units::read(model));
    if snapshot.is_current && !model.header.truncated {
        hydraulics::describe(&mut page, snapshot, instance.id);
        connections::describe(&mut page, snapshot, &instance);
    }
    page.rule();
    page.paragraph(title(snapshot, &instance));
    attributes::describe(&mut page, &reader, &instance);
    if !snapshot.is_current && instance.is("IfcRoot") {
        page.paragraph("*The network is being analysed.*");
    }
    Some(Hover { markdown: page.finish(), range: target.range })
}

fn title(snapshot: &Snapshot, instance: &Instance) -> String {
    let header = &snapshot.model.header;
    let Some(class) = instance.class() else {
        return format!("**{}** has no class that {} knows.", instance.id, header.schema.name);
    };
    let name = instance.get("Name").text().map_or(String::new(), |name| format!(" {}", code(&name)));
    let page = header.release.page(class.name).map_or(String::new(), |url| format!(" · [buildingSMART]({url})"));
    format!("**{}** {}{name}{page}", class.name, instance.id)
}
