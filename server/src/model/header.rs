//! What kind of file this is, which schema it is written in, and whether it is all there.

use super::conformance::Inspection;
use crate::schema::{Fit, Release, Schema};
use crate::step::{self, Kind, Numbers, Statement, Text, Tree, strings};

#[derive(Clone)]
pub struct Header {
    pub schema: &'static Schema,
    /// The release whose documentation applies.
    pub release: Release,
    /// The name in FILE_SCHEMA.
    pub declared: Option<String>,
    pub choice: Choice,
    pub foreign: Option<Foreign>,
    /// The file stops in the middle of its data, so nothing follows from an instance being absent.
    pub truncated: bool,
}

/// How the schema was chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Choice {
    Declared,
    Nearest,
    /// The file names none, so it is the one that its first instances fit best.
    Guessed,
    Setting,
}

/// A file that is not IFC in STEP text.
#[derive(Clone, Debug, PartialEq)]
pub enum Foreign {
    Empty,
    IfcXml,
    Xml,
    Ifc5Json,
    Json,
    GitLfsPointer,
    Zip,
    Binary,
    /// With the name of its schema.
    CadStep(String),
    OtherText,
}

/// How many statements are searched for FILE_SCHEMA, and how many instances are tried when there is none.
const HEADER_STATEMENTS: usize = 32;
const SAMPLE: usize = 200;

impl Header {
    pub fn read(text: &Text, own_schema: Option<&'static Schema>) -> Header {
        let declared = declared_schema(text);
        let named = declared.as_deref().and_then(Release::named);
        let foreign = match &declared {
            Some(name) if named.is_none() && own_schema.is_none() && !has_ifc_instances(text) => {
                Some(Foreign::CadStep(name.clone()))
            }
            _ => sniff(text),
        };
        let (release, choice) = match named {
            Some((release, Fit::Exact)) => (release, Choice::Declared),
            Some((release, Fit::Nearest)) => (release, Choice::Nearest),
            None if foreign.is_some() => (Release::Ifc4, Choice::Guessed),
            None => (best_fit(text), Choice::Guessed),
        };
        let (schema, choice) =
            own_schema.map_or_else(|| (release.schema(), choice), |schema| (schema, Choice::Setting));
        Header { schema, release, truncated: foreign.is_none() && is_truncated(text), declared, choice, foreign }
    }

    /// Whether what was derived under `other` is still right.
    pub fn reads_like(&self, other: &Header) -> bool {
        std::ptr::eq(self.schema, other.schema)
            && self.choice == other.choice
            && self.foreign.is_some() == other.foreign.is_some()
    }
}

impl std::fmt::Display for Foreign {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Foreign::Empty => "the file is empty",
            Foreign::IfcXml => "this is ifcXML; only IFC in STEP text is read, so export it as .ifc",
            Foreign::Xml => "this is XML or HTML, not IFC in STEP text; if it was downloaded, the page was saved in place of the file",
            Foreign::Ifc5Json => "this is IFC5 JSON (IFCX); only IFC2X3 to IFC4X3 in STEP text are read",
            Foreign::Json => "this is JSON, such as IFC5 or ifcJSON; only IFC in STEP text is read, so export it as .ifc",
            Foreign::GitLfsPointer => "this is a Git LFS pointer, not the model; fetch the model with `git lfs pull`",
            Foreign::Zip => "this is a zip archive opened as text; unpack it, or give it to `ifc-plumb check`",
            Foreign::Binary => "this is a binary file, not IFC in STEP text",
            Foreign::OtherText => "this is not IFC in STEP text, which starts with `ISO-10303-21;`",
            Foreign::CadStep(schema) => return write!(f, "this is a CAD STEP file (schema {}), not IFC", crate::base::words::excerpt(schema, 60)),
        })
    }
}

/// The first bytes of a statement in upper case, enough to tell which keyword it starts with.
pub fn opening(text: &Text, statement: &Statement) -> String {
    text.slice(statement.range.start..statement.range.end.min(statement.range.start + 24))
        .trim_start()
        .to_ascii_uppercase()
}

/// The programs that FILE_NAME says wrote the file.
pub fn exporter(text: &Text) -> String {
    let Some((source, tree)) = entry(text, "FILE_NAME") else { return String::new() };
    let programs = tree.children(0).skip(4).take(2).map(|node| strings::decode(tree.nodes[node].span.of(&source)));
    programs.collect::<Vec<_>>().join(" ")
}

fn entry(text: &Text, keyword: &str) -> Option<(String, Tree)> {
    let statement = text
        .statements()
        .starting_at(0)
        .take(HEADER_STATEMENTS)
        .find(|statement| opening(text, statement).starts_with(keyword))?;
    let (source, mut tree) = (text.slice(statement.range), Tree::default());
    step::parse(&source, Numbers::Standard, &mut tree);
    Some((source, tree))
}

fn declared_schema(text: &Text) -> Option<String> {
    let (source, tree) = entry(text, "FILE_SCHEMA")?;
    let name = tree.nodes.iter().find(|node| node.kind == Kind::String)?;
    Some(strings::decode(name.span.of(&source)).trim().to_string()).filter(|name| !name.is_empty())
}

/// When FILE_NAME says that the file was written, as an `xs:dateTime`, if that is a real date.
pub fn time_stamp(text: &Text) -> Option<String> {
    let (source, tree) = entry(text, "FILE_NAME")?;
    let written = strings::decode(tree.nodes[tree.children(tree.records().next()?).nth(1)?].span.of(&source));
    let (local, zone) = written.trim().split_at_checked("2000-01-01T00:00:00".len())?;
    let read = |stamp: String| stamp.parse::<toml::value::Datetime>().ok();
    let is_on_earth = |stamp: &toml::value::Datetime| !matches!(stamp.offset, Some(toml::value::Offset::Custom { minutes }) if minutes.abs() > 14 * 60);
    let stamp = read(format!("{local}{zone}")).filter(is_on_earth).or_else(|| read(local.into()))?;
    (stamp.date?.year > 0 && stamp.time?.second? < 60).then(|| stamp.to_string())
}

fn sniff(text: &Text) -> Option<Foreign> {
    let start = text.slice(0..4096);
    let start = start.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let mentions = |word: &str| start.to_ascii_lowercase().contains(word);
    let is_step = || {
        start.starts_with("ISO-10303-21")
            || mentions("iso-10303-21")
            || mentions("file_schema")
            || has_ifc_instances(text)
    };
    Some(match start.as_bytes() {
        [] if text.len() <= 4096 => Foreign::Empty,
        [b'P', b'K', 3, 4, ..] => Foreign::Zip,
        _ if is_step() => return None,
        [b'<', ..] if mentions("ifcxml") || mentions("iso_10303_28") || mentions("<ifc") => Foreign::IfcXml,
        [b'<', ..] => Foreign::Xml,
        [b'{' | b'[', ..] if mentions("ifcx") || mentions("ifc5") => Foreign::Ifc5Json,
        [b'{' | b'[', ..] => Foreign::Json,
        _ if start.starts_with("version https://git-lfs") => Foreign::GitLfsPointer,
        _ if start.contains(|c: char| c.is_control() && !c.is_whitespace()) => Foreign::Binary,
        _ => Foreign::OtherText,
    })
}

fn sample(text: &Text) -> impl Iterator<Item = Statement> {
    text.statements().starting_at(0).take(SAMPLE).filter(|statement| statement.id.is_some())
}

fn has_ifc_instances(text: &Text) -> bool {
    sample(text).any(|statement| {
        opening(text, &statement).split_once('=').is_some_and(|(_, class)| class.trim_start().starts_with("IFC"))
    })
}

fn best_fit(text: &Text) -> Release {
    // The start of a file is much the same in every release, so the sample reaches through all of it.
    let spread = (1..SAMPLE).filter_map(|part| text.statements().starting_at(text.len() / SAMPLE * part).next());
    let statements =
        sample(text).chain(spread).filter(|statement| statement.id.is_some() && statement.range.len() < 4096);
    let sources: Vec<String> = statements.map(|statement| text.slice(statement.range)).collect();
    let misfits = |release: &Release| {
        sources.iter().map(|source| Inspection::of(release.schema(), source)).filter(Inspection::misfits).count()
    };
    [Release::Ifc4, Release::Ifc2x3, Release::Ifc4x3].into_iter().min_by_key(misfits).unwrap_or(Release::Ifc4)
}

/// The file opens as STEP should, and its last statement is an instance or part of one.
fn is_truncated(text: &Text) -> bool {
    let statements = text.statements();
    let mut first_two = statements.starting_at(0).take(2);
    let opens = first_two.any(|first| opening(text, &first).starts_with("ISO-10303-21"));
    opens
        && statements.last().is_some_and(|last| {
            let start = opening(text, &last);
            let ending = text.slice(text.len().saturating_sub(256)..text.len()).to_ascii_uppercase();
            !start.starts_with("END")
                && !ending.contains("END-ISO-10303-21")
                && !statements.loose().take(1000).any(|loose| opening(text, &loose).starts_with("END-ISO"))
        })
}
