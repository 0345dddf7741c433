//! What the project's own tests, fuzz targets and generators need from inside.

use crate::analysis::disciplines::DISCIPLINES;
use crate::analysis::trace::Question;
use crate::export::report::Report;
use crate::ide::{self, Towards};
use crate::model::{FileId, FileName, FileTable};
use crate::step::ColumnUnit;
use crate::step::input::Input;
use crate::workspace::{Document, Edit, Settings, Use};
use std::ops::Range;
use std::sync::Arc;

pub use crate::schema::express::table as schema_table;
pub use crate::workspace::Work;

/// A document under default settings, edited as the server edits it, and the file that the next edit is in.
pub struct Session(Document, FileId);

impl Session {
    /// Reads bytes as the command line reads a file. `None` if they are refused.
    pub fn open(bytes: &[u8]) -> Option<Session> {
        let inputs = vec![Input::from_stream(bytes, None).ok()?];
        let mut session =
            Session(Document::of_files(FileTable::default(), inputs, Arc::default(), Use::Editing), FileId::FIRST);
        session.settle();
        Some(session)
    }

    /// Several files as one building, of which the first is edited.
    pub fn of_building(texts: &[String], settings: &str) -> Session {
        let settings = Settings::parse(settings, "ifc-plumb.toml".as_ref()).expect("the settings are valid");
        let names = (0..texts.len()).map(|file| FileName { path: format!("{file}.ifc"), label: format!("{file}.ifc") });
        let inputs = texts.iter().map(|text| Input::from_text(text)).collect();
        let mut session =
            Session(Document::of_files(FileTable::new(names), inputs, Arc::new(settings), Use::Editing), FileId::FIRST);
        session.settle();
        session
    }

    /// Chooses the file that is edited.
    pub fn focus(&mut self, rank: usize) {
        self.1 = FileId::new(rank);
    }

    /// Replaces bytes, and checks for one batch only, as when the next keystroke is already waiting.
    pub fn type_ahead(&mut self, range: Range<usize>, text: &str) {
        self.0.edit(self.1, [Edit::Bytes(range, text.into())]);
        self.0.refresh(&|| true);
    }

    /// Finishes checking, and returns the work done since the last time.
    pub fn settle(&mut self) -> Work {
        self.0.refresh(&|| false);
        self.0.take_work()
    }

    pub fn text(&self) -> String {
        self.0.model(self.1).text.slice(0..self.0.model(self.1).text.len())
    }

    /// Runs every editor feature at an offset, for its panics.
    pub fn ask_everything(&self, offset: usize) {
        let (model, unit) = (self.0.model(self.1), ColumnUnit::Utf16);
        let offset = model.text.offset(model.text.position(offset, unit), unit);
        let (snapshot, around) = (self.0.snapshot(true), offset.saturating_sub(300)..offset + 300);
        ide::hover(&snapshot, model, offset, Some("file:///model.ifc"));
        ide::definition(model, offset);
        ide::references(model, offset, true);
        ide::highlights(model, offset);
        ide::completions(model, offset);
        ide::signature(model, offset);
        _ = ide::rename(model, offset, "987654");
        ide::hints(model, around.clone());
        let tokens = ide::tokens(model, around);
        assert!(tokens.is_sorted_by(|a, b| a.range.end <= b.range.start), "tokens overlap");
        ide::folds(model);
        ide::outline(model);
        ide::search(model, &model.text.slice(offset..offset + 8));
        ide::lenses(&snapshot, model);
        if let Some((symbol, relation)) = ide::hierarchy_root(&snapshot, model, offset) {
            assert!(symbol.range.start <= symbol.head.start && symbol.head.end <= symbol.range.end);
            ide::steps(&snapshot, symbol.id, relation, Towards::Origin);
            ide::steps(&snapshot, symbol.id, relation, Towards::End);
        }
        for shown in self.0.findings(self.1, 1).iter() {
            _ = self.0.fix(self.1, &shown.finding);
        }
        let from = snapshot
            .parts
            .elements
            .values()
            .nth(offset % snapshot.parts.elements.len().max(1))
            .map(|element| element.id);
        for question in [Question::Source, Question::Upstream, Question::Downstream, Question::Isolate] {
            from.and_then(|from| snapshot.trace(from, question));
        }
        for &discipline in DISCIPLINES {
            let sized = |result| snapshot.size(discipline.sizing()?, result);
            _ = snapshot.resize(discipline, &snapshot.results_of(discipline).filter_map(sized).collect::<Vec<_>>());
            let report = Report::of("", &snapshot, discipline);
            _ = (report.html(), report.epanet());
        }
    }

    /// Reads the spaces if need be, and places every element. Returns each element's id with that of a space of its.
    pub fn place_in_spaces(&self) -> Vec<[u64; 2]> {
        let found = self.0.snapshot(true).spaces_by_element();
        let pairs = found
            .iter()
            .flat_map(|(element, spaces)| spaces.iter().map(|it| [element.id.number(), it.space.id.id.number()]));
        pairs.map(|pair| pair.map(u64::from)).collect()
    }

    /// The findings as `check` prints them.
    pub fn report(&self) -> String {
        let (model, options) =
            (self.0.model(self.1), crate::export::findings_text::Options { hints: true, all: false });
        let findings = crate::export::locate(model, self.0.findings(self.1, usize::MAX));
        let causes = self.0.causes(findings.iter().map(|located| &located.shown));
        crate::export::findings_text::render("model.ifc", model, &findings, &causes, options)
    }

    /// The first line on which the index, graph and findings differ from those of a fresh load of the same text.
    pub fn difference_from_fresh_load(&self) -> Option<String> {
        let files = self.0.models().iter().map(|model| Input {
            encoding: model.encoding,
            ..Input::from_text(&model.text.slice(0..model.text.len()))
        });
        let mut fresh =
            Document::of_files(self.0.files().clone(), files.collect(), self.0.snapshot(true).settings, Use::Once);
        fresh.refresh(&|| false);
        let (edited, fresh) = (self.0.describe(), fresh.describe());
        let padded = |text: &str| text.lines().map(String::from).chain(["(the end)".into()]).collect::<Vec<_>>();
        let mut pairs = padded(&edited).into_iter().zip(padded(&fresh));
        (edited != fresh)
            .then(|| pairs.find(|(a, b)| a != b).map_or(String::new(), |(a, b)| format!("edited: {a}\n fresh: {b}")))
    }
}
