//! An element of a network, with the attributes that rules and analyses need.

use super::medium::{self, Medium, Side};
use super::stated::Stated;
use super::{Direction, Family, PipeSize, Port, Rating, Section, Vocabulary, structure, system};
use crate::base::words;
use crate::model::{Cause, CentreLine, Instance, Known, Metres, Predefined, Reader, Typing, Unknown};
use crate::schema::Class;
use crate::step::EntityId;
use glam::DVec3;
use std::sync::Arc;

/// The fields that a walk over a large network reads come first and stay there, so that they share a cache line or two.
#[derive(Clone, Debug, PartialEq)]
#[repr(C)]
pub struct Element {
    pub id: EntityId,
    pub role: Role,
    pub medium: Option<Medium>,
    pub in_system: bool,
    /// Whether it has a Representation.
    pub is_drawn: bool,
    /// Its own placement; only if it has no ports to tell where it is.
    pub origin: Option<Box<DVec3>>,
    /// Only for a pipe.
    pub size: Option<Box<Known<PipeSize>>>,
    /// Only for a segment that is curved or flexible, or lacks a port.
    pub centre_line: Option<Box<CentreLine>>,
    pub rating: Option<Box<Known<Rating>>>,
    /// The elevation of the lowest point of its body; only for a tank.
    pub bottom: Option<Box<Known<Metres>>>,
    pub family: Option<Arc<Family>>,
    /// The most specific class name: `IfcValve` for an IFC2X3 IfcFlowController typed as one.
    pub kind: &'static str,
    /// By ascending id, then its stand-ins by the element that they lead to.
    pub ports: Ports,
    pub typing: Known<Typing>,
    /// How many of its ports are not open.
    pub connected_ports: usize,
    /// `None` if ports name an owner that does not exist or has an unknown class.
    pub class: Option<&'static Class>,
    pub global_id: Option<String>,
    pub name: Option<String>,
    /// The id in the authoring tool.
    pub tag: Option<String>,
    /// Ascending. With none of its own, those of its ports and of its assembly.
    pub systems: medium::Systems,
    /// Damage may hide that it is in a system.
    pub has_hidden_system: bool,
    /// Damage that may hide one of its ports or structural connections.
    pub hidden_ports: Option<Unknown>,
    /// Only for a segment.
    pub section: Option<Section>,
    /// By the names of its systems; only in a heating or cooling circuit.
    pub side: Option<Side>,
    pub stated: Stated,
}

pub type Ports = smallvec::SmallVec<[Arc<Port>; 3]>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Segment,
    Fitting,
    /// A valve, pump, filter or the like.
    InLine,
    Terminal,
    Equipment,
    Proxy,
    Other,
    /// A beam, wall or slab of a structural analysis model.
    Member,
    /// Where such members meet.
    Connection,
    /// A connection that a boundary condition holds.
    Support,
}

impl Role {
    pub fn is_structural(self) -> bool {
        matches!(self, Role::Member | Role::Connection | Role::Support)
    }
}

impl Element {
    /// Whether an instance of this class is an element even if it has no ports.
    pub fn is_tracked(class: &Class) -> bool {
        class.is("IfcDistributionElement") || is_proxy(class) || class.is("IfcStructuralItem")
    }

    /// `ports` are its own, and the stand-ins that have been inferred for it.
    pub fn read(reader: &Reader, vocabulary: &Vocabulary, id: EntityId, mut ports: Ports) -> Option<Element> {
        let class = reader.class_of(id);
        if ports.iter().all(|port| port.towards.is_some()) && !class.is_some_and(Element::is_tracked) {
            return None;
        }
        let instance = reader.get(id).filter(|_| class.is_some());
        let instance = instance.as_deref();
        let typing = instance.map_or(Err(Cause::Damaged.of(id)), |instance| reader.typing(instance));
        let specific = typing.as_ref().ok().and_then(|typing| typing.specific).filter(|_| !class.is_some_and(is_proxy));
        let kind = specific
            .and(typing.as_ref().ok())
            .and_then(Typing::kind)
            .or(class.map(|class| class.name))
            .unwrap_or("element");
        let role = match instance.filter(|instance| instance.is("IfcStructuralItem")) {
            Some(item) => structure::role(reader, item),
            None => specific.or(class).map_or(Role::Other, role),
        };
        let hidden_ports = match instance {
            Some(item) if role.is_structural() => structure::add_connections(reader, item, &mut ports),
            _ if ports.iter().filter(|port| port.towards.is_none()).count() < 2 => damaged_ownership(reader, id),
            _ => None,
        };
        let systems = medium::systems(reader, id);
        let membership = system::membership(reader, id, &systems, &ports);
        let text = |attribute| instance?.get(attribute).text();
        let medium = Medium::of_class(kind).or_else(|| Medium::of_systems(&systems));
        let may_hold_water =
            medium.is_none_or(|medium| matches!(medium, Medium::Water | Medium::Heating | Medium::Drainage));
        let segment = instance.filter(|_| role == Role::Segment);
        let wet = instance.filter(|_| may_hold_water && !role.is_structural());
        let family = wet.and_then(|instance| vocabulary.family(reader, instance));
        let size = segment.and(wet).map(|pipe| Box::new(PipeSize::read(reader, vocabulary, pipe, family.as_deref())));
        let is_typed = |value| typing.as_ref().is_ok_and(|typing| typing.predefined == Predefined::Given(value));
        // A straight pipe with both its ports is as long as they are apart.
        let is_plain = |pipe: &Instance| {
            ports.iter().filter(|port| port.towards.is_none()).count() >= 2
                && !is_typed("FLEXIBLESEGMENT")
                && !reader.is_curved(pipe)
        };
        let device = wet.filter(|_| {
            role != Role::Segment && kind != "IfcSanitaryTerminal" && (role != Role::Proxy || !ports.is_empty())
        });
        let rating = device.and_then(|device| {
            Rating::read(reader, vocabulary, device, is_pump(kind), is_typed("PRESSUREREDUCING")).transpose()
        });
        let mut element = Element {
            section: segment.and_then(|segment| Section::read(reader, segment, size.as_deref(), &ports)),
            size,
            centre_line: segment
                .filter(|pipe| !is_plain(pipe))
                .and_then(|pipe| reader.centre_line(pipe).ok().map(Box::new)),
            rating: rating.map(Box::new),
            family,
            bottom: instance
                .filter(|_| kind == "IfcTank" && medium.is_none_or(|medium| medium == Medium::Water))
                .map(|tank| Box::new(reader.extent(tank).map(|extent| Metres(extent.min.z)))),
            is_drawn: instance.is_some_and(|instance| instance.get("Representation").reference().is_ok()),
            origin: instance
                .filter(|_| ports.iter().all(|port| port.towards.is_some()))
                .and_then(|instance| reader.own_position(instance).map(Box::new)),
            hidden_ports,
            has_hidden_system: membership.is_none(),
            systems: membership.unwrap_or_default(),
            id,
            class,
            kind,
            role,
            typing,
            global_id: text("GlobalId"),
            name: text("Name"),
            tag: text("Tag"),
            medium,
            in_system: !systems.is_empty(),
            connected_ports: ports.iter().filter(|port| !port.is_open()).count(),
            ports,
            side: (medium == Some(Medium::Heating)).then(|| Side::of_systems(&systems)).flatten(),
            stated: Stated::default(),
        };
        if let Some(instance) = instance.filter(|_| !role.is_structural()) {
            element.stated = Stated::read(reader, &vocabulary.glossary, instance, &element);
        }
        Some(element)
    }

    pub(super) fn with_ports(&self, ports: Ports) -> Element {
        Element { connected_ports: ports.iter().filter(|port| !port.is_open()).count(), ports, ..self.clone() }
    }

    /// Between its ports, or else where it is placed.
    pub fn middle(&self) -> Option<DVec3> {
        let positions = self.ports.iter().filter_map(|port| port.position.ok());
        let (sum, count) = positions.fold((DVec3::ZERO, 0.0), |(sum, count), position| (sum + position, count + 1.0));
        if count > 0.0 { Some(sum / count) } else { self.origin.as_deref().copied() }
    }

    /// The ports that the file gives it.
    pub fn own_ports(&self) -> &[Arc<Port>] {
        &self.ports[..self.ports.partition_point(|port| port.towards.is_none())]
    }

    /// A drawn part of the services that the file gives no port.
    pub fn is_portless(&self) -> bool {
        self.own_ports().is_empty()
            && self.is_drawn
            && self.hidden_ports.is_none()
            && self.class.is_some_and(|class| class.is("IfcDistributionFlowElement"))
    }

    pub fn is_distribution_element(&self) -> bool {
        self.class.is_some_and(|class| class.is("IfcDistributionElement"))
    }

    /// A segment or a fitting.
    pub fn is_ductwork(&self) -> bool {
        matches!(self.role, Role::Segment | Role::Fitting)
    }

    /// Its PredefinedType, if that is one of the schema's own.
    pub fn predefined(&self) -> Option<&'static str> {
        match self.typing {
            Ok(Typing { predefined: Predefined::Given(given), .. }) => Some(given),
            _ => None,
        }
    }

    pub fn is_connected(&self) -> bool {
        self.connected_ports > 0
    }

    pub(super) fn doubt(&self) -> Option<Unknown> {
        self.class
            .is_none()
            .then_some(Cause::Damaged.of(self.id))
            .or_else(|| self.ports.iter().find_map(|port| port.doubt))
            .or(self.hidden_ports.filter(|_| self.role.is_structural()))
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

    /// What flows through one of its ports. What leaves a fixture is waste, whatever system the fixture is in.
    pub fn medium_at(&self, port: &Port) -> Option<Medium> {
        if port.medium.is_some() || !self.is_fixture() {
            return port.medium.or(self.medium);
        }
        match port.direction {
            // A fixture in a water system must take water somewhere, even if its only port points the wrong way.
            Direction::Source if self.ports.len() == 1 && self.medium == Some(Medium::Water) => self.medium,
            Direction::Source => Some(Medium::Drainage),
            Direction::Sink => self.medium.filter(|&medium| medium == Medium::Water),
            Direction::Both | Direction::Undefined => self.medium,
        }
    }

    /// What a person would call it: `shower`, `pipe`, `space heater`.
    pub fn noun(&self) -> String {
        let common = match (self.kind, self.predefined()) {
            ("IfcSanitaryTerminal", Some("WASHHANDBASIN")) => "basin",
            ("IfcSanitaryTerminal", Some("TOILETPAN" | "WCSEAT")) => "WC",
            ("IfcSanitaryTerminal", Some("SANITARYFOUNTAIN")) => "fountain",
            ("IfcElectricAppliance", Some("WASHINGMACHINE")) => "washing machine",
            ("IfcSanitaryTerminal", Some(given)) | (_, Some(given @ ("BEND" | "DISHWASHER"))) => {
                return given.to_ascii_lowercase();
            }
            ("IfcPipeFitting" | "IfcDuctFitting", Some("JUNCTION")) => "tee",
            ("IfcPipeSegment", _) => "pipe",
            ("IfcDuctSegment", _) => "duct",
            ("IfcCableSegment", _) => "cable",
            ("IfcElectricDistributionBoard" | "IfcDistributionBoard" | "IfcElectricDistributionPoint", _) => "board",
            ("IfcDistributionChamberElement", _) => "chamber",
            _ if self.role == Role::Support => "support",
            _ if self.is_tap() => "tap",
            _ if self.role == Role::Proxy => "proxy",
            _ => {
                let spaced =
                    self.kind.trim_start_matches("Ifc").trim_start_matches("Structural").chars().flat_map(|c| {
                        c.is_ascii_uppercase().then_some(' ').into_iter().chain([c.to_ascii_lowercase()])
                    });
                return spaced.skip_while(|&c| c == ' ').collect();
            }
        };
        common.into()
    }

    /// `shower #18213`.
    pub fn short_label(&self) -> String {
        format!("{} {}", self.noun(), self.id)
    }

    /// `shower #18213 (Tag 436408)`: with what to search for in the authoring tool.
    pub fn label(&self) -> String {
        match (&self.tag, &self.name) {
            (Some(tag), _) => format!("{} (Tag {})", self.short_label(), words::excerpt(tag, 40)),
            (None, Some(name)) => format!("{} (\"{}\")", self.short_label(), words::excerpt(name, 40)),
            (None, None) => self.short_label(),
        }
    }
}

fn is_pump(kind: &str) -> bool {
    matches!(kind, "IfcPump" | "IfcFlowMovingDevice")
}

fn is_proxy(class: &Class) -> bool {
    matches!(class.name, "IfcBuildingElementProxy" | "IfcProxy")
}

/// Of an occurrence's class or a type object's.
fn role(class: &'static Class) -> Role {
    let by_name = |name: &&str| match name.strip_suffix("Type").unwrap_or(name) {
        "IfcFlowSegment" => Some(Role::Segment),
        "IfcFlowFitting" => Some(Role::Fitting),
        "IfcFlowController" | "IfcFlowMovingDevice" | "IfcFlowTreatmentDevice" => Some(Role::InLine),
        "IfcFlowTerminal" => Some(Role::Terminal),
        "IfcEnergyConversionDevice"
        | "IfcFlowStorageDevice"
        | "IfcElectricDistributionBoard"
        | "IfcDistributionBoard"
        | "IfcElectricDistributionPoint" => Some(Role::Equipment),
        _ => None,
    };
    if is_proxy(class) { Role::Proxy } else { class.lineage.iter().rev().find_map(by_name).unwrap_or(Role::Other) }
}

fn damaged_ownership(reader: &Reader, id: EntityId) -> Option<Unknown> {
    let nests = reader.relationships(id, "IfcRelNests", "RelatingObject");
    let nested =
        nests.map(|nests| nests?.get("RelatedObjects").items()?.try_for_each(|item| reader.follow(item).map(drop)));
    let attached = reader.related(id, "IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort");
    nested.chain(attached.map(|port| port.map(drop))).find_map(Result::err)
}
