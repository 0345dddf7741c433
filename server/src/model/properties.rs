//! Property sets and materials, of an object and of its type.

use super::{Instance, Known, Reader, Value};
use crate::step::EntityId;
use std::sync::Arc;

/// Names of properties to look for, in any case.
#[derive(Clone)]
pub struct Wanted(pub Vec<String>);

#[derive(Clone)]
pub struct Property {
    /// The place of its name among those wanted.
    pub name: usize,
    pub set: EntityId,
    pub instance: Arc<Instance>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Length,
    Pressure,
    Flow,
    MassFlow,
    Area,
    Current,
    Voltage,
    Power,
    Number,
}

impl Quantity {
    /// How its measure types end, and its UnitType.
    fn names(self) -> Option<(&'static str, &'static str)> {
        Some(match self {
            Quantity::Length => ("LENGTHMEASURE", "LENGTHUNIT"),
            Quantity::Pressure => ("PRESSUREMEASURE", "PRESSUREUNIT"),
            Quantity::Flow => ("VOLUMETRICFLOWRATEMEASURE", "VOLUMETRICFLOWRATEUNIT"),
            Quantity::MassFlow => ("MASSFLOWRATEMEASURE", "MASSFLOWRATEUNIT"),
            Quantity::Area => ("AREAMEASURE", "AREAUNIT"),
            Quantity::Current => ("ELECTRICCURRENTMEASURE", "ELECTRICCURRENTUNIT"),
            Quantity::Voltage => ("ELECTRICVOLTAGEMEASURE", "ELECTRICVOLTAGEUNIT"),
            Quantity::Power => ("POWERMEASURE", "POWERUNIT"),
            Quantity::Number => return None,
        })
    }
}

impl Reader<'_> {
    /// The object's own sets, then its type's: the first property of a name is the one that holds.
    pub fn property_sets(&self, object: &Instance) -> Vec<Known<Arc<Instance>>> {
        let mut sets = Vec::new();
        let mut add = |found: Known<Vec<Arc<Instance>>>| match found {
            Ok(found) => sets.extend(found.into_iter().map(Ok)),
            Err(unknown) => sets.push(Err(unknown)),
        };
        for relationship in self.relationships(object.id, "IfcRelDefinesByProperties", "RelatedObjects") {
            add(relationship.and_then(|relationship| match relationship.get("RelatingPropertyDefinition") {
                single if single.reference().is_ok() => Ok(vec![self.follow(single)?]),
                several => self.follow_all(several),
            }));
        }
        add(self.follow_all(object.get("HasPropertySets")));
        add(self
            .type_object(object)
            .and_then(|found| found.map_or(Ok(Vec::new()), |found| self.follow_all(found.get("HasPropertySets")))));
        sets
    }

    /// The properties that have one of the names, the one that holds first. A property that cannot be read is passed
    /// over. With `only_standard`, so is every set that is not buildingSMART's, which saves reading most of them.
    pub fn properties(&self, object: &Instance, wanted: &Wanted, only_standard: bool) -> Vec<Property> {
        let mut properties = Vec::new();
        let is_read = |set: &Arc<Instance>| !only_standard || set.get("Name").source().starts_with("'Pset_");
        for set in self.property_sets(object).into_iter().flatten().filter(is_read) {
            let key = (set.id, std::ptr::from_ref(wanted).addr());
            let found =
                self.named_properties.borrow_mut().entry(key).or_insert_with(|| self.named_in(&set, wanted)).clone();
            properties.extend(
                found
                    .into_iter()
                    .filter_map(|(name, id)| Some(Property { name, set: set.id, instance: self.get(id)? })),
            );
        }
        properties
    }

    /// The first property of each name, with the place of that name.
    fn named_in(&self, set: &Instance, Wanted(names): &Wanted) -> Vec<(usize, EntityId)> {
        let members = if set.is("IfcElementQuantity") { "Quantities" } else { "HasProperties" };
        let properties = set.get(members).items().into_iter().flatten().filter_map(|item| self.follow(item).ok());
        let place = |property: &Instance| {
            let written = property.get("Name");
            let decoded = written.source().contains('\\').then(|| written.text()).flatten();
            names.iter().position(|name| {
                name.eq_ignore_ascii_case(decoded.as_deref().unwrap_or(written.source().trim_matches('\'')))
            })
        };
        let mut found: Vec<_> = properties.filter_map(|property| Some((place(&property)?, property.id))).collect();
        found.sort_by_key(|(place, _)| *place);
        found.dedup_by_key(|(place, _)| *place);
        found
    }

    /// The name of the object's material, or of the first one in a set of them.
    pub fn material_name(&self, object: &Instance) -> Known<Option<String>> {
        const WAYS_DOWN: [&str; 7] = [
            "ForProfileSet",
            "ForLayerSet",
            "MaterialProfiles",
            "MaterialLayers",
            "MaterialConstituents",
            "Materials",
            "Material",
        ];
        let of = |holder| {
            self.related(holder, "IfcRelAssociatesMaterial", "RelatedObjects", "RelatingMaterial").next().transpose()
        };
        let mut material = match of(object.id)? {
            None => self.type_object(object)?.map_or(Ok(None), |type_object| of(type_object.id))?,
            own => own,
        };
        for _ in WAYS_DOWN {
            let Some(holder) = material.clone().filter(|holder| !holder.is("IfcMaterial")) else { break };
            let down = holder.values().find(|value| WAYS_DOWN.contains(&value.name()));
            let first =
                down.and_then(|down| if down.reference().is_ok() { Some(down) } else { down.items().ok()?.next() });
            material = first.map(|first| self.follow(first)).transpose()?;
        }
        Ok(material.and_then(|material| material.get("Name").text()))
    }

    /// One of a property's values in SI units, if it is above zero. A bare number has no unit to trust, so only a
    /// measure of the quantity or a value with its own unit counts.
    pub fn measure(&self, property: &Instance, attribute: &'static str, quantity: Quantity) -> Known<Option<f64>> {
        let Some(value) = property.get(attribute).optional()?.filter(|value| value.text().is_none()) else {
            return Ok(None);
        };
        let factor = self.factor_of(property, value, quantity)?;
        Ok(factor
            .map(|factor| value.number().map(|number| number * factor))
            .transpose()?
            .filter(|&measure| measure > 0.0))
    }

    /// How many SI units the project's unit of a quantity is.
    pub fn project_factor(&self, quantity: Quantity) -> Known<f64> {
        match quantity.names() {
            _ if quantity == Quantity::Length => self.units.metres_per_unit,
            Some((_, unit_type)) => Ok(self.project_unit(unit_type)?.unwrap_or(1.0)),
            None => Ok(1.0),
        }
    }

    /// How many SI units one of the value's is. `None` if it is no measure of the quantity.
    pub(super) fn factor_of(&self, property: &Instance, value: Value, quantity: Quantity) -> Known<Option<f64>> {
        let Some((measure, unit_type)) = quantity.names() else { return Ok(Some(1.0)) };
        let is_measure = value.type_name().is_some_and(|name| name.to_ascii_uppercase().ends_with(measure))
            || property.is("IfcPhysicalSimpleQuantity");
        match self.follow_optional(property.get("Unit"))? {
            Some(unit) if unit.get("UnitType").enumeration()? == Some(unit_type) => {
                self.unit_factor(&unit, 0).map(Some)
            }
            None if is_measure => self.project_factor(quantity).map(Some),
            _ => Ok(None),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::fixture::read;

    #[test]
    fn the_occurrence_overrides_its_type_and_a_property_may_have_its_own_unit() {
        let data = "#1=IFCPIPESEGMENT(G,$,$,$,$,$,$,$,$);
            #2=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),#3); #3=IFCPROPERTYSET(G,$,'A',$,(#4));
            #4=IFCPROPERTYSINGLEVALUE('InnerDiameter',$,IFCPOSITIVELENGTHMEASURE(20.),#5); #5=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
            #6=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#7); #7=IFCPIPESEGMENTTYPE(G,$,$,$,$,(#8),$,$,$,.RIGIDSEGMENT.);
            #8=IFCPROPERTYSET(G,$,'B',$,(#9,#10,#11)); #9=IFCPROPERTYSINGLEVALUE('InnerDiameter',$,IFCPOSITIVELENGTHMEASURE(0.5),$);
            #10=IFCPROPERTYSINGLEVALUE('OuterDiameter',$,IFCPOSITIVELENGTHMEASURE(0.025),$); #11=IFCPROPERTYSINGLEVALUE('Size',$,IFCLABEL('25'),$);
            #12=IFCRELASSOCIATESMATERIAL(G,$,$,$,(#7),#13); #13=IFCMATERIALCONSTITUENTSET($,$,(#14));
            #14=IFCMATERIALCONSTITUENT($,$,#15,$,$); #15=IFCMATERIAL('Copper',$,$);";
        read(data, |reader, pipe| {
            let wanted = Wanted(["InnerDiameter", "OuterDiameter", "Size"].map(String::from).into());
            let length = |found: Property| {
                (found.name, reader.measure(&found.instance, "NominalValue", Quantity::Length).unwrap())
            };
            let found: Vec<_> = reader.properties(pipe, &wanted, false).into_iter().map(length).collect();
            assert_eq!(found, [(0, Some(0.02)), (0, Some(0.5)), (1, Some(0.025)), (2, None)]);
            assert_eq!(reader.material_name(pipe), Ok(Some("Copper".into())));
        });
    }
}
