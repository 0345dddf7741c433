//! ISO 10303-21 text: reading it, indexing its statements as it is edited, and parsing one of them.
//! Nothing here knows IFC.

mod blocks;
mod comment_marks;
pub mod input;
pub mod limits;
mod parser;
mod position;
mod scanner;
pub mod strings;
mod text;
mod tokens;
mod tree;

pub use blocks::{BlockKey, Statement};
pub use parser::{Numbers, parse};
pub use position::{ColumnUnit, Position};
pub use text::Text;
pub use tree::{Kind, QuirkKind, Span, SyntaxError, SyntaxErrorKind, Tree};

use std::fmt;

/// The number in `#12`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct EntityId(pub u32);

impl EntityId {
    pub const MIN: EntityId = EntityId(0);

    /// Reads digits, passing over the separators of `4,512`. `None` past [`limits::ID`].
    pub fn from_digits(digits: &[u8]) -> Option<EntityId> {
        let mut id = 0u64;
        for digit in digits.iter().filter(|byte| byte.is_ascii_digit()) {
            id = id * 10 + u64::from(digit - b'0');
            if id > u64::from(limits::ID) {
                return None;
            }
        }
        Some(EntityId(id as u32))
    }
}

impl fmt::Display for EntityId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}
