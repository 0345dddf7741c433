//! A document's text with its statement index. Cloning it is free, so a clone is a snapshot.

use super::StepId;
use super::blocks::{BLOCK_LEN, Block, Blocks, Start};
use super::comment_marks::CommentMarks;
use super::scanner::{LOOKAHEAD, Scanner};
use rayon::prelude::*;
use ropey::Rope;
use std::ops::Range;

#[derive(Clone, Default)]
pub struct Text {
    pub(super) rope: Rope,
    /// The rope sums its root for these each time, and they are asked for constantly.
    len: usize,
    pub(super) is_ascii: bool,
    blocks: Blocks,
    comments: CommentMarks,
}

/// A text smaller than this is scanned by one thread.
const PIECE_BYTES: usize = 512 << 10;

impl Text {
    pub fn new(rope: Rope) -> Text {
        let pieces = (rope.len_bytes() / PIECE_BYTES).clamp(1, 4 * rayon::current_num_threads());
        Text::scanned_in(rope, pieces)
    }

    /// Scans from several guessed statement starts at once, and again wherever a guess proves wrong.
    fn scanned_in(rope: Rope, pieces: usize) -> Text {
        let mut text = Text { comments: CommentMarks::new(&rope), rope, ..Text::default() };
        text.measure();
        let len = text.len();
        let mut cuts: Vec<usize> =
            (0..pieces).filter_map(|piece| text.likely_statement_start(len / pieces * piece)).chain([len]).collect();
        cuts.dedup();
        let guessed: Vec<_> = cuts.par_windows(2).map(|cut| text.scan_blocks(cut[0]..cut[1])).collect();
        let (mut blocks, mut at) = (Vec::new(), 0);
        for (cut, guess) in cuts.windows(2).zip(guessed) {
            let piece = if cut[0] == at { guess } else { text.scan_blocks(at..cut[1]) };
            at += piece.iter().map(Block::bytes).sum::<usize>();
            blocks.extend(piece);
        }
        text.blocks = Blocks::new(blocks);
        text
    }

    pub fn is(&self, rope: &Rope) -> bool {
        self.rope == *rope
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_ascii(&self) -> bool {
        self.is_ascii
    }

    pub fn statements(&self) -> &Blocks {
        &self.blocks
    }

    /// The text of `range`, narrowed to whole characters.
    pub fn slice(&self, range: Range<usize>) -> String {
        let mut text = String::with_capacity(range.len().min(self.len));
        self.read_into(range, &mut text);
        text
    }

    /// U+FFFD, which stands for a byte that could not be decoded.
    pub fn has_lost_character(&self) -> bool {
        self.rope.chunks().any(|chunk| chunk.contains(char::REPLACEMENT_CHARACTER))
    }

    /// The text of the first definition of `id`.
    pub fn source(&self, id: StepId) -> Option<String> {
        self.blocks.find(id).map(|statement| self.slice(statement.range))
    }

    /// Like [`Text::slice`], into a buffer that is used again.
    pub fn read_into(&self, range: Range<usize>, buffer: &mut String) {
        buffer.clear();
        let range = range.start.min(self.len())..range.end.min(self.len());
        let mut append = |chunk: &str, offset: usize| {
            let start = chunk.ceil_char_boundary(range.start.saturating_sub(offset));
            buffer.push_str(&chunk[start..chunk.floor_char_boundary(range.end.saturating_sub(offset)).max(start)]);
            offset + chunk.len()
        };
        let (first, offset, _, _) = self.rope.chunk_at_byte(range.start);
        let mut offset = append(first, offset);
        if offset < range.end {
            for chunk in self.rope.chunks_at_byte(offset).0 {
                offset = append(chunk, offset);
                if offset >= range.end {
                    break;
                }
            }
        }
    }

    /// Every place where `id` is written with no digit after it, be that in a string or a comment.
    pub fn occurrences(&self, id: StepId) -> Vec<usize> {
        const WINDOW: usize = 256 << 10;
        let (written, mut buffer, mut found) = (id.to_string(), String::new(), Vec::new());
        let finder = memchr::memmem::Finder::new(&written);
        let mut start = 0;
        while start < self.len {
            // With room for an id that starts at the end of the window, and the character after it.
            self.read_into(start..start + WINDOW + 2 * written.len() + 4, &mut buffer);
            let own = buffer.floor_char_boundary(WINDOW);
            let ends = |&at: &usize| !buffer.as_bytes().get(at + written.len()).is_some_and(u8::is_ascii_digit);
            found.extend(finder.find_iter(buffer.as_bytes()).filter(|&at| at < own).filter(ends).map(|at| start + at));
            start += own;
        }
        found
    }

    /// Replaces `range` and rescans until the statements are back in step. Returns the ids whose definitions
    /// may differ.
    pub fn edit(&mut self, range: Range<usize>, new: &str) -> Vec<StepId> {
        let old_len = self.len();
        let unclosed = self.comments.first_unclosed();
        let chars = self.rope.byte_to_char(range.start.min(old_len))
            ..self.rope.byte_to_char(range.end.max(range.start).min(old_len));
        let range = self.rope.char_to_byte(chars.start)..self.rope.char_to_byte(chars.end);
        self.rope.remove(chars.clone());
        self.rope.insert(chars.start, new);
        self.measure();
        self.comments.edit(&self.rope, range.clone(), new.len());

        // A new `*/` can close a comment that was opened far above.
        let now_closed = unclosed.filter(|&open| self.comments.last_close().is_some_and(|close| close >= open + 2));
        let affected = range.start.min(now_closed.unwrap_or(usize::MAX));
        let edit_end = range.start + new.len();
        let mut old = self.blocks.starting_at(affected.saturating_sub(LOOKAHEAD)).peekable();
        let mut from = old.peek().map_or(0, |statement| statement.range.start);
        let (mut starts, mut old_end) = (Vec::new(), old_len);
        let new_end = self.scan(from, 4 * LOOKAHEAD, |id, found| {
            let unchanged = starts.is_empty() && found.end <= range.start && found.end < old_len;
            if unchanged && old.next_if(|statement| statement.range == found && statement.id == id).is_some() {
                from = found.end;
                return true;
            }
            starts.push((id, found.start));
            let Some(same_offset) = found.end.checked_sub(edit_end).map(|past| range.end + past) else {
                return true;
            };
            while old.next_if(|statement| statement.range.start < same_offset).is_some() {}
            let in_step = old.peek().is_some_and(|statement| statement.range.start == same_offset);
            if in_step {
                old_end = same_offset;
            }
            !in_step
        });
        drop(old);
        self.blocks.splice(from..old_end, starts, new_end)
    }

    /// The one edit that turns this text into `new`: the range to replace, and the part of `new` to put there.
    pub fn difference<'a>(&self, new: &'a str) -> (Range<usize>, &'a str) {
        let same = |(old, new): &(u8, u8)| old == new;
        let prefix = new.floor_char_boundary(self.rope.bytes().zip(new.bytes()).take_while(same).count());
        let backwards = self.rope.bytes_at(self.len()).reversed().take(self.len() - prefix);
        let suffix = backwards.zip(new[prefix..].bytes().rev()).take_while(same).count();
        let new_end = new.ceil_char_boundary(new.len() - suffix);
        (prefix..self.len() - (new.len() - new_end), &new[prefix..new_end])
    }

    fn measure(&mut self) {
        self.len = self.rope.len_bytes();
        self.is_ascii = self.rope.len_chars() == self.len;
    }

    fn likely_statement_start(&self, from: usize) -> Option<usize> {
        if from == 0 {
            return Some(0);
        }
        let mut previous = 0;
        let mut bytes = self.rope.bytes_at(from).take(PIECE_BYTES);
        let found = bytes
            .position(|byte| matches!((std::mem::replace(&mut previous, byte), byte), (b'\n' | b'\r' | b';', b'#')))?;
        Some(from + found).filter(|&start| start < self.len())
    }

    /// The statements that start within `range`.
    fn scan_blocks(&self, range: Range<usize>) -> Vec<Block> {
        let mut blocks = Vec::new();
        let mut starts: Vec<Start> = Vec::with_capacity(BLOCK_LEN);
        if !range.is_empty() {
            self.scan(range.start, 128 << 10, |id, found| {
                starts.push((id, found.start));
                if starts.len() == BLOCK_LEN || found.end >= range.end {
                    blocks.push(Block::new(&starts, found.end));
                    starts.clear();
                }
                found.end < range.end
            });
        }
        blocks
    }

    /// Hands each statement from `at` to `visit` until that returns false. Returns where it stopped.
    fn scan(
        &self,
        mut at: usize,
        usual_window: usize,
        mut visit: impl FnMut(Option<StepId>, Range<usize>) -> bool,
    ) -> usize {
        let (mut buffer, mut window) = (String::new(), usual_window);
        while at < self.len() {
            let window_start = at;
            self.read_into(at..at + window, &mut buffer);
            let is_last = at + buffer.len() == self.len();
            let mut rest = buffer.as_bytes();
            while !rest.is_empty() {
                let last_comment_end = self.comments.last_close().and_then(|close| close.checked_sub(at));
                let (id, len) = Scanner { text: rest, last_comment_end }.statement();
                if !is_last && len + LOOKAHEAD > rest.len() {
                    break;
                }
                rest = &rest[len..];
                at += len;
                if !visit(id, at - len..at) {
                    return at;
                }
            }
            window = if at == window_start { window * 4 } else { usual_window };
        }
        at
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn outline(text: &Text) -> Vec<(Option<StepId>, Range<usize>)> {
        text.blocks.starting_at(0).map(|statement| (statement.id, statement.range)).collect()
    }

    fn fragment() -> impl Strategy<Value = String> {
        let pieces = [
            "'", "''", "/*", "*/", "*", "/", ";", "\n", "\r\n", "#7=", "#", "=", "(", ")", ",", "ä", "\\S\\", "ENDSEC",
            "DATA", " ", "7",
        ];
        prop_oneof![
            12 => prop::sample::select(pieces.to_vec()).prop_map(String::from),
            4 => (1u32..40).prop_map(|id| format!("#{id}=A('x',#3);\n")),
            1 => (0u32..700).prop_map(|count| (0..count).map(|id| format!("#{id}=B(1);")).collect()),
            1 => (0usize..1500, prop::sample::select(vec![" ", "x"])).prop_map(|(count, filler)| filler.repeat(count)),
        ]
    }

    fn fragments(max_pieces: usize) -> impl Strategy<Value = String> {
        prop::collection::vec(fragment(), 0..max_pieces).prop_map(|pieces| pieces.concat())
    }

    #[test]
    fn an_id_is_found_on_either_side_of_a_window_and_across_it() {
        for padding in (256 << 10) - 12..(256 << 10) + 2 {
            let text = Text::new(Rope::from_str(&format!("{}#12ä#123 #12", " ".repeat(padding))));
            assert_eq!(text.occurrences(StepId::new(12)), [padding, padding + 10]);
        }
    }

    proptest! {
        #[test]
        fn edits_leave_the_index_of_a_fresh_scan(
            start in fragments(60),
            edits in prop::collection::vec((0.0..1.0f64, prop_oneof![0usize..4, 0usize..9000], fragments(3)), 1..12),
        ) {
            let mut text = Text::new(Rope::from_str(&start));
            for (share, removed, inserted) in edits {
                let before = text.clone();
                let at = (share * (text.len() + 1) as f64) as usize;
                let touched = text.edit(at..at + removed, &inserted);
                let fresh = Text::scanned_in(text.rope.clone(), 5);
                prop_assert_eq!(outline(&text), outline(&fresh));
                for id in (0..60).chain(650..660).map(StepId::new) {
                    let spelled = |text: &Text| text.blocks.definitions(id).into_iter().map(|s| text.slice(s.range)).collect::<Vec<_>>();
                    prop_assert_eq!(spelled(&text), spelled(&fresh));
                    prop_assert!(touched.contains(&id) || spelled(&text) == spelled(&before), "{} changed unreported", id);
                }
            }
        }

        #[test]
        fn the_difference_of_two_texts_turns_one_into_the_other(old in "[aäö]{0,6}", new in "[aäö]{0,6}") {
            let mut text = Text::new(Rope::from_str(&old));
            let (range, inserted) = text.difference(&new);
            text.edit(range, inserted);
            prop_assert_eq!(text.rope.to_string(), new);
        }
    }
}
