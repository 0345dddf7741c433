//! Where every `/*` and `*/` stands. Whether a comment is ever closed depends on all the text after it, and this
//! answers that without reading it.

use rayon::prelude::*;
use ropey::Rope;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct CommentMarks {
    opens: Arc<Vec<u32>>,
    closes: Arc<Vec<u32>>,
}

impl CommentMarks {
    pub fn new(rope: &Rope) -> Self {
        const PIECE: usize = 4 << 20;
        // Pieces overlap by a byte, so that each mark lies wholly within exactly one.
        let starts = (0..rope.len_bytes()).into_par_iter().step_by(PIECE);
        let pieces: (Vec<_>, Vec<_>) =
            starts.map(|start| marks_in(rope, start..rope.len_bytes().min(start + PIECE + 1))).unzip();
        let (opens, closes) = (pieces.0.concat(), pieces.1.concat());
        CommentMarks { opens: Arc::new(opens), closes: Arc::new(closes) }
    }

    pub fn last_close(&self) -> Option<usize> {
        self.closes.last().map(|&at| at as usize)
    }

    /// The first `/*` with no `*/` after it.
    pub fn first_unclosed(&self) -> Option<usize> {
        let last_close = self.closes.last().copied();
        let first = self.opens.partition_point(|&open| last_close.is_some_and(|close| open + 2 <= close));
        self.opens.get(first).map(|&at| at as usize)
    }

    /// Follows the replacement of `old` by `new_len` bytes; `rope` is the text after it.
    pub fn edit(&mut self, rope: &Rope, old: Range<usize>, new_len: usize) {
        let from = old.start.saturating_sub(1);
        let (opens, closes) = marks_in(rope, from..rope.len_bytes().min(old.start + new_len + 1));
        let shift = (new_len as u32).wrapping_sub(old.len() as u32);
        for (marks, found) in [(&mut self.opens, opens), (&mut self.closes, closes)] {
            let first = marks.partition_point(|&at| (at as usize) < from);
            if first == marks.len() && found.is_empty() {
                continue;
            }
            let marks = Arc::make_mut(marks);
            let after = marks.partition_point(|&at| (at as usize) < old.end);
            for at in &mut marks[after..] {
                *at = at.wrapping_add(shift);
            }
            marks.splice(first..after, found);
        }
    }
}

/// The marks that lie wholly within `range`.
fn marks_in(rope: &Rope, range: Range<usize>) -> (Vec<u32>, Vec<u32>) {
    let (mut opens, mut closes) = (Vec::new(), Vec::new());
    let (chunks, mut offset, _, _) = rope.chunks_at_byte(range.start);
    for chunk in chunks.map(str::as_bytes) {
        if offset >= range.end {
            break;
        }
        let byte =
            |at: usize| at.checked_sub(offset).and_then(|at| chunk.get(at).copied()).or_else(|| rope.get_byte(at));
        for star in memchr::memchr_iter(b'*', chunk).map(|at| offset + at).filter(|star| range.contains(star)) {
            if star > range.start && byte(star - 1) == Some(b'/') {
                opens.push(star as u32 - 1);
            }
            if star + 1 < range.end && byte(star + 1) == Some(b'/') {
                closes.push(star as u32);
            }
        }
        offset += chunk.len();
    }
    (opens, closes)
}
