//! Where each file of a federation stands on the map, and so how it stands to the others.

use super::extent::Extent;
use super::points::FURTHEST;
use crate::model::{EntityRef, Flaw, Instance, Known, Model, Reader, Units, Unknown, Value, Wanted};
use glam::{DAffine3, DMat3, DVec2, DVec3};
use std::sync::{Arc, LazyLock};

/// How one file is brought into the coordinates of the map, or of the first file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// In metres.
    pub transform: DAffine3,
    /// It has no map conversion, and is taken to have that of the file with this rank.
    pub borrowed_from: Option<usize>,
    /// Why its own map conversion cannot be used.
    pub unreadable: Option<Unknown>,
}

/// The ways in which one file can stand on the map.
#[derive(Clone, Debug, PartialEq)]
pub struct Siting {
    /// By its map conversion, or without its WorldCoordinateSystem if it has none.
    pub plain: Frame,
    /// Only for a file with no map conversion, whose WorldCoordinateSystem moves or turns it.
    pub offset: Option<Offset>,
    /// Round some of its elements and spaces, in its own coordinates. Only read if some file has an `offset`.
    pub sample: Option<Extent>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offset {
    /// The WorldCoordinateSystem, in metres.
    pub stated: DAffine3,
    pub frame: Frame,
}

/// A map's scale factor is within this of 1. A Scale that is further off has mixed up the units, and is passed over.
const SCALE_FACTOR_SPREAD: f64 = 0.01;
/// In metres. Two files that are further apart than this are not of one building.
pub const ONE_SITE: f64 = 2000.0;
const MAX_SAMPLED: usize = 100;

/// Of IFC2X3's ePSet_MapConversion, and the attributes of an IfcMapConversion.
const TERMS: [&str; 6] = ["Eastings", "Northings", "OrthogonalHeight", "XAxisAbscissa", "XAxisOrdinate", "Scale"];
static PROPERTIES: LazyLock<Wanted> =
    LazyLock::new(|| Wanted(TERMS.iter().chain(&["MapUnit"]).map(|&name| name.into()).collect()));

impl Frame {
    pub const OWN: Frame = Frame { transform: DAffine3::IDENTITY, borrowed_from: None, unreadable: None };
}

impl Siting {
    /// A file with no map conversion is in map coordinates, unless that takes it off the site of the others.
    pub fn of_files(models: &[Model]) -> Vec<Siting> {
        let own: Vec<Model> = models.iter().map(Model::in_own_frame).collect();
        let readers: Vec<Reader> = own.iter().map(|model| Reader::new(model, Units::read(model))).collect();
        let stated: Vec<Known<Option<DAffine3>>> = readers.iter().map(Reader::map_conversion).collect();
        let reference = stated.iter().enumerate().find_map(|(rank, stated)| Some((rank, (*stated).ok()??)));
        let borrowed = |reader: &Reader, offset: DAffine3| {
            let (rank, conversion) = reference?;
            let point = offset.transform_point3(reader.some_points().next()?);
            let site = conversion.transform_point3(readers[rank].some_points().next()?);
            (point.distance(site) > ONE_SITE && conversion.transform_point3(point).distance(site) <= ONE_SITE)
                .then_some((rank, conversion))
        };
        let siting = |(reader, stated): (&Reader, &Known<Option<DAffine3>>)| {
            if let Ok(Some(transform)) = *stated {
                return Siting { plain: Frame { transform, ..Frame::OWN }, offset: None, sample: None };
            }
            let frame = |offset: DAffine3| {
                let (borrowed_from, conversion) = borrowed(reader, offset).unzip();
                Frame { transform: conversion.unwrap_or_default() * offset, borrowed_from, unreadable: stated.err() }
            };
            let offset = reader.context_offset().map(|stated| Offset { stated, frame: frame(stated) });
            Siting { plain: frame(DAffine3::IDENTITY), offset, sample: None }
        };
        let mut sitings: Vec<Siting> = readers.iter().zip(&stated).map(siting).collect();
        if sitings.iter().any(|siting| siting.offset.is_some()) {
            for (siting, reader) in sitings.iter_mut().zip(&readers) {
                siting.sample = Some(Extent::around(reader.some_points())).filter(|it| it.centre().is_finite());
            }
        }
        sitings
    }

    pub fn on_map(&self, uses_offset: bool) -> Frame {
        self.offset.filter(|_| uses_offset).map_or(self.plain, |offset| offset.frame)
    }
}

/// Each file in the coordinates of the first.
pub fn common_frames(sitings: &[Siting], uses_offset: &[bool]) -> Vec<Frame> {
    let on_map: Vec<Frame> = sitings.iter().zip(uses_offset).map(|(siting, &uses)| siting.on_map(uses)).collect();
    let first = on_map.first().map_or(DAffine3::IDENTITY, |frame| frame.transform);
    let relative = |own: DAffine3| if own == first { DAffine3::IDENTITY } else { first.inverse() * own };
    on_map.into_iter().map(|frame| Frame { transform: relative(frame.transform), ..frame }).collect()
}

impl Reader<'_> {
    /// From the file's world coordinates to the map's, both in metres.
    fn map_conversion(&self) -> Known<Option<DAffine3>> {
        let Some(project) = self.first_project() else { return Ok(None) };
        for context in self.contexts(&project) {
            if let Some(operation) = self.referrers(context.id, "IfcCoordinateOperation").next() {
                let origin = self.world_coordinate_system(&context)?;
                return Ok(Some(self.operation(&operation)? * origin.inverse()));
            }
        }
        self.conversion_in_properties(project)
    }

    /// The WorldCoordinateSystem of the model's context, unless that changes nothing.
    fn context_offset(&self) -> Option<DAffine3> {
        let contexts = self.contexts(&*self.first_project()?);
        let context = contexts.iter().find(|context| context.class_name() == "IfcGeometricRepresentationContext")?;
        let offset = self.world_coordinate_system(context).ok()?;
        let is_in_range = offset.translation.abs().max_element() < FURTHEST;
        (is_in_range && !offset.abs_diff_eq(DAffine3::IDENTITY, 1e-9)).then_some(offset)
    }

    fn first_project(&self) -> Option<Arc<Instance>> {
        self.get(*self.model.projects().first()?)
    }

    /// Those in three dimensions first, and of these the model's.
    fn contexts(&self, project: &Instance) -> Vec<Arc<Instance>> {
        let contexts = project.get("RepresentationContexts").items().into_iter().flatten();
        let mut contexts: Vec<_> = contexts.filter_map(|item| self.follow(item).ok()).collect();
        contexts.sort_by_key(|context| {
            let is_model = context.get("ContextType").text().is_some_and(|kind| kind.eq_ignore_ascii_case("Model"));
            (context.get("CoordinateSpaceDimension").number() != Ok(3.0), !is_model)
        });
        contexts
    }

    /// In metres.
    fn world_coordinate_system(&self, context: &Instance) -> Known<DAffine3> {
        let mut system = self.axes(context.get("WorldCoordinateSystem"))?;
        system.translation *= self.units.metres_per_unit?;
        Ok(system)
    }

    fn operation(&self, operation: &Instance) -> Known<DAffine3> {
        let unit = self.follow_optional(self.follow(operation.get("TargetCRS"))?.get("MapUnit"))?;
        let unit = unit.map(|unit| self.unit_factor(&unit, 0)).transpose()?;
        let names = if operation.is("IfcMapConversion") {
            &TERMS[..]
        } else {
            &["FirstCoordinate", "SecondCoordinate", "Height"]
        };
        if operation.get(names[0]).type_name().is_some_and(|name| name.to_ascii_uppercase().contains("ANGLE")) {
            return Err(Flaw::PlacedByLatitude.of(operation.id));
        }
        let conversion = self.conversion(operation.id, unit, |term| Some(operation.get(names.get(term)?)))?;
        let [x, y, z] = ["FactorX", "FactorY", "FactorZ"].map(|name| operation.get(name).number_or(1.0));
        Ok(conversion * DAffine3::from_scale(DVec3::new(x?, y?, z?).map(scale_factor)))
    }

    /// IFC2X3 has no class for it, so by convention it is a property set of the project or the site.
    fn conversion_in_properties(&self, project: Arc<Instance>) -> Known<Option<DAffine3>> {
        let is_named = |set: EntityRef, name: &str| {
            self.get(set).and_then(|set| set.get("Name").text()).is_some_and(|own| own.eq_ignore_ascii_case(name))
        };
        let parts = self.relationships(project.id, "IfcRelAggregates", "RelatingObject").flatten();
        let sites: Vec<_> = parts.flat_map(|parts| self.follow_all(parts.get("RelatedObjects"))).flatten().collect();
        let holders = [project].into_iter().chain(sites);
        let mut found: Vec<_> = holders.flat_map(|holder| self.properties(&holder, &PROPERTIES, false)).collect();
        let set_of = |term| if term < TERMS.len() { "ePSet_MapConversion" } else { "ePSet_ProjectedCRS" };
        found.retain(|property| is_named(property.set, set_of(property.name)));
        let value = |term| Some(found.iter().find(|property| property.name == term)?.instance.get("NominalValue"));
        let Some(first) = found.iter().find(|property| property.name < TERMS.len()) else { return Ok(None) };
        let unit = value(TERMS.len()).and_then(Value::text).and_then(|name| named_unit(&name));
        self.conversion(first.set, unit, value).map(Some)
    }

    /// `value` gives each of [`TERMS`] by its index, and `unit` is the map's, in metres, if the file names it.
    fn conversion<'v>(
        &self,
        holder: EntityRef,
        unit: Option<f64>,
        value: impl Fn(usize) -> Option<Value<'v>>,
    ) -> Known<DAffine3> {
        let number = |term, default| value(term).map_or(Ok(default), |value| value.number_or(default));
        let (own_unit, scale) = (self.units.metres_per_unit?, number(5, 1.0)?);
        // Scale turns the file's unit into the map's, so it tells of a map in metres that does not say so.
        let unit = unit.unwrap_or(if (scale / own_unit - 1.0).abs() < SCALE_FACTOR_SPREAD { 1.0 } else { own_unit });
        let origin = DVec3::new(number(0, 0.0)?, number(1, 0.0)?, number(2, 0.0)?) * unit;
        let east = DVec2::new(number(3, 1.0)?, number(4, 0.0)?).try_normalize().unwrap_or(DVec2::X);
        let turn = DMat3::from_cols(east.extend(0.0), east.perp().extend(0.0), DVec3::Z);
        if origin.abs().max_element() > 1e9 {
            return Err(Flaw::PlacedOutOfRange.of(holder));
        }
        Ok(DAffine3::from_mat3_translation(turn * scale_factor(scale * unit / own_unit), origin))
    }

    fn referrers(&self, target: EntityRef, class: &'static str) -> impl Iterator<Item = Arc<Instance>> {
        let family = self.model.schema().family(class);
        let references = self.model.references_to(target).filter(move |found| family.contains(found.source_class));
        references.filter_map(|reference| self.get(reference.source))
    }

    /// Where the first of its elements and spaces stand.
    fn some_points(&self) -> impl Iterator<Item = DVec3> {
        let families = ["IfcElement", "IfcPort", "IfcSpace"].map(|class| self.model.schema().family(class));
        let products = self.model.definitions().filter(move |found| families.iter().any(|of| of.contains(found.class)));
        let position = |id| Some(self.world_placement(&*self.get(id)?).ok()?.translation);
        products.take(MAX_SAMPLED).filter_map(move |found| position(found.id))
    }
}

fn scale_factor(stated: f64) -> f64 {
    if (stated - 1.0).abs() < SCALE_FACTOR_SPREAD { stated } else { 1.0 }
}

/// In metres.
fn named_unit(name: &str) -> Option<f64> {
    match name.to_ascii_lowercase().replace("meter", "metre").replace([' ', '_'], "").trim_end_matches('s') {
        "m" | "metre" => Some(1.0),
        "mm" | "millimetre" => Some(0.001),
        "ft" | "foot" | "feet" => Some(0.3048),
        "ussurveyfoot" => Some(1200.0 / 3937.0),
        _ => None,
    }
}
