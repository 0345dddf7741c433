//! What instances mean: their classes and references, units, types and properties.
//! Differences between schemas end here.

mod assumption;
pub mod conformance;
mod datum;
mod entity_ref;
mod flaw;
pub mod header;
mod index;
mod instance;
mod integrity;
mod known;
mod labels;
mod obstacle;
mod properties;
mod property_values;
mod reader;
mod typing;
mod units;

pub use assumption::Assumption;
pub use datum::Datum;
pub use entity_ref::{EntityRef, FileId};
pub use flaw::{Flaw, Part};
pub use index::{Changes, Definition, Reference};
pub use instance::{Instance, Parsed, Value};
pub use known::{Cause, Known, Metres, Origin, Sourced, Unknown};
pub use labels::{FileName, FileTable, Key, Labels};
pub use obstacle::{Advice, Obstacle};
pub use properties::{Property, Wanted};
pub use property_values::{PropertyValue, Quantity, ValueRole};
pub use reader::{Read, Reader, Readers};
pub use typing::{Predefined, Typing};
pub use units::Units;

use crate::schema::{Class, Schema};
use crate::step::encoding::Encoding;
use crate::step::input::Input;
use crate::step::{StepId, Text};
use glam::DAffine3;
use header::Header;
use index::Index;

/// A document's text, read against its schema. Cloning it is free, so a clone is a snapshot.
/// It has no instance for an id of another file.
#[derive(Clone)]
pub struct Model {
    pub text: Text,
    pub encoding: Encoding,
    pub header: Header,
    pub file: FileId,
    /// From its world coordinates to those that its federation shares, in metres.
    pub frame: DAffine3,
    index: Index,
    own_schema: Option<&'static Schema>,
}

/// Past this many edited instances, indexing the whole text on every core is quicker than patching.
const MAX_PATCHED: usize = 20_000;

impl Model {
    /// `own_schema` is used in place of the one that the file names.
    pub fn new(file: FileId, input: Input, own_schema: Option<&'static Schema>) -> Model {
        let text = Text::new(input.rope);
        let header = Header::read(&text, own_schema);
        let (index, encoding) = (Index::new(&text, &header), input.encoding);
        Model { index, text, encoding, header, own_schema, file, frame: DAffine3::IDENTITY }
    }

    /// As if it were in no federation's coordinates.
    pub fn in_own_frame(&self) -> Model {
        Model { frame: DAffine3::IDENTITY, ..self.clone() }
    }

    /// What an id in its text names.
    pub fn entity(&self, id: StepId) -> EntityRef {
        self.file.entity(id)
    }

    pub fn holds(&self, entity: EntityRef) -> bool {
        entity.file == self.file
    }

    /// Moves on to `text`, an edited clone of this model's text in which the `touched` ids may differ.
    /// Returns false if everything was read anew, in which case `changes` says nothing.
    pub fn update(&mut self, text: Text, touched: &[StepId], changes: &mut Changes) -> bool {
        let header = Header::read(&text, self.own_schema);
        let patchable = header.reads_like(&self.header) && touched.len() <= MAX_PATCHED;
        if !patchable {
            self.index = Index::new(&text, &header);
        } else if header.foreign.is_none() {
            self.index.patch(header.schema, &self.text, &text, touched, changes);
        }
        (self.text, self.header) = (text, header);
        patchable
    }

    pub fn use_schema(&mut self, own_schema: Option<&'static Schema>) {
        if std::mem::replace(&mut self.own_schema, own_schema).map(std::ptr::from_ref)
            == own_schema.map(std::ptr::from_ref)
        {
            return;
        }
        self.header = Header::read(&self.text, own_schema);
        self.index = Index::new(&self.text, &self.header);
    }

    pub fn schema(&self) -> &'static Schema {
        self.header.schema
    }

    pub fn instance_count(&self) -> usize {
        self.index.definitions.len()
    }

    /// By ascending id.
    pub fn definitions_from(&self, id: StepId) -> impl Iterator<Item = Definition> {
        self.index.definitions.starting_at(id.number()).map(|definition| definition.in_file(self.file))
    }

    /// Of those that are defined or referred to: a new instance must not answer a reference that leads nowhere.
    pub fn highest_id(&self) -> StepId {
        let referred = self.index.references.last().map(|reference| reference.target);
        StepId::new(self.index.definitions.last().map(|definition| definition.id).max(referred).unwrap_or(0))
    }

    pub fn definition(&self, id: EntityRef) -> Option<Definition> {
        self.index.definitions.find(id.id.number()).filter(|_| self.holds(id)).map(|found| found.in_file(id.file))
    }

    pub fn definitions(&self) -> impl Iterator<Item = Definition> {
        self.index.definitions.iter().map(|definition| definition.in_file(self.file))
    }

    /// `None` if there is no such instance or the schema lacks its class.
    pub fn class_of(&self, id: EntityRef) -> Option<&'static Class> {
        self.schema().class(self.definition(id)?.class)
    }

    /// Parses an instance.
    pub fn instance(&self, id: EntityRef) -> Option<Instance> {
        let definition = self.definition(id)?;
        Some(Instance::new(self.schema(), definition, self.text.source(id.id)?))
    }

    pub fn global_id(&self, id: EntityRef) -> Option<String> {
        self.instance(id)?.get("GlobalId").text()
    }

    /// By source, ascending. The target need not exist.
    pub fn references_to(&self, target: EntityRef) -> impl Iterator<Item = Reference> {
        let references = self.index.references_to(target.id.number()).take_while(move |_| self.holds(target));
        references.map(move |reference| reference.in_file(target.file))
    }

    pub fn projects(&self) -> Vec<EntityRef> {
        self.index.projects.iter().map(|&id| self.entity(id)).collect()
    }

    /// All that the indexes hold, for comparing an edited model with a fresh one.
    pub fn describe(&self) -> String {
        let statements: Vec<_> =
            self.text.statements().starting_at(0).map(|statement| (statement.id, statement.range)).collect();
        format!("{statements:?}\n{}", self.index.describe())
    }
}

/// Builds small models for the tests of this layer and those below it.
#[cfg(test)]
pub mod fixture {
    use super::*;

    pub fn file(schema: &str, data: &str) -> String {
        let data: Vec<&str> = data.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{}\nENDSEC;\nEND-ISO-10303-21;\n",
            with_global_ids(&data.join("\n"))
        )
    }

    /// `G` as a first argument stands for a valid GlobalId of the instance's own.
    fn with_global_ids(data: &str) -> String {
        let mut parts = data.split("(G,");
        let first = parts.next().unwrap_or_default().to_string();
        parts.enumerate().fold(first, |text, (number, part)| format!("{text}('{number:022}',{part}"))
    }

    pub fn model(data: &str) -> Model {
        Model::new(FileId::FIRST, Input::from_text(&file("IFC4", data)), None)
    }

    /// Reads something from instance `#1` of an IFC4 model.
    pub fn read<T>(data: &str, what: impl FnOnce(&Reader, &Instance) -> T) -> T {
        let model = model(data);
        what(&Reader::new(&model, Units::read(&model)), &model.instance(model.entity(StepId::new(1))).unwrap())
    }
}
