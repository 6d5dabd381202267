//! The hash table of bit histories, and each context's current slot in it.
//!
//! A long block has far more contexts than fit, so this table is denser than the table of `cm`, and
//! has longer checks. A slot serves one context for three bits: it holds seven histories, as a
//! binary tree. The table is 7-way set-associative: a cache line holds two check bytes for each of
//! seven slots, and then the seven slots.
#![allow(unsafe_code)]

use super::contexts::{CONTEXTS, for_each_context};
use crate::buffer::Buffer;
use crate::cm::history::STATE_TABLE;
use crate::error::DecodeError;
use crate::simd::prefetch;

/// The nodes in a slot are numbered from its root, and node n has the children 2n and 2n + 1.
pub const ROOT: usize = 1;
pub const LAST_LEVEL: usize = 4;
const SLOT_SIZE: usize = 7;

const WAYS: usize = 7;
const LINE_SIZE: usize = 64;

/// The largest table that fits the decoder's memory limit together with the largest block.
const MAX_SIZE: usize = 128 << 20;

/// A 1 in the byte of each way.
const EACH_WAY: u64 = 0x01_0101_0101_0101;

type Line = [u8; LINE_SIZE];

pub type Histories = [u8; CONTEXTS];

pub struct HashTable {
    lines: Buffer<Line>,
    /// For each context: the line and check of its next slot, and the offset of its current slot
    /// minus one.
    prepared: [(usize, u32); CONTEXTS],
    current: [usize; CONTEXTS],
}

/// The bytes of the table for a block of `length`.
pub fn table_size(length: usize) -> usize {
    (length + 256).min(MAX_SIZE / LINE_SIZE) * LINE_SIZE
}

/// The first way whose byte in `row` is zero, or 8.
#[inline(always)]
fn first_zero(row: u64) -> usize {
    (row.wrapping_sub(EACH_WAY) & !row & EACH_WAY << 7).trailing_zeros() as usize / 8
}

/// Returns the way that has `check`. On a miss, takes over an empty way, or else the least used
/// way.
#[inline(always)]
fn find(line: &mut Line, check: u32) -> usize {
    // The first check byte is odd, so that zero marks an empty way.
    let check = [check as u8 | 1, (check >> 8) as u8];
    let row = |start: usize| line[start..].first_chunk().copied().map_or(0, u64::from_le_bytes);
    let differences = |byte: usize| row(byte * WAYS) ^ (u64::from(check[byte]) * EACH_WAY);
    let found = first_zero(differences(0) | differences(1));
    if found < WAYS {
        return found;
    }
    let mut way = first_zero(row(0));
    if way >= WAYS {
        // A lower state number means fewer bits seen. The hash breaks ties, so that the same way is
        // not always evicted.
        let tie = usize::from(check[1]) % 8;
        let rank = |way: usize| usize::from(line[2 * WAYS + way * SLOT_SIZE]) << 3 | (way ^ tie);
        let least = rank(0).min(rank(1)).min(rank(2)).min(rank(3)).min(rank(4)).min(rank(5));
        way = ((least.min(rank(6)) % 8) ^ tie).min(WAYS - 1);
    }
    [line[way], line[WAYS + way]] = check;
    line[2 * WAYS + way * SLOT_SIZE..][..SLOT_SIZE].copy_from_slice(&[0; SLOT_SIZE]);
    way
}

impl HashTable {
    #[inline(always)]
    pub fn new(length: usize) -> Result<Self, DecodeError> {
        let lines = Buffer::zeroed(table_size(length) / LINE_SIZE)?;
        Ok(Self { lines, prepared: [(0, 0); CONTEXTS], current: [0; CONTEXTS] })
    }

    /// Hashes each context with `salt`, and prefetches the line of its slot.
    #[inline(always)]
    pub fn prepare(&mut self, contexts: &[u32; CONTEXTS], salt: usize) {
        for (at, &context) in contexts.iter().enumerate() {
            let key = u64::from(context) << 16 | (salt << 4 | at) as u64;
            let product = key.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let line = (((product >> 32) * self.lines.len() as u64) >> 32) as usize;
            self.prepared[at] = (line, (product >> 16 ^ product >> 40) as u32);
            prefetch(self.lines.as_ptr().wrapping_add(line));
        }
    }

    /// Moves to the prepared slots. `fork` is the bit that was coded since `prepare`, or 0. It
    /// changes only the check, so the line could be prefetched before the bit was known.
    #[inline(always)]
    pub fn enter(&mut self, fork: u32) {
        for at in 0..CONTEXTS {
            let (line, check) = self.prepared[at];
            let way = find(&mut self.lines[line], check ^ fork << 15);
            self.current[at] = line * LINE_SIZE + 2 * WAYS + way * SLOT_SIZE - ROOT;
        }
    }

    #[inline(always)]
    fn history(&mut self, context: usize, slot_node: usize) -> &mut u8 {
        let at = self.current[context] + slot_node % (SLOT_SIZE + 1);
        // SAFETY: `enter` stores only offsets that a whole slot follows, and there is a first line.
        unsafe { self.lines.as_flattened_mut().get_unchecked_mut(at) }
    }

    #[inline(always)]
    pub fn read(&mut self, slot_node: usize, histories: &mut Histories) {
        for_each_context(
            #[inline(always)]
            |at| histories[at] = *self.history(at, slot_node),
        );
    }

    /// Updates the `histories` that were read from `slot_node` with `bit`, and writes them back.
    #[inline(always)]
    pub fn record(&mut self, slot_node: usize, histories: &Histories, bit: u32) {
        let next = |history: u8| STATE_TABLE.next[usize::from(history)][bit as usize % 2];
        for_each_context(
            #[inline(always)]
            |at| *self.history(at, slot_node) = next(histories[at]),
        );
    }
}
