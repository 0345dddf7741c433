//! The head at each drinking-water terminal, by the sum of weights of NBR 5626. docs/water.md gives the method.

mod demand;
mod heads;
mod loss;
mod passages;
mod result;
pub mod tables;
mod unfed;

pub use demand::is_source;
pub use loss::Pipe;
pub use result::{Gap, Passage, Terminal, Water};
pub use unfed::UnfedPiece;

use super::Status;
use super::supply::SupplyTree;
use crate::model::Cause;
use crate::network::{Element, Medium, Network};
use demand::DrinkingWater;
use heads::water_level;
use tables::Tables;

/// Elements of one network.
const PARALLEL_FROM: usize = 2000;

/// `None` if the network has no drinking-water terminal.
pub fn analyse(network: &Network, tables: &Tables, metres_are_assumed: bool) -> Option<Water> {
    let has_water = |element: &Element| {
        demand::is_water_fixture(element)
            || element.ports.iter().any(|port| element.medium_at(port) == Some(Medium::Water))
    };
    (0..network.size()).find(|&place| has_water(network.element(place)))?;
    let mut tanks: Vec<usize> = network.equipment().filter(|&place| is_source(network.element(place))).collect();
    // Where two tanks feed a pipe, the higher gives an upper bound.
    let height = |place: usize| {
        network
            .element(place)
            .ports
            .iter()
            .filter_map(|port| water_level(network.element(place), port, tables).ok())
            .map(|level| level.value.0)
            .fold(f64::MIN, f64::max)
    };
    tanks.sort_by(|&a, &b| height(b).total_cmp(&height(a)).then(network.element(a).id.cmp(&network.element(b).id)));
    let tree = SupplyTree::grow(network, &DrinkingWater, &tanks);
    let doubts =
        (0..network.size()).filter_map(|place| network.doubt(place).map(|doubt| (network.element(place).id, doubt)));
    let doubt = doubts.min_by_key(|(element, _)| *element).map(|(element, reason)| Gap { element, reason });
    let mut water = Water {
        unfed: unfed::pieces(network, &tree),
        doubt: doubt.map(|gap| gap.reason),
        metres_are_assumed,
        ..Water::default()
    };
    water.passages = passages::passages(&tree, tables);
    water.terminals = heads::terminals(&tree, &water.passages, tables, doubt);
    for element in water.unfed.iter().flat_map(|piece| &piece.terminals) {
        let cause = if element.ports.is_empty() {
            Cause::Lacks("ports")
        } else {
            Cause::Other("has an inlet that no tank reaches")
        };
        let gap = doubt.or(Some(Gap { element: element.id, reason: cause.of(element.id) }));
        water.terminals.push(Terminal {
            element: element.clone(),
            status: Status::Unknown,
            head: None,
            required: tables.required_head(element),
            weight: tables.weight(element),
            gap,
            supply: None,
        });
    }
    keep_worst_inlets(&mut water.terminals);
    (!water.terminals.is_empty()).then_some(water)
}

/// One row for each terminal: the worst verdict, and the lowest head that is known.
fn keep_worst_inlets(terminals: &mut Vec<Terminal>) {
    let head = |terminal: &Terminal| terminal.head.map_or(i64::MAX, |head| (head.0 * 1e9) as i64);
    terminals.sort_by_cached_key(|terminal| (terminal.element.id, head(terminal)));
    terminals.dedup_by(|other, kept| {
        let same = other.element.id == kept.element.id;
        if same && other.status < kept.status {
            (kept.status, kept.gap) = (other.status, other.gap);
        }
        same
    });
}
