//! Property sets and materials, of an object and of its type.

use super::{Instance, Known, Metres, Reader};
use crate::step::EntityId;
use std::sync::Arc;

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

    /// For each name, the first positive length that a property of that name gives. A property that cannot be read is
    /// passed over unless it is known to have one of the names.
    pub fn length_properties<const N: usize>(
        &self,
        object: &Instance,
        names: &'static [&'static str; N],
    ) -> Known<[Option<Metres>; N]> {
        let mut lengths = [None; N];
        for set in self.property_sets(object).into_iter().flatten() {
            let found = self
                .named_properties
                .borrow_mut()
                .entry((set.id, names))
                .or_insert_with(|| self.named_in(&set, names))
                .clone();
            for (slot, property) in found.into_iter().filter_map(|(slot, id)| Some((slot, self.get(id)?))) {
                lengths[slot] =
                    lengths[slot].map_or_else(|| self.length_value(&property), |earlier| Ok(Some(earlier)))?;
            }
        }
        Ok(lengths)
    }

    /// The first property of each name, with the place of that name.
    fn named_in(&self, set: &Instance, names: &[&str]) -> Vec<(usize, EntityId)> {
        let properties =
            set.get("HasProperties").items().into_iter().flatten().filter_map(|item| self.follow(item).ok());
        let slot = |property: &Instance| {
            names.iter().position(|name| name.eq_ignore_ascii_case(property.get("Name").source().trim_matches('\'')))
        };
        let mut found: Vec<_> = properties.filter_map(|property| Some((slot(&property)?, property.id))).collect();
        found.sort_by_key(|(slot, _)| *slot);
        found.dedup_by_key(|(slot, _)| *slot);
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

    /// A bare number has no unit to trust, so only a length measure or a value with its own unit counts.
    fn length_value(&self, property: &Instance) -> Known<Option<Metres>> {
        let Some(value) = property.get("NominalValue").optional()? else { return Ok(None) };
        let unit = self.follow_optional(property.get("Unit"))?;
        let is_length = value.type_name().is_some_and(|name| name.to_ascii_uppercase().ends_with("LENGTHMEASURE"));
        let length = match unit {
            _ if value.text().is_some() => return Ok(None),
            Some(unit) if unit.get("UnitType").enumeration()? == Some("LENGTHUNIT") => {
                Metres(value.number()? * self.unit_factor(&unit, 0)?)
            }
            None if is_length => self.units.length(value.number()?)?,
            _ => return Ok(None),
        };
        Ok(Some(length).filter(|length| length.0 > 0.0))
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
            assert_eq!(
                reader.length_properties(pipe, &["InnerDiameter", "OuterDiameter", "Size"]),
                Ok([Some(Metres(0.02)), Some(Metres(0.025)), None])
            );
            assert_eq!(reader.material_name(pipe), Ok(Some("Copper".into())));
        });
    }
}
