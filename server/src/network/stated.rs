//! What a model states of an element, of the inputs that its disciplines need.

use super::glossary::{Glossary, added_inputs};
use super::reading::{Found, Number};
use super::{Direction, Element, Input, InputTable, Medium, Port, Quoted, Reading, Role, Section, port};
use crate::model::{Assumption, EntityRef, Instance, Metres, Origin, Reader, Sourced, ValueRole};
use crate::schema::Release;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Stated(Box<[(&'static InputTable, Input, Reading)]>);

/// A stated size that is closer to the drawn one than this is the same, rounded.
const SMALLER_THAN_DRAWN: f64 = 0.98;
const DUCT_SIZES: [Input; 4] = [Input::DIAMETER, Input::WIDTH, Input::HEIGHT, Input::SHAPE];

impl Stated {
    /// `None` also for a value that cannot be used.
    pub fn get(&self, table: &InputTable, input: Input) -> Option<Sourced<f64>> {
        self.reading(table, input)?.value.ok()
    }

    pub fn reading(&self, table: &InputTable, input: Input) -> Option<&Reading> {
        self.readings(table).find(|(own, _)| *own == input).map(|(_, reading)| reading)
    }

    pub fn readings(&self, table: &InputTable) -> impl Iterator<Item = (Input, &Reading)> {
        self.0.iter().filter(move |entry| entry.0 == table).map(|(_, input, reading)| (*input, reading))
    }

    /// It notes in `added` the inputs that it finds under a name from the settings.
    pub(super) fn read(
        reader: &Reader,
        glossary: &Glossary,
        instance: &Instance,
        element: &Element,
        added: &mut Vec<&'static str>,
    ) -> Stated {
        let mut all = Vec::new();
        for table in glossary.tables.iter().map(|names| names.table).filter(|&table| is_asked(element, table)) {
            let drawn = element.section.filter(|_| table.medium == Medium::Air);
            let is_measured = drawn.is_some() && element.ports.iter().all(|port| port.position.is_ok());
            let ports = element.own_ports().iter().filter(|port| {
                element.role != Role::Fitting && element.medium_at(port).is_none_or(|medium| medium == table.medium)
            });
            let mut found = glossary.find(reader, table, instance, ports, is_measured || element.role == Role::Fitting);
            added.extend(added_inputs(&found));
            count_phases(&mut found, reader.model.header.release);
            let mut inputs: Vec<Input> = found.iter().map(|found| found.key).collect();
            inputs.sort_unstable();
            inputs.dedup();
            let mut readings: Vec<_> =
                inputs.into_iter().filter_map(|input| Some((input, Reading::of(&found, input)?))).collect();
            if let Some(section) = drawn {
                settle_duct_size(&mut readings, reader, instance, section);
            }
            let lacks = |input| readings.iter().all(|(own, _)| *own != input);
            let more = match (table.medium, element.role) {
                (Medium::Air, Role::Terminal) if lacks(Input::FLOW) => {
                    share_of_space(reader, element).map(|area| (Input::SPACE_AREA, area))
                }
                (_, Role::Segment)
                    if let Some(row) = table.row(Input::CONDUCTOR).filter(|_| lacks(Input::CONDUCTOR)) =>
                {
                    let names = reader.material_names(instance);
                    let worst = names.iter().flatten().filter_map(|name| row.number_named_in(name)).reduce(f64::max);
                    worst.map(|value| (Input::CONDUCTOR, Origin::Property("its material").of(value)))
                }
                _ => None,
            };
            readings.extend(more.map(|(input, value)| derived(instance, input, value)));
            all.extend(readings.into_iter().map(|(input, reading)| (table, input, reading)));
        }
        Stated(all.into())
    }
}

fn derived(element: &Instance, input: Input, value: Sourced<f64>) -> (Input, Reading) {
    let quoted = Quoted {
        instance: element.id,
        name: input.key(),
        value: value.value,
        unit: input.unit(),
        written: value.value,
    };
    (input, Reading::derived(value, quoted))
}

/// ConductorFunction lists conductors, which say how many phases there are and, for one, which line it is.
fn count_phases(all: &mut Vec<Found<Input>>, release: Release) {
    let mut on_one_line = Vec::new();
    for found in all.iter_mut().filter(|found| found.key == Input::PHASES) {
        let origin = Origin::Property(found.name);
        let number = |written: f64| Ok(vec![Number { role: ValueRole::Plain, value: origin.of(written), written }]);
        if found.name == "ConductorFunction" && found.numbers.is_ok() {
            let is_listed = |line: &u8| found.texts.iter().any(|function| function.ends_with(char::from(b'0' + line)));
            match (1..=3).filter(is_listed).collect::<Vec<u8>>()[..] {
                [] => found.numbers = Ok(Vec::new()),
                [line] => {
                    found.numbers = number(1.0);
                    on_one_line.push(Found { key: Input::LINE, numbers: number(line.into()), ..found.clone() });
                }
                ref lines => found.numbers = number(lines.len() as f64),
            }
        } else if found.name == "NumberOfPoles" && release == Release::Ifc2x3 {
            let three = found.numbers.iter_mut().flatten().filter(|poles| poles.written == 3.0);
            for poles in three {
                poles.value.origin = Origin::Assumption(Assumption::ThreePoles);
            }
        }
    }
    all.extend(on_one_line);
}

/// A duct that is drawn has the inside of its profile, unless it states a smaller size of the same shape.
fn settle_duct_size(readings: &mut Vec<(Input, Reading)>, reader: &Reader, duct: &Instance, outside: Section) {
    let stated = |input| {
        let (_, reading) = readings.iter().find(|(own, _)| *own == input)?;
        reading.value.ok()
    };
    let sourced = |hole: Option<Metres>, outside: Metres| match hole.filter(|hole| hole.0 > 0.0) {
        Some(hole) => Origin::Geometry("the hollow profile").of(hole.mm()),
        None => Origin::Geometry("the profile").of(outside.mm()),
    };
    let smaller = |drawn: Sourced<f64>, stated: Option<Sourced<f64>>| {
        stated.filter(|stated| stated.value < SMALLER_THAN_DRAWN * drawn.value).unwrap_or(drawn)
    };
    let sizes = match outside {
        Section::Round(outside) => {
            let drawn = sourced(reader.round_section(duct).ok().and_then(|section| section.inner), outside);
            vec![(Input::DIAMETER, smaller(drawn, stated(Input::DIAMETER).or(stated(Input::WIDTH))))]
        }
        Section::Rectangular(outside) => {
            let hole = reader.rectangular_bore(duct);
            let [width, height] = [0, 1].map(|side| sourced(hole.map(|hole| hole[side]), outside[side]));
            let sides = stated(Input::WIDTH).zip(stated(Input::HEIGHT));
            let (longer, shorter) = sides.map(|(a, b)| if a.value >= b.value { (a, b) } else { (b, a) }).unzip();
            vec![(Input::WIDTH, smaller(width, longer)), (Input::HEIGHT, smaller(height, shorter))]
        }
    };
    readings.retain(|(input, _)| !DUCT_SIZES.contains(input));
    readings
        .extend(sizes.into_iter().filter(|(_, size)| size.value > 0.0).map(|(input, size)| derived(duct, input, size)));
}

/// Reading properties costs more than all else about an element, so only those that can matter are read.
fn is_asked(element: &Element, table: &'static InputTable) -> bool {
    let is_in_it = match element.medium {
        Some(medium) if medium == table.medium || element.contents.may_be(table.medium) => true,
        None if !element.is_ductwork() && !element.is_fixture() => element.is_connected(),
        _ => element.ports.iter().any(|port| !port.is_open() && element.medium_at(port) == Some(table.medium)),
    };
    match element.role {
        Role::Segment => is_in_it && table.reads().segments,
        Role::Fitting => is_in_it && table.reads().fittings,
        _ if is_in_it => table.rows().next().is_some(),
        _ => element.is_fixture() && element.medium.is_none() && table.reads().unconnected_fixtures,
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

fn first_port(reader: &Reader, owner: EntityRef) -> Option<Arc<Instance>> {
    let nests = reader.relationships(owner, "IfcRelNests", "RelatingObject").flatten();
    let nested = nests.flat_map(|nests| reader.follow_all(nests.get("RelatedObjects")).unwrap_or_default());
    let attached = reader.related(owner, "IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort").flatten();
    nested.chain(attached).filter(|port| port.is("IfcPort")).min_by_key(|port| port.id)
}
