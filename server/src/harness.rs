//! What the project's own tests, fuzz targets and generators need from inside.

use crate::analysis::disciplines::DISCIPLINES;
use crate::analysis::trace::Question;
use crate::export::report::Report;
use crate::ide::{self, Towards};
use crate::step::input::Input;
use crate::step::{ColumnUnit, File};
use crate::workspace::{Document, Edit, Settings, Use};
use std::ops::Range;
use std::sync::Arc;

pub use crate::schema::express::table as schema_table;
pub use crate::workspace::Work;

/// A document under default settings, edited as the server edits it.
pub struct Session(Document);

impl Session {
    /// Reads bytes as the command line reads a file. `None` if they are refused.
    pub fn open(bytes: &[u8]) -> Option<Session> {
        let files = vec![(File::ALONE, Input::from_stream(bytes, None).ok()?)];
        let mut session = Session(Document::of_files(files, Arc::default(), Use::Editing));
        session.settle();
        Some(session)
    }

    /// Several files as one building, with the focus on the first.
    pub fn of_building(texts: &[String], settings: &str) -> Session {
        let settings = Settings::parse(settings, "ifc-plumb.toml".as_ref()).expect("the settings are valid");
        let file = |rank| File::new(rank, &format!("{rank}.ifc"), &format!("{rank}.ifc"));
        let files = texts.iter().enumerate().map(|(rank, text)| (file(rank), Input::from_text(text)));
        let mut session = Session(Document::of_files(files.collect(), Arc::new(settings), Use::Editing));
        session.settle();
        session
    }

    /// Chooses the file that is edited.
    pub fn focus(&mut self, rank: usize) {
        self.0.focus(rank);
    }

    /// Replaces bytes, and checks for one batch only, as when the next keystroke is already waiting.
    pub fn type_ahead(&mut self, range: Range<usize>, text: &str) {
        self.0.edit([Edit::Bytes(range, text.into())]);
        self.0.refresh(&|| true);
    }

    /// Finishes checking, and returns the work done since the last time.
    pub fn settle(&mut self) -> Work {
        self.0.refresh(&|| false);
        self.0.take_work()
    }

    pub fn text(&self) -> String {
        self.0.model().text.slice(0..self.0.model().text.len())
    }

    /// Runs every editor feature at an offset, for its panics.
    pub fn ask_everything(&self, offset: usize) {
        let (model, unit) = (self.0.model(), ColumnUnit::Utf16);
        let offset = model.text.offset(model.text.position(offset, unit), unit);
        let (snapshot, around) = (self.0.snapshot(true), offset.saturating_sub(300)..offset + 300);
        ide::hover(&snapshot, offset, Some("file:///model.ifc"));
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
        ide::lenses(&snapshot);
        if let Some((symbol, relation)) = ide::hierarchy_root(&snapshot, offset) {
            assert!(symbol.range.start <= symbol.head.start && symbol.head.end <= symbol.range.end);
            ide::steps(&snapshot, symbol.id, relation, Towards::Origin);
            ide::steps(&snapshot, symbol.id, relation, Towards::End);
        }
        self.0.findings(1).iter().for_each(|shown| _ = self.0.fix(&shown.finding));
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
        let pairs =
            found.iter().flat_map(|(element, spaces)| spaces.iter().map(|it| [element.number(), it.space.id.number()]));
        pairs.map(|pair| pair.map(u64::from)).collect()
    }

    /// The findings as `check` prints them.
    pub fn report(&self) -> String {
        let (model, options) = (self.0.model(), crate::export::findings_text::Options { hints: true, all: false });
        let findings = crate::export::locate(model, self.0.findings(usize::MAX));
        let causes = self.0.causes(findings.iter().map(|located| &located.shown));
        crate::export::findings_text::render("model.ifc", model, &findings, &causes, options)
    }

    /// The first line on which the index, graph and findings differ from those of a fresh load of the same text.
    pub fn difference_from_fresh_load(&self) -> Option<String> {
        let files = self.0.models().iter().map(|model| {
            (model.file, Input { encoding: model.encoding, ..Input::from_text(&model.text.slice(0..model.text.len())) })
        });
        let mut fresh = Document::of_files(files.collect(), self.0.snapshot(true).settings, Use::Once);
        fresh.refresh(&|| false);
        let (edited, fresh) = (self.0.describe(), fresh.describe());
        let padded = |text: &str| text.lines().map(String::from).chain(["(the end)".into()]).collect::<Vec<_>>();
        let mut pairs = padded(&edited).into_iter().zip(padded(&fresh));
        (edited != fresh)
            .then(|| pairs.find(|(a, b)| a != b).map_or(String::new(), |(a, b)| format!("edited: {a}\n fresh: {b}")))
    }
}
