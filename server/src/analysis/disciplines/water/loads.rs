//! The load that each visit of the supply tree carries.

use super::demand::{FixtureDemand, PeakLoad};
use super::sources::DrinkingWater;
use crate::analysis::hydraulics::RingInputs;
use crate::analysis::index::VisitIndex;
use crate::analysis::load::Demand;
use crate::analysis::supply::{PARALLEL_FROM, Part, SupplyTree};
use crate::analysis::{Flow, MissingInput};
use crate::base::parallel;
use crate::model::{Assumption, EntityRef, Known, Metres, Origin};
use crate::network::{Element, Port};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Default)]
pub struct VisitLoad {
    /// The known loads of all that it feeds.
    pub load: PeakLoad,
    /// The first visit that it feeds whose load is not known.
    unknown: Option<VisitIndex>,
    /// What is assumed about one of those loads.
    pub assumption: Option<Assumption>,
}

pub struct TreeLoads<'a> {
    pub tree: &'a SupplyTree<'a>,
    pub water: &'a DrinkingWater<'a>,
    pub by_visit: Vec<VisitLoad>,
    /// The load that each tank is filled with.
    fillings: FxHashMap<VisitIndex, PeakLoad>,
}

/// Tanks that fill each other further than this have an unknown flow.
const MAX_CASCADED: usize = 8;
/// In elements.
const LONGEST_FLUSH_PIPE: usize = 8;

impl<'a> TreeLoads<'a> {
    pub fn of(tree: &'a SupplyTree<'a>, water: &'a DrinkingWater<'a>) -> TreeLoads<'a> {
        let mut loads = TreeLoads { tree, water, by_visit: Vec::new(), fillings: FxHashMap::default() };
        let roots: FxHashMap<EntityRef, VisitIndex> =
            tree.roots().map(|(root, visit)| (visit.element.id, root)).collect();
        for _ in 0..MAX_CASCADED {
            loads.add_up();
            let mut fillings = FxHashMap::default();
            for (inlet, visit) in tree.iter().filter(|(_, visit)| visit.part == Part::Consumer) {
                // A tank has no load of its own.
                let is_filled = loads.by_visit[inlet].unknown.is_some() || loads.fillings.contains_key(&inlet);
                if is_filled
                    && visit.element.is_open_tank()
                    && let Some(fed) = roots.get(&visit.element.id).map(|&root| loads.by_visit[root])
                    && fed.unknown.is_none()
                {
                    fillings.insert(inlet, fed.load);
                }
            }
            if std::mem::replace(&mut loads.fillings, fillings) == loads.fillings {
                break;
            }
        }
        loads
    }

    /// Of the consumer at a visit.
    pub fn demand_at(&self, visit: VisitIndex) -> FixtureDemand {
        let own = &self.tree.visits[visit];
        // A flush pipe and its bends may lie between a flush valve and its pan.
        let reach = if own.element.predefined().is_some_and(is_flushed_kind) { LONGEST_FLUSH_PIPE } else { 1 };
        let above = self.tree.above(visit).skip(1).take(reach).map(|above| &self.tree.visits[above]);
        let valve = above.take_while(|above| above.end == own.end).find(|above| !above.element.is_ductwork());
        let demand = self.water.tables.demand_of(own.element, valve.map(|valve| &**valve.element));
        let Some(filling) = demand.load.err().and_then(|_| self.fillings.get(&visit)) else { return demand };
        let load = Ok(Assumption::TankFilling.of(filling.sum));
        FixtureDemand { load, has_flush_valve: filling.has_flush_valve, ..demand }
    }

    /// With the load of a fixture's cold and hot inlets together, where that is not their sum.
    fn own_load(&self, visit: VisitIndex) -> (VisitLoad, Option<f64>) {
        if self.tree.visits[visit].part != Part::Consumer {
            return Default::default();
        }
        let demand = self.demand_at(visit);
        let sum = demand.load.map_or(0.0, |load| load.value);
        let largest = self.fillings.get(&visit).map_or(sum, |fed| fed.largest);
        let own = VisitLoad {
            load: PeakLoad { sum, largest, has_flush_valve: demand.has_flush_valve },
            unknown: demand.load.is_err().then_some(visit),
            assumption: demand.load.ok().and_then(|load| load.origin.assumption()),
        };
        (own, demand.total)
    }

    fn add_up(&mut self) {
        let tree = self.tree;
        let own = parallel::map(tree.visits.len(), PARALLEL_FROM, |index| self.own_load(VisitIndex::new(index)));
        let mut loads: Vec<VisitLoad> = own.iter().map(|own| own.0).collect();
        let mut first_inlets = FxHashMap::default();
        for (visit, feed) in tree.feeds() {
            // From where a fixture's cold and hot supplies part, upwards, it counts with its total.
            if let Some(total) = own[visit].1
                && let Some(first) = first_inlets.insert(tree.visits[visit].element.id, visit)
                && let Some(fork) = tree.fork(feed.parent, first)
            {
                loads[fork].load.sum += total - 2.0 * own[visit].0.load.sum;
            }
        }
        for (visit, feed) in tree.feeds().rev() {
            let (below, parent) = (loads[visit], &mut loads[feed.parent]);
            parent.assumption = below.assumption.or(parent.assumption);
            parent.load.add(&below.load, 1.0);
            parent.unknown = below.unknown.or(parent.unknown);
        }
        self.by_visit = loads;
    }
}

impl RingInputs for TreeLoads<'_> {
    type Demand = PeakLoad;

    fn demand(&self, visit: VisitIndex) -> PeakLoad {
        self.by_visit[visit].load
    }

    fn missing_demand(&self, visit: VisitIndex) -> Option<MissingInput> {
        let consumer = self.by_visit[visit].unknown?;
        Some(MissingInput {
            element: self.tree.visits[consumer].element.id,
            reason: self.demand_at(consumer).load.err()?,
        })
    }

    fn design_flow(&self, load: PeakLoad) -> Flow {
        self.water.tables.peak_flow(load)
    }

    fn source_level(&self, visit: VisitIndex, port: &Port) -> Known<Metres> {
        Ok(self.water.level(self.tree, visit, port)?.value)
    }

    fn why_shut(&self, element: &Element) -> Option<Origin> {
        let is_circulator = element.is_pump() && element.predefined() == Some("CIRCULATOR");
        is_circulator.then_some(Origin::Assumption(Assumption::IdleCirculation))
    }
}

fn is_flushed_kind(predefined: &str) -> bool {
    matches!(predefined, "TOILETPAN" | "WCSEAT")
}
