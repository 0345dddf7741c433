//! The kinds of edit that are measured, each at places spread through the text.

use serde_json::{Value, json};

pub struct Text<'a> {
    pub text: &'a str,
    line_starts: Vec<usize>,
    has_circles: bool,
}

/// The bytes to replace, and what with.
pub struct Edit(pub usize, pub usize, pub String);

pub type Kind = (&'static str, fn(&Text, usize) -> Edit);

pub const KINDS: [Kind; 9] = [
    ("a name", |text, from| Edit(text.name(from), 0, "x".into())),
    ("a coordinate", |text, from| {
        let port = text.line_with("IFCDISTRIBUTIONPORT(", from);
        let axes = text.last_reference(text.last_reference(port));
        let point = text.definition_of(text.after("#", axes + 1), axes);
        Edit(text.after(".", point), 0, "1".into())
    }),
    ("a profile", |text, from| match text.has_circles {
        true => Edit(text.line_end(text.line_with("IFCCIRCLEPROFILEDEF(", from)) - 2, 0, "1".into()),
        false => Edit(text.after("((0.0", text.line_with("IFCCARTESIANPOINTLIST2D(", from)), 0, "1".into()),
    }),
    ("a PredefinedType", |text, from| {
        let end = text.line_end(text.line_with("IFCSANITARYTERMINALTYPE(", from)) - 3;
        let start = text.text[..end].rfind('.').unwrap() + 1;
        Edit(start, end - start, "BIDET".into())
    }),
    ("an id", |text, from| Edit(text.line_with("IFCPIPESEGMENT(", from) + 1, 0, "40".into())),
    ("a deleted connection", |text, from| {
        let start = text.line_with("IFCRELCONNECTSPORTS(", from);
        Edit(start, text.line_end(start) + 1 - start, String::new())
    }),
    ("an unclosed quote", |text, from| Edit(text.after("'", text.name(from)) - 1, 1, String::new())),
    ("an unclosed comment", |text, from| Edit(text.line_with("IFCPIPESEGMENT(", from), 0, "/*".into())),
    ("a 1,000-line paste", |text, from| {
        let pair =
            |n: usize| format!("#{n}=IFCCARTESIANPOINT((1.5,2.5,{n}.));\n#{}=IFCAXIS2PLACEMENT3D(#{n},$,$);\n", n + 1);
        Edit(text.line_with("IFCPIPESEGMENT(", from), 0, (0..500).map(|n| pair(900_000_000 + 2 * n)).collect())
    }),
];

impl<'a> Text<'a> {
    pub fn new(text: &'a str) -> Self {
        Text {
            text,
            has_circles: text.contains("IFCCIRCLEPROFILEDEF("),
            line_starts: std::iter::once(0)
                .chain(memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1))
                .collect(),
        }
    }

    /// `count` offsets, spread evenly.
    pub fn places(&self, count: usize) -> impl Iterator<Item = usize> {
        (0..count).map(move |place| self.text.floor_char_boundary(self.text.len() / count * place))
    }

    /// In UTF-8 columns.
    pub fn position(&self, offset: usize) -> Value {
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        json!({ "line": line, "character": offset - self.line_starts[line] })
    }

    /// The protocol's changes that make an edit and then undo it.
    pub fn changes(&self, Edit(at, len, new): &Edit) -> [Value; 2] {
        let start = self.position(*at);
        let (line, column) = (start["line"].as_u64().unwrap() as usize, start["character"].as_u64().unwrap() as usize);
        let new_end = match new.rfind('\n') {
            Some(last) => json!({ "line": line + new.matches('\n').count(), "character": new.len() - last - 1 }),
            None => json!({ "line": line, "character": column + new.len() }),
        };
        let change = |end: Value, text: &str| json!({ "range": { "start": start, "end": end }, "text": text });
        [change(self.position(at + len), new), change(new_end, &self.text[*at..at + len])]
    }

    /// The start of the next line that holds `needle`, going round at the end.
    pub fn line_with(&self, needle: &str, from: usize) -> usize {
        self.text[..self.after(needle, from)].rfind('\n').unwrap() + 1
    }

    pub fn after(&self, needle: &str, from: usize) -> usize {
        let found = self.text[from..].find(needle).map(|at| from + at).or_else(|| self.text.find(needle));
        found.unwrap_or_else(|| panic!("the model has no {needle}")) + needle.len()
    }

    /// Just inside the name of the next pipe.
    fn name(&self, from: usize) -> usize {
        self.after(",'", self.line_with("IFCPIPESEGMENT(", from))
    }

    fn line_end(&self, start: usize) -> usize {
        self.after("\n", start) - 1
    }

    /// The line of the last instance that this line refers to.
    fn last_reference(&self, line: usize) -> usize {
        self.definition_of(self.text[..self.line_end(line)].rfind('#').unwrap() + 1, line)
    }

    /// The line that defines the id whose digits start at `digits`. It is looked for before `near` first.
    fn definition_of(&self, digits: usize, near: usize) -> usize {
        let id: String = self.text[digits..].chars().take_while(char::is_ascii_digit).collect();
        let head = format!("\n#{id}=");
        self.text[..near].rfind(&head).map_or_else(|| self.line_with(&head, near), |at| at + 1)
    }
}
