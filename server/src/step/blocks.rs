//! The statement index. Statements live in shared blocks with block-relative offsets, so an edit rewrites one
//! block and shifts a short list of block offsets.

use super::StepId;
use crate::base::{Keyed, Narrow, SharedMap, Sorted};
use smallvec::SmallVec;
use std::ops::Range;
use std::sync::Arc;

/// Statements in a new block. A block splits at twice as many.
pub const BLOCK_LEN: usize = 256;
const NO_ID: u32 = u32::MAX;

/// Names a block for as long as it exists, wherever it moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BlockKey(u32);

/// A statement with its trailing space and comments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    /// `None` for header entries, section keywords and stray text.
    pub id: Option<StepId>,
    pub range: Range<usize>,
    pub block: BlockKey,
}

/// A statement before it has a block: its id and where it starts.
pub type Start = (Option<StepId>, usize);

pub struct Block {
    ids: Narrow,
    /// Relative to the first, and with one more for the end.
    starts: Narrow,
}

impl Block {
    pub fn new(statements: &[Start], end: usize) -> Block {
        let base = statements[0].1;
        let starts = statements.iter().map(|&(_, start)| start).chain([end]).map(|start| (start - base) as u32);
        Block {
            ids: Narrow::new(statements.iter().map(|(id, _)| id.map_or(NO_ID, |id| id.number())).collect()),
            starts: Narrow::new(starts.collect()),
        }
    }

    fn has_loose(&self) -> bool {
        self.ids.position(NO_ID, 0).is_some()
    }

    /// Ascending.
    fn homes(&self, block: BlockKey) -> Vec<Home> {
        let mut homes: Vec<Home> =
            self.ids.iter().filter(|&id| id != NO_ID).map(|id| Home { group: id / GROUP_IDS, block }).collect();
        homes.dedup();
        homes.sort_unstable();
        homes.dedup();
        homes
    }

    pub fn bytes(&self) -> usize {
        self.starts.get(self.ids.len()) as usize
    }
}

#[derive(Clone, Copy)]
struct Slot {
    key: BlockKey,
    offset: u32,
    has_loose: bool,
}

/// Says that a block holds some id of a group of consecutive ids. Exporters write ids nearly in order, so this is
/// a thirtieth of the size of an entry for each id, and a lookup still searches only a block or two.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Home {
    group: u32,
    block: BlockKey,
}

const GROUP_IDS: u32 = 32;

impl Keyed for Home {
    type Key = Home;
    fn key(&self) -> Home {
        *self
    }
}

#[derive(Clone, Default)]
pub struct Blocks {
    /// In text order.
    slots: Arc<Vec<Slot>>,
    /// For each key, its index in `slots`.
    ranks: Arc<Vec<u32>>,
    blocks: SharedMap<BlockKey, Arc<Block>>,
    homes: Sorted<Home>,
    free_keys: Arc<Vec<BlockKey>>,
}

impl Blocks {
    pub fn new(blocks: Vec<Block>) -> Blocks {
        let mut homes = Vec::new();
        let (mut slots, mut offset) = (Vec::with_capacity(blocks.len()), 0);
        for (block, key) in blocks.iter().zip((0..).map(BlockKey)) {
            homes.extend(block.homes(key));
            slots.push(Slot { key, offset, has_loose: block.has_loose() });
            offset += block.bytes() as u32;
        }
        Blocks {
            ranks: Arc::new((0..slots.len() as u32).collect()),
            slots: Arc::new(slots),
            blocks: SharedMap::new((0..).map(BlockKey).zip(blocks.into_iter().map(Arc::new)).collect()),
            homes: Sorted::new(homes),
            free_keys: Arc::default(),
        }
    }

    pub fn block_count(&self) -> usize {
        self.slots.len()
    }

    /// The statements of the `rank`th block.
    pub fn in_block(&self, rank: usize) -> impl DoubleEndedIterator<Item = Statement> + Clone {
        let block = self.block(rank);
        (0..block.ids.len()).map(move |index| self.statement(rank, block, index))
    }

    /// The statements from the one that holds `offset`, or from the last.
    pub fn starting_at(&self, offset: usize) -> impl Iterator<Item = Statement> {
        let first = self.rank_at(offset);
        (first..self.slots.len()).flat_map(move |rank| {
            let block = self.block(rank);
            let relative = offset.saturating_sub(self.slots[rank].offset as usize);
            let from = (1..block.ids.len()).take_while(|&next| block.starts.get(next) as usize <= relative).count();
            (from..block.ids.len()).map(move |index| self.statement(rank, block, index))
        })
    }

    pub fn last(&self) -> Option<Statement> {
        self.in_block(self.slots.len().checked_sub(1)?).next_back()
    }

    /// The statements that have no id, in text order.
    pub fn loose(&self) -> impl Iterator<Item = Statement> {
        let ranks = self.slots.iter().enumerate().filter(|(_, slot)| slot.has_loose);
        ranks.flat_map(|(rank, _)| self.matching(rank, NO_ID))
    }

    /// The first definition of `id`, which is the one that counts.
    pub fn find(&self, id: StepId) -> Option<Statement> {
        self.ranks_of(id).into_iter().find_map(|rank| self.matching(rank, id.number()).next())
    }

    /// Every definition of `id`, in text order.
    pub fn definitions(&self, id: StepId) -> Vec<Statement> {
        self.ranks_of(id).into_iter().flat_map(|rank| self.matching(rank, id.number())).collect()
    }

    /// The definitions of `id` in one block.
    pub fn definitions_in(&self, id: StepId, key: BlockKey) -> impl Iterator<Item = Statement> {
        self.blocks
            .get(key)
            .into_iter()
            .flat_map(move |_| self.matching(self.ranks[key.0 as usize] as usize, id.number()))
    }

    /// Puts `new`, which ends at `new_end`, in place of the whole statements in `old`.
    /// Returns the ids that were removed, added or moved to another block.
    pub fn splice(&mut self, old: Range<usize>, new: Vec<Start>, new_end: usize) -> Vec<StepId> {
        let first = self.rank_at(old.start);
        let ranks = first..(self.rank_at(old.end.saturating_sub(1)).max(first) + 1).min(self.slots.len());
        let before: Vec<Statement> = ranks.clone().flat_map(|rank| self.in_block(rank)).collect();
        let shifted = |offset: usize| offset - old.end + new_end;
        let kept_head = before.iter().take_while(|statement| statement.range.start < old.start).count();
        let kept_tail = before.partition_point(|statement| statement.range.start < old.end);

        let mut starts: Vec<Start> =
            before[..kept_head].iter().map(|statement| (statement.id, statement.range.start)).collect();
        starts.extend(&new);
        starts.extend(before[kept_tail..].iter().map(|statement| (statement.id, shifted(statement.range.start))));
        let end = before.last().map_or(new_end, |last| shifted(last.range.end));
        let block_len = if starts.len() < 2 * BLOCK_LEN { 2 * BLOCK_LEN } else { BLOCK_LEN };
        let keys = self.replace_blocks(ranks, &starts, block_len, end);

        let moved = |(index, statement): (usize, &Statement)| {
            statement.id.filter(|_| statement.block != keys[index / block_len])
        };
        let kept = before[..kept_head].iter().enumerate().chain((kept_head + new.len()..).zip(&before[kept_tail..]));
        let replaced =
            before[kept_head..kept_tail].iter().map(|statement| statement.id).chain(new.iter().map(|(id, _)| *id));
        let mut touched: Vec<StepId> = kept.filter_map(moved).chain(replaced.flatten()).collect();
        touched.sort_unstable();
        touched.dedup();
        touched
    }

    /// Rebuilds the blocks at `ranks` from `starts`, reusing their keys in order.
    fn replace_blocks(&mut self, ranks: Range<usize>, starts: &[Start], block_len: usize, end: usize) -> Vec<BlockKey> {
        let old_end = self.slots.get(ranks.end).map_or(0, |slot| slot.offset);
        let mut keys: Vec<BlockKey> = self.slots[ranks.clone()].iter().map(|slot| slot.key).collect();
        let needed = starts.len().div_ceil(block_len);
        for key in keys.split_off(needed.min(keys.len())) {
            self.set_block(key, None);
            Arc::make_mut(&mut self.free_keys).push(key);
        }
        while keys.len() < needed {
            keys.push(Arc::make_mut(&mut self.free_keys).pop().unwrap_or_else(|| {
                Arc::make_mut(&mut self.ranks).push(0);
                BlockKey(self.ranks.len() as u32 - 1)
            }));
        }
        let mut new_slots = Vec::with_capacity(needed);
        for (index, (group, &key)) in starts.chunks(block_len).zip(&keys).enumerate() {
            let block = Block::new(group, starts.get((index + 1) * block_len).map_or(end, |next| next.1));
            new_slots.push(Slot { key, offset: group[0].1 as u32, has_loose: block.has_loose() });
            self.set_block(key, Some(block));
        }
        let slots = Arc::make_mut(&mut self.slots);
        let shift = (end as u32).wrapping_sub(old_end);
        for slot in &mut slots[ranks.end..] {
            slot.offset = slot.offset.wrapping_add(shift);
        }
        slots.splice(ranks.clone(), new_slots);
        if needed != ranks.len() {
            let by_key = Arc::make_mut(&mut self.ranks);
            for (rank, slot) in slots.iter().enumerate().skip(ranks.start) {
                by_key[slot.key.0 as usize] = rank as u32;
            }
        }
        keys
    }

    fn set_block(&mut self, key: BlockKey, block: Option<Block>) {
        let [old, new] = [self.blocks.get(key).map(Arc::as_ref), block.as_ref()]
            .map(|block| block.map_or(Vec::new(), |block| block.homes(key)));
        for &home in old.iter().filter(|home| new.binary_search(home).is_err()) {
            self.homes.remove(home);
        }
        for &home in new.iter().filter(|home| old.binary_search(home).is_err()) {
            self.homes.insert(home);
        }
        if let Some(block) = block {
            self.blocks.set((key, Arc::new(block)));
        } else {
            self.blocks.remove(key);
        }
    }

    /// The blocks that may hold `id`, in text order.
    fn ranks_of(&self, id: StepId) -> SmallVec<[usize; 4]> {
        let group = id.number() / GROUP_IDS;
        let homes = self.homes.starting_at(Home { group, block: BlockKey(0) }).take_while(|home| home.group == group);
        let mut ranks: SmallVec<[usize; 4]> = homes.map(|home| self.ranks[home.block.0 as usize] as usize).collect();
        ranks.sort_unstable();
        ranks
    }

    fn matching(&self, rank: usize, id: u32) -> impl Iterator<Item = Statement> {
        let block = self.block(rank);
        let indices = std::iter::successors(block.ids.position(id, 0), move |found| block.ids.position(id, found + 1));
        indices.map(move |index| self.statement(rank, block, index))
    }

    fn rank_at(&self, offset: usize) -> usize {
        self.slots.partition_point(|slot| slot.offset as usize <= offset).saturating_sub(1)
    }

    fn block(&self, rank: usize) -> &Block {
        self.blocks.get(self.slots[rank].key).expect("every slot has a block")
    }

    #[inline]
    fn statement(&self, rank: usize, block: &Block, index: usize) -> Statement {
        let Slot { key, offset, .. } = self.slots[rank];
        Statement {
            id: Some(block.ids.get(index)).filter(|&id| id != NO_ID).map(StepId::new),
            range: (offset + block.starts.get(index)) as usize..(offset + block.starts.get(index + 1)) as usize,
            block: key,
        }
    }
}
