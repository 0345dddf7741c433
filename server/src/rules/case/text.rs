//! The cases of the rules on the file and its statements.

use super::{Check, run};
use crate::base::words;
use crate::ids::Specification;
use crate::model::conformance::{Fault, Inspection};
use crate::model::header::Choice;
use crate::model::{Definition, EntityRef, FileTable, Model};
use crate::network::Element;
use crate::rules::shared::sections::{Loose, Role};
use crate::rules::{Finding, LengthUnit, Location, Notice, RULES, Report, Severity, UnusedSetting};
use crate::schema::{Attribute, Class};
use crate::step::{Span, StepId};
use std::borrow::Cow;
use std::collections::BTreeSet;

pub struct FileCase<'a> {
    pub model: &'a Model,
    pub portless: &'a Portless,
    pub repeated_tag: Option<RepeatedTag<'a>>,
    pub length_unit: LengthUnit<'a>,
    pub notices: &'a [Notice],
    pub unused_settings: &'a [UnusedSetting],
    /// Each with whether it applies to any instance.
    pub specifications: &'a [(&'a Specification, bool)],
    /// The statements that are not instances. None, in a file that is not IFC.
    pub(in crate::rules) loose: Vec<Loose>,
}

pub struct StatementCase<'a> {
    pub model: &'a Model,
    pub text: &'a str,
    pub inspection: &'a Inspection,
    /// The instance, or else where the statement starts.
    anchor: Result<EntityRef, usize>,
}

pub struct InstanceCase<'a> {
    pub definition: Definition,
    statement: StatementCase<'a>,
}

/// The Tag that most elements share.
pub struct RepeatedTag<'a> {
    /// The first that has it.
    pub element: &'a Element,
    pub count: usize,
    pub other_tags: usize,
}

/// The drawn elements that have no ports.
#[derive(Default)]
pub struct Portless {
    /// Segments, fittings and the rest.
    pub kinds: [Tally; 3],
    /// Two for each link that was rebuilt from bodies.
    pub rebuilt_ends: usize,
}

#[derive(Default)]
pub struct Tally {
    pub all: usize,
    pub without: BTreeSet<EntityRef>,
}

impl FileCase<'_> {
    #[expect(clippy::too_many_arguments)]
    pub fn run(
        files: &FileTable,
        model: &Model,
        portless: &Portless,
        repeated_tag: Option<RepeatedTag>,
        length_unit: LengthUnit,
        notices: &[Notice],
        unused_settings: &[UnusedSetting],
        specifications: &[(&Specification, bool)],
    ) -> Vec<Finding> {
        let (case, mut findings) = (
            FileCase {
                model,
                portless,
                repeated_tag,
                length_unit,
                notices,
                unused_settings,
                specifications,
                loose: Loose::all(model),
            },
            Vec::new(),
        );
        run!(File, &case, files, &mut findings);
        for loose in case.loose.iter().filter(|loose| loose.is_statement() && !loose.is_cut(model)) {
            run!(
                Statement,
                &StatementCase {
                    model,
                    text: &loose.text,
                    inspection: &loose.inspection,
                    anchor: Err(loose.range.start)
                },
                files,
                &mut findings
            );
        }
        findings
    }

    /// Where a finding on the whole model goes. `None` in a file that is not IFC.
    pub fn header(&self) -> Option<Location> {
        let start = Location::Loose { entity: None, start: 0, span: Span::default() };
        let keyword = self.loose.iter().find(|loose| loose.role == Role::Keyword("HEADER"));
        self.model.header.foreign.is_none().then(|| keyword.map_or(start, Loose::head))
    }
}

impl InstanceCase<'_> {
    pub fn run(files: &FileTable, model: &Model, id: EntityRef) -> Vec<Finding> {
        let mut findings = Vec::new();
        if let Some((definition, text)) = model.definition(id).zip(model.text.source(id.id)) {
            let inspection = Inspection::of(model.schema(), &text);
            let case = InstanceCase {
                definition,
                statement: StatementCase { model, text: &text, inspection: &inspection, anchor: Ok(id) },
            };
            run!(Statement, &case.statement, files, &mut findings);
            run!(Instance, &case, files, &mut findings);
        }
        findings
    }

    pub fn id(&self) -> EntityRef {
        self.definition.id
    }

    pub fn class(&self) -> Option<&'static Class> {
        self.inspection.parsed.class
    }

    pub fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.inspection.faults.iter()
    }

    /// `IfcValve.PredefinedType`.
    pub fn qualified(&self, attribute: Option<&Attribute>) -> String {
        format!("{}.{}", self.class().map_or("", |class| class.name), attribute.map_or("", |attribute| attribute.name))
    }

    /// An error, unless the file was written for another edition of the schema, where it may be right.
    pub fn breach<'r>(
        &self,
        report: &'r mut Report,
        span: Span,
        message: impl Into<Cow<'static, str>>,
    ) -> &'r mut Finding {
        let header = &self.model.header;
        if header.choice != Choice::Nearest {
            return report.add(Severity::Error, self.at(span), message);
        }
        report
            .add(Severity::Info, self.at(span), message)
            .note(format!("this is by {}; the schema that the file names may differ", header.schema.name))
    }

    /// Each reference with its span and, if that is known, its attribute.
    pub fn references(&self) -> impl Iterator<Item = (EntityRef, Span, Option<&'static Attribute>)> {
        let Inspection { parsed, trusted, .. } = self.inspection;
        let attributes = self.class().filter(|_| *trusted).map_or(&[][..], |class| &class.attributes);
        let nodes = parsed.tree.references.iter().filter(move |_| *trusted || parsed.tree.error.is_none());
        nodes.filter_map(move |&node| {
            let span = parsed.tree.nodes[node as usize].span;
            let attribute =
                parsed.argument_holding(node as usize, attributes.len()).map(|position| &attributes[position]);
            Some((self.model.entity(StepId::from_digits(span.of(self.text).as_bytes())?), span, attribute))
        })
    }
}

impl<'a> std::ops::Deref for InstanceCase<'a> {
    type Target = StatementCase<'a>;
    fn deref(&self) -> &StatementCase<'a> {
        &self.statement
    }
}

impl StatementCase<'_> {
    pub fn at(&self, span: Span) -> Location {
        self.anchor.map_or_else(|start| Location::Loose { entity: None, start, span }, |id| Location::Within(id, span))
    }

    /// The text of a span, fit for a message.
    pub fn quote(&self, span: Span) -> String {
        format!("`{}`", words::excerpt(span.of(self.text), 40))
    }
}
