//! Where each file of a federation stands on the map, and so how it stands to the others.

use super::{Cause, Instance, Known, Model, Reader, Units, Value, Wanted};
use crate::step::EntityId;
use glam::{DAffine3, DMat3, DVec2, DVec3};
use std::sync::{Arc, LazyLock};

/// How one file is brought into the coordinates of the first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    /// In metres.
    pub transform: DAffine3,
    /// It has no map conversion, and is taken to have that of the file with this rank.
    pub borrowed_from: Option<usize>,
    /// Why its own map conversion cannot be used.
    pub unreadable: Option<super::Unknown>,
}

/// A map's scale factor is within this of 1. A Scale that is further off has mixed up the units, and is passed over.
const SCALE_FACTOR_SPREAD: f64 = 0.01;
/// In metres. Two files that are further apart than this are not of one building.
const ONE_SITE: f64 = 2000.0;

/// Of IFC2X3's ePSet_MapConversion, and the attributes of an IfcMapConversion.
const TERMS: [&str; 6] = ["Eastings", "Northings", "OrthogonalHeight", "XAxisAbscissa", "XAxisOrdinate", "Scale"];
static PROPERTIES: LazyLock<Wanted> =
    LazyLock::new(|| Wanted(TERMS.iter().chain(&["MapUnit"]).map(|&name| name.into()).collect()));

impl Frame {
    pub const OWN: Frame = Frame { transform: DAffine3::IDENTITY, borrowed_from: None, unreadable: None };
}

/// A file with no map conversion is in map coordinates, unless that takes it off the site of the others.
pub fn common_frames(models: &[Model]) -> Vec<Frame> {
    let own: Vec<Model> = models.iter().map(|model| Model { frame: DAffine3::IDENTITY, ..model.clone() }).collect();
    let readers: Vec<Reader> = own.iter().map(|model| Reader::new(model, Units::read(model))).collect();
    let stated: Vec<Known<Option<DAffine3>>> = readers.iter().map(Reader::map_conversion).collect();
    let reference = stated.iter().enumerate().find_map(|(rank, stated)| Some((rank, (*stated).ok()??)));
    let borrowed = |reader: &Reader| {
        let (rank, conversion) = reference?;
        let (point, site) = (reader.some_point()?, conversion.transform_point3(readers[rank].some_point()?));
        (point.distance(site) > ONE_SITE && conversion.transform_point3(point).distance(site) <= ONE_SITE)
            .then_some((rank, conversion))
    };
    let on_map = readers.iter().zip(&stated).map(|(reader, stated)| match *stated {
        Ok(Some(transform)) => Frame { transform, ..Frame::OWN },
        _ => {
            let (borrowed_from, transform) = borrowed(reader).unzip();
            Frame { transform: transform.unwrap_or_default(), borrowed_from, unreadable: stated.err() }
        }
    });
    let on_map: Vec<Frame> = on_map.collect();
    let first = on_map.first().map_or(DAffine3::IDENTITY, |frame| frame.transform);
    let relative = |own: DAffine3| if own == first { DAffine3::IDENTITY } else { first.inverse() * own };
    on_map.into_iter().map(|frame| Frame { transform: relative(frame.transform), ..frame }).collect()
}

impl Reader<'_> {
    /// From the file's world coordinates to the map's, both in metres.
    fn map_conversion(&self) -> Known<Option<DAffine3>> {
        let Some(project) = self.model.projects().first().and_then(|&id| self.get(self.model.own(id))) else {
            return Ok(None);
        };
        let contexts = project.get("RepresentationContexts").items().into_iter().flatten();
        let mut contexts: Vec<_> = contexts.filter_map(|item| self.follow(item).ok()).collect();
        contexts.sort_by_key(|context| context.get("CoordinateSpaceDimension").number() != Ok(3.0));
        for context in contexts {
            if let Some(operation) = self.referrers(context.id, "IfcCoordinateOperation").next() {
                let mut origin = self.axes(context.get("WorldCoordinateSystem"))?;
                origin.translation *= self.units.metres_per_unit?;
                return Ok(Some(self.operation(&operation)? * origin.inverse()));
            }
        }
        self.conversion_in_properties(project)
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
            return Err(Cause::Other("places the file by latitude and longitude").of(operation.id));
        }
        let conversion = self.conversion(operation.id, unit, |term| Some(operation.get(names.get(term)?)))?;
        let [x, y, z] = ["FactorX", "FactorY", "FactorZ"].map(|name| operation.get(name).number_or(1.0));
        Ok(conversion * DAffine3::from_scale(DVec3::new(x?, y?, z?).map(scale_factor)))
    }

    /// IFC2X3 has no class for it, so by convention it is a property set of the project or the site.
    fn conversion_in_properties(&self, project: Arc<Instance>) -> Known<Option<DAffine3>> {
        let is_named = |set: EntityId, name: &str| {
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

    /// `value` gives each of [`TERMS`] by its place, and `unit` is the map's, in metres, if the file names it.
    fn conversion<'v>(
        &self,
        holder: EntityId,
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
            return Err(Cause::Other("is placed out of range").of(holder));
        }
        Ok(DAffine3::from_mat3_translation(turn * scale_factor(scale * unit / own_unit), origin))
    }

    fn referrers(&self, target: EntityId, class: &'static str) -> impl Iterator<Item = Arc<Instance>> {
        let family = self.model.schema().family(class);
        let references = self.model.references_to(target).filter(move |found| family.contains(found.source_class));
        references.filter_map(|reference| self.get(reference.source))
    }

    /// Where the first of its elements or spaces stands.
    fn some_point(&self) -> Option<DVec3> {
        let families = ["IfcElement", "IfcPort", "IfcSpace"].map(|class| self.model.schema().family(class));
        let products = self.model.definitions().filter(|found| families.iter().any(|of| of.contains(found.class)));
        products.take(100).find_map(|found| Some(self.world_placement(&*self.get(found.id)?).ok()?.translation))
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
