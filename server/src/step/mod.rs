//! ISO 10303-21 text: reading it, indexing its statements as it is edited, and parsing one of them.
//! Nothing here knows IFC.

mod blocks;
mod comment_marks;
pub mod encoding;
mod id;
pub mod input;
pub mod limits;
mod parser;
mod position;
mod scanner;
pub mod splice;
pub mod strings;
mod text;
mod tokens;
mod tree;

pub use blocks::{BlockKey, Statement};
pub use id::StepId;
pub use parser::{Numbers, parse};
pub use position::{ColumnUnit, Position};
pub use text::Text;
pub use tree::{Kind, QuirkKind, Span, SyntaxError, SyntaxErrorKind, Tree};
