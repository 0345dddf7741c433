//! `ifc-plumb.toml`.

mod base_iri;
mod disciplines;
#[cfg(test)]
mod json_schema;
mod written;

pub use base_iri::BaseIri;

use super::accepted::Accepted;
use super::federation::{self, Federation};
use super::renamed_keys;
use super::setting_keys::SettingKeys;
use crate::analysis::Tables;
use crate::analysis::disciplines::water::WaterTables;
use crate::base::keys::{Invalid, Spanned, one_of};
use crate::base::words;
use crate::grids::Thresholds;
use crate::ids::{self, Specification};
use crate::model::Metres;
use crate::network::Vocabulary;
use crate::rules::{RULES, Severity};
use crate::schema::Schema;
use crate::step::encoding::{CodePage, code_page};
use crate::step::input::{Input, InputError};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use toml::de::DeTable;
use written::{DEFAULT_TOLERANCE_MM, Written, rule_codes};

#[derive(Clone)]
pub struct Settings {
    /// How near two ports or ends must be to meet.
    pub tolerance: Metres,
    pub accepted: Accepted,
    pub federation: Federation,
    /// By rule code. `None` turns the rule off.
    pub severities: BTreeMap<&'static str, Option<Severity>>,
    pub tables: Tables,
    pub vocabulary: Vocabulary,
    pub grids: Thresholds,
    pub ids: Vec<Arc<Specification>>,
    pub base_iri: BaseIri,
    pub keys: SettingKeys,
    /// Used in place of the schema that a file names.
    pub schema: Option<&'static Schema>,
    /// Of the models that are neither UTF-8 nor UTF-16.
    pub encoding: Option<CodePage>,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}{}: {message}", path.display(), line.map_or(String::new(), |line| format!(":{line}")))]
pub struct SettingsError {
    pub path: PathBuf,
    /// From 1.
    pub line: Option<usize>,
    pub message: String,
}

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("expected a file of at most {} MiB", Settings::MAX_BYTES >> 20)]
    NoSmallFile,
    #[error(transparent)]
    Input(#[from] InputError),
}

impl Default for Settings {
    fn default() -> Settings {
        let (inputs, names) = disciplines::read(&DeTable::new()).expect("an empty table is valid");
        let mut vocabulary = Vocabulary::default();
        vocabulary.glossary.tables = names;
        Settings {
            tolerance: Metres::from_mm(DEFAULT_TOLERANCE_MM),
            accepted: Accepted::default(),
            federation: Federation::default(),
            severities: BTreeMap::new(),
            tables: Tables { water: WaterTables::default(), inputs },
            vocabulary,
            grids: Thresholds::default(),
            ids: Vec::new(),
            base_iri: BaseIri::default(),
            keys: SettingKeys::default(),
            schema: None,
            encoding: None,
        }
    }
}

impl Settings {
    pub const FILE_NAME: &str = "ifc-plumb.toml";
    /// Of a settings, IDS or EXPRESS file.
    const MAX_BYTES: u64 = 16 << 20;

    /// The nearest settings file in or above a folder.
    pub fn find(folder: &Path) -> Option<PathBuf> {
        let folder = folder.canonicalize().or_else(|_| std::path::absolute(folder)).ok()?;
        folder.ancestors().map(|above| above.join(Settings::FILE_NAME)).find(|candidate| candidate.is_file())
    }

    /// The EXPRESS and IDS files that the text of `path` names, each with what it is. Those need not be readable.
    pub fn files_named_in(text: &str, path: &Path) -> Vec<(PathBuf, &'static str)> {
        let table: toml::Table = text.trim_start_matches('\u{feff}').replace('\r', "\n").parse().unwrap_or_default();
        let ids = table.get("ids").and_then(toml::Value::as_array).into_iter().flatten();
        let names = ids.map(|name| (name, "an IDS file")).chain(table.get("schema").map(|name| (name, "the schema")));
        names.filter_map(|(name, what)| Some((path.parent()?.join(name.as_str()?), what))).collect()
    }

    pub fn read(path: &Path) -> Result<Settings, SettingsError> {
        let text = read_text(path).map_err(|error| SettingsError::unreadable(path, &error))?;
        Settings::parse(&text, path)
    }

    /// `path` names the file in errors, and is what the paths in it start from.
    pub fn parse(text: &str, path: &Path) -> Result<Settings, SettingsError> {
        let (text, folder) = (with_line_feeds(text), path.parent().unwrap_or(Path::new("")));
        let at_span = |(span, message): Invalid| {
            SettingsError::at(path, 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count(), &message)
        };
        let (mut settings, ids_files) = Settings::without_ids(&text, folder).map_err(at_span)?;
        for file in ids_files {
            settings.add_ids(&folder.join(file.get_ref())).map_err(|error| match error.line {
                Some(_) => error,
                None => at_span((file.span(), format!("{}: {}", file.get_ref(), error.message))),
            })?;
        }
        Ok(settings)
    }

    /// Adds the specifications of an IDS file, unless they are there already.
    pub fn add_ids(&mut self, path: &Path) -> Result<(), SettingsError> {
        let real = federation::real_path(path);
        if self.ids.iter().all(|specification| *specification.file != real) {
            let text = read_text(path).map_err(|error| SettingsError::unreadable(path, &error))?;
            let read = ids::read(&with_line_feeds(&text), &real);
            self.ids.extend(read.map_err(|error| SettingsError::at(path, error.line, &error.to_string()))?);
        }
        Ok(())
    }

    /// With them, the names of the IDS files, whose errors have lines of their own.
    fn without_ids(text: &str, folder: &Path) -> Result<(Settings, Vec<Spanned<String>>), Invalid> {
        let mut root = DeTable::parse(text).map_err(written::invalid)?;
        // Messages quote these keys as they are written, so they are read before the renaming.
        let keys = SettingKeys::read(root.get_ref(), text);
        renamed_keys::rename(root.get_mut())?;
        let sections = disciplines::take(root.get_mut());
        let written = Written::read(root)?;

        let (water, mut vocabulary) = (written.water.tables()?, written.water.vocabulary()?);
        let (inputs, names) = disciplines::read(&sections)?;
        vocabulary.glossary.tables = names;
        vocabulary.glossary.bare_numbers = written.bare_numbers;
        vocabulary.classifier = written.systems;
        let (mut severities, mut accepted) = (BTreeMap::new(), Accepted::default());
        for (code, level) in written.rules {
            severities.insert(RULES[one_of(&code, rule_codes())?].code, level.severity());
        }
        for (code, listed) in written.accepted {
            accepted.0.insert(RULES[one_of(&code, rule_codes())?].code, listed.into_iter().collect());
        }
        let encoding = |label: Spanned<String>| code_page(label.get_ref()).map_err(|why| (label.span(), why.into()));
        let settings = Settings {
            tolerance: written.connections.tolerance()?,
            grids: Thresholds::read(&written.grids)?,
            federation: written.federation.read(folder)?,
            encoding: written.encoding.map(encoding).transpose()?,
            schema: written.schema.map(|file| read_schema(&file, folder)).transpose()?,
            tables: Tables { water, inputs },
            base_iri: written.export.base_iri,
            ids: Vec::new(),
            accepted,
            severities,
            vocabulary,
            keys,
        };
        Ok((settings, written.ids))
    }
}

impl SettingsError {
    fn unreadable(path: &Path, error: &ReadError) -> SettingsError {
        SettingsError { path: path.into(), line: None, message: error.to_string() }
    }

    fn at(path: &Path, line: usize, message: &str) -> SettingsError {
        SettingsError { path: path.into(), line: Some(line), message: words::printable(message.trim()).into() }
    }
}

fn with_line_feeds(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

fn read_schema(file: &Spanned<String>, folder: &Path) -> Result<&'static Schema, Invalid> {
    let invalid = |error: &dyn Display| (file.span(), format!("{}: {error}", file.get_ref()));
    let express = read_text(&folder.join(file.get_ref())).map_err(|error| invalid(&error))?;
    Schema::from_express(&express).map_err(|error| invalid(&error))
}

/// In whichever encoding it was saved. Settings come with the model, so they may name a device or a pipe.
pub(super) fn read_text(path: &Path) -> Result<String, ReadError> {
    let metadata = path.metadata()?;
    if !metadata.is_file() || metadata.len() > Settings::MAX_BYTES {
        return Err(ReadError::NoSmallFile);
    }
    Ok(Input::from_file(path)?.rope.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn refuses(text: &str, expected: &str) {
        let error = Settings::parse(text, Path::new("x.toml")).err().expect("an error").to_string();
        assert!(error.starts_with(expected), "{error}");
    }

    #[test]
    fn an_unknown_key_or_a_bad_value_names_its_line() {
        refuses("[water]\nlevl_m = 1", "x.toml:2: unknown field `levl_m`");
        refuses("\r\n[water]\r\nlevel_m = -1", "x.toml:3: expected a number from 0");
        refuses("[water]\nlevel_m = nan", "x.toml:2: expected a number from 0");
        refuses("[water]\nlevel_m = '1'", "x.toml:2: invalid type");
        refuses("[water]\nfittings = 'catalog'", "x.toml:2: `catalog` is not known here");
        refuses(
            "[rules]\n\ndangling-prot = 'off'",
            "x.toml:3: `dangling-prot` is not known here; did you mean `dangling-port`?",
        );
        refuses("[rules]\nsyntax = 'loud'", "x.toml:2: unknown variant `loud`");
        refuses("[water.weights]\nBATH = 1\nSHOWR = 1", "x.toml:3: `SHOWR` is not known here; did you mean `SHOWER`?");
        refuses("[water.bores_mm.pvc]\nlarge = 1", "x.toml:2: `large` is not an outer diameter");
        refuses("[water.bores_mm.pvc]\n25 = 26", "x.toml:2: a bore must be above zero and below");
        refuses("[air]\nflow_ls = 1", "x.toml:2: `flow_ls` is not known here; did you mean `flow_l_s`?");
        refuses("[power.elements.A]\n\nsection_mm2 = 0", "x.toml:3: expected a number from 0.01 to 5000");
        refuses("[power]\nconductor = 'gold'", "x.toml:2: `gold` is not known here");
        refuses("[drainage.fixtures]\nTub = -1", "x.toml:2: expected a number from 0");
        refuses("[grids]\nleast_columns = 2.5", "x.toml:2: expected a whole number from 1");
        refuses("\nheating = 1", "x.toml:2: expected a table");
        refuses("schema = 'absent.exp'", "x.toml:1: absent.exp: ");
        refuses("[air]\nmost_velocty_m_s = 1", "x.toml:2: `most_velocty_m_s` is not known here");
        refuses("[water.elements.A]\nmost_static_kpa = 1", "x.toml:2: unknown field `most_static_kpa`");
    }

    #[test]
    fn both_names_of_one_key_are_refused() {
        for renamed_keys::Renamed { section, old, new, is_input } in renamed_keys::RENAMED {
            let tables: &[&str] = if *is_input { &["", ".elements.A", ".properties"] } else { &[""] };
            for table in tables {
                let text = format!("[{section}{table}]\n{new} = 1\n{old} = 1");
                refuses(&text, &format!("x.toml:3: `{old}` is the old name of `{new}`"));
            }
        }
    }

    #[test]
    fn an_old_name_sets_what_the_new_one_does() {
        const OLD: &str = "water = { least_pipe_head_m = 3, most_static_kpa = 4, most_velocity_m_s = 5 }
            grids = { least_columns = 6, least_walls = 7, least_wall_length_m = 8 }
            systems.least_size = 9
            air.most_velocity_m_s = 10
            air.elements.A.most_velocity_m_s = 11
            air.properties.most_velocity_m_s = ['Limit']
            drainage.least_fall_percent = 12
            drainage.elements.B.least_fall_percent = 13
            drainage.properties.least_fall_percent = ['Fall']";
        let read = |text: &str| {
            let Settings { tables, grids, vocabulary, keys, .. } = Settings::parse(text, Path::new("x.toml")).unwrap();
            let added: Vec<_> = vocabulary.glossary.tables.iter().map(|names| names.added.clone()).collect();
            let subjects: Vec<_> = keys.watched.into_iter().map(|key| key.subject).collect();
            let water = (tables.water.min_in_pipes, tables.water.max_static, tables.water.max_velocity);
            (water, format!("{grids:?}"), vocabulary.classifier.min_size(), added, subjects)
        };
        assert_eq!(read(OLD), read(&OLD.replace("most_", "max_").replace("least_", "min_")));
        assert_ne!(read(OLD), read(""));
    }
}
