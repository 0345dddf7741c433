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

pub use friction::Formula;
pub use loss::{Effect, UNSET_REDUCER};
pub use pipe::Pipe;
pub use result::{Flowing, Passage, Source, SourceKind, Terminal, Want, Water};
pub use sources::is_tank;
pub use tables::{Tables, key};
pub use unfed::UnfedPiece;

use super::crossing::ASSUMED_METRES;
use super::supply::SupplyTree;
use super::{Circumstances, Gap, Status};
use crate::model::{Cause, Metres};
use crate::network::{Element, Medium, Network, Port};
use rings::Rings;
use sources::{DrinkingWater, Main};
use stages::Stages;

/// Elements of one network. A smaller one is analysed sooner than another thread wakes.
pub const PARALLEL_FROM: usize = 2000;

/// `None` if the network has no drinking-water terminal.
pub fn analyse(network: &Network, tables: &Tables, circumstances: Circumstances) -> Option<Water> {
    let has_water = |element: &Element| {
        sources::is_water_fixture(element)
            || element.ports.iter().any(|port| element.medium_at(port) == Some(Medium::Water))
    };
    (0..network.size()).find(|&place| has_water(network.element(place)))?;
    let mut discipline = DrinkingWater { tables, mains: Default::default(), cut: Default::default() };
    let (mut tree, sources, unfed) = reach(network, &mut discipline, circumstances);
    let mut rings = Rings::default();
    if !tree.chords.is_empty() {
        let level = |source: usize, outlet: &Port| Ok(discipline.source(&tree, source, outlet).level?.value);
        rings = Rings::solve(&Stages::of(&tree, tables), &level);
        discipline.cut = std::mem::take(&mut rings.cut);
        tree = SupplyTree::grow(network, &discipline, &sources);
    }
    let doubt = Gap::of_damage(network);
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
    (!water.terminals.is_empty()).then_some(water)
}

/// The tree from the tanks and the mains, its sources, and the pieces that no real source reaches. In a model with no
/// source, the tree also grows from where each such piece's supply would arrive.
fn reach<'a>(
    network: &Network<'a>,
    discipline: &mut DrinkingWater,
    circumstances: Circumstances,
) -> (SupplyTree<'a>, Vec<usize>, Vec<UnfedPiece>) {
    let tables = discipline.tables;
    let candidates: Vec<usize> =
        if tables.elements.is_empty() { network.equipment().collect() } else { (0..network.size()).collect() };
    let mut sources: Vec<usize> =
        candidates.into_iter().filter(|&place| tables.is_source(network.element(place))).collect();
    sources.sort_by_key(|&place| network.element(place).id);
    for element in sources.iter().map(|&place| network.element(place)).filter(|element| !sources::is_tank(element)) {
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
        Some(Want { terminal: terminal.element.clone(), source, head, gap: terminal.gap })
    };
    let mut wants: Vec<Want> = water.terminals.iter().filter_map(want).collect();
    wants.sort_by(|a, b| a.source.element.id.cmp(&b.source.element.id).then(b.head.0.total_cmp(&a.head.0)));
    wants.dedup_by(|other, kept| {
        let is_same = other.source.element.id == kept.source.element.id;
        kept.gap = kept.gap.or(other.gap.filter(|_| is_same));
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
        let (gap, need) =
            (doubt.or(Some(Gap { element: element.id, reason: cause.of(element.id) })), tables.need(element, None));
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
