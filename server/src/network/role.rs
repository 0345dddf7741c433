//! What an element does in its network.

use super::{ActsAs, Element, Medium, Port, Temperature};
use crate::schema::Class;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Segment,
    Fitting,
    /// A valve, pump, filter or the like.
    InLine,
    Terminal,
    Equipment,
    /// A proxy that nothing shows to be anything else.
    Proxy,
    Other,
    /// A beam, wall or slab of a structural analysis model.
    Member,
    /// Where such members meet.
    Connection,
    /// A connection that a boundary condition holds.
    Support,
}

/// What an element is gets asked at each of its ports, so asking must not cost as many steps as it has ports.
pub(super) const MAX_PORTS_ASKED: usize = 64;

impl Role {
    /// Of an occurrence's class or a type object's.
    pub(super) fn of_class(class: &'static Class) -> Role {
        let by_name = |name: &&str| match name.strip_suffix("Type").unwrap_or(name) {
            "IfcFlowSegment" => Some(Role::Segment),
            "IfcFlowFitting" => Some(Role::Fitting),
            "IfcFlowController" | "IfcFlowMovingDevice" | "IfcFlowTreatmentDevice" => Some(Role::InLine),
            // IFC2X3 counts a radiator among the devices that convert energy.
            "IfcFlowTerminal" | "IfcSpaceHeater" => Some(Role::Terminal),
            "IfcEnergyConversionDevice"
            | "IfcFlowStorageDevice"
            | "IfcElectricDistributionBoard"
            | "IfcDistributionBoard"
            | "IfcElectricDistributionPoint" => Some(Role::Equipment),
            _ => None,
        };
        if is_proxy(class) { Role::Proxy } else { class.lineage.iter().rev().find_map(by_name).unwrap_or(Role::Other) }
    }

    pub fn is_structural(self) -> bool {
        matches!(self, Role::Member | Role::Connection | Role::Support)
    }

    /// What enters it leaves it unchanged, so it is a part of a run.
    pub fn conducts(self) -> bool {
        matches!(self, Role::Segment | Role::Fitting | Role::InLine | Role::Proxy | Role::Other)
    }
}

impl Element {
    pub fn is_proxy(&self) -> bool {
        self.class.is_some_and(is_proxy)
    }

    /// A sanitary terminal or a plumbed-in appliance.
    pub fn is_fixture(&self) -> bool {
        self.kind == "IfcSanitaryTerminal"
            || self.family.as_ref().is_some_and(|family| family.fixture.is_some())
            || self.kind == "IfcElectricAppliance" && matches!(self.predefined(), Some("WASHINGMACHINE" | "DISHWASHER"))
    }

    pub fn is_pump(&self) -> bool {
        is_pump(self.kind)
    }

    pub fn is_tap(&self) -> bool {
        self.kind == "IfcValve" && matches!(self.predefined(), Some("FAUCET" | "DRAWOFFCOCK"))
    }

    /// A fitting that closes the end of a run. Some exporters give it a port on its blind side too.
    pub fn is_cap(&self) -> bool {
        let has_one_port = matches!(&self.ports[..], [port] if port.towards.is_none());
        self.role == Role::Fitting && (has_one_port || self.acts_as(ActsAs::Cap))
    }

    /// A sensor, thermostat, actuator or the like, which takes nothing from a service.
    pub fn is_control(&self) -> bool {
        self.kind == "IfcUnitaryControlElement"
            || self.class.is_some_and(|class| class.is("IfcDistributionControlElement"))
    }

    /// A tank that is open to the air, and so gives a head. One that takes cold water and gives hot is a heater.
    pub fn is_open_tank(&self) -> bool {
        let has = |temperature| self.first_ports().any(|port| port.contents.temperature == Some(temperature));
        self.bottom.is_some()
            && !matches!(self.predefined(), Some("EXPANSION" | "PRESSUREVESSEL" | "VESSEL"))
            && !(has(Temperature::Hot) && has(Temperature::Cold))
    }

    /// Equipment that takes heat or cold from a circuit. A packaged unit may as well be a heat pump, so the systems at
    /// its ports decide, then its name, then its type.
    pub fn consumes_heat(&self) -> bool {
        match self.kind {
            "IfcCoil" | "IfcCooledBeam" | "IfcAirTerminalBox" => true,
            "IfcUnitaryEquipment" | "IfcEnergyConversionDevice" => self.joined.feeds_supply.map_or_else(
                || {
                    matches!(self.predefined(), Some("AIRHANDLER" | "AIRCONDITIONINGUNIT"))
                        && !self.acts_as(ActsAs::HeatSource)
                },
                |feeds| !feeds,
            ),
            _ => false,
        }
    }

    pub fn acts_as(&self, part: ActsAs) -> bool {
        self.recognised.is_some_and(|recognised| recognised.acts_as() == Some(part))
    }

    pub fn first_ports(&self) -> impl Iterator<Item = &Port> + Clone {
        self.ports.iter().take(MAX_PORTS_ASKED).map(|port| &**port)
    }
}

pub(super) fn is_pump(kind: &str) -> bool {
    matches!(kind, "IfcPump" | "IfcFlowMovingDevice")
}

pub(super) fn is_proxy(class: &Class) -> bool {
    matches!(class.name, "IfcBuildingElementProxy" | "IfcProxy")
}

/// IFC counts an electric water heater among the terminals. With two pipes, the water goes on through it.
pub(super) fn passes_water_on(kind: &str, predefined: Option<&str>, ports: &[Arc<Port>]) -> bool {
    let may_be_wet = |port: &&Arc<Port>| port.contents.medium.is_none() || port.contents.may_be(Medium::Water);
    let mut wet = ports.iter().take(MAX_PORTS_ASKED).filter(|port| port.towards.is_none()).filter(may_be_wet);
    kind == "IfcElectricAppliance"
        && predefined.is_some_and(|given| given.ends_with("WATERHEATER"))
        && (ports.iter().all(|port| port.towards.is_some()) || wet.nth(1).is_some())
}
