//! The part of a hover that tells what an element is taken to be and to carry, where the file does not say.

use super::markdown::Page;
use crate::model::EntityRef;
use crate::workspace::Snapshot;

pub fn describe(page: &mut Page, snapshot: &Snapshot, id: EntityRef) {
    let Some(element) = snapshot.parts.elements.get(id) else { return };
    if let Some(role) = element.inferred_role() {
        page.paragraph(format!("**Taken for** {role}."));
    }
    if let Some(medium) = element.joined.medium {
        let instead = element
            .contents
            .medium
            .map_or(String::new(), |named| format!(", though the name of its system usually means {}", named.name()));
        page.paragraph(format!("**Taken to carry** {}, by the run that it is in{instead}.", medium.name()));
    }
}
