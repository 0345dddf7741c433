//! Who draws water, how much, and what head they need.

use super::tables::{Fixture, PeakFlow, WaterTables, key};
use crate::analysis::Flow;
use crate::analysis::hydraulics::is_flush_valve;
use crate::analysis::load::Demand;
use crate::model::{Assumption, Known, Metres, Obstacle, Predefined, Sourced};
use crate::network::{Element, GALLON_A_MINUTE, Role};
use std::borrow::Cow;

/// The demand of some terminals together, in the standard's own measure.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PeakLoad {
    pub sum: f64,
    /// Of any one of them.
    pub largest: f64,
    pub has_flush_valve: bool,
}

/// What one terminal asks for.
#[derive(Clone, Copy)]
pub struct FixtureDemand {
    pub load: Known<Sourced<f64>>,
    /// Of its cold and hot inlets together, where that is not their sum.
    pub total: Option<f64>,
    pub has_flush_valve: bool,
    pub required: Sourced<Metres>,
}

const FLUSH_VALVE: &str = "FLUSHVALVE";

impl Demand for PeakLoad {
    fn add(&mut self, other: &PeakLoad, times: f64) {
        self.sum += times * other.sum;
        self.largest = self.largest.max(other.largest);
        self.has_flush_valve |= other.has_flush_valve;
    }

    fn is_nothing(&self) -> bool {
        self.sum <= 0.0
    }
}

/// A tap or a flush valve, which belongs to the fixture that it serves.
pub fn is_outlet_fitting(element: &Element) -> bool {
    element.is_tap() || is_flush_valve(element)
}

impl WaterTables {
    /// `before` is the valve that feeds it alone, if there is one.
    pub fn demand_of(&self, terminal: &Element, before: Option<&Element>) -> FixtureDemand {
        let is_flushed =
            is_flush_valve(terminal) || before.is_some_and(is_flush_valve) && terminal.predefined() != Some("URINAL");
        let predefined = terminal.typing.as_ref().map(|typing| &typing.predefined).map_err(|unknown| *unknown);
        let named = if is_flushed && !is_mapped(terminal) { Some(FLUSH_VALVE.into()) } else { fixture_name(terminal) };
        let listed = named.as_deref().and_then(|name| self.fixtures.get(name)).copied().unwrap_or_default();
        let declared = self.declared(terminal).map_or(Fixture::default(), |declared| declared.fixture);
        let is_recognised = terminal.recognised.is_some() && !is_mapped(terminal);
        let of_kind = listed.load.map(|load| if is_recognised { Assumption::Recognised.of(load.value) } else { load });
        let unknown = |obstacle: Obstacle| Err(obstacle.of(terminal.id));
        let load = declared.load.or(of_kind).map(Ok).unwrap_or_else(|| match predefined? {
            _ if terminal.role == Role::Proxy => unknown(Obstacle::ProxyDemand),
            _ if terminal.bottom.is_some() => unknown(Obstacle::UnknownFillingFlow),
            Predefined::UserDefined(_) | Predefined::Unnamed => {
                Ok(Assumption::DrawsLikeBath.of(self.standard.assumed_load))
            }
            _ if terminal.predefined().is_some() => unknown(Obstacle::UnweightedType),
            _ => unknown(Obstacle::UntypedFixture),
        });
        FixtureDemand {
            load,
            total: listed.total.filter(|_| declared.load.is_none()),
            has_flush_valve: matches!(named.as_deref(), Some(FLUSH_VALVE | "URINAL")),
            required: declared.required.or(listed.required).unwrap_or(self.required),
        }
    }

    pub fn peak_flow(&self, PeakLoad { sum, largest, has_flush_valve }: PeakLoad) -> Flow {
        let sum = sum.max(0.0);
        Flow(match &self.standard.demand {
            PeakFlow::Root(coefficient) => coefficient * sum.sqrt() / 1000.0,
            PeakFlow::Power { from, buildings } => {
                let [a, b, c] = buildings[self.building.value];
                (if sum < *from { sum } else { (a * sum.powf(b) - c).max(largest.max(*from)).min(sum) }) / 1000.0
            }
            PeakFlow::Curve { tanks, valves } => {
                on_curve(if has_flush_valve { valves } else { tanks }, sum) * GALLON_A_MINUTE
            }
        })
    }

    /// A guess that every flow rests on.
    pub fn demand_assumption(&self) -> Option<Assumption> {
        self.building.origin.assumption().filter(|_| matches!(self.standard.demand, PeakFlow::Power { .. }))
    }
}

/// The name by which a terminal is looked up in the table of fixtures.
pub fn fixture_name(terminal: &Element) -> Option<Cow<'_, str>> {
    match terminal.typing.as_ref().map(|typing| &typing.predefined) {
        _ if let Some(mapped) = terminal.family.as_ref().and_then(|own| own.fixture.as_deref()) => Some(mapped.into()),
        _ if terminal.role == Role::Proxy => None,
        _ if let Some(given) = terminal.predefined() => Some(given.into()),
        Ok(Predefined::UserDefined(name)) => Some(key(name).into()),
        _ => None,
    }
}

/// The settings say which fixture its family is.
fn is_mapped(terminal: &Element) -> bool {
    terminal.family.as_ref().is_some_and(|family| family.fixture.is_some())
}

/// Straight between the points, from the origin to the first, and on past the last.
fn on_curve(points: &[[f64; 2]], x: f64) -> f64 {
    let next = points.partition_point(|point| point[0] < x).min(points.len() - 1);
    let ([x0, y0], [x1, y1]) = (next.checked_sub(1).map_or([0.0; 2], |before| points[before]), points[next]);
    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
}
