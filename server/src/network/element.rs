//! An element of a network, with the attributes that rules and analyses need.

use super::glossary::added_inputs;
use super::joined::Joined;
use super::recognition::{Candidate, Recognised};
use super::stated::Stated;
use super::system::{self, Systems};
use super::{
    Clue, Conduit, Contents, Direction, Doubt, Family, Medium, PipeSize, Port, Rating, Role, Section, Side,
    Temperature, Vocabulary, role, structure,
};
use crate::geometry::CentreLine;
use crate::model::{Cause, EntityRef, Instance, Known, Metres, Predefined, Reader, Typing, Unknown};
use crate::schema::Class;
use glam::DVec3;
use std::sync::Arc;

/// The fields that a walk over a large network reads come first and stay there, so that they share a cache line or two.
#[derive(Clone, Debug, PartialEq)]
#[repr(C)]
pub struct Element {
    pub id: EntityRef,
    pub role: Role,
    /// By all the evidence: its class, its systems, and what it is joined to.
    pub medium: Option<Medium>,
    /// By its class and its systems alone.
    pub contents: Contents,
    pub joined: Joined,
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
    /// In m³/s: the flow beyond which the table that gives its rating says nothing.
    pub curve_end: Option<f32>,
    /// The elevation of the lowest point of its body; only for a tank.
    pub bottom: Option<Box<Known<Metres>>>,
    pub family: Option<Arc<Family>>,
    /// The most specific class name: `IfcValve` for an IFC2X3 IfcFlowController that is typed or recognised as one.
    pub kind: &'static str,
    /// What it evidently is, where its class and its type object do not say.
    pub recognised: Option<Recognised>,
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
    pub systems: Systems,
    /// Damage may hide that it is in a system.
    pub has_hidden_system: bool,
    /// Damage that may hide one of its ports or structural connections.
    pub hidden_ports: Option<Unknown>,
    /// Only for a segment.
    pub section: Option<Section>,
    pub stated: Stated,
    /// What is wrong with its size or its rating.
    pub doubts: Box<[Doubt]>,
    /// The keys of the settings that name it by its STEP id.
    pub aliases: Box<[String]>,
    /// The inputs, such as `air.flow_l_s`, that it states under a name from the settings.
    pub added_properties: Box<[&'static str]>,
}

pub type Ports = smallvec::SmallVec<[Arc<Port>; 3]>;

impl Element {
    /// Whether an instance of this class is an element even if it has no ports.
    pub fn is_tracked(class: &Class) -> bool {
        class.is("IfcDistributionElement") || role::is_proxy(class) || class.is("IfcStructuralItem")
    }

    /// `ports` are its own, and the stand-ins that have been inferred for it.
    pub fn read(reader: &Reader, vocabulary: &Vocabulary, id: EntityRef, mut ports: Ports) -> Option<Element> {
        let class = reader.class_of(id);
        if ports.iter().all(|port| port.towards.is_some()) && !class.is_some_and(Element::is_tracked) {
            return None;
        }
        let instance = reader.get(id).filter(|_| class.is_some());
        let instance = instance.as_deref();
        let typing = instance.map_or(Err(Cause::Damaged.of(id)), |instance| reader.typing(instance));
        let specific =
            typing.as_ref().ok().and_then(|typing| typing.specific).filter(|_| !class.is_some_and(role::is_proxy));
        let kind = specific
            .and(typing.as_ref().ok())
            .and_then(Typing::kind)
            .or(class.map(|class| class.name))
            .unwrap_or("element");
        let role = match instance.filter(|instance| instance.is("IfcStructuralItem")) {
            Some(item) => structure::role(reader, item),
            None => specific.or(class).map_or(Role::Other, Role::of_class),
        };
        let hidden_ports = match instance {
            Some(item) if role.is_structural() => structure::add_connections(reader, item, &mut ports),
            _ if ports.iter().filter(|port| port.towards.is_none()).count() < 2 => damaged_ownership(reader, id),
            _ => None,
        };
        let systems = system::assigned(reader, id);
        let membership = system::membership(reader, id, &systems, &ports);
        let text = |attribute| instance?.get(attribute).text();
        let of_systems = vocabulary.classifier.of_systems(reader, &systems);
        let recognised = instance.zip(typing.as_ref().ok()).and_then(|(instance, typing)| {
            let (ports, in_system) = (own_ports(&ports), !systems.is_empty());
            Candidate { reader, instance, typing, kind, role, ports, of_systems, in_system }.recognise()
        });
        let (kind, role) = recognised.map_or((kind, role), |found| (found.class(), found.role()));
        let predefined = predefined(&typing, recognised);
        let role = if role::passes_water_on(kind, predefined, &ports) { Role::Equipment } else { role };
        let contents = contents(kind, role, of_systems);
        let medium = contents.medium;
        let is_piped = |own: Medium| Conduit::Pipe.can_carry(own) && contents.may_be(own);
        let has_hydraulics = medium.is_none() || vocabulary.glossary.media().any(is_piped);
        let segment = instance.filter(|_| role == Role::Segment);
        let wet = instance.filter(|_| has_hydraulics && !role.is_structural());
        let family = wet.and_then(|instance| vocabulary.family(reader, instance));
        let (mut doubts, mut added) = (Vec::new(), Vec::new());
        let size = segment.and(wet).map(|pipe| {
            let mut stated = vocabulary.sizes(reader, pipe, own_ports(&ports));
            let size = PipeSize::read(reader, &mut stated, pipe, family.as_deref());
            added.extend(added_inputs(&stated.found));
            doubts = stated.doubts;
            Box::new(size)
        });
        let is_typed = |value| predefined == Some(value);
        // A straight pipe with both its ports is as long as they are apart.
        let is_plain = |pipe: &Instance| {
            ports.iter().filter(|port| port.towards.is_none()).count() >= 2
                && !is_typed("FLEXIBLESEGMENT")
                && !reader.is_curved(pipe)
        };
        let device = wet.filter(|_| {
            role != Role::Segment && kind != "IfcSanitaryTerminal" && (role != Role::Proxy || !ports.is_empty())
        });
        let mut curve_end = None;
        let rating = device.and_then(|device| {
            let mut stated = vocabulary.ratings(reader, device);
            let rating = Rating::read(reader, &mut stated, role::is_pump(kind), is_typed("PRESSUREREDUCING"));
            added.extend(added_inputs(&stated.found));
            (doubts, curve_end) = (stated.doubts, stated.curve_end.map(|flow| flow as f32));
            rating.transpose()
        });
        let mut element = Element {
            section: segment.and_then(|segment| Section::read(reader, segment, size.as_deref(), &ports)),
            size,
            centre_line: segment
                .filter(|pipe| !is_plain(pipe))
                .and_then(|pipe| reader.centre_line(pipe).ok().map(Box::new)),
            rating: rating.map(Box::new),
            curve_end,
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
            recognised,
            medium,
            contents,
            joined: Joined::default(),
            in_system: !systems.is_empty(),
            connected_ports: ports.iter().filter(|port| !port.is_open()).count(),
            ports,
            stated: Stated::default(),
            doubts: doubts.into(),
            aliases: Box::default(),
            added_properties: Box::default(),
        };
        element.refuse_implausible_section();
        if let Some(instance) = instance.filter(|_| !role.is_structural()) {
            element.stated = Stated::read(reader, &vocabulary.glossary, instance, &element, &mut added);
        }
        element.added_properties = added.into();
        Some(element)
    }

    pub(super) fn with_ports(&self, ports: Ports) -> Element {
        Element { connected_ports: ports.iter().filter(|port| !port.is_open()).count(), ports, ..self.clone() }
    }

    pub fn with_joined(self, joined: Joined) -> Element {
        Element { medium: joined.medium.or(self.contents.medium), joined, ..self }
    }

    /// With a new version of one of its own ports.
    pub fn with_port(&self, new: Arc<Port>) -> Element {
        self.with_ports(
            self.ports.iter().map(|port| if port.key() == new.key() { &new } else { port }).cloned().collect(),
        )
    }

    /// Between its ports, or else where it is placed.
    pub fn middle(&self) -> Option<DVec3> {
        let positions = self.ports.iter().filter_map(|port| port.position.ok());
        let (sum, count) = positions.fold((DVec3::ZERO, 0.0), |(sum, count), position| (sum + position, count + 1.0));
        if count > 0.0 { Some(sum / count) } else { self.origin.as_deref().copied() }
    }

    /// What a setting may call it.
    pub fn setting_names(&self) -> impl Iterator<Item = &String> {
        self.global_id.iter().chain(&self.aliases).chain(&self.tag)
    }

    /// The ports that the file gives it.
    pub fn own_ports(&self) -> &[Arc<Port>] {
        own_ports(&self.ports)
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

    /// The PredefinedType that it is given, if that is one of the schema's own, or else the one that it evidently has.
    pub fn predefined(&self) -> Option<&'static str> {
        predefined(&self.typing, self.recognised)
    }

    /// The same, by the file's word alone.
    pub fn declared_predefined(&self) -> Option<&'static str> {
        predefined(&self.typing, None)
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

    /// What flows through one of its ports. What leaves a fixture is waste, whatever system the fixture is in.
    pub fn medium_at(&self, port: &Port) -> Option<Medium> {
        self.medium_with(self.medium, port)
    }

    /// The same without what it is joined to, for deciding what it is joined to.
    pub(super) fn stated_medium_at(&self, port: &Port) -> Option<Medium> {
        self.medium_with(self.contents.medium, port)
    }

    fn medium_with(&self, own: Option<Medium>, port: &Port) -> Option<Medium> {
        let stated = port.contents;
        if stated.certain_medium().is_some() {
            return stated.medium;
        }
        if !self.is_fixture() {
            return match own {
                Some(own) if stated.medium.is_none() || stated.may_be(own) => Some(own),
                // Where a name leaves a device's port in doubt, the run that leads to it decides.
                _ => stated.medium.filter(|_| self.role.conducts()),
            };
        }
        let said = if stated.medium.is_some() { stated } else { self.contents };
        match port.direction {
            // A fixture in a water system must take water somewhere, even if its only port points the wrong way.
            Direction::Source if self.ports.len() == 1 && said.medium == Some(Medium::Water) => said.medium,
            Direction::Source => stated.medium.filter(|_| !stated.may_be(Medium::Drainage)).or(Some(Medium::Drainage)),
            Direction::Sink => said.may_be(Medium::Water).then_some(Medium::Water),
            Direction::Both | Direction::Undefined => said.medium,
        }
    }

    /// By the names of its systems; only in a heating or cooling circuit.
    pub fn circuit_side(&self) -> Option<Side> {
        self.contents.side.filter(|_| self.medium == Some(Medium::Heating))
    }

    /// `None` for a port of an element that is on both sides, unless the port has a system of its own.
    pub fn side_at(&self, port: Option<&Port>) -> Option<Side> {
        port.and_then(|port| port.contents.side).or(self.contents.side).filter(|&side| side != Side::Both)
    }

    pub fn temperature_at(&self, port: Option<&Port>) -> Option<Temperature> {
        port.and_then(|port| port.contents.temperature).or(self.contents.temperature.filter(|_| self.role.conducts()))
    }
}

fn own_ports(ports: &[Arc<Port>]) -> &[Arc<Port>] {
    &ports[..ports.partition_point(|port| port.towards.is_none())]
}

fn predefined(typing: &Known<Typing>, recognised: Option<Recognised>) -> Option<&'static str> {
    match typing {
        Ok(Typing { predefined: Predefined::Given(given), .. }) if recognised.is_none_or(|own| !own.changes_class) => {
            Some(given)
        }
        _ => recognised?.predefined(),
    }
}

/// Its class comes before its systems.
fn contents(kind: &str, role: Role, of_systems: Contents) -> Contents {
    let nothing = Contents { side: of_systems.side, ..Contents::default() };
    let certainly = |medium: Medium, clue| match of_systems.medium == Some(medium) {
        true => Contents { alternative: None, clue, ..of_systems },
        false => Contents { medium: Some(medium), clue, ..nothing },
    };
    if let Some(medium) = Medium::of_class(kind) {
        return certainly(medium, Some(Clue::Type));
    }
    let is_pipe = Conduit::of_class(kind) == Some(Conduit::Pipe);
    let is_fixture = kind == "IfcSanitaryTerminal";
    match (of_systems.medium, of_systems.alternative) {
        (Some(Medium::Air), Some(liquid)) | (Some(liquid), Some(Medium::Air)) if is_pipe => {
            certainly(liquid, of_systems.clue)
        }
        (_, Some(_)) if !role.conducts() && !is_fixture => nothing,
        // That a boiler is on a circuit of a board does not say what its pipes carry.
        (Some(Medium::Electricity), _) if is_pipe || is_fixture || role::is_pump(kind) || role == Role::Equipment => {
            nothing
        }
        _ => of_systems,
    }
}

fn damaged_ownership(reader: &Reader, id: EntityRef) -> Option<Unknown> {
    let nests = reader.relationships(id, "IfcRelNests", "RelatingObject");
    let nested =
        nests.map(|nests| nests?.get("RelatedObjects").items()?.try_for_each(|item| reader.follow(item).map(drop)));
    let attached = reader.related(id, "IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort");
    nested.chain(attached.map(|port| port.map(drop))).find_map(Result::err)
}
