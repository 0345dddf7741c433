//! The property facet.

use super::found::FacetMatch;
use super::subject::Sets;
use super::{FacetResult, Property, Subject};
use crate::base::words;
use crate::model::{Datum, EntityRef, Instance, Known, Value};

/// A property, a quantity, or an attribute of a predefined set.
struct Entry {
    name: String,
    holder: EntityRef,
    /// Each with the name of its type.
    values: Vec<(Datum, &'static str)>,
}

/// The classes that give a resource its properties, with the attribute that names the resource.
const OF_RESOURCES: [(&str, &str); 2] =
    [("IfcMaterialProperties", "Material"), ("IfcProfileProperties", "ProfileDefinition")];
const MAX_SHOWN: usize = 6;

impl Subject<'_> {
    /// Every set that the facet admits must have such a property, and every such property must have the value.
    pub(super) fn property(&self, facet: &Property) -> Known<FacetResult> {
        let mut found = FacetResult::default();
        let sets = self.sets.get_or_init(|| self.read_sets()).as_ref().map_err(|&unknown| unknown)?;
        for (set_name, sets) in sets.iter().filter(|(name, _)| facet.set.admits_text(name)) {
            let mut entries: Vec<Entry> = Vec::new();
            for set in sets {
                let mut own = self.entries(set, facet)?;
                own.retain(|entry| entries.iter().all(|earlier| earlier.name != entry.name));
                entries.append(&mut own);
            }
            if entries.is_empty() {
                let words = || format!("{} without it", words::excerpt(set_name, 60));
                found.lacking.get_or_insert_with(|| FacetMatch { words: words(), holder: sets[0].id });
            }
            for entry in entries {
                let slot = match entry.values.iter().all(|(datum, _)| *datum == Datum::Unset) {
                    true => &mut found.lacking,
                    false if facet.is_met_by(&entry.values) => &mut found.matching,
                    false => &mut found.different,
                };
                slot.get_or_insert_with(|| FacetMatch {
                    words: facet.describe(set_name, &entry),
                    holder: entry.holder,
                });
            }
        }
        Ok(found)
    }

    fn read_sets(&self) -> Known<Sets> {
        let all = match self.instance.is("IfcRoot") {
            true => self.reader.property_sets(&self.instance),
            false => OF_RESOURCES
                .iter()
                .flat_map(|(class, own)| self.reader.relationships(self.instance.id, class, own))
                .collect(),
        };
        let mut sets = Sets::new();
        for set in all {
            let set = set.and_then(|set| set.readable().map(|_| set))?;
            let name = set.get("Name").text().unwrap_or_default();
            match sets.iter_mut().find(|(own, _)| *own == name) {
                Some((_, alike)) => alike.push(set),
                None => sets.push((name, vec![set])),
            }
        }
        Ok(sets)
    }

    /// Those whose names the facet admits.
    fn entries(&self, set: &Instance, facet: &Property) -> Known<Vec<Entry>> {
        let is_list = |value: &Value| {
            matches!(value.name(), "HasProperties" | "Quantities" | "Properties" | "ExtendedProperties")
        };
        let mut entries = Vec::new();
        let Some(list) = set.values().find(is_list) else {
            let own = set
                .values()
                .filter(|value| !matches!(value.name(), "GlobalId" | "OwnerHistory" | "Name" | "Description"));
            for value in own.filter(|value| facet.name.admits_text(value.name())) {
                entries.push(Entry {
                    name: value.name().into(),
                    holder: set.id,
                    values: vec![self.reader.datum(value, None)?],
                });
            }
            return Ok(entries);
        };
        for property in self.targets(list)? {
            if let Some(name) = property.get("Name").text().filter(|name| facet.name.admits_text(name)) {
                entries.push(Entry { name, holder: property.id, values: self.values(&property)? });
            }
        }
        Ok(entries)
    }

    fn values(&self, property: &Instance) -> Known<Vec<(Datum, &'static str)>> {
        let written = self.reader.written_values(property)?.into_iter();
        let mut values =
            written.map(|(value, _, unit)| self.reader.datum(value, unit.as_deref())).collect::<Known<Vec<_>>>()?;
        // A complex property or a reference is there, but IDS can say nothing of it.
        if values.is_empty() {
            values.push((Datum::Empty, ""));
        }
        Ok(values)
    }
}

impl Property {
    /// Of several values any one may match, but all must lie within a range.
    fn is_met_by(&self, values: &[(Datum, &str)]) -> bool {
        let is_typed = |name: &str| self.data_type.as_ref().is_none_or(|wanted| wanted.eq_ignore_ascii_case(name));
        let usable =
            values.iter().filter(|(datum, name)| !matches!(datum, Datum::Unset | Datum::Empty) && is_typed(name));
        let mut data = usable.map(|(datum, _)| datum).peekable();
        match &self.value {
            _ if data.peek().is_none() => false,
            Some(range) if !range.bounds.is_empty() => data.all(|datum| range.admits(datum)),
            Some(wanted) => data.any(|datum| wanted.admits(datum)),
            None => true,
        }
    }

    fn describe(&self, set: &str, Entry { name, values, .. }: &Entry) -> String {
        let shown = values.iter().filter(|(datum, _)| *datum != Datum::Unset).take(MAX_SHOWN).map(|(datum, name)| {
            let is_mistyped =
                self.data_type.as_ref().is_some_and(|wanted| !name.is_empty() && !wanted.eq_ignore_ascii_case(name));
            if is_mistyped { format!("{datum} as {}", name.to_ascii_uppercase()) } else { datum.to_string() }
        });
        let shown =
            Some(shown.collect::<Vec<_>>().join(", ")).filter(|it| !it.is_empty()).unwrap_or(Datum::Unset.to_string());
        if self.set.choices.len() == 1 && self.name.choices.len() == 1 {
            return shown;
        }
        format!("{shown} in {}", words::excerpt(&format!("{set}.{name}"), 80))
    }
}
