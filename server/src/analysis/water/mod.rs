//! The head at each drinking-water terminal. docs/water.md gives the method.

mod demand;
mod friction;
mod heads;
mod legs;
mod loss;
pub mod overrides;
mod passages;
mod pipe;
mod result;
mod rings;
pub mod sizing;
mod sources;
mod stages;
mod tables;
mod unfed;

pub use demand::fixture_name;
pub use friction::Formula;
pub use loss::Effect;
pub use pipe::{MaterialGuess, Pipe};
pub use result::{Flowing, Passage, Source, SourceKind, Supply, Terminal, Want, Water};
pub use tables::{Tables, key};
pub use unfed::UnfedPiece;

use super::crossing::ASSUMED_METRES;
use super::subnetwork::{Standing, Subnetwork};
use super::supply::{Part, SupplyTree};
use super::{Bound, Circumstances, Gap, Status};
use crate::model::{Cause, Metres};
use crate::network::{Element, Medium, Network, Port};
use rings::Rings;
use sources::{DrinkingWater, Main};
use stages::Stages;

/// Elements of one network. A smaller one is analysed sooner than another thread wakes.
pub const PARALLEL_FROM: usize = 2000;

/// The heads, if the network has a drinking-water terminal, and what its sources do and do not reach.
pub fn analyse(network: &Network, tables: &Tables, circumstances: Circumstances) -> (Option<Water>, Vec<Subnetwork>) {
    let has_water = |element: &Element| {
        sources::is_water_terminal(element)
            || element.ports.iter().any(|port| element.medium_at(port) == Some(Medium::Water))
    };
    let has_water = (0..network.size()).any(|place| has_water(network.element(place)));
    if !has_water && source_places(network, tables).is_empty() {
        return (None, Vec::new());
    }
    let Circumstances { length_unit_is_doubtful, .. } = circumstances;
    let mut discipline =
        DrinkingWater { tables, mains: Default::default(), cut: Default::default(), length_unit_is_doubtful };
    let (mut tree, sources, unfed) = reach(network, &mut discipline, circumstances);
    let doubt = Gap::of_damage(network);
    let subnetworks = subnetworks(&tree, &discipline, if doubt.is_none() { &unfed } else { &[] });
    if !has_water {
        return (None, subnetworks);
    }
    let mut rings = Rings::default();
    if !tree.chords.is_empty() {
        let level = |source: usize, outlet: &Port| Ok(discipline.source(&tree, source, outlet).level?.value);
        rings = Rings::solve(&Stages::of(&tree, tables), &level);
        discipline.cut = std::mem::take(&mut rings.cut);
        tree = SupplyTree::grow(network, &discipline, &sources);
    }
    let stages = Stages::of(&tree, tables);
    let (mut passages, sources) = (passages::passages(&stages, &rings), discipline.sources(&tree));
    let unit = circumstances.metres_are_assumed.then_some(ASSUMED_METRES);
    let shut = rings
        .legs
        .values()
        .find(|flowing| flowing.leg.passes == [false; 2])
        .and_then(|flowing| flowing.leg.effect.origin.assumption());
    let mut water = Water {
        terminals: heads::terminals(&sources, &stages, &mut passages, doubt),
        sources,
        passages,
        unfed,
        doubt: doubt.map(|gap| gap.reason),
        closers: rings.closers,
        wants: Vec::new(),
        premises: [unit, tables.demand_assumption(), shut].into_iter().flatten().collect(),
    };
    water.wants = wants(&water);
    add_unreached(&mut water, tables, doubt);
    keep_worst_inlets(&mut water);
    ((!water.terminals.is_empty()).then_some(water), subnetworks)
}

/// The tanks, and the elements at which the settings have a main arrive, by ascending id.
fn source_places(network: &Network, tables: &Tables) -> Vec<usize> {
    let mut places: Vec<usize> =
        if tables.elements.is_empty() { network.equipment().collect() } else { (0..network.size()).collect() };
    places.retain(|&place| tables.is_source(network.element(place)));
    places.sort_by_key(|&place| network.element(place).id);
    places
}

fn subnetworks(tree: &SupplyTree, discipline: &DrinkingWater, unfed: &[UnfedPiece]) -> Vec<Subnetwork> {
    let mut all = Vec::new();
    for (root, visit) in tree.visits.iter().enumerate().filter(|(_, visit)| visit.feed.is_none()) {
        if discipline.mains.get(&visit.element.id).is_none_or(|main| main.pressure.is_some()) {
            let conduits = tree.visits[root..visit.end].iter().filter(|visit| visit.part != Part::Consumer);
            all.push(Subnetwork {
                source: Some(visit.element.clone()),
                runs: vec![conduits.map(|visit| visit.element.id).collect()],
                ..Subnetwork::new(Medium::Water, Standing::Fed)
            });
        }
    }
    // A fixture with no ports is in no network, and `missing-ports` says so.
    for piece in unfed.iter().filter(|piece| !piece.terminals[0].ports.is_empty()) {
        all.push(Subnetwork {
            runs: vec![piece.conduits.clone()],
            terminals: piece.terminals.clone(),
            reversed: piece.reversed.clone(),
            ..Subnetwork::new(Medium::Water, Standing::CutOff)
        });
    }
    all
}

/// The tree from the tanks and the mains, its sources, and the pieces that no real source reaches. In a model with no
/// source, the tree also grows from where each such piece's supply would arrive.
fn reach<'a>(
    network: &Network<'a>,
    discipline: &mut DrinkingWater,
    circumstances: Circumstances,
) -> (SupplyTree<'a>, Vec<usize>, Vec<UnfedPiece>) {
    let tables = discipline.tables;
    let mut sources = source_places(network, tables);
    for element in sources.iter().map(|&place| network.element(place)).filter(|element| !element.is_open_tank()) {
        discipline.mains.insert(
            element.id,
            Main { pressure: tables.declared(element).and_then(|declared| declared.supply), is_guessed: false },
        );
    }
    let mut tree = SupplyTree::grow(network, discipline, &sources);
    let (mut unfed, mut inlets) = unfed::pieces(network, discipline, &tree);
    // Beside a tank, a piece that it does not reach is cut off, and a main there would hide that.
    inlets.retain(|inlet| if inlet.only_fills { tables.supply.is_some() } else { !circumstances.has_water_source });
    if !inlets.is_empty() {
        for inlet in inlets {
            discipline.mains.insert(
                network.element(inlet.place).id,
                Main { pressure: tables.supply, is_guessed: inlet.is_guessed || tables.supply.is_some() },
            );
            sources.push(inlet.place);
        }
        tree = SupplyTree::grow(network, discipline, &sources);
        if tables.supply.is_some() {
            unfed = unfed::pieces(network, discipline, &tree).0;
        }
    }
    (tree, sources, unfed)
}

fn wants(water: &Water) -> Vec<Want> {
    let want = |terminal: &Terminal| {
        let (head, source) = (water.supply_needed(terminal)?, terminal.supply.as_ref()?.source.clone());
        let bound = terminal.head_bound().opposite();
        Some(Want { terminal: terminal.element.clone(), source, head, bound, gap: terminal.gap })
    };
    let mut wants: Vec<Want> = water.terminals.iter().filter_map(want).collect();
    wants.sort_by(|a, b| a.source.element.id.cmp(&b.source.element.id).then(b.head.0.total_cmp(&a.head.0)));
    wants.dedup_by(|other, kept| {
        let is_same = other.source.element.id == kept.source.element.id;
        kept.gap = kept.gap.or(other.gap.filter(|_| is_same));
        if is_same && other.bound != Bound::Exact && other.bound != Bound::AtMost {
            kept.bound = kept.bound.plus(Bound::AtLeast);
        }
        is_same
    });
    wants
}

fn add_unreached(water: &mut Water, tables: &Tables, doubt: Option<Gap>) {
    let supposed: rustc_hash::FxHashSet<_> = water
        .terminals
        .iter()
        .filter(|terminal| terminal.real_supply().is_none())
        .map(|terminal| terminal.element.id)
        .collect();
    for element in
        water.unfed.iter().flat_map(|piece| &piece.terminals).filter(|element| !supposed.contains(&element.id))
    {
        let cause = if element.ports.is_empty() {
            Cause::Lacks("ports")
        } else {
            Cause::Other("has an inlet that no source reaches")
        };
        let (gap, need) = (doubt.or(Some(Gap::own(element.id, cause))), tables.need(element, None));
        let element = element.clone();
        water.terminals.push(Terminal {
            element,
            status: Status::Unknown,
            head: None,
            required: need.required,
            weight: need.load,
            gap,
            supply: None,
        });
    }
}

/// One row for each terminal: the worst verdict, and the lowest head that is known.
fn keep_worst_inlets(Water { terminals, passages, .. }: &mut Water) {
    let rank = |head: Option<Metres>| head.map_or(i64::MAX, |head| (head.0 * 1e9) as i64);
    let supposed = |terminal: &Terminal| {
        terminal.supply.as_ref().filter(|_| terminal.head.is_none()).and_then(|supply| passages[supply.last].head)
    };
    terminals.sort_by_cached_key(|terminal| (terminal.element.id, rank(terminal.head), rank(supposed(terminal))));
    terminals.dedup_by(|other, kept| {
        let same = other.element.id == kept.element.id;
        if same && other.status < kept.status {
            (kept.status, kept.gap) = (other.status, other.gap);
        }
        same
    });
}
