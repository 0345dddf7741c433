//! Tells which findings of a new export the export before it had too.
//!
//! STEP ids change with every export, and some exporters give ports new GlobalIds each time. So a finding is known by
//! its rule, its element and, for a port, the port's place on that element.

use super::{Document, Shown};
use crate::model::{Model, Reader, Units};
use crate::network::{Element, Parts};
use crate::rules::{Finding, Severity};
use crate::step::EntityId;
use glam::DVec3;
use std::collections::HashMap;

/// The marks of each finding of an older export.
pub struct Baseline(Vec<Marks>);

struct Marks {
    code: &'static str,
    severity: Severity,
    /// The ways to know it again, the surest first.
    names: [Option<String>; WAYS],
}

const WAYS: usize = 4;

impl Baseline {
    pub fn of(document: &Document, findings: &[Shown]) -> Baseline {
        let reader = Reader::new(document.model(), Units::read(document.model()));
        Baseline(findings.iter().map(|shown| marks(&reader, document.parts(), &shown.finding)).collect())
    }

    /// One name for each finding that outlasts a new export: by rank on its element, so also when a pipe gets longer.
    pub fn names<'a>(document: &Document, findings: impl Iterator<Item = &'a Finding>) -> Vec<String> {
        let reader = Reader::new(document.model(), Units::read(document.model()));
        let name = |finding| {
            let [by_place, by_tag_and_place, by_rank, by_tag] = marks(&reader, document.parts(), finding).names;
            by_rank.or(by_place).or(by_tag).or(by_tag_and_place).unwrap_or_default()
        };
        findings.map(name).collect()
    }

    /// Keeps only the findings that are new or have become more severe. Returns how many old ones are gone.
    pub fn retain_new(&self, document: &Document, findings: &mut Vec<Shown>) -> usize {
        let Baseline(new) = Baseline::of(document, findings);
        let (mut is_gone, mut earlier) = (vec![true; self.0.len()], vec![None; new.len()]);
        for way in 0..WAYS {
            let mut waiting: HashMap<_, Vec<usize>> = HashMap::new();
            for (place, old) in
                self.0.iter().enumerate().rev().filter(|(place, old)| is_gone[*place] && old.names[way].is_some())
            {
                waiting.entry((old.code, &old.names[way])).or_default().push(place);
            }
            for (marks, earlier) in new.iter().zip(&mut earlier).filter(|(_, earlier)| earlier.is_none()) {
                if let Some(place) = waiting.get_mut(&(marks.code, &marks.names[way])).and_then(Vec::pop) {
                    (is_gone[place], *earlier) = (false, Some(self.0[place].severity));
                }
            }
        }
        let mut earlier = earlier.into_iter();
        findings.retain(|shown| earlier.next().flatten().is_none_or(|before| shown.finding.severity < before));
        is_gone.into_iter().filter(|&gone| gone).count()
    }
}

fn marks(reader: &Reader, parts: &Parts, finding: &Finding) -> Marks {
    let only = |name: String| [Some(name), None, None, None];
    let entity = finding.place.entity().map(|id| reader.model.own(id));
    // A link is known by its two ports, whichever it names first.
    let link = entity.and_then(|id| reader.get(id)).filter(|instance| instance.is("IfcRelConnectsPorts"));
    let ends =
        link.and_then(|link| link.get("RelatingPort").reference().ok().zip(link.get("RelatedPort").reference().ok()));
    let names = match (&finding.habit, entity, ends) {
        (Some(habit), ..) => only(without_ids(habit)),
        (_, _, Some((a, b))) => {
            let [a, b] = [a, b].map(|port| names(reader, parts, port));
            std::array::from_fn(|way| {
                a[way].as_ref().zip(b[way].as_ref()).map(|(a, b)| format!("{} {}", a.min(b), a.max(b)))
            })
        }
        (_, Some(id), _) => names(reader, parts, id),
        _ => Default::default(),
    };
    let names = if names.iter().any(Option::is_some) { names } else { by_wording(reader.model, finding) };
    Marks { code: finding.rule.code, severity: finding.severity, names }
}

/// By GlobalId and by Tag: a port first with its position on its element, then with its rank among the ports there,
/// since the far end of a pipe moves when the pipe gets longer.
fn names(reader: &Reader, parts: &Parts, id: EntityId) -> [Option<String>; WAYS] {
    let (element, places) = match (parts.owner_of(id), parts.elements.get(id)) {
        (Some(owner), _) => (owner, place_on(reader, owner, id)),
        (None, Some(element)) => (element, Default::default()),
        (None, None) => return Default::default(),
    };
    let named = |name: &Option<String>, place: &str| name.as_ref().map(|name| format!("{name} {place}"));
    [
        named(&element.global_id, &places[0]),
        named(&element.tag, &places[0]),
        named(&element.global_id, &places[1]),
        named(&element.tag, &places[1]),
    ]
}

fn place_on(reader: &Reader, element: &Element, port: EntityId) -> [String; 2] {
    let placement =
        reader.get(element.id).and_then(|instance| reader.world_placement(&instance).ok()).unwrap_or_default();
    let millimetres = |world: DVec3| {
        let offset = world - placement.translation;
        [placement.x_axis, placement.y_axis, placement.z_axis]
            .map(|axis| (offset.dot(axis.normalize_or_zero()) * 1000.0).round() as i64)
    };
    let mut places: Vec<_> = element
        .own_ports()
        .iter()
        .map(|own| (own.position.ok().map(millimetres), own.direction as u8, own.id))
        .collect();
    places.sort_unstable();
    let rank = places.iter().position(|place| place.2 == port).unwrap_or_default();
    [format!("{:?}", places.get(rank).map(|place| (place.0, place.1))), format!("{rank} of {}", places.len())]
}

/// For what is no part of the services: its GlobalId if it has one, and what is said of it, without the ids.
fn by_wording(model: &Model, finding: &Finding) -> [Option<String>; WAYS] {
    let entity = finding.place.entity();
    let class = entity.and_then(|id| model.class_of(id));
    let words = without_ids(&finding.message);
    let global_id = entity.and_then(|id| model.global_id(id));
    [
        global_id.map(|id| format!("{id} {words}")),
        None,
        None,
        Some(format!("{} {words}", class.map_or("", |class| class.name))),
    ]
}

fn without_ids(text: &str) -> String {
    text.split('#').map(|part| part.trim_start_matches(|c: char| c.is_ascii_digit())).collect()
}
