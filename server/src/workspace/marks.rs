//! What a finding is known by from one export to the next.
//!
//! STEP ids change with every export, and some exporters give ports new GlobalIds each time. So a finding is known by
//! its rule, its element and, for a port, the port's position on that element. Its aspects tell it from the other findings
//! that the rule has there.

use super::Document;
use crate::model::conformance::is_global_id;
use crate::model::{EntityRef, FileId, FileTable, Model, Reader, Units};
use crate::network::{Element, Parts};
use crate::rules::{Finding, Location, Severity};
use crate::step::StepId;
use glam::DVec3;

pub struct Marks {
    code: &'static str,
    severity: Severity,
    /// Of its instance, or of the two ports of its link. Empty unless they are all valid.
    global_ids: Vec<String>,
    /// What bears each of those, by [`bearer`].
    bearers: Vec<Option<String>>,
    /// The names of its subject, one for each [`Way`].
    names: Names,
    /// The one of those, or of the group, that changes least often.
    steadiest_name: String,
    /// Sorted. There is at least one, which may be empty.
    aspects: Vec<String>,
}

/// The ways to know a finding again, the surest first.
#[derive(Clone, Copy)]
enum Way {
    OwnGlobalIds,
    /// A port by its position on its element.
    GlobalIdAndPosition,
    TagAndPosition,
    /// A port by its rank among the ports there, since the far end of a pipe moves when the pipe gets longer.
    GlobalIdAndRank,
    TagAndRank,
    /// For what is no part of the services: its class with its Tag, its Name, or the message without its figures.
    Likeness,
    /// All the elements that it stands for, since another numbering makes another of them the first.
    Group,
}

pub(super) const WAYS: usize = Way::Group as usize + 1;

type Names = [Option<String>; WAYS];

impl Marks {
    pub fn of_findings<'a>(
        document: &Document,
        file: FileId,
        findings: impl Iterator<Item = &'a Finding>,
    ) -> Vec<Marks> {
        let reader = Reader::new(document.model(file), Units::read(document.model(file)));
        findings.map(|finding| Marks::of(&reader, document.parts(), finding)).collect()
    }

    fn of(reader: &Reader, parts: &Parts, finding: &Finding) -> Marks {
        let subjects = if finding.habit.is_some() { Vec::new() } else { subjects(reader, finding) };
        let valid_id = |&id: &EntityRef| reader.model.global_id(id).filter(|own| is_global_id(own));
        let mut global_ids: Vec<String> = subjects.iter().map(valid_id).collect::<Option<_>>().unwrap_or_default();
        global_ids.sort_unstable();
        let on_elements: Vec<_> = subjects.iter().map(|&id| by_element(reader, parts, id)).collect();
        let mut names: Names = std::array::from_fn(|way| joined(on_elements.iter().map(|(names, _)| &names[way])));
        let mut steadiest_name = joined(on_elements.iter().map(|(_, steadiest)| steadiest));
        if let Some(habit) = &finding.habit {
            names[Way::GlobalIdAndPosition as usize] = Some(without_ids(habit));
            steadiest_name = Some(without_ids(habit));
        } else if names.iter().all(Option::is_none) {
            names = by_wording(reader, finding);
        }
        names[Way::OwnGlobalIds as usize] = Some(global_ids.join(" ")).filter(|ids| !ids.is_empty());
        let mut group: Vec<&str> =
            finding.group.iter().filter_map(|&id| parts.elements.get(id)?.global_id.as_deref()).collect();
        group.sort_unstable();
        names[Way::Group as usize] = Some(group.join(" ")).filter(|ids| !ids.is_empty());
        let steadiest_name = group.first().map(|first| format!("{first} ")).or(steadiest_name);
        Marks {
            code: finding.rule.code,
            severity: finding.severity,
            bearers: global_ids.iter().map(|global_id| bearer(reader.model, parts, global_id)).collect(),
            global_ids,
            steadiest_name: steadiest_name
                .unwrap_or_else(|| first_of(&names, &[Way::OwnGlobalIds, Way::Likeness]).into()),
            names,
            aspects: aspects(reader, parts, finding),
        }
    }

    /// Outlasts a new export and a longer pipe. Users' topics and alerts are keyed by it, so it must not change.
    pub fn subject_name(&self) -> &str {
        first_of(&self.names, &[Way::GlobalIdAndRank, Way::GlobalIdAndPosition, Way::TagAndRank, Way::TagAndPosition])
    }

    /// Also outlasts another order of the instances and a changed figure, and differs for each fault of one subject.
    pub fn fault_name(&self) -> String {
        format!("{}\n{}", self.steadiest_name, self.aspects.join("\n"))
    }

    /// Two findings that share one of these are the same.
    pub(super) fn keys(&self, way: usize) -> impl Iterator<Item = [&str; 3]> {
        self.names[way].iter().flat_map(|name| self.aspects.iter().map(|aspect| [self.code, name.as_str(), aspect]))
    }

    /// Whether a way can take one instance for another that looks the same.
    pub(super) fn is_by_likeness(way: usize) -> bool {
        way != Way::OwnGlobalIds as usize && way != Way::Group as usize
    }

    /// Whether another export has its instance under the same GlobalId.
    pub(super) fn is_still_in(&self, document: &Document, file: FileId) -> bool {
        let bearers = self.global_ids.iter().map(|global_id| bearer(document.model(file), document.parts(), global_id));
        !self.bearers.is_empty() && bearers.eq(self.bearers.iter().cloned())
    }

    pub(super) fn is_worse_than(&self, old: &Marks) -> bool {
        self.severity < old.severity || self.aspects.iter().any(|aspect| !old.aspects.contains(aspect))
    }
}

/// The class that has a GlobalId, and its element's names. An exporter that counts GlobalIds up gives them to others.
fn bearer(model: &Model, parts: &Parts, global_id: &str) -> Option<String> {
    let id = model.first_with_global_id(global_id)?;
    let element = parts.element_or_owner(id);
    Some(format!("{} {:?}", model.class_of(id)?.name, element.map(|element| (&element.global_id, &element.tag))))
}

fn first_of<'a>(names: &'a Names, ways: &[Way]) -> &'a str {
    ways.iter().find_map(|&way| names[way as usize].as_deref()).unwrap_or_default()
}

/// The names in their own order, if there are any and none is lacking.
fn joined<'a>(names: impl Iterator<Item = &'a Option<String>>) -> Option<String> {
    let mut names: Vec<&str> = names.map(Option::as_deref).collect::<Option<_>>()?;
    names.sort_unstable();
    (!names.is_empty()).then(|| names.join(" "))
}

/// The instance that a finding is on. A link is known by its two ports.
fn subjects(reader: &Reader, finding: &Finding) -> Vec<EntityRef> {
    let Some(id) = finding.location.entity() else { return Vec::new() };
    // A property has no GlobalId, and may be shared.
    let is_rooted = reader.model.class_of(id).is_none_or(|class| class.is_rooted());
    let id = finding.element.filter(|_| !is_rooted).unwrap_or(id);
    let link = reader.get(id).filter(|instance| instance.is("IfcRelConnectsPorts"));
    let ends =
        link.and_then(|link| link.get("RelatingPort").reference().ok().zip(link.get("RelatedPort").reference().ok()));
    ends.map_or(vec![id], |(a, b)| vec![a, b])
}

/// The names of an element or of a port on it, and the steadiest one.
fn by_element(reader: &Reader, parts: &Parts, id: EntityRef) -> (Names, Option<String>) {
    let (element, [position, rank, shared_rank]) = match (parts.owner_of(id), parts.elements.get(id)) {
        (Some(owner), _) => (owner, position_on(reader, owner, id)),
        (None, Some(element)) => (element, Default::default()),
        (None, None) => return Default::default(),
    };
    let named = |name: &Option<String>, position: &str| name.as_ref().map(|name| format!("{name} {position}"));
    let mut names = Names::default();
    names[Way::GlobalIdAndPosition as usize] = named(&element.global_id, &position);
    names[Way::TagAndPosition as usize] = named(&element.tag, &position);
    names[Way::GlobalIdAndRank as usize] = named(&element.global_id, &rank);
    names[Way::TagAndRank as usize] = named(&element.tag, &rank);
    (names, named(&element.global_id, &shared_rank).or_else(|| named(&element.tag, &shared_rank)))
}

/// A port's position on its element, its rank, and the rank that it shares with ports that only their ids tell apart.
fn position_on(reader: &Reader, element: &Element, port: EntityRef) -> [String; 3] {
    let placement =
        reader.get(element.id).and_then(|instance| reader.world_placement(&instance).ok()).unwrap_or_default();
    let millimetres = |world: DVec3| {
        let offset = world - placement.translation;
        [placement.x_axis, placement.y_axis, placement.z_axis]
            .map(|axis| (offset.dot(axis.normalize_or_zero()) * 1000.0).round() as i64)
    };
    let mut positions: Vec<_> = element
        .own_ports()
        .iter()
        .map(|own| ((own.position.ok().map(millimetres), own.direction as u8), own.id))
        .collect();
    positions.sort_unstable();
    let rank = positions.iter().position(|own| own.1 == port).unwrap_or_default();
    let position = positions.get(rank).map(|own| own.0);
    let shared_rank = positions.partition_point(|own| Some(own.0) < position);
    [format!("{position:?}"), format!("{rank} of {}", positions.len()), format!("{shared_rank} of {}", positions.len())]
}

/// For what is no part of the services, the message without its ids takes the place of the position.
fn by_wording(reader: &Reader, finding: &Finding) -> Names {
    let entity = finding.location.entity();
    let class = entity.and_then(|id| reader.model.class_of(id)).map_or("", |class| class.name);
    let words = as_first_worded(&without_ids(&finding.message));
    let instance = entity.and_then(|id| reader.get(id));
    let label = instance.and_then(|instance| instance.get("Tag").text().or_else(|| instance.get("Name").text()));
    let mut names = Names::default();
    names[Way::GlobalIdAndPosition as usize] =
        entity.and_then(|id| reader.model.global_id(id)).map(|id| format!("{id} {words}"));
    names[Way::TagAndRank as usize] = Some(format!("{class} {words}"));
    names[Way::Likeness as usize] = Some(format!("{class} {}", label.unwrap_or_else(|| without_figures(&words))));
    names
}

fn aspects(reader: &Reader, parts: &Parts, finding: &Finding) -> Vec<String> {
    let mut aspects = match &finding.habit {
        _ if !finding.aspects.is_empty() => finding.aspects.iter().map(|aspect| as_first_worded(aspect)).collect(),
        Some(habit) => vec![names_in(reader, habit)],
        None if finding.rule.is_on_text() => match attribute(reader, finding.location) {
            Some(name) => vec![name.into()],
            None => vec![plain_message(parts, finding)],
        },
        None => vec![String::new()],
    };
    aspects.sort_unstable();
    aspects.dedup();
    aspects
}

/// Fingerprints keep the words that they were first made from. A rewording of what goes into one is listed here.
fn as_first_worded(text: &str) -> String {
    const REWORDED: [[&str; 2]; 2] =
        [[" subnetworks, ", " pieces, "], ["reaches no heat source", "reaches no producer"]];
    REWORDED.iter().fold(text.into(), |text, [now, first]| text.replace(now, first))
}

/// The Names of the instances that a text mentions by their ids.
fn names_in(reader: &Reader, text: &str) -> String {
    let name = |after_hash: &str| {
        let digits = after_hash.split(|c: char| !c.is_ascii_digit()).next()?;
        reader.get(reader.model.entity(StepId::from_digits(digits.as_bytes())?))?.get("Name").text()
    };
    let mut names: Vec<String> = text.split('#').skip(1).filter_map(name).collect();
    names.sort_unstable();
    names.join("\n")
}

/// Without its ids, its figures and the name of its element.
fn plain_message(parts: &Parts, finding: &Finding) -> String {
    let element = finding.location.entity().and_then(|id| parts.elements.get(id));
    let label = element.map_or(String::new(), |element| without_ids(&element.label(FileTable::default().labels())));
    without_figures(&without_ids(&finding.message).replace(&label, ""))
}

fn attribute(reader: &Reader, location: Location) -> Option<&'static str> {
    match location {
        Location::Attribute(_, name) => Some(name),
        Location::Within(id, span) => {
            let instance = reader.get(id)?;
            let holds = |name| instance.get(name).span().is_some_and(|own| (own.start..own.end).contains(&span.start));
            instance.class()?.attributes.iter().map(|attribute| attribute.name).find(|&name| holds(name))
        }
        _ => None,
    }
}

fn without_ids(text: &str) -> String {
    text.split('#').map(|part| part.trim_start_matches(|c: char| c.is_ascii_digit())).collect()
}

/// Drops the numbers that are outside quoted names, and the plurals that follow from them.
fn without_figures(text: &str) -> String {
    let is_figure = |word: &str| {
        let bare = word.trim_matches(|c: char| !c.is_alphanumeric());
        !is_global_id(bare) && bare.replace(',', "").parse::<f64>().is_ok()
    };
    let plain = |(index, part): (usize, &str)| match index % 2 {
        0 => {
            part.split(' ').filter(|word| !is_figure(word)).map(|word| word.trim_end_matches(['s', ',', ';'])).collect()
        }
        _ => part.to_string(),
    };
    text.split('"').enumerate().map(plain).collect()
}
