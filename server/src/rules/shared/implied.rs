//! What an element's ports, geometry and name imply that it is.

use crate::analysis::turn::{BEND_FROM, turn_between};
use crate::model::{Instance, Reader};
use crate::network::{Conduit, Element, Medium, Parts, Role};

/// A fitting with more ports may be a manifold, or an apparatus in the wrong class.
pub const MAX_IN_JUNCTION: usize = 4;

pub fn predefined_type(reader: &Reader, parts: &Parts, element: &Element) -> Option<&'static str> {
    match element.role {
        // A value of another class is no value of its own.
        _ if let Some(recognised) = element.recognised => recognised.predefined().filter(|_| !recognised.changes_class),
        Role::Segment => reader.is_straight(&*reader.get(element.id)?).then_some("RIGIDSEGMENT"),
        Role::Fitting => fitting_type(parts, element),
        _ => None,
    }
}

/// An IFC4 class and its PredefinedType, by the proxy's type object, else its name, else its ports.
pub fn class_of_proxy(
    parts: &Parts,
    element: &Element,
    type_object: Option<&Instance>,
) -> Option<(&'static str, Option<&'static str>)> {
    if let Some(class) = type_object.filter(|found| found.is("IfcDistributionElementType")).and_then(Instance::class) {
        return Some((class.name.strip_suffix("Type")?, None));
    }
    let by_ports = || fitting_type(parts, element).filter(|_| element.role == Role::Fitting);
    element.recognised.map(|recognised| (recognised.class(), recognised.predefined().or_else(by_ports))).or_else(|| {
        let neighbours = element.ports.iter().flat_map(|port| parts.across(port)).map(|(_, other, _)| other);
        let is_duct =
            |other: &Element| Conduit::of_class(other.kind) == Some(Conduit::Duct) || other.medium == Some(Medium::Air);
        let class =
            if neighbours.filter(|other| other.is_ductwork()).map(|other| is_duct(other)).reduce(|a, b| a || b)? {
                "IfcDuctFitting"
            } else {
                "IfcPipeFitting"
            };
        // Straight through at one size, it could as well be a valve or a meter. With many ports, it is equipment.
        Some((
            class,
            Some(fitting_type(parts, element).filter(|&shape| shape != "CONNECTOR" && element.ports.len() <= 3)?),
        ))
    })
}

fn fitting_type(parts: &Parts, element: &Element) -> Option<&'static str> {
    let [a, b] = &element.ports[..] else {
        return (3..=MAX_IN_JUNCTION).contains(&element.ports.len()).then_some("JUNCTION");
    };
    let [before, after] = [a, b].map(|port| parts.across(port).next().map(|(port, other, _)| (&**other, port)));
    if turn_between(element.id, before, [a, b], after).ok()? >= BEND_FROM {
        return Some("BEND");
    }
    Some(if before?.0.section?.fits(after?.0.section?) { "CONNECTOR" } else { "TRANSITION" })
}
