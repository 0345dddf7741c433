//! What a model states of an element, of the inputs that its services need.

use super::input::{Bound, Input, Row, Service};
use super::{Direction, Element, Port, Role, port};
use crate::base::words;
use crate::model::{Instance, Origin, Property, Quantity, Reader, Sourced, Value, Wanted};
use crate::step::EntityId;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stated(Box<[(Service, Input, Sourced<f64>)]>);

/// The names of the properties that state inputs.
#[derive(Clone, Default)]
pub struct Glossary {
    /// From the settings.
    pub added: BTreeMap<(Service, Input), Vec<String>>,
    pub bare_numbers: Option<BareNumbers>,
    names: [OnceLock<Names>; 4],
}

/// The unit of a flow or a pressure that has no measure type and looks converted from feet.
#[derive(Clone, Copy, PartialEq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BareNumbers {
    File,
    Revit,
}

#[derive(Clone)]
struct Names {
    wanted: Wanted,
    meanings: Vec<Meaning>,
}

#[derive(Clone, Copy)]
struct Meaning {
    input: Input,
    row: &'static Row,
    origin: Origin,
    /// A number with no measure type is in the input's own unit.
    is_bare: bool,
}

/// A figure with this origin is too doubtful for a verdict.
pub const LOOKS_LIKE_FEET: Origin =
    Origin::Assumption("a bare number that looks like Revit's internal unit is in the file's unit (bare_numbers)");
const FOOT: f64 = 0.3048;
/// In mm². A larger conductor is a number of mm² in a file whose areas are in m².
const THICKEST_CONDUCTOR: f64 = 5000.0;
/// Of an element whose ports' properties are read.
const MOST_PORTS: usize = 8;

impl Stated {
    pub fn get(&self, service: Service, input: Input) -> Option<Sourced<f64>> {
        self.0.iter().find(|entry| (entry.0, entry.1) == (service, input)).map(|entry| entry.2)
    }

    pub(super) fn read(reader: &Reader, glossary: &Glossary, instance: &Instance, element: &Element) -> Stated {
        let mut all = Vec::new();
        for service in Service::ALL.into_iter().filter(|&service| is_asked(element, service)) {
            let is_drawn = service == Service::Air && element.section.is_some();
            let is_measured = is_drawn && element.ports.iter().all(|port| port.position.is_ok());
            let of = |holder: &Instance| {
                let stated = glossary.stated(reader, service, holder, is_measured || element.role == Role::Fitting);
                stated.into_iter().map(|(input, _, value)| (input, value))
            };
            let is_size = [Input::Diameter, Input::Width, Input::Height];
            let mut found: Vec<_> = of(instance).filter(|(input, _)| !(is_drawn && is_size.contains(input))).collect();
            if !is_drawn && element.role != Role::Fitting {
                let ports = element.own_ports().iter().take(MOST_PORTS);
                let own = ports.filter(|port| element.medium_at(port).is_none_or(|medium| medium == service.medium()));
                found.extend(own.filter_map(|port| reader.get(port.id)).flat_map(|port| of(&port)));
            }
            let lacks = |input| found.iter().all(|(own, _)| *own != input);
            let more = match (service, element.role) {
                (Service::Air, Role::Terminal) if lacks(Input::Flow) => {
                    share_of_space(reader, element).map(|area| (Input::SpaceArea, area))
                }
                (Service::Air, Role::Segment) if is_drawn => {
                    let inner = reader.round_section(instance).ok().and_then(|section| section.inner);
                    let inner = inner.filter(|inner| inner.0 > 0.0);
                    inner.map(|inner| (Input::Diameter, Origin::Geometry("the hollow profile").of(inner.mm())))
                }
                (Service::Power, Role::Segment) if lacks(Input::Conductor) => {
                    let name = reader.material_name(instance).ok().flatten();
                    let value = name.and_then(|name| named(&service.rows()[&Input::Conductor], &name));
                    value.map(|value| (Input::Conductor, Origin::Property("its material").of(value)))
                }
                _ => None,
            };
            found.extend(more);
            found.sort_by_key(|(input, _)| *input);
            found.dedup_by_key(|(input, _)| *input);
            all.extend(found.into_iter().map(|(input, value)| (service, input, value)));
        }
        Stated(all.into())
    }
}

impl Glossary {
    /// Each property of an object that states an input, the one that holds first.
    pub fn stated(
        &self,
        reader: &Reader,
        service: Service,
        holder: &Instance,
        only_standard: bool,
    ) -> Vec<(Input, Property, Sourced<f64>)> {
        let names = self.names[service as usize].get_or_init(|| self.names_for(service));
        let mut found = reader.properties(holder, &names.wanted, only_standard && self.added.is_empty());
        found.sort_by_key(|property| property.name);
        let read = |property: Property| {
            let meaning = names.meanings[property.name];
            let value = self.value(reader, &property.instance, meaning)?;
            meaning.row.limits().contains(&value.value).then_some((meaning.input, property, value))
        };
        found.into_iter().filter_map(read).collect()
    }

    fn names_for(&self, service: Service) -> Names {
        let (mut own, mut listed) = (Vec::new(), Vec::new());
        for (&input, row) in service.rows() {
            let meaning = |name, is_bare| Meaning { input, row, origin: Origin::Property(name), is_bare };
            let added = self.added.get(&(service, input)).into_iter().flatten();
            own.extend(added.map(|name| (name.clone(), meaning("a name in the settings", true))));
            listed.extend(row.bare.iter().map(|name| (name.clone(), meaning(name, true))));
            listed.extend(row.properties.iter().map(|name| (name.clone(), meaning(name, false))));
        }
        let (wanted, meanings) = own.into_iter().chain(listed).unzip();
        Names { wanted: Wanted(wanted), meanings }
    }

    fn value(&self, reader: &Reader, property: &Instance, meaning: Meaning) -> Option<Sourced<f64>> {
        if !meaning.row.named.is_empty() {
            return Some(meaning.origin.of(named(meaning.row, &text(reader, property)?)?));
        }
        if meaning.input == Input::Phases && property.is("IfcPropertyEnumeratedValue") {
            let functions = property.get("EnumerationValues").items().ok()?;
            let lines = functions.filter_map(Value::text).filter(|function| function.ends_with(['1', '2', '3']));
            return (lines.count() == 3).then(|| meaning.origin.of(3.0));
        }
        let at = |attribute| self.number(reader, property, attribute, meaning);
        if let Some(single) = ["NominalValue", "SetPointValue", "LengthValue"].into_iter().find_map(at) {
            return Some(single);
        }
        Some(match (at("LowerBoundValue"), at("UpperBoundValue"), meaning.row.range) {
            (Some(low), Some(high), _) if low.value == high.value => low,
            (Some(low), Some(high), Bound::Middle) => {
                Origin::Assumption("a range of voltages stands for its middle").of(low.value.midpoint(high.value))
            }
            (Some(low), Some(_), Bound::Lower) => {
                Origin::Assumption("a range of what a fan or pump gives stands for its lower bound").of(low.value)
            }
            (_, Some(high), Bound::Upper) if meaning.input != Input::Current => {
                Origin::Assumption("a range of flows, loads or losses stands for its upper bound").of(high.value)
            }
            (low, high, _) => high.or(low)?,
        })
    }

    fn number(
        &self,
        reader: &Reader,
        property: &Instance,
        attribute: &'static str,
        Meaning { input, origin, is_bare, .. }: Meaning,
    ) -> Option<Sourced<f64>> {
        let ((quantity, si), value) = (input.unit(), property.get(attribute));
        let written = value.number().ok().or_else(|| Some(words::first_number(&value.text()?)?.1));
        let written = written.filter(|&number| number > 0.0)?;
        let is_untyped = value.type_name().is_none_or(|name| !name.to_ascii_uppercase().ends_with("MEASURE"));
        let found = match reader.measure(property, attribute, quantity).ok()? {
            Some(measure) => origin.of(measure / si),
            None if is_bare || matches!(quantity, Quantity::Current | Quantity::Voltage | Quantity::Number) => {
                origin.of(written)
            }
            // The unit that a text names is not read.
            None if !is_untyped || value.text().is_some() => return None,
            None => match (from_feet(written, quantity), self.bare_numbers) {
                (Some(converted), Some(BareNumbers::Revit)) => Origin::Setting("bare_numbers").of(converted / si),
                (Some(_), None) => LOOKS_LIKE_FEET.of(written * reader.project_factor(quantity).ok()? / si),
                _ => Origin::Assumption("a number with no measure type is in the file's unit")
                    .of(written * reader.project_factor(quantity).ok()? / si),
            },
        };
        let is_too_thick = input == Input::Section && found.value > THICKEST_CONDUCTOR;
        let in_mm2 = Origin::Assumption("a conductor's section that would be too large in the file's unit is in mm²");
        Some(if is_too_thick { in_mm2.of(written) } else { found.origin.of((found.value * 1e9).round() / 1e9) })
    }
}

/// In SI units, if the number is a round one that was converted to Revit's internal ft³/s or kg/(ft·s²).
fn from_feet(number: f64, quantity: Quantity) -> Option<f64> {
    let is_round = |value: f64| ((value * 100.0).round() / (value * 100.0) - 1.0).abs() < 1e-10;
    let (converted, usual_units) = match quantity {
        Quantity::Flow => (number * FOOT.powi(3), [1e3, 3600.0]),
        Quantity::Pressure => (number / FOOT, [1.0; 2]),
        _ => return None,
    };
    let is_round_in = |value: f64| usual_units.iter().any(|unit| is_round(value * unit));
    (is_round_in(converted) && !is_round_in(number)).then_some(converted)
}

fn text(reader: &Reader, property: &Instance) -> Option<String> {
    let listed = || property.get("EnumerationValues").items().ok()?.next()?.text();
    let referred = || reader.follow(property.get("PropertyReference")).ok()?.get("Name").text();
    property.get("NominalValue").text().or_else(listed).or_else(referred)
}

fn named(row: &Row, text: &str) -> Option<f64> {
    text.to_lowercase().split(|c: char| !c.is_alphabetic()).find_map(|word| row.named.get(word).copied())
}

/// Reading properties costs more than all else about an element, so only those that can matter are read.
fn is_asked(element: &Element, service: Service) -> bool {
    let is_in_it = match element.medium {
        Some(medium) if medium == service.medium() || element.contents.may_be(service.medium()) => true,
        None if !element.is_ductwork() && !element.is_fixture() => element.is_connected(),
        _ => element.ports.iter().any(|port| !port.is_open() && element.medium_at(port) == Some(service.medium())),
    };
    match service {
        Service::Air => is_in_it,
        Service::Heating => is_in_it && !element.is_ductwork(),
        Service::Drainage => is_in_it && !element.is_ductwork() || element.is_fixture() && element.medium.is_none(),
        Service::Power => is_in_it && element.role != Role::Fitting,
    }
}

/// The floor area of the space that contains a terminal, over the terminals in it that blow the same way.
fn share_of_space(reader: &Reader, terminal: &Element) -> Option<Sourced<f64>> {
    let direction = |ports: &[Arc<Port>]| ports.first().map_or(Direction::Undefined, |port| port.direction);
    let ways = ["IfcRelContainedInSpatialStructure", "IfcRelReferencedInSpatialStructure"];
    let mut holders =
        ways.iter().flat_map(|way| reader.related(terminal.id, way, "RelatedElements", "RelatingStructure"));
    let space = holders.find_map(|holder| holder.ok().filter(|holder| holder.is("IfcSpace")))?;
    let relationships = ways.iter().flat_map(|way| reader.relationships(space.id, way, "RelatingStructure")).flatten();
    let members = relationships.flat_map(|found| reader.follow_all(found.get("RelatedElements")).unwrap_or_default());
    let is_alike = |member: &Arc<Instance>| {
        reader.typing(member).is_ok_and(|typing| typing.kind() == Some(terminal.kind))
            && first_port(reader, member.id)
                .is_some_and(|port| port::direction(&port) == direction(terminal.own_ports()))
    };
    let alike = members.filter(|member| member.id != terminal.id).filter(is_alike).count() + 1;
    let area = reader.floor_area(&space)?;
    Some(area.origin.of(area.value / alike as f64))
}

fn first_port(reader: &Reader, owner: EntityId) -> Option<Arc<Instance>> {
    let nests = reader.relationships(owner, "IfcRelNests", "RelatingObject").flatten();
    let nested = nests.flat_map(|nests| reader.follow_all(nests.get("RelatedObjects")).unwrap_or_default());
    let attached = reader.related(owner, "IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort").flatten();
    nested.chain(attached).filter(|port| port.is("IfcPort")).min_by_key(|port| port.id)
}
