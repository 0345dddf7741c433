//! Pairs the open ports that meet, one to one.
//!
//! Nearest first is not enough: where a sensor of no length sits between two ducts, four ports coincide, and joining
//! the ducts would leave the sensor out. So each cluster of ports gets the pairing that is worth most as a whole.

use super::Matching;
use super::fit::Side;
use super::spots::Spots;
use crate::model::EntityRef;
use crate::network::{Confidence, Evidence, Parts};
use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

/// A port with more than this many around it has no real position, and meets none of them.
const CROWD: usize = 24;
/// A cluster with more candidate pairs than this is paired best first, since a full search would take too long.
const MAX_SEARCHED: usize = 16;

#[derive(Default)]
pub struct Pairing {
    /// The ports that have an owner and no declared link.
    undeclared: Spots,
    pairs: FxHashMap<EntityRef, (EntityRef, Evidence)>,
    /// The pairs that the settings state, from both ends. Their ports are in no other.
    stated: FxHashMap<EntityRef, (EntityRef, Evidence)>,
}

#[derive(Clone, Copy)]
struct Candidate {
    ports: [EntityRef; 2],
    owners: [EntityRef; 2],
    worth: f64,
    evidence: Evidence,
}

impl Pairing {
    pub fn partner(&self, port: EntityRef) -> Option<(EntityRef, Evidence)> {
        self.stated.get(&port).or_else(|| self.pairs.get(&port)).copied()
    }

    /// Returns the ports whose stated partner differs, which the next update must be given.
    pub fn state(&mut self, parts: &Parts, links: &[[EntityRef; 2]]) -> Vec<EntityRef> {
        let position = |port| parts.ports.get(port)?.position.ok();
        let ends = links.iter().flat_map(|&[a, b]| {
            let gap = position(a).zip(position(b)).map_or(0.0, |(a, b)| a.distance(b));
            let evidence = Evidence { is_stated: true, ..Evidence::certain(gap) };
            [(a, (b, evidence)), (b, (a, evidence))]
        });
        let old = std::mem::replace(&mut self.stated, ends.collect());
        old.keys().chain(self.stated.keys()).copied().filter(|port| old.get(port) != self.stated.get(port)).collect()
    }

    /// Pairs anew around ports that have changed, or whose owners have. Returns the ports whose pairing differs.
    pub fn update(
        &mut self,
        parts: &Parts,
        changed: impl Iterator<Item = EntityRef>,
        matching: Matching,
    ) -> Vec<EntityRef> {
        let (mut seeds, mut moved, is_first) = (Vec::new(), Vec::new(), self.undeclared.is_empty());
        for id in changed {
            let new = side(parts, id)
                .and_then(|side| side.port)
                .filter(|port| port.is_undeclared() && !self.stated.contains_key(&id))
                .and_then(|port| port.position.ok());
            let old = self.undeclared.position(id);
            self.undeclared.set(id, new);
            if old.or(new).is_some() {
                seeds.push(id);
                moved.extend([old, self.undeclared.position(id)].into_iter().flatten());
            }
        }
        let mut seen = FxHashSet::default();
        moved.retain(|position| seen.insert(position.to_array().map(f64::to_bits)));
        // Twice as far, since a port that becomes crowded changes the choices of its neighbours.
        let mut seeds: FxHashSet<EntityRef> = seeds.into_iter().collect();
        if !is_first {
            seeds.extend(moved.iter().flat_map(|&position| self.undeclared.within(position, 2.0 * matching.reach())));
        }
        let (mut visited, mut differing) = (FxHashSet::default(), Vec::new());
        for seed in seeds {
            let (members, candidates) = self.cluster(parts, seed, matching, &mut visited);
            let chosen = choose(candidates);
            let ends = chosen
                .iter()
                .flat_map(|&Candidate { ports: [a, b], evidence, .. }| [(a, (b, evidence)), (b, (a, evidence))]);
            let pairs: FxHashMap<_, _> = ends.collect();
            for member in members {
                let new = pairs.get(&member).copied();
                let old = match new {
                    Some(pair) => self.pairs.insert(member, pair),
                    None => self.pairs.remove(&member),
                };
                if old != new {
                    differing.push(member);
                }
            }
        }
        differing
    }

    /// The ports that candidate pairs connect to `seed`, and those pairs.
    fn cluster(
        &self,
        parts: &Parts,
        seed: EntityRef,
        matching: Matching,
        visited: &mut FxHashSet<EntityRef>,
    ) -> (Vec<EntityRef>, Vec<Candidate>) {
        let (mut members, mut candidates, mut next) =
            (Vec::from_iter(visited.insert(seed).then_some(seed)), Vec::new(), 0);
        while let Some(&port) = members.get(next) {
            next += 1;
            for other in self.around(port, matching.reach()).into_iter().flatten() {
                let ports = [port.min(other), port.max(other)];
                let Some(sides) = side(parts, ports[0]).zip(side(parts, ports[1])).map(<[Side; 2]>::from) else {
                    continue;
                };
                let Some((worth, evidence)) =
                    matching.rate(sides).filter(|_| self.around(other, matching.reach()).is_some())
                else {
                    continue;
                };
                if visited.insert(other) {
                    members.push(other);
                }
                let mut owners = sides.map(|side| side.element.id);
                owners.sort_unstable();
                if port < other {
                    candidates.push(Candidate { ports, owners, worth, evidence });
                }
            }
        }
        (members, candidates)
    }

    /// `None` for a port that is in a crowd, or is not to be paired.
    fn around(&self, port: EntityRef, tolerance: f64) -> Option<Vec<EntityRef>> {
        let position: DVec3 = self.undeclared.position(port)?;
        Some(self.undeclared.within(position, tolerance).take(CROWD + 1).collect::<Vec<_>>())
            .filter(|near| near.len() <= CROWD)
    }
}

pub fn side(parts: &Parts, port: EntityRef) -> Option<Side<'_>> {
    let element = parts.owner_of(port).filter(|owner| owner.class.is_some())?;
    Some(Side { element, port: Some(parts.ports.get(port)?) })
}

fn choose(mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    candidates.sort_by(|a, b| b.worth.total_cmp(&a.worth).then(a.ports.cmp(&b.ports)));
    if candidates.len() > MAX_SEARCHED {
        let mut taken = FxHashSet::default();
        candidates.retain(|Candidate { ports, .. }| {
            !ports.iter().any(|port| taken.contains(port)) && ports.iter().all(|&port| taken.insert(port))
        });
        return candidates
            .into_iter()
            .map(|chosen| doubted(chosen, Confidence::Low, "many open ports stand close together"))
            .collect();
    }
    let (worth, chosen) = best(&candidates, &mut Vec::new());
    let has_rival = |pair: &Candidate| {
        let others: Vec<Candidate> = candidates.iter().filter(|other| other.owners != pair.owners).copied().collect();
        best(&others, &mut Vec::new()).0 > worth - 0.01 * pair.worth
    };
    let graded = |pair: Candidate| {
        if has_rival(&pair) { doubted(pair, Confidence::Low, "another open port fits as well") } else { pair }
    };
    chosen.into_iter().map(graded).collect()
}

/// The most that can be added to `chosen` from `rest`, and the whole pairing that gives it.
fn best(rest: &[Candidate], chosen: &mut Vec<Candidate>) -> (f64, Vec<Candidate>) {
    let Some((first, rest)) = rest.split_first() else { return (0.0, chosen.clone()) };
    let without = best(rest, chosen);
    if chosen.iter().any(|other| other.ports.iter().any(|port| first.ports.contains(port))) {
        return without;
    }
    // A mixer does join its basin twice at one spot, but two sensors in a row must not close a ring with each other.
    let worth = if chosen.iter().any(|other| other.owners == first.owners) { first.worth / 2.0 } else { first.worth };
    chosen.push(*first);
    let with = best(rest, chosen);
    chosen.pop();
    if with.0 + worth >= without.0 { (with.0 + worth, with.1) } else { without }
}

fn doubted(pair: Candidate, ceiling: Confidence, reservation: &'static str) -> Candidate {
    Candidate { evidence: pair.evidence.doubted(ceiling, reservation), ..pair }
}
