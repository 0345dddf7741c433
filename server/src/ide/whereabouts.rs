//! The part of a hover that tells where in the building something is.

use super::markdown::{MOST_ITEMS, Page, code};
use crate::base::words;
use crate::model::{Instance, Metres, Space};
use crate::network::{Declared, Element, InSpace, Reach};
use crate::workspace::Snapshot;

pub fn describe(page: &mut Page, snapshot: &Snapshot, instance: &Instance) {
    if instance.is("IfcSpace") {
        let space = snapshot.spaces().all.iter().find(|space| space.id == instance.id);
        space.into_iter().for_each(|space| of_space(page, space));
    } else if let Some(element) = snapshot.parts.elements.get(instance.id).filter(|it| !it.role.is_structural()) {
        of_element(page, snapshot, element);
    }
}

fn of_space(page: &mut Page, space: &Space) {
    let area = match space.floor_area {
        Ok(area) => format!("**{:.2} m²** of floor ({})", area.value, area.origin),
        Err(_) if space.volume.is_err() => "**An unknown floor area**".into(),
        Err(unknown) => format!("**An unknown floor area** ({unknown})"),
    };
    let unread = space.volume.as_ref().err().map(|unknown| format!(" Nothing is placed in it by geometry: {unknown}."));
    page.paragraph(format!("{area}{}.{}", storey(space), unread.unwrap_or_default()));
}

fn of_element(page: &mut Page, snapshot: &Snapshot, element: &Element) {
    let found = snapshot.spaces_of(element);
    let mut lines: Vec<String> = found.iter().take(MOST_ITEMS + 1).map(|found| line(page, element, found)).collect();
    match lines.len() {
        0 => {}
        1 => page.paragraph(lines.remove(0) + "."),
        _ => {
            page.paragraph(format!("**{}**", words::count(found.len(), "space")));
            page.list(lines);
        }
    }
}

fn line(page: &Page, element: &Element, InSpace { space, declared, overlap }: &InSpace) -> String {
    let how = match overlap.map(|overlap| (overlap.reach, overlap.length)) {
        Some((Reach::Partly, Some(length))) => format!("**{} through**", Metres(length)),
        Some((Reach::Partly, None)) => "**Partly in**".into(),
        Some((Reach::Beside, _)) => "**Beside**".into(),
        Some((Reach::Within, _)) | None => "**In**".into(),
    };
    let stated = declared.map(|declared| match declared {
        Declared::Contained => "as the file declares".to_string(),
        Declared::Referenced => "as the space references it".to_string(),
    });
    let drawn = match overlap {
        Some(overlap) => Some(format!("by its {}", overlap.by)),
        None => (space.volume.is_ok() && element.is_drawn).then(|| "not by geometry".into()),
    };
    let grounds: Vec<String> = stated.into_iter().chain(drawn).collect();
    let title = space.title().map_or(String::new(), |title| format!(" {}", code(&title)));
    let grounds = grounds.join(if overlap.is_some() { " and " } else { ", but " });
    format!("{how} space {}{title}{}, {grounds}", page.link(space.id), storey(space))
}

fn storey(space: &Space) -> String {
    let name = space.storey.as_ref().and_then(|storey| storey.name.as_ref());
    name.map_or(String::new(), |name| format!(" on {}", code(name)))
}
