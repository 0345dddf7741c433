//! The `[air]`, `[heating]`, `[drainage]` and `[power]` tables of `ifc-plumb.toml`, whose keys are those of tables/inputs.toml.

use crate::analysis::services::{Given, Inputs};
use crate::analysis::water::key;
use crate::base::keys::{Invalid, one_of};
use crate::network::{Glossary, Input, Service};
use toml::Spanned;
use toml_edit::{Document, Item};

/// Notes in the glossary the names of properties that the settings add.
pub fn read(text: &str, glossary: &mut Glossary) -> Result<[Given; 4], Invalid> {
    let document = Document::parse(text).map_err(|error| (error.span().unwrap_or_default(), error.message().into()))?;
    let mut all: [Given; 4] = Default::default();
    for (service, given) in Service::ALL.into_iter().zip(&mut all) {
        let table = Inputs::table_of(service);
        let others: Vec<&str> = ["elements", "properties"].into_iter().chain(table.map(|table| table.0)).collect();
        for (name, item) in document.get(service.name()).map(entries).transpose()?.unwrap_or_default() {
            match (input(service, &name, &others)?, name.get_ref().as_str()) {
                (Some(input), _) => _ = given.for_all.insert(input, value(service, input, &name, item)?),
                (None, "elements") => read_elements(service, item, given)?,
                (None, "properties") => read_properties(service, item, glossary)?,
                (None, _) => read_table(service, item, given)?,
            }
        }
    }
    Ok(all)
}

fn read_elements(service: Service, elements: &Item, given: &mut Given) -> Result<(), Invalid> {
    for (element, settings) in entries(elements)? {
        let values = given.elements.entry(element.get_ref().clone()).or_default();
        for (name, item) in entries(settings)? {
            match input(service, &name, &["source"])? {
                Some(input) => _ = values.insert(input, value(service, input, &name, item)?),
                None => {
                    let is_source = item.as_bool().ok_or((name.span(), "expected true or false".into()))?;
                    given.sources.extend(is_source.then(|| element.get_ref().clone()));
                }
            }
        }
    }
    Ok(())
}

fn read_properties(service: Service, properties: &Item, glossary: &mut Glossary) -> Result<(), Invalid> {
    for (name, item) in entries(properties)? {
        let names = item.as_array().and_then(|names| names.iter().map(|name| Some(name.as_str()?.into())).collect());
        let names = names.ok_or((name.span(), "expected a list of the names of properties".into()))?;
        glossary.added.extend(input(service, &name, &[])?.map(|input| ((service, input), names)));
    }
    Ok(())
}

/// A fixture may have any name, and a fitting only one that the calculation asks for.
fn read_table(service: Service, table: &Item, given: &mut Given) -> Result<(), Invalid> {
    for (name, item) in entries(table)? {
        let number = number(item).filter(|number| (0.0..1e6).contains(number));
        let number = number.ok_or((name.span(), "expected a number from 0 up to a million".into()))?;
        match Inputs::table_of(service).filter(|_| service == Service::Air) {
            Some((_, built_in)) => {
                one_of(&name, built_in.keys().map(String::as_str).chain(["OBSTRUCTION"]))?;
                given.table.insert(name.into_inner(), number)
            }
            None => given.table.insert(key(name.get_ref()), number),
        };
    }
    Ok(())
}

fn entries(item: &Item) -> Result<Vec<(Spanned<String>, &Item)>, Invalid> {
    let table = item.as_table_like().ok_or((item.span().unwrap_or_default(), "expected a table".into()))?;
    let span = |name: &str| table.key(name).and_then(|key| key.span()).unwrap_or_default();
    Ok(table.iter().map(|(name, item)| (Spanned::new(span(name), name.into()), item)).collect())
}

/// `None` if the name is one of the `others`.
fn input(service: Service, name: &Spanned<String>, others: &[&str]) -> Result<Option<Input>, Invalid> {
    let mut inputs = service.rows().keys().copied();
    let place = one_of(name, inputs.clone().map(|input| input.key()).chain(others.iter().copied()))?;
    Ok(inputs.nth(place))
}

fn value(service: Service, input: Input, name: &Spanned<String>, item: &Item) -> Result<f64, Invalid> {
    let row = &service.rows()[&input];
    if let Some(word) = item.as_str().filter(|_| !row.named.is_empty()) {
        one_of(&Spanned::new(name.span(), word.into()), row.named.keys().map(String::as_str))?;
        return Ok(row.named[word]);
    }
    let limits = row.limits();
    let expected = || (name.span(), format!("expected a number from {} to {}", limits.start(), limits.end()));
    number(item).filter(|number| limits.contains(number)).ok_or_else(expected)
}

fn number(item: &Item) -> Option<f64> {
    item.as_float().or(item.as_integer().map(|integer| integer as f64))
}
