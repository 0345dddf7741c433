//! The settings as they are written. The comments on the fields are the descriptions in the JSON schema.

use super::base_iri::BaseIri;
use super::disciplines;
use crate::analysis::disciplines::water::WaterSettings;
use crate::base::keys::{Invalid, Spanned};
use crate::model::Metres;
use crate::network::{BareNumbers, Classifier, MatchingRule};
use crate::rules::{RULES, Severity};
use crate::step::limits;
use crate::workspace::federation::{Federation, real_path, too_many};
use serde::Deserialize;
use serde::de::IntoDeserializer;
use std::collections::BTreeMap;
use std::path::Path;
use toml::de::DeTable;

pub const DEFAULT_TOLERANCE_MM: f64 = 25.0;
const MAX_TOLERANCE_MM: f64 = 1000.0;

/// The settings of ifc-plumb. None are needed.
#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(test, schemars(title = "ifc-plumb.toml"))]
#[serde(default, deny_unknown_fields)]
pub struct Written {
    /// An EXPRESS file to read every model by, relative to this file.
    pub schema: Option<Spanned<String>>,
    /// The code page of the models that are neither UTF-8 nor UTF-16, by its WHATWG label.
    #[cfg_attr(test, schemars(extend("examples" = ["windows-1252", "windows-1251", "gbk", "big5", "shift_jis"])))]
    pub encoding: Option<Spanned<String>>,
    /// IDS files that every model is checked against, relative to this file.
    pub ids: Vec<Spanned<String>>,
    /// The severity of each rule.
    #[cfg_attr(test, schemars(extend("propertyNames" = { "enum": Vec::from_iter(rule_codes()) })))]
    pub rules: BTreeMap<Spanned<String>, Level>,
    /// The GlobalIds, Tags or STEP ids (with #) on which a rule is not reported.
    #[cfg_attr(test, schemars(extend("propertyNames" = { "enum": Vec::from_iter(rule_codes()) })))]
    pub accepted: BTreeMap<Spanned<String>, Vec<String>>,
    /// How links are inferred and checked.
    pub connections: Connections,
    /// Several files as one building.
    pub federation: FederationSettings,
    /// Drinking water.
    pub water: WaterSettings,
    /// The unit of a flow or pressure that has no measure type and looks like Revit's internal one.
    pub bare_numbers: Option<BareNumbers>,
    /// How elements are sorted into systems.
    pub systems: Classifier,
    /// The thresholds of grid recovery.
    #[cfg_attr(test, schemars(schema_with = "crate::grids::Thresholds::json_schema"))]
    pub grids: BTreeMap<Spanned<String>, Spanned<f64>>,
    /// Results for other tools.
    pub export: Export,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Export {
    /// What the IRIs in Turtle start with.
    #[cfg_attr(test, schemars(extend("default" = BaseIri::default().as_str())))]
    pub base_iri: BaseIri,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Connections {
    /// How near two ports or ends must be to meet.
    #[cfg_attr(test, schemars(extend("maximum" = MAX_TOLERANCE_MM, "default" = DEFAULT_TOLERANCE_MM)))]
    tolerance_mm: Option<Spanned<f64>>,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct FederationSettings {
    /// The models, relative to this file.
    #[cfg_attr(test, schemars(extend("uniqueItems" = true)))]
    files: Vec<Spanned<String>>,
    /// Links that hold wherever their ends are: each two ports or elements, by GlobalId, Tag or STEP id.
    #[cfg_attr(test, schemars(with = "Vec<[String; 2]>"))]
    links: Vec<Spanned<Vec<String>>>,
    /// When ports of two files meet: within 25 mm by teclaw, and 50 mm by pauen.
    #[cfg_attr(test, schemars(extend("default" = "best-fit")))]
    rule: MatchingRule,
    /// How near ports of two files must be, in place of the rule's own distance.
    #[cfg_attr(test, schemars(extend("maximum" = MAX_TOLERANCE_MM)))]
    tolerance_mm: Option<Spanned<f64>>,
    /// Whether map conversions place the files. If not, their world coordinates are taken as they are.
    #[cfg_attr(test, schemars(extend("default" = true)))]
    map_conversion: Option<bool>,
}

#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Error,
    Warning,
    Info,
    Hint,
    Off,
}

impl Written {
    /// `root` is without the sections that [`disciplines::take`] takes.
    pub fn read(root: toml::Spanned<DeTable>) -> Result<Written, Invalid> {
        // Serde's own message would leave out the disciplines.
        if let Some(name) = root.get_ref().keys().find(|name| top_level_keys().all(|key| key != name.get_ref())) {
            let known = Vec::from_iter(top_level_keys()).join("`, `");
            return Err((name.span(), format!("unknown field `{}`, expected one of `{known}`", name.get_ref())));
        }
        Written::deserialize(root.into_deserializer()).map_err(invalid)
    }
}

impl Connections {
    pub fn tolerance(&self) -> Result<Metres, Invalid> {
        self.tolerance_mm.as_ref().map_or(Ok(Metres::from_mm(DEFAULT_TOLERANCE_MM)), tolerance)
    }
}

impl FederationSettings {
    /// `folder` is what the paths start from.
    pub fn read(&self, folder: &Path) -> Result<Federation, Invalid> {
        let mut files = Vec::new();
        for name in &self.files {
            let path = real_path(&folder.join(name.get_ref().replace('\\', "/")));
            if path.is_dir() || name.get_ref().contains('*') {
                return Err((name.span(), "expected one model: name each file".into()));
            }
            if files.contains(&path) {
                return Err((name.span(), "this file is listed twice".into()));
            }
            if files.len() == limits::FEDERATED_FILES {
                return Err((name.span(), too_many()));
            }
            files.push(path);
        }
        let link = |link: &Spanned<Vec<String>>| match &link.get_ref()[..] {
            [a, b] => Ok([a.clone(), b.clone()]),
            _ => Err((link.span(), "expected two ports or elements, each by its GlobalId, Tag or STEP id".into())),
        };
        Ok(Federation {
            files,
            links: self.links.iter().map(link).collect::<Result<_, Invalid>>()?,
            ignores_map: self.map_conversion == Some(false),
            rule: self.rule,
            tolerance: self.tolerance_mm.as_ref().map(tolerance).transpose()?,
        })
    }
}

impl Level {
    pub fn severity(self) -> Option<Severity> {
        match self {
            Level::Error => Some(Severity::Error),
            Level::Warning => Some(Severity::Warning),
            Level::Info => Some(Severity::Info),
            Level::Hint => Some(Severity::Hint),
            Level::Off => None,
        }
    }
}

pub fn invalid(error: toml::de::Error) -> Invalid {
    (error.span().unwrap_or_default(), error.message().into())
}

pub fn rule_codes<'a>() -> impl Iterator<Item = &'a str> + Clone {
    RULES.iter().map(|rule| rule.code)
}

/// The fields of [`Written`], and the disciplines.
fn top_level_keys() -> impl Iterator<Item = &'static str> {
    ["schema", "encoding", "ids", "rules", "accepted", "connections", "federation", "water", "bare_numbers"]
        .into_iter()
        .chain(disciplines::tables().map(|table| table.name))
        .chain(["systems", "grids", "export"])
}

fn tolerance(mm: &Spanned<f64>) -> Result<Metres, Invalid> {
    if !(0.0..=MAX_TOLERANCE_MM).contains(mm.get_ref()) {
        return Err((mm.span(), format!("expected a number from 0 to {MAX_TOLERANCE_MM}")));
    }
    // Placements are multiplied out, so even ports that are drawn at one point differ by a rounding error.
    Ok(Metres::from_mm(mm.get_ref().max(0.001)))
}
