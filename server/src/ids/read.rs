//! Reads an IDS file. What ids.xsd does not allow is refused, apart from the order of elements.

use super::constraint::{Bound, Constraint, Count, number};
use super::error::{Expected, Invalid, Problem};
use super::pattern::Pattern;
use super::xml::{self, Element, IDS};
use super::{Cardinality, Entity, Facet, Property, Relation, Requirement, Specification};
use crate::model::Datum;
use std::cmp::Ordering::{Greater, Less};
use std::path::Path;
use std::sync::Arc;

const FACETS: [&str; 6] = ["entity", "partOf", "classification", "attribute", "property", "material"];
const INFO: [&str; 8] = ["title", "copyright", "version", "description", "author", "date", "purpose", "milestone"];
const VERSIONS: [&str; 4] = ["IFC2X3", "IFC4", "IFC4X3", "IFC4X3_ADD2"];
const CARDINALITIES: [(&str, Cardinality); 3] =
    [("required", Cardinality::Required), ("prohibited", Cardinality::Prohibited), ("optional", Cardinality::Optional)];
const RESTRICTIONS: [&str; 13] = [
    "enumeration",
    "pattern",
    "minInclusive",
    "minExclusive",
    "maxInclusive",
    "maxExclusive",
    "length",
    "minLength",
    "maxLength",
    "totalDigits",
    "fractionDigits",
    "whiteSpace",
    "annotation",
];

#[derive(Debug, thiserror::Error)]
#[error("{problem}")]
pub struct IdsError {
    /// From 1.
    pub line: usize,
    problem: Problem,
}

/// `text` has line feeds for line ends.
pub fn read(text: &str, file: &Path) -> Result<Vec<Arc<Specification>>, IdsError> {
    let breaks: Vec<usize> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
    let line = |offset: usize| 1 + breaks.partition_point(|&end| end < offset);
    specifications(text, file.into(), &line)
        .map_err(|Invalid { offset, problem }| IdsError { line: line(offset), problem })
}

fn specifications(
    text: &str,
    file: Arc<Path>,
    line: &dyn Fn(usize) -> usize,
) -> Result<Vec<Arc<Specification>>, Invalid> {
    let document = xml::parse(text)?;
    let root = Element(document.root_element());
    if !root.0.has_tag_name((IDS, "ids")) {
        return Err(root.invalid(Problem::WrongRoot(IDS)));
    }
    root.allow(&["info", "specifications"], &[])?.required("info")?.allow(&INFO, &[])?.required("title")?;
    let list = root.required("specifications")?.allow(&["specification"], &[])?;
    if list.children().next().is_none() {
        return Err(list.invalid(Problem::MissingChild { parent: list.name().into(), child: "specification" }));
    }
    list.children().map(|element| specification(element, &file, line(element.0.range().start)).map(Arc::new)).collect()
}

fn specification(element: Element, file: &Arc<Path>, line: usize) -> Result<Specification, Invalid> {
    element.allow(
        &["applicability", "requirements"],
        &["name", "ifcVersion", "identifier", "description", "instructions"],
    )?;
    if !element.attribute("ifcVersion")?.split_whitespace().all(|version| VERSIONS.contains(&version)) {
        return Err(element.invalid(Problem::UnknownVersion));
    }
    let scope = element.required("applicability")?.allow(&FACETS, &["minOccurs", "maxOccurs"])?;
    scope.optional("entity")?;
    let mut applicability = scope.children().map(|it| facet(it, &[])).collect::<Result<Vec<_>, _>>()?;
    applicability.sort_by_key(|facet| !matches!(facet, Facet::Entity(_)));
    let listed = element.optional("requirements")?.map(|list| list.allow(&FACETS, &["description"])).transpose()?;
    Ok(Specification {
        name: element.attribute("name")?.into(),
        instructions: instructions(element),
        file: file.clone(),
        line,
        cardinality: occurs(scope)?,
        applicability,
        requirements: listed.into_iter().flat_map(Element::children).map(requirement).collect::<Result<_, _>>()?,
    })
}

fn occurs(scope: Element) -> Result<Cardinality, Invalid> {
    let count = |name: &'static str| match scope.0.attribute(name).map_or("1", str::trim) {
        "unbounded" if name == "maxOccurs" => Ok(u64::MAX),
        written => written.parse().map_err(|_| scope.invalid(Problem::Occurrences(name))),
    };
    match (count("minOccurs")?, count("maxOccurs")?) {
        (0, 0) => Ok(Cardinality::Prohibited),
        (_, 0) => Err(scope.invalid(Problem::RequiredAndProhibited)),
        (0, _) => Ok(Cardinality::Optional),
        _ => Ok(Cardinality::Required),
    }
}

fn requirement(element: Element) -> Result<Requirement, Invalid> {
    let (attributes, cardinalities): (&[&str], _) = match element.name() {
        "entity" => (&["instructions"], &CARDINALITIES[..1]),
        "partOf" => (&["instructions", "cardinality"], &CARDINALITIES[..2]),
        "attribute" => (&["instructions", "cardinality"], &CARDINALITIES[..]),
        _ => (&["instructions", "cardinality", "uri"], &CARDINALITIES[..]),
    };
    Ok(Requirement {
        facet: facet(element, attributes)?,
        cardinality: element.choice("cardinality", cardinalities)?.unwrap_or(Cardinality::Required),
        instructions: instructions(element),
    })
}

fn instructions(element: Element) -> Option<String> {
    element.0.attribute("instructions").map(str::trim).filter(|text| !text.is_empty()).map(String::from)
}

fn facet(element: Element, attributes: &[&str]) -> Result<Facet, Invalid> {
    let allow = |children: &[&str], own: &[&str]| element.allow(children, &[attributes, own].concat());
    let required = |name| constraint(element.required(name)?);
    let optional = |name| element.optional(name)?.map(constraint).transpose();
    Ok(match element.name() {
        "entity" => Facet::Entity(entity(element, attributes)?),
        "partOf" => {
            let whole = allow(&["entity"], &["relation"])?.required("entity")?;
            Facet::PartOf(entity(whole, &[])?, element.choice("relation", &Relation::NAMES)?)
        }
        "classification" => {
            allow(&["value", "system"], &[])?;
            Facet::Classification { system: required("system")?, value: optional("value")? }
        }
        "attribute" => {
            allow(&["name", "value"], &[])?;
            Facet::Attribute { name: required("name")?, value: optional("value")? }
        }
        "property" => {
            let data_type = allow(&["propertySet", "baseName", "value"], &["dataType"])?.0.attribute("dataType");
            if data_type.is_some_and(|name| !name.starts_with("IFC") || name.contains(char::is_lowercase)) {
                return Err(element.invalid(Problem::DataType));
            }
            let (set, name) = (required("propertySet")?, required("baseName")?);
            Facet::Property(Property { set, name, data_type: data_type.map(String::from), value: optional("value")? })
        }
        _ => Facet::Material(allow(&["value"], &[]).and_then(|_| optional("value"))?),
    })
}

fn entity(element: Element, attributes: &[&str]) -> Result<Entity, Invalid> {
    element.allow(&["name", "predefinedType"], attributes)?;
    let predefined_type = element.optional("predefinedType")?.map(constraint).transpose()?;
    Ok(Entity { name: constraint(element.required("name")?)?, predefined_type })
}

fn constraint(element: Element) -> Result<Constraint, Invalid> {
    match element.allow(&["simpleValue", "restriction"], &[])?.children().collect::<Vec<_>>()[..] {
        [simple] if simple.name() == "simpleValue" => {
            Ok(Constraint { choices: vec![simple.text()], ..Constraint::default() })
        }
        [only] => restriction(only),
        _ => Err(element.invalid(Problem::NoSingleConstraint(element.name().into()))),
    }
}

fn restriction(element: Element) -> Result<Constraint, Invalid> {
    let base = element.allow(&RESTRICTIONS, &["base", "id"])?.0.attribute("base").unwrap_or_default();
    let is_moment = matches!(base.rsplit(':').next(), Some("date" | "dateTime" | "time"));
    let mut constraint = Constraint::default();
    for part in element.children().filter(|part| !matches!(part.name(), "annotation" | "whiteSpace")) {
        let (name, value) = (part.name(), part.attribute("value")?);
        let expected =
            |expected| part.invalid(Problem::Restriction { name: name.into(), value: value.into(), expected });
        let counted =
            |count| Ok::<_, Invalid>((count, value.trim().parse().map_err(|_| expected(Expected::WholeNumber))?));
        match name {
            "enumeration" => constraint.choices.push(value.into()),
            "pattern" => constraint.patterns.push(Pattern::new(value).map_err(|why| expected(Expected::Pattern(why)))?),
            "length" => constraint.counts.push(counted(Count::Length)?),
            "minLength" => constraint.counts.push(counted(Count::MinLength)?),
            "maxLength" => constraint.counts.push(counted(Count::MaxLength)?),
            "totalDigits" => constraint.counts.push(counted(Count::MaxDigits)?),
            "fractionDigits" => constraint.counts.push(counted(Count::MaxDecimals)?),
            _ => constraint.bounds.push(Bound {
                side: if name.starts_with("min") { Greater } else { Less },
                is_inclusive: name.ends_with("Inclusive"),
                limit: match is_moment {
                    true => Datum::Text(value.into()),
                    false => Datum::Real(number(value).ok_or_else(|| expected(Expected::Number))?),
                },
            }),
        }
    }
    Ok(constraint)
}
