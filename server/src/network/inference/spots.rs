//! Finds ports by where they stand.

use crate::geometry::FURTHEST;
use crate::model::EntityRef;
use glam::DVec3;
use rstar::RTree;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The tree holds each position once: an exporter may leave every port at the origin, and no tree can tell those apart.
#[derive(Default)]
pub struct Spots {
    tree: RTree<[f64; 3]>,
    ports: FxHashMap<[u64; 3], BTreeSet<EntityRef>>,
    positions: FxHashMap<EntityRef, DVec3>,
}

impl Spots {
    pub fn position(&self, port: EntityRef) -> Option<DVec3> {
        self.positions.get(&port).copied()
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// With no position, takes the port out.
    pub fn set(&mut self, port: EntityRef, position: Option<DVec3>) {
        // The tree's own arithmetic must stay finite. Adding zero turns -0 into 0, so that equal positions have equal bits.
        let position =
            position.filter(|position| position.abs().max_element() < FURTHEST).map(|position| position + 0.0);
        if self.position(port) == position {
            return;
        }
        if let Some(old) = self.positions.remove(&port) {
            let ports = self.ports.entry(bits(old)).or_default();
            ports.remove(&port);
            if ports.is_empty() {
                self.ports.remove(&bits(old));
                self.tree.remove(&old.to_array());
            }
        }
        if let Some(new) = position {
            self.positions.insert(port, new);
            let ports = self.ports.entry(bits(new)).or_default();
            if ports.is_empty() {
                self.tree.insert(new.to_array());
            }
            ports.insert(port);
        }
    }

    /// In no fixed order.
    pub fn within(&self, centre: DVec3, radius: f64) -> impl Iterator<Item = EntityRef> {
        self.tree.locate_within_distance(centre.to_array(), radius * radius).flat_map(|&spot| self.ports_at(spot))
    }

    /// Up to `max_ports` ports with their distances, by distance and then by id. A tie across that limit is left out
    /// whole, since the tree's order within it depends on the history of edits.
    pub fn nearest(&self, centre: DVec3, radius: f64, max_ports: usize) -> Vec<(f64, EntityRef)> {
        let spots = self.tree.nearest_neighbor_iter_with_distance_2(centre.to_array());
        let near = spots.take_while(|(_, squared)| *squared <= radius * radius);
        let ports = near.flat_map(|(&spot, squared)| self.ports_at(spot).map(move |port| (squared.sqrt(), port)));
        let mut found: Vec<_> = ports.take(max_ports + 1).collect();
        if let Some(&(cut, _)) = found.get(max_ports) {
            found.retain(|&(distance, _)| distance < cut);
        }
        found.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        found
    }

    fn ports_at(&self, spot: [f64; 3]) -> impl Iterator<Item = EntityRef> {
        self.ports.get(&bits(spot.into())).into_iter().flatten().copied()
    }
}

fn bits(position: DVec3) -> [u64; 3] {
    position.to_array().map(f64::to_bits)
}
