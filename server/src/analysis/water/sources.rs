//! Where the water comes from, and what each element is to it on its way.

use super::demand::is_outlet_fitting;
use super::tables::Tables;
use crate::analysis::supply::{Discipline, Part};
use crate::model::{Known, Metres, Origin, Sourced};
use crate::network::{Direction, Element, Hop, Medium, Port, PortKey, Role};
use crate::step::EntityId;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct DrinkingWater<'a> {
    pub tables: &'a Tables,
    /// The elements at which a street main arrives.
    pub mains: FxHashMap<EntityId, Main>,
    /// The links that close rings, the lower key first.
    pub cut: FxHashSet<[PortKey; 2]>,
}

#[derive(Clone, Copy)]
pub struct Main {
    /// `None` if nobody has declared it, and the question is what it would have to be.
    pub pressure: Option<Sourced<Metres>>,
    pub is_guessed: bool,
}

impl Discipline for DrinkingWater<'_> {
    const MEDIUM: Medium = Medium::Water;

    fn part(&self, element: &Element, port: &Port) -> Part {
        match element.role {
            _ if !self.mains.is_empty() && self.mains.contains_key(&element.id) => Part::Source,
            Role::Segment | Role::Fitting => Part::Conduit,
            _ if is_tank(element) && self.tables.fills(element, port) => Part::Consumer,
            _ if is_tank(element) => Part::Source,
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

/// A port that names no medium may carry water.
pub fn carries_water(element: &Element, port: &Port) -> bool {
    element.medium_at(port).is_none_or(|medium| medium == Medium::Water)
}

/// A tank that is open to the air, and so gives a head. One that takes cold water and gives hot is a heater.
pub fn is_tank(element: &Element) -> bool {
    let has = |system: &str| first_ports(element).any(|port| port.system_type == Some(system));
    element.bottom.is_some()
        && !matches!(element.predefined(), Some("EXPANSION" | "PRESSUREVESSEL"))
        && !(has("DOMESTICHOTWATER") && has("DOMESTICCOLDWATER"))
}

/// A pump or valve that lets nothing back, and whose ports say which way it points.
pub fn is_one_way(element: &Element) -> bool {
    let has = |direction| first_ports(element).any(|port| port.direction == direction);
    element.role == Role::InLine
        && (element.is_pump() || matches!(element.predefined(), Some("CHECK" | "DOUBLECHECK" | "PRESSUREREDUCING")))
        && has(Direction::Sink)
        && has(Direction::Source)
}

/// A fixture that takes drinking water, or may.
pub fn is_water_fixture(element: &Element) -> bool {
    element.is_fixture() && (element.ports.is_empty() || element.ports.iter().any(|port| carries_water(element, port)))
}

/// A terminal, or a tap or proxy at the end of a run.
fn is_outlet(element: &Element) -> bool {
    let linked = || first_ports(element).filter(|port| !port.is_open() && carries_water(element, port));
    let is_heater = || {
        element.kind == "IfcElectricAppliance"
            && element.predefined() == Some("FREESTANDINGWATERHEATER")
            && linked().nth(1).is_some()
    };
    let ends_run = || {
        linked().nth(1).is_none()
            || is_outlet_fitting(element) && linked().all(|port| port.direction == Direction::Sink)
    };
    element.role == Role::Terminal && !is_heater()
        || element.is_fixture()
        || (is_outlet_fitting(element) || element.role == Role::Proxy) && ends_run()
}

/// What an element is gets asked at each of its ports, so asking must not cost as many steps as it has ports.
fn first_ports(element: &Element) -> impl Iterator<Item = &Port> {
    element.ports.iter().take(64).map(|port| &**port)
}

/// The port by which a main enters an element.
pub fn entry_port(element: &Element) -> Option<&Port> {
    let open = element.ports.iter().filter(|port| port.is_open() && carries_water(element, port));
    open.min_by_key(|port| (port.direction == Direction::Source, port.direction != Direction::Sink)).map(|port| &**port)
}

impl Tables {
    /// Whether it can feed a drinking-water network.
    pub fn is_source(&self, element: &Element) -> bool {
        is_tank(element) && element.ports.iter().any(|port| carries_water(element, port) && !self.fills(element, port))
            || self.declared(element).is_some_and(|declared| declared.supply.is_some())
    }

    /// The elevation of the water in a tank.
    pub fn water_level(&self, tank: &Element, outlet: &Port) -> Known<Sourced<Metres>> {
        let depth = self.declared(tank).and_then(|declared| declared.level).unwrap_or(self.level);
        match tank.bottom.as_deref().copied() {
            Some(Ok(bottom)) => Ok(depth.origin.of(Metres(bottom.0 + depth.value.0))),
            Some(Err(unknown)) if unknown.is_damage() => Err(unknown),
            _ if depth.origin.assumption().is_some() => {
                Ok(Origin::Assumption("the tank has no body that can be read, so the water stands at its outlet port")
                    .of(Metres(outlet.position?.z)))
            }
            _ => Ok(Origin::Assumption("the tank has no body that can be read, so its outlet port is its bottom")
                .of(Metres(outlet.position?.z + depth.value.0))),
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
            _ => is_dry(port) && first_ports(tank).any(|other| !other.is_open() && !is_dry(other)),
        }
    }
}
