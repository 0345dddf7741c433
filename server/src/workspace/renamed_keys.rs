//! The old names of keys of the settings, which work like the new ones.

use crate::base::keys::Invalid;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub struct Renamed {
    pub section: &'static str,
    pub old: &'static str,
    pub new: &'static str,
    /// An input is also a key of the section's `properties`, and of each of its `elements`.
    pub is_input: bool,
}

pub const RENAMED: &[Renamed] = &[
    Renamed { section: "water", old: "least_pipe_head_m", new: "min_pipe_head_m", is_input: false },
    Renamed { section: "water", old: "most_static_kpa", new: "max_static_kpa", is_input: false },
    Renamed { section: "water", old: "most_velocity_m_s", new: "max_velocity_m_s", is_input: false },
    Renamed { section: "air", old: "most_velocity_m_s", new: "max_velocity_m_s", is_input: true },
    Renamed { section: "drainage", old: "least_fall_percent", new: "min_fall_percent", is_input: true },
    Renamed { section: "systems", old: "least_size", new: "min_size", is_input: false },
    Renamed { section: "grids", old: "least_columns", new: "min_columns", is_input: false },
    Renamed { section: "grids", old: "least_walls", new: "min_walls", is_input: false },
    Renamed { section: "grids", old: "least_wall_length_m", new: "min_wall_length_m", is_input: false },
];

pub fn current_name<'a>(section: &str, name: &'a str) -> &'a str {
    RENAMED.iter().find(|key| key.section == section && key.old == name).map_or(name, |key| key.new)
}

/// Gives each key its new name, so that nothing that reads the settings needs to know the old one.
pub fn rename(root: &mut DeTable) -> Result<(), Invalid> {
    for key in RENAMED {
        let Some(section) = table_mut(root, key.section) else { continue };
        key.rename_in(section)?;
        if !key.is_input {
            continue;
        }
        if let Some(properties) = table_mut(section, "properties") {
            key.rename_in(properties)?;
        }
        for (_, element) in table_mut(section, "elements").into_iter().flatten() {
            if let DeValue::Table(element) = element.get_mut() {
                key.rename_in(element)?;
            }
        }
    }
    Ok(())
}

impl Renamed {
    fn rename_in(&self, table: &mut DeTable) -> Result<(), Invalid> {
        let Some((name, item)) = table.remove_entry(self.old) else { return Ok(()) };
        match table.insert(Spanned::new(name.span(), self.new.into()), item) {
            Some(_) => Err((name.span(), format!("`{}` is the old name of `{}`; give only one", self.old, self.new))),
            None => Ok(()),
        }
    }
}

fn table_mut<'a, 'text>(parent: &'a mut DeTable<'text>, name: &str) -> Option<&'a mut DeTable<'text>> {
    match parent.get_mut(name)?.get_mut() {
        DeValue::Table(table) => Some(table),
        _ => None,
    }
}
