//! The part of a hover that tells where in the building something is.

use super::markdown::{MAX_ITEMS, Page, code};
use crate::base::words;
use crate::geometry::Space;
use crate::grids::{Family, Line};
use crate::model::{EntityRef, Instance, Metres};
use crate::network::{Declared, Element, InSpace, Reach};
use crate::workspace::{Snapshot, locate};

pub fn describe(page: &mut Page, snapshot: &Snapshot, instance: &Instance) {
    if let Some(location) = locate(&snapshot.grid, &snapshot.parts, instance.id) {
        let storey = location.storey.map_or(String::new(), |name| format!("{}, ", code(&name)));
        let recovered = if location.is_recovered { " of the recovered grid" } else { "" };
        page.paragraph(format!("**Where:** {storey}near {}{recovered}.", code(&location.near)));
    }
    of_member(page, snapshot, instance.id);
    if instance.is("IfcSpace") {
        let space = snapshot.spaces().all.iter().find(|space| space.id == instance.id);
        if let Some(space) = space {
            of_space(page, space);
        }
    } else if let Some(element) = snapshot.parts.elements.get(instance.id).filter(|it| !it.role.is_structural()) {
        of_element(page, snapshot, element);
    }
}

fn of_member(page: &mut Page, Snapshot { grid, settings, .. }: &Snapshot, id: EntityRef) {
    let Some((index, member)) = grid.member(id) else {
        let unread =
            grid.unread.iter().find(|(own, unknown)| *own == id && !unknown.is_damage() && !grid.wings.is_empty());
        if let Some((_, unknown)) = unread {
            page.paragraph(format!("**On no grid line:** {}.", page.labels().reason(*unknown)));
        }
        return;
    };
    let describe = |(family, line, offset): (&Family, &Line, f64)| {
        let name = format!("{} line {}", if line.is_declared { "grid" } else { "recovered grid" }, code(&line.name));
        if offset.abs() <= settings.grids.tolerance(member.kind) {
            return format!("**On** {name}, with an offset of {:.0} mm", offset.abs() * 1000.0);
        }
        format!("**{:.0} mm off** {name}, towards {}", offset.abs() * 1000.0, family.side(offset))
    };
    let lines: Vec<String> = grid.lines_of(index).map(describe).collect();
    if !lines.is_empty() {
        page.paragraph(format!("By the centre of its {}:", member.footprint.by));
        page.list(lines);
    } else if !grid.wings.is_empty() {
        page.paragraph("**On no grid line.**");
    }
}

fn of_space(page: &mut Page, space: &Space) {
    let area = match space.floor_area {
        Ok(area) => format!("**{:.2} m²** of floor ({})", area.value, area.origin),
        Err(_) if space.volume.is_err() => "**An unknown floor area**".into(),
        Err(unknown) => format!("**An unknown floor area** ({})", page.labels().reason(unknown)),
    };
    let unread = space
        .volume
        .as_ref()
        .err()
        .map(|unknown| format!(" Nothing is placed in it by geometry: {}.", page.labels().reason(*unknown)));
    page.paragraph(format!("{area}{}.{}", storey(space), unread.unwrap_or_default()));
}

fn of_element(page: &mut Page, snapshot: &Snapshot, element: &Element) {
    let found = snapshot.spaces_of(element);
    let mut lines: Vec<String> = found.iter().take(MAX_ITEMS + 1).map(|found| line(page, element, found)).collect();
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
