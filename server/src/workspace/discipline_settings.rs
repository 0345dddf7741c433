//! The tables of `ifc-plumb.toml` such as `[air]`, whose keys are the inputs of a discipline's table.

use crate::analysis::disciplines::DISCIPLINES;
use crate::analysis::disciplines::water::key;
use crate::analysis::{GivenInputs, Inputs};
use crate::base::keys::{Invalid, one_of};
use crate::network::{Input, InputTable, PropertyNames};
use toml::Spanned;
use toml_edit::{Document, Item};

type Table = &'static InputTable;

/// For each discipline, its inputs and the names of the properties that state them.
pub fn read(text: &str) -> Result<(Vec<Inputs>, Vec<PropertyNames>), Invalid> {
    let document = Document::parse(text).map_err(|error| (error.span().unwrap_or_default(), error.message().into()))?;
    let mut all = (Vec::new(), Vec::new());
    for service in DISCIPLINES.iter().map(|discipline| discipline.table()) {
        let (mut given, mut names) = (GivenInputs::default(), PropertyNames::new(service));
        let written = document.get(service.name).filter(|_| service.rows().next().is_some());
        for (name, item) in written.map(entries).transpose()?.unwrap_or_default() {
            let lookup = service.lookup().map(|lookup| lookup.setting.as_str());
            let others: Vec<&str> = ["elements", "properties"].into_iter().chain(lookup).collect();
            match (input(service, &name, &others)?, name.get_ref().as_str()) {
                (Some(input), _) => _ = given.for_all.insert(input, value(service, input, &name, item)?),
                (None, "elements") => read_elements(service, item, &mut given)?,
                (None, "properties") => read_properties(service, item, &mut names)?,
                (None, _) => read_table(service, item, &mut given)?,
            }
        }
        all.0.push(Inputs::new(service, given));
        all.1.push(names);
    }
    Ok(all)
}

fn read_elements(service: Table, elements: &Item, given: &mut GivenInputs) -> Result<(), Invalid> {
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

fn read_properties(service: Table, properties: &Item, glossary: &mut PropertyNames) -> Result<(), Invalid> {
    for (name, item) in entries(properties)? {
        let names = item.as_array().and_then(|names| names.iter().map(|name| Some(name.as_str()?.into())).collect());
        let names = names.ok_or((name.span(), "expected a list of the names of properties".into()))?;
        glossary.added.extend(input(service, &name, &[])?.map(|input| (input, names)));
    }
    Ok(())
}

/// A fixture may have any name, and a fitting only one that the calculation asks for.
fn read_table(service: Table, table: &Item, given: &mut GivenInputs) -> Result<(), Invalid> {
    for (name, item) in entries(table)? {
        let number = number(item).filter(|number| (0.0..1e6).contains(number));
        let number = number.ok_or((name.span(), "expected a number from 0 up to a million".into()))?;
        match service.lookup().and_then(|lookup| Some((lookup.other_names.as_ref()?, &lookup.entries))) {
            Some((others, built_in)) => {
                one_of(&name, built_in.keys().map(String::as_str).chain(others.iter().map(String::as_str)))?;
                given.lookup.insert(name.into_inner(), number)
            }
            None => given.lookup.insert(key(name.get_ref()), number),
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
fn input(service: Table, name: &Spanned<String>, others: &[&str]) -> Result<Option<Input>, Invalid> {
    let mut inputs = service.rows().map(|(input, _)| input);
    let name = &Spanned::new(name.span(), name.get_ref().replace("most_", "max_").replace("least_", "min_"));
    let place = one_of(name, inputs.clone().map(|input| input.key()).chain(others.iter().copied()))?;
    Ok(inputs.nth(place))
}

fn value(service: Table, input: Input, name: &Spanned<String>, item: &Item) -> Result<f64, Invalid> {
    let row = service.row(input).expect("it is one of the rows");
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
