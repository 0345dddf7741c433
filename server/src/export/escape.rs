//! Keeps text from a model text in each format. Control characters, which XML cannot hold at all, are replaced.

use crate::base::words;

/// For the content of an element or an attribute in double quotes, in XML and HTML.
pub fn xml(text: &str) -> String {
    let text = words::printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// For a string in double quotes, in Turtle and DOT.
pub fn quoted(text: &str) -> String {
    words::printable(text).replace('\\', r"\\").replace('"', "\\\"")
}

/// For a label or a tooltip in DOT, in which Graphviz also reads entities.
pub fn dot_label(text: &str) -> String {
    quoted(&xml(text))
}
