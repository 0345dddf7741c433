//! What an element is or carries by what it is joined to, where its own class and systems leave that open.

use super::pattern::Name;
use super::{ActsAs, Classifier, Conduit, Direction, Element, Medium, Parts, Port, Role, Side};
use crate::model::EntityRef;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Joined {
    /// Only where it differs from what the element says of itself.
    pub medium: Option<Medium>,
    /// Of a packaged unit on a circuit: whether the supply side leaves it, or enters it.
    pub feeds_supply: Option<bool>,
}

/// The elements for which it differs from what they have. `changed` holds the neighbours of each changed element too.
pub fn update(
    parts: &Parts,
    classifier: &Classifier,
    changed: impl Iterator<Item = EntityRef>,
) -> Vec<(Arc<Element>, Joined)> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    let mut note = |element: &Arc<Element>, joined: Joined| {
        if element.joined != joined {
            found.push((element.clone(), joined));
        }
    };
    for element in changed.filter_map(|id| parts.elements.get(id)) {
        if !is_in_doubt(element) {
            note(element, Joined { medium: None, feeds_supply: feeds_supply(parts, element) });
        } else if seen.insert(element.id) {
            let run = Run::around(parts, element, &mut seen);
            let of_unstated = run.medium_of_unstated(classifier);
            for member in &run.members {
                note(
                    member,
                    Joined { medium: run.overruling(member).or(if_unstated(member, of_unstated)), feeds_supply: None },
                );
            }
        }
    }
    found
}

/// Joined elements whose medium is not certain, and the media that are certain at their ends.
struct Run<'a> {
    members: Vec<&'a Arc<Element>>,
    met: BTreeSet<Medium>,
}

impl<'a> Run<'a> {
    fn around(parts: &'a Parts, start: &'a Arc<Element>, seen: &mut FxHashSet<EntityRef>) -> Run<'a> {
        let (mut run, mut next) = (Run { members: vec![start], met: BTreeSet::new() }, 0);
        while let Some(&element) = run.members.get(next) {
            next += 1;
            for (port, other, _) in element.ports.iter().flat_map(|port| parts.across(port)) {
                if !is_in_doubt(other) {
                    run.met.extend(shown_at(other, port).filter(|&medium| can_carry(element, medium)));
                } else if seen.insert(other.id) {
                    run.members.push(other);
                }
            }
        }
        run
    }

    /// The other meaning of an ambiguous name, where the run meets that and not the usual one.
    fn overruling(&self, member: &Element) -> Option<Medium> {
        let (usual, other) = member.contents.medium.zip(member.contents.alternative)?;
        (self.met.contains(&other) && !self.met.contains(&usual)).then_some(other)
    }

    /// For the members that say nothing: what all else agrees on, or with nothing else, what the segments are named.
    fn medium_of_unstated(&self, classifier: &Classifier) -> Option<Medium> {
        self.members.iter().find(|member| member.contents.medium.is_none())?;
        let of_members = self.members.iter().filter_map(|member| self.overruling(member).or(member.contents.medium));
        let mut media: BTreeSet<Medium> = self.met.iter().copied().chain(of_members).collect();
        if media.is_empty() {
            let segments = self.members.iter().filter(|member| member.role == Role::Segment);
            // Revit ends each name with the element's id, and without it a run has few names.
            let names: BTreeSet<&str> = segments
                .filter_map(|segment| Some(segment.name.as_deref()?.trim_end_matches(|c: char| c.is_ascii_digit())))
                .collect();
            media.extend(names.into_iter().filter_map(|name| classifier.of_names(&[Name::new(name)]).medium));
        }
        media.first().copied().filter(|_| media.len() == 1)
    }
}

fn if_unstated(member: &Element, medium: Option<Medium>) -> Option<Medium> {
    medium.filter(|&medium| member.contents.medium.is_none() && can_carry(member, medium))
}

/// A part of a run that neither its class, its systems nor any of its ports give a certain medium.
fn is_in_doubt(element: &Element) -> bool {
    element.role.conducts()
        && element.contents.certain_medium().is_none()
        && element.ports.iter().all(|port| port.contents.certain_medium().is_none())
        && !element.is_fixture()
        // A proxy or an unclassed device may stand between two services, as equipment does.
        && (!matches!(element.role, Role::Proxy | Role::Other) || element.ports.len() <= 2)
}

/// What an element shows of the run that reaches it at this port.
fn shown_at(element: &Element, port: &Port) -> Option<Medium> {
    let takes_water = element.is_fixture() && port.direction == Direction::Sink;
    let gives_heat = element.acts_as(ActsAs::HeatSource);
    element.stated_medium_at(port).or(takes_water.then_some(Medium::Water)).or(gives_heat.then_some(Medium::Heating))
}

fn can_carry(element: &Element, medium: Medium) -> bool {
    match Conduit::of_class(element.kind) {
        Some(conduit) => conduit.can_carry(medium),
        // Of a pump or a valve, only the cable carries electricity.
        None => medium != Medium::Electricity || element.is_ductwork(),
    }
}

/// By the side of a circuit that each of its directed ports is on. `None` if they do not say, or contradict each other.
fn feeds_supply(parts: &Parts, element: &Element) -> Option<bool> {
    if !matches!(element.kind, "IfcUnitaryEquipment" | "IfcEnergyConversionDevice") {
        return None;
    }
    let mut votes = element.first_ports().filter_map(|port| {
        let beyond = parts.across(port).next().map(|(_, other, _)| other.contents);
        let is_circuit =
            |own: &super::Contents| own.may_be(Medium::Heating) && own.side.is_some_and(|side| side != Side::Both);
        let side = [Some(port.contents), beyond].into_iter().flatten().find(is_circuit)?.side?;
        match port.direction {
            Direction::Source => Some(side == Side::Supply),
            Direction::Sink => Some(side == Side::Return),
            Direction::Both | Direction::Undefined => None,
        }
    });
    votes.next().filter(|&first| votes.all(|vote| vote == first))
}
