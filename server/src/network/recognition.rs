//! What an element evidently is where its class and its type object do not say, by tables/names.toml.

use super::pattern::{Name, Pattern};
use super::role::MAX_PORTS_ASKED;
use super::{Contents, Direction, Element, Medium, Port, Role, Temperature};
use crate::base::words;
use crate::model::{Instance, Predefined, Reader, Typing};
use serde::Deserialize;
use std::sync::{Arc, LazyLock};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recognised {
    /// Its index in the table.
    entry: u8,
    grounds: Grounds,
    /// The medium of its ports or systems that bears the name out.
    medium: Option<Medium>,
    /// If not, its class was right, and only says too little.
    pub changes_class: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Grounds {
    /// The index of the text among [`TEXTS`].
    Named(u8),
    ColdInHotOut,
}

/// What the analyses need to know, and no class says.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ActsAs {
    Cap,
    HeatSource,
    WaterHeater,
}

/// An element to recognise, with all that the file says of it.
pub(super) struct Candidate<'a> {
    pub reader: &'a Reader<'a>,
    pub instance: &'a Instance,
    pub typing: &'a Typing,
    /// By its class and its type object, like the role.
    pub kind: &'static str,
    pub role: Role,
    pub ports: &'a [Arc<Port>],
    pub of_systems: Contents,
    pub in_system: bool,
}

#[derive(Deserialize)]
struct Table {
    kinds: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    noun: String,
    class: String,
    predefined: Option<String>,
    role: Role,
    acts_as: Option<ActsAs>,
    names: Vec<Pattern>,
    #[serde(default)]
    media: Vec<Medium>,
    ports: Option<[usize; 2]>,
    #[serde(default)]
    needs_medium: bool,
    #[serde(default)]
    only_in_line: bool,
    #[serde(default)]
    only_drains: bool,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| crate::base::table!("names.toml"));

const TEXTS: [&str; 4] = ["its name", "its ObjectType", "the name of its type object", "its description"];
/// A fitting with fewer ports may be a tee that is named after what it leads to.
const APPARATUS_FROM: usize = 4;

impl Candidate<'_> {
    pub fn recognise(&self) -> Option<Recognised> {
        let is_in_services = !self.ports.is_empty() || self.in_system || self.instance.is("IfcDistributionElement");
        if !is_in_services || self.role.is_structural() || self.role == Role::Segment && !self.is_generic() {
            return None;
        }
        let entries = || (0..).zip(&TABLE.kinds).filter(|(_, entry)| self.may_be(entry));
        let found = |(index, entry): (u8, &Entry), grounds| Recognised {
            entry: index,
            grounds,
            medium: entry.media.iter().copied().find(|&medium| self.carries(medium)),
            changes_class: entry.class != self.kind,
        };
        // Most elements can be nothing else, and their texts are not read.
        entries().next()?;
        // Revit writes `Family:Type:Id`, and the family says more of what a thing is than the type does.
        for (source, text) in (0..).zip(self.texts()) {
            for name in text.iter().flat_map(|text| text.split(':').take(4)).map(Name::new) {
                if let Some(entry) = entries().find(|(_, entry)| name.matches_any(&entry.names)) {
                    return Some(found(entry, Grounds::Named(source)));
                }
            }
        }
        let heater = entries().find(|(_, entry)| entry.acts_as == Some(ActsAs::WaterHeater));
        heater.filter(|_| self.is_generic() && self.heats_water()).map(|entry| found(entry, Grounds::ColdInHotOut))
    }

    fn is_generic(&self) -> bool {
        self.typing.specific.is_none() || self.role == Role::Proxy
    }

    /// In the order of [`TEXTS`].
    fn texts(&self) -> [Option<String>; 4] {
        let of_type = self.typing.type_object.and_then(|id| self.reader.get(id));
        let own = |attribute| self.instance.get(attribute).text();
        [own("Name"), own("ObjectType"), of_type.and_then(|found| found.get("Name").text()), own("Description")]
    }

    /// Whether its class, its ports and its media all allow it.
    fn may_be(&self, entry: &Entry) -> bool {
        let count = self.ports.len();
        let class_allows = match self.role {
            _ if entry.class == self.kind => {
                let is_untyped = matches!(self.typing.predefined, Predefined::Unset | Predefined::NotDefined);
                is_untyped && entry.predefined.is_some()
                    || matches!(entry.acts_as, Some(ActsAs::Cap | ActsAs::HeatSource))
            }
            Role::Fitting if count >= APPARATUS_FROM && entry.role == Role::Equipment => true,
            _ if !self.is_generic() => false,
            // Exporters put whatever they have no mapping for among the terminals.
            Role::Proxy | Role::Other | Role::Terminal => true,
            Role::Equipment => matches!(entry.role, Role::Equipment | Role::Terminal),
            Role::Segment => entry.role == Role::Segment || entry.role == Role::Fitting && count > 2,
            role => entry.role == role,
        };
        class_allows
            && entry.ports.is_none_or(|[min, max]| count == 0 || (min..=max).contains(&count))
            && (entry.media.is_empty()
                || entry.media.iter().any(|&medium| self.carries(medium))
                || !entry.needs_medium && self.contents().all(|own| own.medium.is_none()))
            && !(entry.only_drains && self.contents().any(|own| own.medium == Some(Medium::Water)))
            && !(entry.only_in_line && self.role == Role::Terminal && !self.is_passed_through())
    }

    fn contents(&self) -> impl Iterator<Item = Contents> {
        self.ports.iter().take(MAX_PORTS_ASKED).map(|port| port.contents).chain([self.of_systems])
    }

    fn carries(&self, medium: Medium) -> bool {
        self.contents().any(|own| own.may_be(medium))
    }

    /// It is in one run, as a valve is, and not between a supply and a drain, as a fixture is.
    fn is_passed_through(&self) -> bool {
        matches!(self.ports, [a, b] if a.contents.medium == b.contents.medium
            && (a.direction != b.direction || a.direction != Direction::Sink))
            && (!self.in_system || self.of_systems.medium.is_some())
    }

    fn heats_water(&self) -> bool {
        let has = |temperature, direction| {
            let mut ports = self.ports.iter().take(MAX_PORTS_ASKED);
            ports.any(|port| port.contents.temperature == Some(temperature) && port.direction == direction)
        };
        has(Temperature::Cold, Direction::Sink)
            && has(Temperature::Hot, Direction::Source)
            && !has(Temperature::Hot, Direction::Sink)
    }
}

impl Recognised {
    /// As IFC4 names it.
    pub fn class(self) -> &'static str {
        &self.entry().class
    }

    pub fn predefined(self) -> Option<&'static str> {
        self.entry().predefined.as_deref()
    }

    pub fn noun(self) -> &'static str {
        &self.entry().noun
    }

    pub(super) fn role(self) -> Role {
        self.entry().role
    }

    pub(super) fn acts_as(self) -> Option<ActsAs> {
        self.entry().acts_as
    }

    /// `IfcSanitaryTerminal (SINK)`.
    pub fn class_and_type(self) -> String {
        format!("{}{}", self.class(), self.predefined().map_or(String::new(), |value| format!(" ({value})")))
    }

    fn entry(self) -> &'static Entry {
        &TABLE.kinds[usize::from(self.entry)]
    }
}

impl Element {
    /// What it is taken for without the file's word, and why: `a sink, by its name and because it carries drinking water`.
    pub fn inferred_role(&self) -> Option<String> {
        let by_supply = match self.joined.feeds_supply {
            Some(true) => Some("a heat source, because its outlet is in the supply system"),
            Some(false) => Some("a heat consumer, because its inlet is in the supply system"),
            None => None,
        };
        let Some(recognised) = self.recognised else { return by_supply.map(String::from) };
        let why = match (recognised.grounds, recognised.medium) {
            (Grounds::ColdInHotOut, _) => "because it takes cold water and gives hot".into(),
            (Grounds::Named(text), Some(medium)) => {
                format!("by {} and because it carries {}", TEXTS[usize::from(text)], medium.name())
            }
            (Grounds::Named(text), None) if self.own_ports().len() > 2 => {
                format!("by {} and its {} ports", TEXTS[usize::from(text)], self.own_ports().len())
            }
            (Grounds::Named(text), None) => format!("by {}", TEXTS[usize::from(text)]),
        };
        let also = by_supply.map_or(String::new(), |role| format!("; and for {role}"));
        Some(format!("{}, {why}{also}", words::with_article(recognised.noun())))
    }
}
