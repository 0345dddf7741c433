//! Keeps each network's subnetworks, and looks again for the breaks of those that a change is within reach of.

use super::Derived;
use crate::analysis::breaks::{Outline, REACH, locate};
use crate::analysis::subnetwork::Subnetwork;
use crate::geometry::Extent;
use crate::model::{EntityRef, Model};
use crate::network::{Medium, NetworkId, Parts};
use crate::rules::BreakCase;
use crate::workspace::Settings;
use crate::workspace::findings::Owner;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{Envelope, RTree};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

/// With more changed subnetworks than this, every break is looked for again.
const MAX_COMPARED: usize = 64;
/// With more served subnetworks than this in reach, the exporter has left them all at one spot.
const MAX_IN_REACH: usize = 512;

#[derive(Default)]
pub struct Subnetworks {
    /// Those that something could be joined to, and those that may be cut off. Some drains are both.
    served: BTreeMap<NetworkId, Vec<Arc<Outlined>>>,
    suspect: BTreeMap<NetworkId, Vec<Arc<Outlined>>>,
    /// Since the last check: the networks that are new or gone, and the served subnetworks that came and went.
    stale: BTreeSet<NetworkId>,
    changed: Vec<Arc<Outlined>>,
    /// How many subnetworks of each medium are served, now and at the last check.
    counts: BTreeMap<Medium, usize>,
    had_source: BTreeSet<Medium>,
}

/// Each with its rank, which keeps the order of a search the same.
type ByExtent<'a> = RTree<GeomWithData<Rectangle<[f64; 3]>, (usize, &'a Arc<Outlined>)>>;

/// A model with nothing cut off never pays for an outline.
struct Outlined {
    subnetwork: Subnetwork,
    outline: OnceLock<Outline>,
}

impl Outlined {
    fn outline(&self, parts: &Parts) -> &Outline {
        self.outline.get_or_init(|| Outline::of(&self.subnetwork, parts))
    }
}

impl Subnetworks {
    pub fn add(&mut self, network: NetworkId, subnetworks: Vec<Subnetwork>) {
        for subnetwork in subnetworks {
            let own = Arc::new(Outlined { subnetwork, outline: OnceLock::new() });
            if own.subnetwork.is_served() {
                *self.counts.entry(own.subnetwork.medium).or_default() += 1;
                self.served.entry(network).or_default().push(own.clone());
                self.changed.push(own.clone());
            }
            if own.subnetwork.may_be_broken() {
                self.suspect.entry(network).or_default().push(own);
                self.stale.insert(network);
            }
        }
    }

    pub fn retire(&mut self, network: NetworkId) {
        for old in self.served.remove(&network).into_iter().flatten() {
            *self.counts.entry(old.subnetwork.medium).or_default() -= 1;
            // No break can have been found against one that was never outlined.
            if old.outline.get().is_some() {
                self.changed.push(old);
            }
        }
        if self.suspect.remove(&network).is_some() {
            self.stale.insert(network);
        }
    }

    /// The elements at which a heating or cooling circuit enters and leaves the model.
    fn open_mains(&self) -> BTreeSet<EntityRef> {
        let is_circuit = |own: &&Arc<Outlined>| own.subnetwork.medium == Medium::Heating;
        let mut unfed = self.suspect.values().flatten().filter(is_circuit);
        let circuits: Vec<_> = if self.had_source.contains(&Medium::Heating) {
            self.served.values().flatten().filter(is_circuit).collect()
        } else {
            // Of several circuits with no heat source, all but one may be broken off.
            unfed.next().filter(|_| unfed.next().is_none()).into_iter().collect()
        };
        circuits.into_iter().flat_map(|own| own.subnetwork.open_mains.iter().copied()).collect()
    }

    /// The networks whose breaks may differ.
    fn take_stale(&mut self, parts: &Parts) -> BTreeSet<NetworkId> {
        let has_source = self.counts.iter().filter(|(_, count)| **count > 0).map(|(medium, _)| *medium).collect();
        let had_source = std::mem::replace(&mut self.had_source, has_source);
        let (changed, mut stale) = (std::mem::take(&mut self.changed), std::mem::take(&mut self.stale));
        let is_near = |own: &Outlined, other: &Outlined| {
            let reach = own.outline(parts).extent.map(|extent| extent.grown(REACH.0).envelope());
            reach.zip(other.outline(parts).extent).is_some_and(|(reach, other)| reach.intersects(&other.envelope()))
        };
        let is_affected = |own: &Arc<Outlined>| {
            let medium = own.subnetwork.medium;
            had_source.contains(&medium) != self.had_source.contains(&medium)
                || changed.len() > MAX_COMPARED
                || changed.iter().any(|other| other.subnetwork.medium == medium && is_near(own, other))
        };
        if !changed.is_empty() || had_source != self.had_source {
            stale.extend(self.suspect.iter().filter(|(_, all)| all.iter().any(is_affected)).map(|(id, _)| *id));
        }
        stale
    }

    fn served_by_extent(&self, parts: &Parts, medium: Medium) -> ByExtent<'_> {
        let own = self.served.values().flatten().filter(|own| own.subnetwork.medium == medium).enumerate();
        let boxed = own.filter_map(|(rank, own)| {
            let extent: Extent = own.outline(parts).extent?;
            Some(GeomWithData::new(extent.envelope().into(), (rank, own)))
        });
        RTree::bulk_load(boxed.collect())
    }
}

impl Derived {
    pub(super) fn check_breaks(&mut self, models: &[Model], settings: &Settings) {
        let stale = self.subnetworks.take_stale(&self.parts);
        let (all, parts, mut trees) = (&self.subnetworks, &self.parts, BTreeMap::new());
        for network in stale {
            let mut findings = Vec::new();
            for own in all.suspect.get(&network).into_iter().flatten() {
                let (subnetwork, medium) = (&own.subnetwork, own.subnetwork.medium);
                let has_source = all.had_source.contains(&medium);
                let mut near = Vec::new();
                if let Some(extent) = has_source.then(|| own.outline(parts).extent).flatten() {
                    let tree = trees.entry(medium).or_insert_with(|| all.served_by_extent(parts, medium));
                    let within = tree.locate_in_envelope_intersecting(extent.grown(REACH.0).envelope());
                    near.extend(within.map(|found| found.data).take(MAX_IN_REACH + 1));
                }
                if near.len() > MAX_IN_REACH {
                    near.clear();
                }
                near.sort_unstable_by_key(|(rank, _)| *rank);
                let others = near.into_iter().filter(|(_, other)| !Arc::ptr_eq(other, own));
                let served: Vec<_> = others.map(|(_, other)| (&other.subnetwork, other.outline(parts))).collect();
                let approaches =
                    if served.is_empty() { Vec::new() } else { locate((subnetwork, own.outline(parts)), &served) };
                findings.extend(BreakCase { subnetwork, approaches: &approaches, has_source, parts }.run(&self.files));
            }
            self.findings.set(Owner::Breaks(network), findings, models, settings);
        }
        let open_mains = self.subnetworks.open_mains();
        let before = std::mem::replace(&mut self.open_mains, open_mains);
        let regraded: Vec<EntityRef> = before.symmetric_difference(&self.open_mains).copied().collect();
        self.regrade_ends(regraded);
    }
}
