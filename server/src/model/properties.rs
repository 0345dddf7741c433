//! Property sets and materials, of an object and of its type.

use super::{EntityRef, Instance, Known, Reader};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Names of properties to look for, in any case.
#[derive(Clone)]
pub struct Wanted(pub Vec<String>);

#[derive(Clone)]
pub struct Property {
    /// The index of its name among those wanted.
    pub name: usize,
    pub set: EntityRef,
    pub instance: Arc<Instance>,
    /// It is the type object's, so one of the object's own overrides it.
    pub is_inherited: bool,
}

/// The attributes in which a set or a complex property lists its members.
const MEMBER_LISTS: [&str; 3] = ["HasProperties", "Quantities", "HasQuantities"];
/// How a set of materials leads down to them.
const WAYS_TO_MATERIALS: [&str; 7] = [
    "ForProfileSet",
    "ForLayerSet",
    "MaterialProfiles",
    "MaterialLayers",
    "MaterialConstituents",
    "Materials",
    "Material",
];

impl Reader<'_> {
    /// The object's own sets, then its type's.
    pub fn property_sets(&self, object: &Instance) -> Vec<Known<Arc<Instance>>> {
        let [mut own, inherited] = self.own_and_inherited_sets(object);
        own.extend(inherited);
        own
    }

    /// Every property that has one of the names, within complex properties too, the object's own first. With
    /// `only_standard`, sets that are not buildingSMART's are passed over, which saves reading most of them.
    pub fn properties(&self, object: &Instance, wanted: &Wanted, only_standard: bool) -> Vec<Property> {
        let mut properties = Vec::new();
        let is_read = |set: &Arc<Instance>| !only_standard || set.get("Name").source().starts_with("'Pset_");
        for (sets, is_inherited) in self.own_and_inherited_sets(object).into_iter().zip([false, true]) {
            for set in sets.into_iter().flatten().filter(is_read) {
                let key = (set.id, std::ptr::from_ref(wanted).addr());
                let mut known = self.named_properties.borrow_mut();
                for &(name, id) in known.entry(key).or_insert_with(|| self.named_in(&set, wanted)).iter() {
                    properties.extend(self.get(id).map(|instance| Property {
                        name,
                        set: set.id,
                        instance,
                        is_inherited,
                    }));
                }
            }
        }
        properties
    }

    pub fn has_own_properties(&self, object: EntityRef) -> bool {
        self.relationships(object, "IfcRelDefinesByProperties", "RelatedObjects").next().is_some()
    }

    /// The names of the object's materials, else those of its type's.
    pub fn material_names(&self, object: &Instance) -> Known<Vec<String>> {
        let of = |holder| {
            self.related(holder, "IfcRelAssociatesMaterial", "RelatedObjects", "RelatingMaterial").collect::<Known<_>>()
        };
        let mut materials: Vec<Arc<Instance>> = of(object.id)?;
        if materials.is_empty() {
            materials = self.type_object(object)?.map_or(Ok(Vec::new()), |type_object| of(type_object.id))?;
        }
        let names = materials.into_iter().map(|material| self.names_in_material(material));
        Ok(names.collect::<Known<Vec<_>>>()?.concat())
    }

    /// Of a material, or of all in a set of them. Layers and profiles are in order, and only the first counts.
    pub(super) fn names_in_material(&self, material: Arc<Instance>) -> Known<Vec<String>> {
        let (mut names, mut level) = (Vec::new(), vec![material]);
        for _ in WAYS_TO_MATERIALS {
            for holder in std::mem::take(&mut level) {
                match holder.values().find(|value| WAYS_TO_MATERIALS.contains(&value.name())) {
                    None => names.extend(holder.get("Name").text()),
                    Some(single) if single.reference().is_ok() => level.push(self.follow(single)?),
                    Some(list) => {
                        let is_ordered = matches!(list.name(), "MaterialProfiles" | "MaterialLayers");
                        for item in list.items()?.take(if is_ordered { 1 } else { usize::MAX }) {
                            level.push(self.follow(item)?);
                        }
                    }
                }
            }
        }
        Ok(names)
    }

    fn own_and_inherited_sets(&self, object: &Instance) -> [Vec<Known<Arc<Instance>>>; 2] {
        let each = |found: Known<Vec<Arc<Instance>>>| match found {
            Ok(found) => found.into_iter().map(Ok).collect(),
            Err(unknown) => vec![Err(unknown)],
        };
        let mut own = Vec::new();
        for relationship in self.relationships(object.id, "IfcRelDefinesByProperties", "RelatedObjects") {
            own.extend(each(relationship.and_then(
                |relationship| match relationship.get("RelatingPropertyDefinition") {
                    single if single.reference().is_ok() => Ok(vec![self.follow(single)?]),
                    several => self.follow_all(several),
                },
            )));
        }
        own.extend(each(self.follow_all(object.get("HasPropertySets"))));
        let of_type = |found: Arc<Instance>| self.follow_all(found.get("HasPropertySets"));
        [own, each(self.type_object(object).and_then(|found| found.map_or(Ok(Vec::new()), of_type)))]
    }

    /// Each with the index of its name, in the order of the names.
    fn named_in(&self, set: &Arc<Instance>, Wanted(names): &Wanted) -> Vec<(usize, EntityRef)> {
        let (mut found, mut holders, mut seen) = (Vec::new(), vec![set.clone()], FxHashSet::default());
        while let Some(holder) = holders.pop() {
            let members = MEMBER_LISTS.into_iter().flat_map(|list| holder.get(list).items().into_iter().flatten());
            for property in members.filter_map(|item| self.follow(item).ok()) {
                if matches!(property.class_name(), "IfcComplexProperty" | "IfcPhysicalComplexQuantity") {
                    if seen.insert(property.id) {
                        holders.push(property);
                    }
                } else if let Some(index) = index_of_name(&property, names) {
                    found.push((index, property.id));
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

fn index_of_name(property: &Instance, names: &[String]) -> Option<usize> {
    let written = property.get("Name");
    let decoded = written.source().contains('\\').then(|| written.text()).flatten();
    let name = match property.readable() {
        Ok(_) => decoded.as_deref().unwrap_or(written.source().trim_matches('\'')),
        // What a damaged property states is not known, which is not the same as absent.
        Err(_) => property.text.split('\'').nth(1)?,
    };
    names.iter().position(|wanted| wanted.eq_ignore_ascii_case(name))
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
                let value = &reader.property_values(&found.instance).unwrap()[0];
                let factor = reader.si_factor(value, crate::model::Quantity::Length).unwrap();
                (found.name, factor.zip(value.number).map(|(factor, number)| factor * number))
            };
            let found: Vec<_> = reader.properties(pipe, &wanted, false).into_iter().map(length).collect();
            assert_eq!(found, [(0, Some(0.02)), (0, Some(0.5)), (1, Some(0.025)), (2, None)]);
            assert_eq!(reader.material_names(pipe), Ok(vec!["Copper".into()]));
        });
    }
}
