//! Grows the supply tree from the tanks and the mains, and sorts out what it does not reach.

use super::sources::{DrinkingWater, Main};
use super::tables::WaterTables;
use super::unsupplied;
use crate::analysis::subnetwork::{Standing, Subnetwork};
use crate::analysis::supply::{Part, SupplyTree};
use crate::analysis::{Circumstances, UnsuppliedTerminals};
use crate::network::{Medium, Network};

pub struct Supply<'a> {
    /// In a model with no source, it also grows from where the supply of each subnetwork would arrive.
    pub tree: SupplyTree<'a>,
    /// The nodes that it grows from.
    pub roots: Vec<usize>,
    pub unsupplied: Vec<UnsuppliedTerminals>,
}

/// The nodes of the tanks, and of the elements at which the settings have a main arrive, by ascending id.
pub fn declared_sources(network: &Network, tables: &WaterTables) -> Vec<usize> {
    let mut nodes: Vec<usize> =
        if tables.elements.is_empty() { network.equipment().collect() } else { (0..network.size()).collect() };
    nodes.retain(|&node| tables.is_source(network.element(node)));
    nodes.sort_by_key(|&node| network.element(node).id);
    nodes
}

impl<'a> Supply<'a> {
    /// It notes the mains in `water`.
    pub fn grow(
        network: &Network<'a>,
        mut roots: Vec<usize>,
        water: &mut DrinkingWater,
        circumstances: Circumstances,
    ) -> Self {
        let tables = water.tables;
        for element in roots.iter().map(|&node| network.element(node)).filter(|element| !element.is_open_tank()) {
            let pressure = tables.declared(element).and_then(|declared| declared.supply);
            water.mains.insert(element.id, Main { pressure, is_guessed: false });
        }
        let mut tree = SupplyTree::grow(network, water, &roots);
        let (mut unsupplied, mut inlets) = unsupplied::find(network, water, &tree);
        // Beside a tank, a subnetwork that it does not reach is cut off, and a main there would hide that.
        inlets.retain(|inlet| if inlet.only_fills { tables.supply.is_some() } else { !circumstances.has_water_source });
        if !inlets.is_empty() {
            for inlet in inlets {
                let is_guessed = inlet.is_guessed || tables.supply.is_some();
                water.mains.insert(network.element(inlet.node).id, Main { pressure: tables.supply, is_guessed });
                roots.push(inlet.node);
            }
            tree = SupplyTree::grow(network, water, &roots);
            if tables.supply.is_some() {
                unsupplied = unsupplied::find(network, water, &tree).0;
            }
        }
        Supply { tree, roots, unsupplied }
    }

    /// In a damaged network, nothing is known to be cut off.
    pub fn subnetworks(&self, water: &DrinkingWater, is_damaged: bool) -> Vec<Subnetwork> {
        let mut all = Vec::new();
        for (root, visit) in self.tree.roots() {
            if water.mains.get(&visit.element.id).is_none_or(|main| main.pressure.is_some()) {
                let conduits = self.tree.subtree(root).iter().filter(|visit| visit.part != Part::Consumer);
                all.push(Subnetwork {
                    source: Some(visit.element.clone()),
                    runs: vec![conduits.map(|visit| visit.element.id).collect()],
                    ..Subnetwork::new(Medium::Water, Standing::Fed)
                });
            }
        }
        // A fixture with no ports is in no network, and `missing-ports` says so.
        for group in self.unsupplied.iter().filter(|group| !is_damaged && !group.terminals[0].ports.is_empty()) {
            all.push(Subnetwork {
                runs: vec![group.conduits.clone()],
                terminals: group.terminals.clone(),
                reversed: group.reversed.clone(),
                ..Subnetwork::new(Medium::Water, Standing::CutOff)
            });
        }
        all
    }
}
