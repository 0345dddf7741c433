//! The tables of `ifc-plumb.toml` such as `[air]`, whose keys are the inputs of a discipline's table.

use crate::analysis::disciplines::DISCIPLINES;
use crate::analysis::disciplines::water::key;
use crate::analysis::{GivenInputs, Inputs};
use crate::base::keys::{self, Invalid, Item, Spanned, one_of};
use crate::network::{Input, InputTable, PropertyNames};
use serde::de::{DeserializeOwned, IntoDeserializer};
use toml::de::DeTable;

type Table = &'static InputTable;

/// All but water, whose settings have a type of their own.
pub fn tables() -> impl Iterator<Item = Table> {
    DISCIPLINES.iter().map(|discipline| discipline.table()).filter(|table| table.name != "water")
}

/// Moves their sections out of the settings.
pub fn take<'text>(root: &mut DeTable<'text>) -> DeTable<'text> {
    tables().filter_map(|table| root.remove_entry(table.name)).collect()
}

/// For each discipline, its inputs and the names of the properties that state them.
pub fn read(sections: &DeTable) -> Result<(Vec<Inputs>, Vec<PropertyNames>), Invalid> {
    let (mut inputs, mut property_names) = (Vec::new(), Vec::new());
    for table in DISCIPLINES.iter().map(|discipline| discipline.table()) {
        let (mut given, mut names) = (GivenInputs::default(), PropertyNames::new(table));
        for (name, item) in sections.get(table.name).map(entries).transpose()?.unwrap_or_default() {
            let lookup = table.lookup().map(|lookup| lookup.setting.as_str());
            let others: Vec<&str> = ["elements", "properties"].into_iter().chain(lookup).collect();
            match (input(table, &name, &others)?, name.get_ref().as_str()) {
                (Some(input), _) => {
                    given.for_all.insert(input, value(table, input, &name, item)?);
                }
                (None, "elements") => read_elements(table, item, &mut given)?,
                (None, "properties") => read_properties(table, item, &mut names)?,
                (None, _) => read_lookup(table, item, &mut given)?,
            }
        }
        inputs.push(Inputs::new(table, given));
        property_names.push(names);
    }
    Ok((inputs, property_names))
}

fn read_elements(table: Table, elements: &Item, given: &mut GivenInputs) -> Result<(), Invalid> {
    for (element, settings) in entries(elements)? {
        let values = given.elements.entry(element.get_ref().clone()).or_default();
        for (name, item) in entries(settings)? {
            if let Some(input) = input(table, &name, &["source"])? {
                values.insert(input, value(table, input, &name, item)?);
            } else if item.get_ref().as_bool().ok_or((name.span(), "expected true or false".into()))? {
                given.sources.insert(element.get_ref().clone());
            }
        }
    }
    Ok(())
}

fn read_properties(table: Table, properties: &Item, names: &mut PropertyNames) -> Result<(), Invalid> {
    for (name, item) in entries(properties)? {
        let added = deserialize(item).ok_or((name.span(), "expected a list of the names of properties".into()))?;
        if let Some(input) = input(table, &name, &[])? {
            names.added.insert(input, added);
        }
    }
    Ok(())
}

/// A fixture may have any name, and a fitting only one that the calculation asks for.
fn read_lookup(table: Table, lookup: &Item, given: &mut GivenInputs) -> Result<(), Invalid> {
    for (name, item) in entries(lookup)? {
        let number = deserialize(item).filter(|number| (0.0..1e6).contains(number));
        let number = number.ok_or((name.span(), "expected a number from 0 up to a million".into()))?;
        match table.lookup().and_then(|lookup| Some((lookup.other_names.as_ref()?, &lookup.entries))) {
            Some((others, built_in)) => {
                one_of(&name, built_in.keys().chain(others).map(String::as_str))?;
                given.lookup.insert(name.get_ref().clone(), number)
            }
            None => given.lookup.insert(key(name.get_ref()), number),
        };
    }
    Ok(())
}

fn entries<'a, 'text>(item: &'a Item<'text>) -> Result<Vec<(Spanned<String>, &'a Item<'text>)>, Invalid> {
    item.get_ref().as_table().map(keys::entries).ok_or((item.span(), "expected a table".into()))
}

/// `None` if the name is one of the `others`.
fn input(table: Table, name: &Spanned<String>, others: &[&str]) -> Result<Option<Input>, Invalid> {
    let mut inputs = table.rows().map(|(input, _)| input);
    let index = one_of(name, inputs.clone().map(|input| input.key()).chain(others.iter().copied()))?;
    Ok(inputs.nth(index))
}

fn value(table: Table, input: Input, name: &Spanned<String>, item: &Item) -> Result<f64, Invalid> {
    let row = table.row(input).expect("it is one of the rows");
    if let Some(word) = item.get_ref().as_str().filter(|_| !row.named.is_empty()) {
        one_of(&Spanned::new(name.span(), word.into()), row.named.keys().map(String::as_str))?;
        return Ok(row.named[word]);
    }
    let limits = row.limits();
    let expected = || (name.span(), format!("expected a number from {} to {}", limits.start(), limits.end()));
    deserialize(item).filter(|number| limits.contains(number)).ok_or_else(expected)
}

fn deserialize<T: DeserializeOwned>(item: &Item) -> Option<T> {
    T::deserialize(item.clone().into_deserializer()).ok()
}
