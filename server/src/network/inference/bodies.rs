//! Keeps the contacts between bodies up to date. An element's contacts depend on its neighbours alone.

use super::Matching;
use super::contact::{Contact, Neighbour, Surroundings};
use super::pairing::Pairing;
use super::spots::Spots;
use crate::base::parallel;
use crate::model::EntityRef;
use crate::network::{Parts, Port, Role};
use glam::DVec3;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A body that overlaps more than this many others has no real position, and meets none of them.
const CROWD: usize = 400;
const PARALLEL_FROM: usize = 64;

type Entry = GeomWithData<Rectangle<[f64; 3]>, EntityRef>;

#[derive(Default)]
pub struct Bodies {
    tree: RTree<Entry>,
    bounds: FxHashMap<EntityRef, [DVec3; 2]>,
    contacts: FxHashMap<EntityRef, Vec<Contact>>,
    /// An element, then one that has a contact with it.
    touched_by: BTreeSet<(EntityRef, EntityRef)>,
}

impl Bodies {
    pub fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// `changed` are elements, and `spots` the places where a port has become free or stopped being so.
    /// Returns the elements whose links may differ.
    pub fn update(
        &mut self,
        parts: &Parts,
        changed: &BTreeSet<EntityRef>,
        spots: &[DVec3],
        ports: (&Pairing, &Spots),
        matching: Matching,
    ) -> BTreeSet<EntityRef> {
        let tolerance = matching.tolerance.0;
        let mut regions: Vec<[DVec3; 2]> = spots.iter().map(|&spot| [spot; 2]).collect();
        let (mut stale, mut added, is_first) = (BTreeSet::new(), Vec::new(), self.is_empty());
        for &id in changed {
            let new = parts.shapes.get(id).map(|shape| shape.reach());
            let old = match new {
                Some(bounds) => self.bounds.insert(id, bounds),
                None => self.bounds.remove(&id),
            };
            if old != new {
                if let Some(old) = old {
                    self.tree.remove(&entry(id, old));
                }
                if let Some(new) = new {
                    added.push(entry(id, new));
                }
            }
            stale.extend(old.or(new).map(|_| id));
            regions.extend(old.into_iter().chain(new));
        }
        if is_first {
            self.tree = RTree::bulk_load(added);
        } else {
            for entry in added {
                self.tree.insert(entry);
            }
            let mut seen = FxHashSet::default();
            regions.retain(|region| seen.insert(region.map(|corner| corner.to_array().map(f64::to_bits))));
            stale.extend(regions.into_iter().flat_map(|region| self.around(region, tolerance)));
        }
        let stale: Vec<EntityRef> = stale.into_iter().collect();
        let found = parallel::map(stale.len(), PARALLEL_FROM, |index| self.find(parts, stale[index], ports, matching));
        let mut relinked = BTreeSet::new();
        for (id, new) in stale.into_iter().zip(found) {
            let old = self.contacts.remove(&id).unwrap_or_default();
            for contact in &old {
                self.touched_by.remove(&(contact.other, id));
            }
            self.touched_by.extend(new.iter().map(|contact| (contact.other, id)));
            if old != new {
                relinked.extend(old.iter().chain(&new).map(|contact| contact.other).chain([id]));
            }
            if !new.is_empty() {
                self.contacts.insert(id, new);
            }
        }
        relinked
    }

    /// One contact for each element that this one meets, as seen from this one, by ascending id.
    pub fn of(&self, id: EntityRef) -> Vec<Contact> {
        let claim =
            |by: EntityRef, on: EntityRef| self.contacts.get(&by)?.iter().find(|contact| contact.other == on).copied();
        let claimants =
            self.touched_by.range((id, EntityRef::MIN)..).take_while(|pair| pair.0 == id).map(|pair| pair.1);
        let others: BTreeSet<EntityRef> =
            self.contacts.get(&id).into_iter().flatten().map(|contact| contact.other).chain(claimants).collect();
        let agreed = others.into_iter().filter_map(|other| {
            let theirs = claim(other, id).map(|contact| Contact {
                other,
                ports: [contact.ports[1], contact.ports[0]],
                ..contact
            });
            // Both must pick the same of two claims.
            let mut claims = [claim(id, other), theirs];
            claims.rotate_left(usize::from(other < id));
            claims.into_iter().flatten().max_by_key(|contact| (contact.is_spanned, contact.evidence.confidence))
        });
        agreed.collect()
    }

    fn find(
        &self,
        parts: &Parts,
        id: EntityRef,
        (pairing, free): (&Pairing, &Spots),
        matching: Matching,
    ) -> Vec<Contact> {
        let tolerance = matching.tolerance.0;
        let Some((element, shape)) = parts.elements.get(id).zip(parts.shapes.get(id)) else { return Vec::new() };
        let ports = shape.body.mouths.iter().flat_map(|mouth| free.within(mouth.centre, tolerance));
        let owners = ports.filter_map(|port| parts.ports.get(port)?.owner);
        let mut near: Vec<EntityRef> = self.around(shape.reach(), tolerance).chain(owners).take(CROWD + 1).collect();
        if near.len() > CROWD {
            return Vec::new();
        }
        near.retain(|other| matching.joins_bodies() || other.file == id.file);
        near.sort_unstable();
        near.dedup();
        let paired = element.own_ports().iter().filter_map(|port| pairing.partner(port.id)).map(|pair| pair.0);
        let declared = element.own_ports().iter().flat_map(|port| port.partners());
        let linked: Vec<EntityRef> = paired.chain(declared).filter_map(|port| parts.ports.get(port)?.owner).collect();
        let neighbour = |&other: &EntityRef| {
            Some(Neighbour {
                element: parts.elements.get(other)?,
                shape: parts.shapes.get(other).map(|shape| &**shape),
            })
        };
        let neighbours = near.iter().filter(|&&other| other != id).filter_map(neighbour).collect();
        let bare_ends = shape.ends.filter(|_| element.own_ports().is_empty());
        let is_at_an_end = |port: &Port| {
            let mut ends = bare_ends.iter().flatten();
            ends.position(|end| port.position.is_ok_and(|at| at.distance(end.centre) <= tolerance))
        };
        let is_linked_past = |port: &Port| {
            is_at_an_end(port).is_some_and(|end| only_partner(parts, port).and_then(is_at_an_end) == Some(1 - end))
        };
        let is_free = &|port: &Port| free.position(port.id).is_some() || is_linked_past(port);
        let mut contacts = Surroundings { element, shape, neighbours, tolerance, is_free }.contacts();
        contacts.retain(|contact| !linked.contains(&contact.other));
        if element.role == Role::Segment && element.own_ports().is_empty() {
            span_declared_link(parts, &mut contacts);
            contacts.retain(|own| own.is_spanned || own.ports[1].is_none_or(|port| free.position(port).is_some()));
        }
        contacts
    }

    fn around(&self, [min, max]: [DVec3; 2], tolerance: f64) -> impl Iterator<Item = EntityRef> {
        let region = AABB::from_corners((min - tolerance).to_array(), (max + tolerance).to_array());
        self.tree.locate_in_envelope_intersecting(region).map(|entry| entry.data)
    }
}

/// Some exporters link the fittings at the two ends of a pipe, and give the pipe no ports. The pipe is then that link,
/// and no second way beside it.
fn span_declared_link(parts: &Parts, contacts: &mut [Contact]) {
    let [a, b] = contacts else { return };
    let Some(first) = parts.elements.get(a.other) else { return };
    let mut links = first.own_ports().iter().filter_map(|port| {
        let partner = only_partner(parts, port).filter(|partner| partner.owner == Some(b.other))?;
        only_partner(parts, partner).map(|_| [port.id, partner.id])
    });
    let Some([own, partner]) = links.next().filter(|_| links.next().is_none()) else { return };
    if a.ports[1].is_none_or(|port| port == own) && b.ports[1].is_none_or(|port| port == partner) {
        (a.ports[1], a.is_spanned, b.ports[1], b.is_spanned) = (Some(own), true, Some(partner), true);
    }
}

fn only_partner<'a>(parts: &'a Parts, port: &Port) -> Option<&'a Port> {
    let mut partners = port.partners();
    Some(&**parts.ports.get(partners.next().filter(|_| partners.next().is_none())?)?)
}

fn entry(id: EntityRef, [min, max]: [DVec3; 2]) -> Entry {
    Entry::new(Rectangle::from_corners(min.to_array(), max.to_array()), id)
}
