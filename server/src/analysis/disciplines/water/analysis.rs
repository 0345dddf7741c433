//! The stages of the analysis of one network, in their order.

use super::loads::TreeLoads;
use super::sources::{DrinkingWater, is_water_terminal};
use super::supply::{Supply, declared_sources};
use super::tables::{INPUTS, WaterTables};
use super::{heads, steps, terminals};
use crate::analysis::hydraulics::Rings;
use crate::analysis::supply::SupplyTree;
use crate::analysis::{Analysis, Circumstances, MissingInput, NetworkResult};
use crate::model::Assumption;
use crate::network::{Element, Medium, Network};

pub fn analyse(network: &Network, tables: &WaterTables, circumstances: Circumstances) -> Analysis {
    let has_water = (0..network.size()).any(|node| takes_water(network.element(node)));
    let roots = declared_sources(network, tables);
    if !has_water && roots.is_empty() {
        return Analysis::default();
    }
    let Circumstances { length_unit_is_doubtful, .. } = circumstances;
    let mut water =
        DrinkingWater { tables, mains: Default::default(), cut: Default::default(), length_unit_is_doubtful };
    let (supply, damage) = (Supply::grow(network, roots, &mut water, circumstances), MissingInput::of_damage(network));
    let subnetworks = supply.subnetworks(&water, damage.is_some());
    if !has_water {
        return Analysis { result: None, subnetworks };
    }
    let (Supply { mut tree, roots, unsupplied }, mut rings) = (supply, Rings::default());
    if !tree.chords.is_empty() {
        rings = Rings::solve(&tree, &tables.hydraulics, &TreeLoads::of(&tree, &water));
        water.cut = std::mem::take(&mut rings.cut);
        tree = SupplyTree::grow(network, &water, &roots);
    }
    let loads = TreeLoads::of(&tree, &water);
    let links = steps::links(&loads);
    let outlets = links.iter().map(|link| link.feed).filter(|feed| tree.parent(feed.parent).is_none());
    let shut = rings.legs.values().find(|own| own.leg.passes == [false; 2]);
    let premises = [
        circumstances.metres_are_assumed.then_some(Assumption::Metres),
        tables.demand_assumption(),
        shut.and_then(|shut| shut.leg.law.origin.assumption()),
    ];
    let mut result = NetworkResult {
        steps: steps::steps(&links, &loads, &rings),
        sources: outlets.map(|feed| water.source(&tree, feed.parent, feed.outlet)).collect(),
        closing_links: rings.closing_links,
        unsupplied,
        premises: premises.into_iter().flatten().collect(),
        damage: damage.map(|damage| damage.reason),
        ..NetworkResult::new(&INPUTS)
    };
    heads::add_up(&mut result.steps, &result.sources);
    terminals::judge(&mut result, &links, &loads, damage);
    Analysis { result: (!result.terminals.is_empty()).then_some(result), subnetworks }
}

fn takes_water(element: &Element) -> bool {
    is_water_terminal(element) || element.ports.iter().any(|port| element.medium_at(port) == Some(Medium::Water))
}
