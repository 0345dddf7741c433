//! Writes Markdown in which text from a model stays text.

use crate::analysis::MissingInput;
use crate::base::words;
use crate::model::{EntityRef, FileId, Labels};
use crate::network::Element;
use crate::step::ColumnUnit;
use crate::workspace::Snapshot;

/// Items of a list that a hover shows.
pub const MAX_ITEMS: usize = 24;
const MAX_CHARACTERS: usize = 120;

pub struct Page<'a> {
    snapshot: &'a Snapshot,
    /// The one that the reader is in.
    file: FileId,
    /// Its URI, if links into it work.
    uri: Option<&'a str>,
    blocks: Vec<String>,
}

impl<'a> Page<'a> {
    pub fn new(snapshot: &'a Snapshot, file: FileId, uri: Option<&'a str>) -> Self {
        Page { snapshot, file, uri, blocks: Vec::new() }
    }

    pub fn paragraph(&mut self, markdown: impl Into<String>) {
        self.blocks.push(markdown.into());
    }

    /// Shows the first few of many items, and says that there are more.
    pub fn list(&mut self, items: impl IntoIterator<Item = String>) {
        let mut lines: Vec<String> = items.into_iter().take(MAX_ITEMS + 1).map(|item| format!("- {item}")).collect();
        if let Some(last) = lines.get_mut(MAX_ITEMS) {
            *last = "- …".into();
        }
        self.blocks.extend((!lines.is_empty()).then(|| lines.join("\n")));
    }

    pub fn rule(&mut self) {
        self.blocks.extend(self.blocks.last().is_some_and(|last| last != "---").then(|| "---".into()));
    }

    /// `#12`, or `tank.ifc#12` in another file, leading to its line.
    pub fn link(&self, id: EntityRef) -> String {
        let model = self.snapshot.model_of(id);
        let (uri, name) = match id.file == self.file {
            false => (self.labels().path(id), code(&self.labels().id(id))),
            true => (self.uri, id.id.to_string()),
        };
        match uri.zip(model.text.statements().find(id.id)) {
            Some((uri, statement)) => {
                let line = model.text.position(statement.range.start, ColumnUnit::Utf8).line + 1;
                format!("[{name}]({}#L{line})", uri.replace('(', "%28").replace(')', "%29"))
            }
            None => name,
        }
    }

    /// A text whose ids lead to their lines.
    pub fn linked(&self, write: impl FnOnce(Labels) -> String) -> String {
        write(self.labels().with_links(&|id| self.link(id)))
    }

    pub fn labels(&self) -> Labels<'a> {
        self.snapshot.labels().within(self.file)
    }

    pub fn not_known(&mut self, missing: impl IntoIterator<Item = MissingInput>) {
        for missing in missing {
            self.paragraph(format!("Not known: {}.", self.labels().reason(missing.reason)));
        }
    }

    /// `shower #12 (Tag 34)`.
    pub fn element(&self, element: &Element) -> String {
        let tag = element.tag.as_ref().map_or(String::new(), |tag| format!(" (Tag {})", code(tag)));
        format!("{} {}{tag}", element.noun(), self.link(element.id))
    }

    pub fn finish(self) -> String {
        self.blocks.join("\n\n")
    }
}

/// Text from a model as a code span, in which nothing is markup and no address becomes a link.
pub fn code(text: &str) -> String {
    let text = words::excerpt(text, MAX_CHARACTERS);
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or_default();
    let (fence, padding) = ("`".repeat(longest_run + 1), if longest_run > 0 || text.is_empty() { " " } else { "" });
    format!("{fence}{padding}{text}{padding}{fence}")
}

#[cfg(test)]
mod tests {
    use super::code;

    #[test]
    fn text_cannot_leave_its_code_span() {
        assert_eq!(code("<script>[a](b)"), "`<script>[a](b)`");
        assert_eq!(code("a`` **b**\n\n# c`"), "``` a`` **b**  # c` ```");
    }
}
