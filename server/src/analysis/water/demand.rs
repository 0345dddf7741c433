//! Who draws water, how much, and what head they need.

use super::tables::{ASSUMED_WEIGHT, Tables, key};
use crate::analysis::Flow;
use crate::analysis::supply::{Discipline, Part};
use crate::model::{Cause, Known, Metres, Origin, Predefined, Sourced};
use crate::network::{Direction, Element, Medium, Port, Role};

pub struct DrinkingWater;

impl Discipline for DrinkingWater {
    const MEDIUM: Medium = Medium::Water;

    fn part(&self, element: &Element, port: &Port) -> Part {
        match is_tank(element) {
            true if port.direction == Direction::Sink => Part::Consumer,
            true => Part::Source,
            false if is_outlet(element) => Part::Consumer,
            false => Part::Conduit,
        }
    }
}

/// A tank that is open to the air, and so gives a head.
pub fn is_tank(element: &Element) -> bool {
    element.bottom.is_some() && !matches!(element.predefined(), Some("EXPANSION" | "PRESSUREVESSEL"))
}

/// Whether it can feed a drinking-water network.
pub fn is_source(element: &Element) -> bool {
    is_tank(element)
        && element.ports.iter().any(|port| DrinkingWater.carries(element, port) && port.direction != Direction::Sink)
}

/// A fixture that takes drinking water, or may.
pub fn is_water_fixture(element: &Element) -> bool {
    element.is_fixture()
        && (element.ports.is_empty() || element.ports.iter().any(|port| DrinkingWater.carries(element, port)))
}

/// A terminal, or a tap or proxy at the end of a run.
fn is_outlet(element: &Element) -> bool {
    let ends_run =
        || element.ports.iter().filter(|port| !port.is_open() && DrinkingWater.carries(element, port)).nth(1).is_none();
    element.role == Role::Terminal || (element.is_tap() || element.role == Role::Proxy) && ends_run()
}

impl Tables {
    pub fn weight(&self, terminal: &Element) -> Known<Sourced<f64>> {
        let typing = terminal.typing.as_ref().map_err(|unknown| *unknown)?;
        let unknown = |predicate| Err(Cause::Other(predicate).of(terminal.id));
        match (table_key(terminal).and_then(|key| self.weights.get(&key)), &typing.predefined) {
            _ if terminal.role == Role::Proxy => unknown("is a proxy, so how much it draws is not known"),
            _ if is_tank(terminal) => unknown("is a tank that is being filled, at a flow that is not known"),
            (Some(weight), _) => Ok(*weight),
            (None, Predefined::UserDefined(_) | Predefined::Unnamed) => {
                Ok(Origin::Assumption(&ASSUMED_WEIGHT).of(self.assumed_weight))
            }
            (None, Predefined::Given(_)) => unknown("has a type for which water.weights gives no weight"),
            (None, _) => unknown("has no PredefinedType, so how much it draws is not known"),
        }
    }

    pub fn required_head(&self, terminal: &Element) -> Sourced<Metres> {
        let head = table_key(terminal)
            .and_then(|key| self.required_heads.get(&key))
            .unwrap_or_else(|| &self.required_heads["DEFAULT"]);
        head.origin.of(Metres(head.value))
    }

    /// The peak flow for a sum of weights.
    pub fn flow(&self, weights: f64) -> Flow {
        Flow(self.flow_coefficient_l_s * weights.sqrt() / 1000.0)
    }
}

fn table_key(terminal: &Element) -> Option<String> {
    match &terminal.typing.as_ref().ok()?.predefined {
        Predefined::Given(given) => Some(given.to_string()),
        Predefined::UserDefined(name) => Some(key(name)),
        _ => None,
    }
}
