//! `ifc-plumb.toml`.

use super::accepted::Accepted;
use super::base_iri::BaseIri;
use super::federation::{self, Federation};
use super::setting_keys::SettingKeys;
use crate::analysis::Tables;
use crate::analysis::disciplines::water::{WaterSettings, WaterTables};
use crate::base::keys::{Invalid, one_of};
use crate::base::words;
use crate::grids::Thresholds;
use crate::ids::{self, Specification};
use crate::model::Metres;
use crate::network::{BareNumbers, Classifier, Vocabulary};
use crate::rules::{RULES, Severity};
use crate::schema::Schema;
use crate::step::encoding::{CodePage, code_page};
use crate::step::input::Input;
use serde::Deserialize;
use serde::de::IgnoredAny;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use toml::Spanned;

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

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    schema: Option<Spanned<String>>,
    encoding: Option<Spanned<String>>,
    ids: Vec<Spanned<String>>,
    rules: BTreeMap<Spanned<String>, Level>,
    accepted: BTreeMap<Spanned<String>, Vec<Spanned<String>>>,
    connections: Connections,
    federation: federation::Written,
    water: WaterSettings,
    bare_numbers: Option<BareNumbers>,
    // `service_settings` reads these.
    air: IgnoredAny,
    heating: IgnoredAny,
    drainage: IgnoredAny,
    power: IgnoredAny,
    systems: Classifier,
    grids: BTreeMap<Spanned<String>, Spanned<f64>>,
    export: Export,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Export {
    base_iri: BaseIri,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Connections {
    tolerance_mm: Option<Spanned<f64>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Error,
    Warning,
    Info,
    Hint,
    Off,
}

impl Default for Settings {
    fn default() -> Settings {
        let (inputs, names) = super::discipline_settings::read("").expect("no text is valid");
        let mut vocabulary = Vocabulary::default();
        vocabulary.glossary.tables = names;
        Settings {
            tolerance: Metres::from_mm(25.0),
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
        let text = read_text(path).map_err(|message| SettingsError { path: path.into(), line: None, message })?;
        Settings::parse(&text, path)
    }

    /// `path` names the file in errors, and is what the paths in it start from.
    pub fn parse(text: &str, path: &Path) -> Result<Settings, SettingsError> {
        let (text, folder) = (with_line_feeds(text), path.parent().unwrap_or(Path::new("")));
        let at_span = |(span, message): Invalid| {
            SettingsError::at(path, 1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count(), &message)
        };
        let mut written: Written = toml::from_str(&text)
            .map_err(|error| at_span((error.span().unwrap_or_default(), error.message().into())))?;
        let listed = std::mem::take(&mut written.ids);
        let mut settings = Settings::from_written(written, &text, folder).map_err(at_span)?;
        for file in listed {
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
            let text = read_text(path).map_err(|message| SettingsError { path: path.into(), line: None, message })?;
            let read = ids::read(&with_line_feeds(&text), &real);
            self.ids.extend(read.map_err(|(line, message)| SettingsError::at(path, line, &message))?);
        }
        Ok(())
    }

    fn from_written(written: Written, text: &str, folder: &Path) -> Result<Settings, Invalid> {
        let (water, mut vocabulary) = (written.water.tables()?, written.water.vocabulary()?);
        let (inputs, names) = super::discipline_settings::read(text)?;
        (vocabulary.glossary.tables, vocabulary.glossary.bare_numbers) = (names, written.bare_numbers);
        let mut settings = Settings { tables: Tables { water, inputs }, vocabulary, ..Settings::default() };
        (settings.vocabulary.classifier, settings.base_iri) = (written.systems, written.export.base_iri);
        for (code, level) in &written.rules {
            let severity = match level {
                Level::Error => Some(Severity::Error),
                Level::Warning => Some(Severity::Warning),
                Level::Info => Some(Severity::Info),
                Level::Hint => Some(Severity::Hint),
                Level::Off => None,
            };
            settings.severities.insert(RULES[one_of(code, RULES.iter().map(|rule| rule.code))?].code, severity);
        }
        for (code, listed) in &written.accepted {
            let code = RULES[one_of(code, RULES.iter().map(|rule| rule.code))?].code;
            settings.accepted.0.insert(code, listed.iter().map(|id| id.get_ref().clone()).collect());
        }
        if let Some(mm) = &written.connections.tolerance_mm {
            settings.tolerance = tolerance(mm)?;
        }
        settings.keys = SettingKeys::read(text);
        settings.grids = Thresholds::read(&written.grids)?;
        settings.federation = written.federation.read(folder)?;
        if let Some(label) = &written.encoding {
            settings.encoding = Some(code_page(label.get_ref()).map_err(|problem| (label.span(), problem.into()))?);
        }
        if let Some(file) = &written.schema {
            let schema = read_text(&folder.join(file.get_ref()))
                .and_then(|express| Schema::from_express(&express).map_err(|error| error.to_string()));
            settings.schema = Some(schema.map_err(|problem| (file.span(), format!("{}: {problem}", file.get_ref())))?);
        }
        Ok(settings)
    }
}

impl SettingsError {
    fn at(path: &Path, line: usize, message: &str) -> SettingsError {
        SettingsError { path: path.into(), line: Some(line), message: words::printable(message.trim()).into() }
    }
}

fn with_line_feeds(text: &str) -> String {
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

pub(super) fn tolerance(mm: &Spanned<f64>) -> Result<Metres, Invalid> {
    if !(0.0..=1000.0).contains(mm.get_ref()) {
        return Err((mm.span(), "expected a number from 0 to 1000".into()));
    }
    // Placements are multiplied out, so even ports that are drawn at one point differ by a rounding error.
    Ok(Metres::from_mm(mm.get_ref().max(0.001)))
}

/// In whichever encoding it was saved. Settings come with the model, so they may name a device or a pipe.
pub(super) fn read_text(path: &Path) -> Result<String, String> {
    let metadata = path.metadata().map_err(|error| error.to_string())?;
    if !metadata.is_file() || metadata.len() > Settings::MAX_BYTES {
        return Err(format!("expected a file of at most {} MiB", Settings::MAX_BYTES >> 20));
    }
    Input::from_file(path).map(|input| input.rope.to_string()).map_err(|error| error.to_string())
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
    }
}
