//! The head that is left at each terminal, and its verdict.

use super::result::{Gap, Passage, Supply, Terminal};
use super::tables::Tables;
use super::{PARALLEL_FROM, demand, loss};
use crate::analysis::Status;
use crate::analysis::supply::{Feed, Part, SupplyTree, Visit};
use crate::base::parallel;
use crate::model::{Known, Metres, Origin, Sourced};
use crate::network::{Element, Port};

/// What a path has cost by the end of one of its passages.
#[derive(Clone, Copy, Default)]
struct Arrival {
    /// The passage out of the tank.
    first: u32,
    lost: f64,
    elements: u32,
    largest: [Option<u32>; 3],
    /// The first passage that has a gap.
    gap: Option<u32>,
}

/// One for each inlet that a tank reaches. `doubt` is a gap that every path has.
pub fn terminals(tree: &SupplyTree, passages: &[Passage], tables: &Tables, doubt: Option<Gap>) -> Vec<Terminal> {
    let fed: Vec<(&Visit, &Feed)> =
        tree.visits.iter().filter_map(|visit| Some((visit, visit.feed.as_ref()?))).collect();
    let arrivals = arrivals(passages);
    let pumped = pumped(passages);
    let ends: Vec<usize> = (0..fed.len())
        .filter(|&last| fed[last].0.part == Part::Consumer && !demand::is_tank(fed[last].0.element))
        .collect();
    parallel::map(ends.len(), PARALLEL_FROM, |number| {
        let last = ends[number];
        let (arrival, (Visit { element, .. }, feed)) = (&arrivals[last], fed[last]);
        let tank = &passages[arrival.first as usize].element;
        let supply = Supply {
            tank: tank.clone(),
            level: water_level(tank, fed[arrival.first as usize].1.outlet, tables),
            elevation: feed.inlet.position.map(|position| Metres(position.z)),
            lost: Metres(arrival.lost),
            elements: arrival.elements as usize,
            last,
            largest: arrival.largest,
        };
        let head = supply.static_head().ok().map(|head| Metres(head.0 - arrival.lost));
        let no_level = supply.level.err().map(|reason| Gap { element: tank.id, reason });
        let no_elevation = supply.elevation.err().map(|reason| Gap { element: element.id, reason });
        let gap = no_level.or(no_elevation).or_else(|| passages[arrival.gap? as usize].gap).or(doubt);
        let required = tables.required_head(element);
        let status = match head {
            Some(head) if head < required.value && !pumped[last] => Status::Fail,
            Some(_) if gap.is_none() => Status::Pass,
            _ => Status::Unknown,
        };
        Terminal {
            element: (*element).clone(),
            status,
            head,
            required,
            weight: tables.weight(element),
            gap,
            supply: Some(supply),
        }
    })
}

/// A passage comes after the one before it, so one sweep adds them all up.
fn arrivals(passages: &[Passage]) -> Vec<Arrival> {
    let mut arrivals: Vec<Arrival> = Vec::with_capacity(passages.len());
    for (passage, index) in passages.iter().zip(0..) {
        let mut arrival = match passage.previous.map(|previous| arrivals[previous]) {
            Some(above) => {
                Arrival { elements: above.elements + 1, gap: above.gap.or(passage.gap.map(|_| index)), ..above }
            }
            None => Arrival { first: index, ..Arrival::default() },
        };
        if let Some(loss) = passage.loss {
            arrival.lost += loss.0;
            let is_smaller = |other: &Option<u32>| other.is_none_or(|other| passages[other as usize].loss < Some(loss));
            if let Some(rank) = arrival.largest.iter().position(is_smaller) {
                arrival.largest[rank..].rotate_right(1);
                arrival.largest[rank] = Some(index);
            }
        }
        arrivals.push(arrival);
    }
    arrivals
}

/// For each passage, whether it or one above it may add head.
fn pumped(passages: &[Passage]) -> Vec<bool> {
    let mut pumped: Vec<bool> = Vec::with_capacity(passages.len());
    for passage in passages {
        pumped.push(
            passage.previous.is_some_and(|previous| pumped[previous])
                || passage.gap.is_some() && loss::may_add_head(&passage.element),
        );
    }
    pumped
}

pub fn water_level(tank: &Element, outlet: &Port, tables: &Tables) -> Known<Sourced<Metres>> {
    match tank.bottom.as_deref().copied() {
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
