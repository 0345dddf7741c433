//! Where the water comes from, and what each element is to it on its way.

use super::demand::is_outlet_fitting;
use super::tables::WaterTables;
use crate::analysis::hydraulics::is_one_way;
use crate::analysis::index::VisitIndex;
use crate::analysis::supply::{FlowRules, Part, SupplyTree};
use crate::analysis::{Source, SourceKind};
use crate::model::{Assumption, Cause, EntityRef, Known, Metres, Origin, Sourced};
use crate::network::{Direction, Element, Hop, Medium, Port, PortKey, Role};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct DrinkingWater<'a> {
    pub tables: &'a WaterTables,
    /// The elements at which a street main arrives.
    pub mains: FxHashMap<EntityRef, Main>,
    /// The links that close rings, the lower key first.
    pub cut: FxHashSet<[PortKey; 2]>,
    pub length_unit_is_doubtful: bool,
}

#[derive(Clone, Copy)]
pub struct Main {
    /// `None` if nobody has declared it, and the question is what it would have to be.
    pub pressure: Option<Sourced<Metres>>,
    pub is_guessed: bool,
}

impl FlowRules for DrinkingWater<'_> {
    fn medium(&self) -> Medium {
        Medium::Water
    }

    fn part(&self, element: &Element, port: &Port) -> Part {
        match element.role {
            _ if !self.mains.is_empty() && self.mains.contains_key(&element.id) => Part::Source,
            Role::Segment | Role::Fitting => Part::Conduit,
            _ if element.is_open_tank() && self.tables.fills(element, port) => Part::Consumer,
            _ if element.is_open_tank() => Part::Source,
            _ if is_outlet(element) => Part::Consumer,
            _ if is_outlet_fitting(element) => Part::Outlet,
            _ => Part::Conduit,
        }
    }

    fn is_plain(&self, role: Role) -> bool {
        matches!(role, Role::Segment | Role::Fitting) && self.mains.is_empty()
    }

    fn follows(&self, hop: &Hop) -> bool {
        self.cut.is_empty() || !self.cut.contains(&hop.link())
    }

    fn admits(&self, element: &Element, port: &Port) -> bool {
        !is_one_way(element) || port.direction != Direction::Source
    }
}

impl DrinkingWater<'_> {
    /// The source at a visit, as seen from one of its outlets.
    pub fn source<'a>(&self, tree: &SupplyTree<'a>, visit: VisitIndex, outlet: &'a Port) -> Source {
        let (element, level) = (tree.visits[visit].element, Some(self.level(tree, visit, outlet)));
        let (kind, is_guessed) = match self.mains.get(&element.id) {
            None => (SourceKind::Tank, false),
            Some(main) if main.pressure.is_some() => (SourceKind::Main, main.is_guessed),
            Some(main) => (SourceKind::Undeclared, main.is_guessed),
        };
        Source { element: element.clone(), kind, level, is_guessed }
    }

    /// An inlet with no declared pressure is reckoned as a main with none.
    pub fn level<'a>(&self, tree: &SupplyTree<'a>, visit: VisitIndex, outlet: &'a Port) -> Known<Sourced<Metres>> {
        let element = tree.visits[visit].element;
        if self.length_unit_is_doubtful {
            return Err(Cause::DoubtfulLengthUnit.of(element.id));
        }
        let Some(main) = self.mains.get(&element.id) else { return self.tables.water_level(element, outlet) };
        let pressure = main.pressure.unwrap_or(Origin::Geometry("the inlet").of(Metres(0.0)));
        let entry = tree.crossing_to(visit, outlet, entry_port).entry()?;
        Ok(pressure.origin.of(Metres(entry.z + pressure.value.0)))
    }
}

/// A port that names no medium may carry water.
pub fn carries_water(element: &Element, port: &Port) -> bool {
    element.medium_at(port).is_none_or(|medium| medium == Medium::Water)
}

/// A fixture that takes drinking water or may, or a terminal of no known kind that is said to take it.
pub fn is_water_terminal(element: &Element) -> bool {
    if element.is_fixture() {
        return element.ports.is_empty() || element.ports.iter().any(|port| carries_water(element, port));
    }
    let is_inlet = |port: &Port| port.direction != Direction::Source && element.medium_at(port) == Some(Medium::Water);
    element.role == Role::Terminal && element.first_ports().any(is_inlet)
}

/// A terminal, or a tap or proxy at the end of a run.
fn is_outlet(element: &Element) -> bool {
    let linked = || element.first_ports().filter(|port| !port.is_open() && carries_water(element, port));
    let ends_run = || {
        linked().nth(1).is_none()
            || is_outlet_fitting(element) && linked().all(|port| port.direction == Direction::Sink)
    };
    element.role == Role::Terminal
        || element.is_fixture()
        || (is_outlet_fitting(element) || element.role == Role::Proxy) && ends_run()
}

/// The port by which a main enters an element. `None` where a pipe ends with no port.
pub fn entry_port(element: &Element) -> Option<&Port> {
    let open = element.open_ends().filter_map(|end| end.port).filter(|port| carries_water(element, port));
    open.min_by_key(|port| (port.direction == Direction::Source, port.direction != Direction::Sink))
}

impl WaterTables {
    /// Whether it can feed a drinking-water network.
    pub fn is_source(&self, element: &Element) -> bool {
        element.is_open_tank()
            && element.ports.iter().any(|port| carries_water(element, port) && !self.fills(element, port))
            || self.has_supply(element)
    }

    /// The settings have a main arrive at it.
    pub fn has_supply(&self, element: &Element) -> bool {
        self.declared(element).is_some_and(|declared| declared.supply.is_some())
    }

    /// The elevation of the water in a tank.
    pub fn water_level(&self, tank: &Element, outlet: &Port) -> Known<Sourced<Metres>> {
        let depth = self.declared(tank).and_then(|declared| declared.level).unwrap_or(self.level);
        match tank.bottom.as_deref().copied() {
            Some(Ok(bottom)) => Ok(depth.origin.of(Metres(bottom.0 + depth.value.0))),
            Some(Err(unknown)) if unknown.is_damage() => Err(unknown),
            _ if depth.origin.assumption().is_some() => Ok(Assumption::LevelAtOutlet.of(Metres(outlet.position?.z))),
            _ => Ok(Assumption::BottomAtOutlet.of(Metres(outlet.position?.z + depth.value.0))),
        }
    }

    /// A port with no direction is the inlet if it is above the water and a connected one is below.
    fn fills(&self, tank: &Element, port: &Port) -> bool {
        let is_dry = |port: &Port| {
            self.water_level(tank, port).is_ok_and(|level| port.position.is_ok_and(|at| at.z > level.value.0))
        };
        match port.direction {
            Direction::Sink => true,
            Direction::Source => false,
            _ => is_dry(port) && tank.first_ports().any(|other| !other.is_open() && !is_dry(other)),
        }
    }
}
