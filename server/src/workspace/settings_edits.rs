//! Adds to a settings file, which need not exist, and leaves the rest of it as it is written.

use super::Settings;
use super::settings::{ReadError, read_text};
use crate::base::{files, words};
use crate::step::encoding::utf16_order;
use std::path::Path;
use toml_edit::{Array, DocumentMut, Item, Table, TableLike, Value};

pub enum SettingsChange {
    /// `label` is written beside the GlobalId as a comment.
    Accept { code: &'static str, global_id: String, label: String },
    /// A main that arrives at the elements with these GlobalIds.
    DeclareSupply { global_ids: Vec<String>, kilopascals: f64 },
}

#[derive(Debug, thiserror::Error)]
pub enum ChangeError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("it is not UTF-8, so it is left as it is; save it as UTF-8 and try again")]
    NotUtf8,
    #[error("it has an error or an inline table there, so it is left as it is")]
    NotEditable,
}

impl SettingsChange {
    /// The text that a change starts from, which is empty if there is no file.
    pub fn saved_text(path: &Path) -> Result<String, ChangeError> {
        if !path.exists() {
            return Ok(String::new());
        }
        let text = read_text(path)?;
        let bytes = std::fs::read(path)?;
        // Its code page can only be guessed, and writing the guess back would change its letters for good.
        if utf16_order(&bytes).is_none() && str::from_utf8(&bytes).is_err() {
            return Err(ChangeError::NotUtf8);
        }
        Ok(text)
    }

    /// `path` is what the paths in the text start from.
    pub fn applied_to(&self, old: &str, path: &Path) -> Result<String, ChangeError> {
        let (mark, written) = old.strip_prefix('\u{feff}').map_or(("", old), |rest| ("\u{feff}", rest));
        let mut settings: DocumentMut = written.parse().map_err(|_| ChangeError::NotEditable)?;
        let changed = match self {
            SettingsChange::Accept { code, global_id, label } => accept(&mut settings, code, global_id, label),
            SettingsChange::DeclareSupply { global_ids, kilopascals } => {
                declare_supply(&mut settings, global_ids, *kilopascals)
            }
        };
        changed.ok_or(ChangeError::NotEditable)?;
        let new =
            settings.to_string().replace("\r\n", "\n").replace('\n', if old.contains("\r\n") { "\r\n" } else { "\n" });
        Settings::parse(&new, path).map_err(|_| ChangeError::NotEditable)?;
        Ok(format!("{mark}{new}"))
    }

    pub fn write(&self, path: &Path) -> Result<(), ChangeError> {
        let new = self.applied_to(&SettingsChange::saved_text(path)?, path)?;
        Ok(files::replace(path, |out| out.write_all(new.as_bytes()))?)
    }
}

fn accept(settings: &mut DocumentMut, code: &str, global_id: &str, label: &str) -> Option<()> {
    let list = table(settings.as_table_mut(), "accepted")?
        .entry(code)
        .or_insert(toml_edit::value(Array::new()))
        .as_array_mut()?;
    if list.iter().all(|listed| listed.as_str() != Some(global_id)) {
        // What follows the last item may be its comment.
        let after_last = list.trailing().as_str().unwrap_or_default().trim_end().to_string();
        list.push_formatted(Value::from(global_id).decorated(format!("{after_last}\n  "), ""));
        list.set_trailing_comma(true);
        list.set_trailing(format!(" # {}\n", words::excerpt(label, 80)));
    }
    Some(())
}

fn declare_supply(settings: &mut DocumentMut, global_ids: &[String], kilopascals: f64) -> Option<()> {
    let elements = table(table(settings.as_table_mut(), "water")?, "elements")?;
    let pressure =
        Value::from(kilopascals).decorated(" ", " # the least that is needed; put in what the water company gives");
    for id in global_ids {
        table(elements, id)?.insert("supply_kpa", Item::Value(pressure.clone()));
    }
    Some(())
}

fn table<'a>(parent: &'a mut dyn TableLike, name: &str) -> Option<&'a mut dyn TableLike> {
    let mut new = Table::new();
    new.set_implicit(true);
    parent.entry(name).or_insert(Item::Table(new)).as_table_like_mut()
}
