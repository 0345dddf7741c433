//! The head at each drinking-water terminal, by the sum of weights of NBR 5626. docs/water.md gives the method.

mod demand;
mod loss;
mod result;
pub mod tables;
mod unfed;

pub use demand::is_source;
pub use loss::Pipe;
pub use result::{Gap, Passage, Supply, Terminal, Water};
pub use unfed::UnfedPiece;

use super::Status;
use super::supply::{Feed, Part, SupplyTree};
use crate::model::{Cause, Known, Metres, Origin, Sourced};
use crate::network::{Element, Medium, Network, Port};
use demand::DrinkingWater;
use std::sync::Arc;
use tables::Tables;

/// `None` if the network has no drinking-water terminal.
pub fn analyse(network: &Network, tables: &Tables, metres_are_assumed: bool) -> Option<Water> {
    let (mut tanks, mut has_fixture, mut has_water, mut doubts) = (Vec::new(), false, false, Vec::new());
    for place in 0..network.size() {
        let element = network.element(place);
        has_fixture = has_fixture || demand::is_water_fixture(element);
        has_water = has_water || element.ports.iter().any(|port| element.medium_at(port) == Some(Medium::Water));
        tanks.extend(is_source(element).then_some(place));
        doubts.extend(network.doubt(place).map(|doubt| (element.id, doubt)));
    }
    if !has_fixture && !has_water {
        return None;
    }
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
    let doubt = doubts.into_iter().min_by_key(|(element, _)| *element).map(|(element, reason)| Gap { element, reason });
    let mut water = Water {
        unfed: unfed::pieces(network, &tree),
        doubt: doubt.map(|gap| gap.reason),
        metres_are_assumed,
        ..Water::default()
    };
    Descent { tree: &tree, tables, loads: loads(&tree, tables), doubt }.fill(&mut water);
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

/// The weights that an element feeds, and the first terminal among them whose weight is not known.
#[derive(Clone, Copy, Default)]
struct Load {
    weights: f64,
    gap: Option<Gap>,
}

fn loads(tree: &SupplyTree, tables: &Tables) -> Vec<Load> {
    let mut loads = vec![Load::default(); tree.visits.len()];
    for (index, visit) in tree.visits.iter().enumerate().rev() {
        if visit.part == Part::Consumer {
            match tables.weight(visit.element) {
                Ok(weight) => loads[index].weights = weight.value,
                Err(reason) => loads[index].gap = Some(Gap { element: visit.element.id, reason }),
            }
        }
        if let Some(feed) = visit.feed {
            let (own, parent) = (loads[index], &mut loads[feed.parent]);
            *parent = Load { weights: parent.weights + own.weights, gap: own.gap.or(parent.gap) };
        }
    }
    loads
}

/// Walks down the tree, carrying what each path has cost so far.
struct Descent<'a> {
    tree: &'a SupplyTree<'a>,
    tables: &'a Tables,
    loads: Vec<Load>,
    doubt: Option<Gap>,
}

/// The state of a path on arrival at a visit.
#[derive(Clone, Copy)]
struct Arrival {
    visit: usize,
    tank: usize,
    level: Known<Sourced<Metres>>,
    passage: usize,
    /// The pipe that this element is, or that enters it, with that pipe's id.
    pipe: Option<(Known<Pipe>, crate::step::EntityId)>,
    lost: f64,
    elements: usize,
    largest: [Option<u32>; 3],
    gap: Option<Gap>,
    is_bounded: bool,
}

impl Descent<'_> {
    fn fill(&self, water: &mut Water) {
        water.passages.reserve_exact(self.tree.visits.len());
        // Only the arrivals on the way to the current visit.
        let mut path: Vec<Arrival> = Vec::new();
        for (index, visit) in self.tree.visits.iter().enumerate() {
            let Some(feed) = visit.feed else { continue };
            while path.pop_if(|arrival| arrival.visit != feed.parent).is_some() {}
            let mut arrival = self.cross(index, feed, path.last(), &mut water.passages);
            arrival.pipe = self.tables.pipe(visit.element).map(|pipe| (pipe, visit.element.id)).or(arrival.pipe);
            if visit.part == Part::Conduit {
                path.push(arrival);
            } else if !demand::is_tank(visit.element) {
                water.terminals.push(self.judge(visit.element, feed.inlet, &arrival));
            }
        }
    }

    /// Adds the passage through the parent of the visit at `index`.
    fn cross(&self, index: usize, feed: Feed, above: Option<&Arrival>, passages: &mut Vec<Passage>) -> Arrival {
        let (visit, parent) = (&self.tree.visits[index], &self.tree.visits[feed.parent]);
        let load = self.loads[if above.is_some() { feed.parent } else { index }];
        let (pipe, pipe_id) =
            above.and_then(|above| above.pipe).unwrap_or_else(|| self.next_pipe(index, parent.element));
        let mut passage = Passage {
            element: parent.element.clone(),
            to: visit.element.id,
            previous: above.map(|above| above.passage),
            feeds: passages.len()..passages.len() + visit.end - index,
            weights: load.weights,
            flow: self.tables.flow(load.weights),
            pipe,
            way: Err(Cause::Other("is a source").of(parent.element.id)),
            loss: None,
            gap: None,
        };
        let mut arrival = match above {
            Some(above) => {
                self.charge(&mut passage, index, feed, pipe_id, load);
                Arrival {
                    elements: above.elements + 1,
                    gap: above.gap.or(passage.gap),
                    is_bounded: above.is_bounded && !loss::may_add_head(parent.element),
                    ..*above
                }
            }
            None => {
                let level = water_level(parent.element, feed.outlet, self.tables);
                Arrival {
                    visit: index,
                    tank: feed.parent,
                    level,
                    passage: 0,
                    pipe: None,
                    lost: 0.0,
                    elements: 0,
                    largest: [None; 3],
                    gap: None,
                    is_bounded: true,
                }
            }
        };
        (arrival.visit, arrival.passage) = (index, passages.len());
        if let Some(loss) = passage.loss {
            arrival.lost += loss.0;
            let is_smaller = |other: &Option<u32>| other.is_none_or(|other| passages[other as usize].loss < Some(loss));
            if let Some(rank) = arrival.largest.iter().position(is_smaller) {
                arrival.largest[rank..].rotate_right(1);
                arrival.largest[rank] = Some(passages.len() as u32);
            }
        }
        passages.push(passage);
        arrival
    }

    fn charge(&self, passage: &mut Passage, index: usize, feed: Feed, pipe_id: crate::step::EntityId, load: Load) {
        let element = passage.element.id;
        passage.way = self.tables.way_towards(self.tree, &self.tree.visits[index], passage.pipe);
        let in_loop = feed.in_loop || self.tree.visits[feed.parent].feed.is_some_and(|entered| entered.in_loop);
        passage.gap = match (self.tree.closes_loop.filter(|_| in_loop), passage.pipe, passage.way) {
            (Some(closer), ..) => Some(Gap {
                element: closer,
                reason: Cause::Other("closes a loop or joins two tanks, and only branched networks are calculated")
                    .of(closer),
            }),
            (_, pipe, Err(reason)) if pipe.err() != Some(reason) => Some(Gap { element, reason }),
            (_, Err(reason), _) | (_, _, Err(reason)) => Some(Gap { element: pipe_id, reason }),
            (None, Ok(pipe), Ok(way)) => {
                passage.loss = Some(pipe.loss(passage.flow, way.length.value));
                load.gap
            }
        };
    }

    /// A fitting straight after the tank has no pipe before it, so it takes the size of the one after.
    fn next_pipe(&self, from: usize, fitting: &Element) -> (Known<Pipe>, crate::step::EntityId) {
        const FURTHEST: usize = 16;
        let mut downstream = self.tree.visits[from..self.tree.visits[from].end].iter().take(FURTHEST);
        let found = downstream.find_map(|visit| Some((self.tables.pipe(visit.element)?, visit.element.id)));
        found.unwrap_or((Err(Cause::Lacks("pipe beside it to take its size from").of(fitting.id)), fitting.id))
    }

    fn judge(&self, element: &Arc<Element>, inlet: &Port, arrival: &Arrival) -> Terminal {
        let supply = Supply {
            tank: self.tree.visits[arrival.tank].element.clone(),
            level: arrival.level,
            elevation: inlet.position.map(|position| Metres(position.z)),
            lost: Metres(arrival.lost),
            elements: arrival.elements,
            last: arrival.passage,
            largest: arrival.largest,
        };
        let head = supply.static_head().ok().map(|head| Metres(head.0 - arrival.lost));
        let no_level = supply.level.err().map(|reason| Gap { element: supply.tank.id, reason });
        let gap = no_level
            .or(supply.elevation.err().map(|reason| Gap { element: element.id, reason }))
            .or(arrival.gap)
            .or(self.doubt);
        let required = self.tables.required_head(element);
        let status = match head {
            Some(head) if head < required.value && arrival.is_bounded => Status::Fail,
            Some(_) if gap.is_none() => Status::Pass,
            _ => Status::Unknown,
        };
        Terminal {
            element: element.clone(),
            status,
            head,
            required,
            weight: self.tables.weight(element),
            gap,
            supply: Some(supply),
        }
    }
}

fn water_level(tank: &Element, outlet: &Port, tables: &Tables) -> Known<Sourced<Metres>> {
    match tank.bottom {
        Some(Ok(bottom)) => Ok(tables.level.origin.of(Metres(bottom.0 + tables.level.value.0))),
        Some(Err(unknown)) if unknown.is_damage() => Err(unknown),
        _ if tables.level.origin.assumption().is_some() => {
            Ok(Origin::Assumption("the tank has no body that can be read, so the water stands at its outlet port")
                .of(Metres(outlet.position?.z)))
        }
        _ => Ok(Origin::Assumption("the tank has no body that can be read, so its outlet port is its bottom")
            .of(Metres(outlet.position?.z + tables.level.value.0))),
    }
}

/// One row for each terminal: the worst verdict, and the lowest head that is known.
fn keep_worst_inlets(terminals: &mut Vec<Terminal>) {
    let head = |terminal: &Terminal| terminal.head.map_or(f64::INFINITY, |head| head.0);
    terminals.sort_by(|a, b| a.element.id.cmp(&b.element.id).then(head(a).total_cmp(&head(b))));
    terminals.dedup_by(|other, kept| {
        let same = other.element.id == kept.element.id;
        if same && other.status < kept.status {
            (kept.status, kept.gap) = (other.status, other.gap);
        }
        same
    });
}
