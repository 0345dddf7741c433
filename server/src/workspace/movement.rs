//! What edits did to the lines of a text, so that positions worked out before them can be kept.

use crate::step::{ColumnUnit, StepId, Text};
use rustc_hash::FxHashSet;
use std::ops::Range;

pub struct Movement {
    old_lines: u32,
    new_lines: u32,
    /// How many lines at the start, and at the end, no edit has reached.
    head: u32,
    tail: u32,
    touched: FxHashSet<StepId>,
}

impl Movement {
    pub(super) fn new(text: &Text) -> Movement {
        let lines = text.line_count();
        Movement { old_lines: lines, new_lines: lines, head: lines, tail: lines, touched: FxHashSet::default() }
    }

    pub(super) fn before_edit(&mut self, text: &Text, range: &Range<usize>) {
        // One byte wider, since an edit can join a CR to an LF.
        let [first, last] =
            [range.start.saturating_sub(1), range.end + 1].map(|offset| text.position(offset, ColumnUnit::Utf8).line);
        self.head = self.head.min(first);
        self.tail = self.tail.min(text.line_count() - 1 - last);
    }

    pub(super) fn after_edits(&mut self, text: &Text, touched: &[StepId]) {
        self.new_lines = text.line_count();
        self.touched.extend(touched);
    }

    /// How many lines down a place in an instance has moved, if nothing else can have happened to it.
    pub fn shift(&self, entity: StepId, first_line: u32, last_line: u32) -> Option<i32> {
        if self.touched.contains(&entity) {
            None
        } else if last_line < self.head {
            Some(0)
        } else {
            (first_line >= self.old_lines - self.tail).then_some(self.new_lines.wrapping_sub(self.old_lines) as i32)
        }
    }
}
