//! Byte offsets to lines and columns and back. Out-of-range input is clamped.

use super::Text;
use std::ops::Range;

/// Both start at 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    Utf16,
    Character,
}

impl Text {
    pub fn position(&self, offset: usize, unit: ColumnUnit) -> Position {
        let offset = offset.min(self.len());
        let (chunk, chunk_start, _, lines_before) = self.rope.chunk_at_byte(offset);
        let within = offset - chunk_start;
        let line = lines_before + ropey::str_utils::byte_to_line_idx(chunk, within);
        // The line usually starts in the same chunk, which saves a second descent of the rope.
        let line_start = match memchr::memrchr2(b'\n', b'\r', &chunk.as_bytes()[..within]) {
            Some(end) if chunk.as_bytes()[end] == b'\n' => chunk_start + end + 1,
            _ => self.rope.line_to_byte(line),
        };
        Position {
            line: line as u32,
            column: (self.units_before(offset, unit) - self.units_before(line_start, unit)) as u32,
        }
    }

    pub fn line_count(&self) -> u32 {
        self.rope.len_lines() as u32
    }

    /// A column past the end of its line means the end of that line, as in LSP.
    pub fn offset(&self, position: Position, unit: ColumnUnit) -> usize {
        let line = self.line_range(position.line);
        let target =
            (self.units_before(line.start, unit) + position.column as usize).min(self.units_before(line.end, unit));
        self.rope.char_to_byte(match unit {
            ColumnUnit::Utf8 => self.rope.byte_to_char(target),
            ColumnUnit::Utf16 => self.rope.utf16_cu_to_char(target),
            ColumnUnit::Character => target,
        })
    }

    /// A line without its line break.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let Ok(start) = self.rope.try_line_to_byte(line as usize) else {
            return self.len()..self.len();
        };
        let mut end = self.rope.try_line_to_byte(line as usize + 1).unwrap_or(self.len());
        while end > start && matches!(self.rope.byte(end - 1), b'\n' | b'\r') {
            end -= 1;
        }
        start..end
    }

    fn units_before(&self, offset: usize, unit: ColumnUnit) -> usize {
        match unit {
            ColumnUnit::Utf8 => offset,
            _ if self.is_ascii => offset,
            ColumnUnit::Utf16 => self.rope.char_to_utf16_cu(self.rope.byte_to_char(offset)),
            ColumnUnit::Character => self.rope.byte_to_char(offset),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_in_each_unit_and_only_cr_and_lf_break_lines() {
        let text = Text::new("a\r\nb\rä🚿\u{2028}\u{c}x\n".into());
        let x = text.len() - 2;
        for (unit, column) in [(ColumnUnit::Utf8, 10), (ColumnUnit::Utf16, 5), (ColumnUnit::Character, 4)] {
            assert_eq!(text.position(x, unit), Position { line: 2, column });
            assert_eq!(text.offset(Position { line: 2, column }, unit), x);
        }
    }

    #[test]
    fn a_position_out_of_range_is_clamped() {
        let text = Text::new("ab\r\n🚿".into());
        let offset = |line, column| text.offset(Position { line, column }, ColumnUnit::Utf16);
        assert_eq!(
            [offset(0, 99), offset(1, 1), offset(1, u32::MAX), offset(2, 0), offset(u32::MAX, 0)],
            [2, 4, 8, 8, 8]
        );
    }
}
