//! `check --format bcf`: the BIM Collaboration Format, a zip with a topic for each cause.
//!
//! Nothing in it comes from the clock or from chance, so the same model gives the same bytes.

use super::viewpoint::{FIELD_OF_VIEW, Viewpoint};
use super::{Notice, Source};
use crate::base::words;
use crate::export::json::rounded;
use crate::rules::{RULES, Severity};
use glam::DVec3;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use std::io::{self, Cursor, Write};
use std::path::Path;
use uuid::Uuid;
use zip::write::SimpleFileOptions;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Version {
    #[value(name = "2.1")]
    Two,
    #[value(name = "3.0", alias = "3")]
    Three,
}

type Xml = Writer<Vec<u8>>;
type Zip = zip::ZipWriter<Cursor<Vec<u8>>>;

const AUTHOR: &str = env!("CARGO_PKG_NAME");
const STATUS: &str = "Open";
const VIEWPOINT: &str = "viewpoint.bcfv";
/// A topic must have a date, and a model need not.
const NO_DATE: &str = "1970-01-01T00:00:00Z";
/// In characters. Some servers refuse more than 255.
const MAX_TITLE_LENGTH: usize = 200;
const MAX_RELATED: usize = 20;

pub fn archive(notices: &[Notice], version: Version) -> io::Result<Vec<u8>> {
    let mut zip = Zip::new(Cursor::new(Vec::new()));
    add_file(&mut zip, "bcf.version", |xml| match version {
        Version::Two => parent(xml, "Version", &[("VersionId", "2.1")], |xml| leaf(xml, "DetailedVersion", "2.1")),
        Version::Three => xml.create_element("Version").with_attribute(("VersionId", "3.0")).write_empty().map(drop),
    })?;
    if version == Version::Three {
        add_file(&mut zip, "extensions.xml", extensions)?;
    }
    for notice in notices {
        // BCF's encoding guide asks for an entry for each folder.
        zip.add_directory(notice.id.to_string(), undated())?;
        add_file(&mut zip, &format!("{}/markup.bcf", notice.id), |xml| markup(xml, notice, version))?;
        if let Some(viewpoint) = &notice.viewpoint {
            let name = format!("{}/{VIEWPOINT}", notice.id);
            add_file(&mut zip, &name, |xml| visualization(xml, notice, viewpoint, version))?;
        }
    }
    Ok(zip.finish()?.into_inner())
}

fn add_file(zip: &mut Zip, name: &str, content: impl FnOnce(&mut Xml) -> io::Result<()>) -> io::Result<()> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    content(&mut xml)?;
    zip.start_file(name, undated())?;
    zip.write_all(&xml.into_inner())
}

fn undated() -> SimpleFileOptions {
    SimpleFileOptions::default().last_modified_time(zip::DateTime::default())
}

/// The topic's type and its priority.
fn grade(severity: Severity) -> [&'static str; 2] {
    match severity {
        Severity::Error => ["Error", "High"],
        Severity::Warning => ["Warning", "Normal"],
        Severity::Info => ["Info", "Low"],
        Severity::Hint => ["Hint", "Low"],
    }
}

/// The values that topics use.
fn extensions(xml: &mut Xml) -> io::Result<()> {
    let grades = [Severity::Error, Severity::Warning, Severity::Info, Severity::Hint].map(grade);
    let lists = [
        ("TopicTypes", "TopicType", grades.map(|[kind, _]| kind).to_vec()),
        ("TopicStatuses", "TopicStatus", vec![STATUS, "Closed"]),
        ("Priorities", "Priority", grades.map(|[_, priority]| priority).to_vec()),
        ("TopicLabels", "TopicLabel", RULES.iter().map(|rule| rule.code).collect()),
        ("Users", "User", vec![AUTHOR]),
    ];
    parent(xml, "Extensions", &[], |xml| {
        lists.into_iter().try_for_each(|(list, item, mut values)| {
            values.dedup();
            parent(xml, list, &[], |xml| values.iter().try_for_each(|value| leaf(xml, item, value)))
        })
    })
}

fn markup(xml: &mut Xml, notice: &Notice, version: Version) -> io::Result<()> {
    let (id, [kind, priority]) = (notice.id.to_string(), grade(notice.severity));
    let is_three = version == Version::Three;
    let viewpoint = |xml: &mut Xml, name| {
        parent(xml, name, &[("Guid", &viewpoint_id(notice))], |xml| leaf(xml, "Viewpoint", VIEWPOINT))
    };
    parent(xml, "Markup", &[], |xml| {
        parent(xml, "Header", &[], |xml| match version {
            Version::Two => files(xml, notice, "isExternal"),
            Version::Three => parent(xml, "Files", &[], |xml| files(xml, notice, "IsExternal")),
        })?;
        parent(xml, "Topic", &[("Guid", &id), ("TopicType", kind), ("TopicStatus", STATUS)], |xml| {
            leaf(xml, "Title", &words::excerpt(&notice.message, MAX_TITLE_LENGTH))?;
            leaf(xml, "Priority", priority)?;
            match version {
                Version::Two => leaf(xml, "Labels", notice.rule.code)?,
                Version::Three => parent(xml, "Labels", &[], |xml| leaf(xml, "Label", notice.rule.code))?,
            }
            leaf(xml, "CreationDate", notice.source.date.as_deref().unwrap_or(NO_DATE))?;
            leaf(xml, "CreationAuthor", AUTHOR)?;
            leaf(xml, "Description", &description(notice))?;
            match notice.viewpoint {
                Some(_) if is_three => parent(xml, "Viewpoints", &[], |xml| viewpoint(xml, "ViewPoint")),
                _ => Ok(()),
            }
        })?;
        if notice.viewpoint.is_some() && !is_three { viewpoint(xml, "Viewpoints") } else { Ok(()) }
    })
}

/// Each model that the topic concerns.
fn files(xml: &mut Xml, notice: &Notice, is_external: &str) -> io::Result<()> {
    let mut sources: Vec<&Source> = vec![&notice.source];
    for related in &notice.related {
        if sources.iter().all(|known| known.path != related.source.path) {
            sources.push(&related.source);
        }
    }
    sources.into_iter().try_for_each(|source| {
        let project = source.project.as_deref().map(|project| ("IfcProject", project));
        parent(xml, "File", &Vec::from_iter(project.into_iter().chain([(is_external, "true")])), |xml| {
            leaf(xml, "Filename", &file_name(source))?;
            source.date.iter().try_for_each(|date| leaf(xml, "Date", date))
        })
    })
}

/// The file is for sending on, and the folders above the model are nobody else's business.
fn file_name(Source { path, .. }: &Source) -> String {
    words::printable(&Path::new(path).file_name().map_or(path.into(), |name| name.to_string_lossy())).into()
}

fn description(notice: &Notice) -> String {
    let location = |source: &Source, line: u32| format!("{}, line {}", file_name(source), line + 1);
    let mut lines = vec![notice.text(), String::new()];
    lines.push(format!("Rule {}, in {}.", notice.rule.code, location(&notice.source, notice.range.start.line)));
    let related = notice.related.iter().take(MAX_RELATED);
    lines.extend(related.map(|it| format!("See {}: {}", location(&it.source, it.range.start.line), it.message)));
    if let more @ 1.. = notice.related.len().saturating_sub(MAX_RELATED) {
        lines.push(format!("And {more} more."));
    }
    lines.join("\n")
}

fn viewpoint_id(notice: &Notice) -> String {
    Uuid::new_v5(&notice.id, VIEWPOINT.as_bytes()).to_string()
}

fn visualization(xml: &mut Xml, notice: &Notice, viewpoint: &Viewpoint, version: Version) -> io::Result<()> {
    parent(xml, "VisualizationInfo", &[("Guid", &viewpoint_id(notice))], |xml| {
        parent(xml, "Components", &[], |xml| {
            if !viewpoint.selected.is_empty() {
                parent(xml, "Selection", &[], |xml| {
                    viewpoint.selected.iter().try_for_each(|component| {
                        parent(xml, "Component", &[("IfcGuid", &component.global_id)], |xml| {
                            component
                                .tag
                                .iter()
                                .try_for_each(|tag| leaf(xml, "AuthoringToolId", &words::printable(tag)))
                        })
                    })
                })?;
            }
            xml.create_element("Visibility").with_attribute(("DefaultVisibility", "true")).write_empty().map(drop)
        })?;
        parent(xml, "PerspectiveCamera", &[], |xml| {
            vector(xml, "CameraViewPoint", viewpoint.eye)?;
            vector(xml, "CameraDirection", viewpoint.direction)?;
            vector(xml, "CameraUpVector", viewpoint.up)?;
            leaf(xml, "FieldOfView", &FIELD_OF_VIEW.to_string())?;
            if version == Version::Three { leaf(xml, "AspectRatio", "1.5") } else { Ok(()) }
        })
    })
}

fn vector(xml: &mut Xml, name: &str, vector: DVec3) -> io::Result<()> {
    let mut parts = ["X", "Y", "Z"].into_iter().zip(vector.to_array());
    parent(xml, name, &[], |xml| parts.try_for_each(|(axis, value)| leaf(xml, axis, &rounded(value).to_string())))
}

fn parent(
    xml: &mut Xml,
    name: &str,
    attributes: &[(&str, &str)],
    children: impl FnOnce(&mut Xml) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(name).with_attributes(attributes.iter().copied()).write_inner_content(children).map(drop)
}

/// Printable text can still hold the two characters that XML has no way to write.
fn leaf(xml: &mut Xml, name: &str, text: &str) -> io::Result<()> {
    let text = text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    xml.create_element(name).write_text_content(BytesText::new(&text)).map(drop)
}
