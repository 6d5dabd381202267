//! The hash table of bit histories.
//!
//! A slot serves one context for four bits: it holds a check byte, then the 15 histories of a
//! four-level binary tree. A context may use either slot of an aligned pair, so a lookup reads one
//! cache line.
#![allow(unsafe_code)]

use core::hint::select_unpredictable;

use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::simd::prefetch;

const SLOT_SIZE: usize = 16;

/// Where a slot has its check byte, and the history of its first bit.
const CHECK: usize = 0;
pub const SLOT_ROOT: usize = 1;

/// Bytes of table for each byte of a block. With an eighth of this, short blocks grow by 1%.
const BYTES_PER_BYTE: usize = 96;

/// The largest table that fits the decoder's memory limit together with the largest block.
const MAX_SIZE: usize = 128 << 20;

/// A slot's offset in the table. Only the table creates one, so the offset is always in bounds.
#[derive(Clone, Copy)]
pub struct Slot(usize);

pub struct HashTable {
    bytes: Buffer<u8>,
    mask: usize,
}

impl Slot {
    pub const FIRST: Self = Self(0);
}

impl HashTable {
    /// The table size that holds most of the contexts in a block of `length` bytes.
    pub fn size_for(length: usize) -> usize {
        (length * BYTES_PER_BYTE).clamp(1 << 14, MAX_SIZE).next_power_of_two()
    }

    pub fn new(size: usize) -> Result<Self, DecodeError> {
        Ok(Self { bytes: Buffer::zeroed(size)?, mask: size - SLOT_SIZE })
    }

    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        (hash >> 4) as usize & self.mask
    }

    /// Hashes a context's value. `salt` says which context it is, and for which bits of the byte.
    #[inline(always)]
    pub fn hash(context: u32, salt: usize) -> u32 {
        let product =
            (u64::from(context) | (salt as u64) << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (product >> 32 ^ product) as u32
    }

    /// Changes `hash` so that `bit` selects one of the two slot pairs in a cache line. Contexts
    /// that differ only in their last bit then share a line, which can be prefetched before that
    /// bit is known.
    #[inline(always)]
    pub fn fork(hash: u32, bit: u32) -> u32 {
        hash ^ bit << 9
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u32) {
        prefetch(self.bytes.as_ptr().wrapping_add(self.home(hash)));
    }

    /// Finds the slot for `hash`. On a miss, clears and returns the less used slot of the pair.
    #[inline(always)]
    pub fn find(&mut self, hash: u32) -> Slot {
        let check = hash as u8;
        let first = Slot(self.home(hash));
        let second = Slot(first.0 ^ SLOT_SIZE);
        // The slot with the lower priority is taken. A hit has priority 0, and any other slot has a
        // priority that grows with its use. Nothing here branches, since hits and misses cannot be
        // predicted.
        let priority = |table: &mut Self, slot| {
            let found = *table.history(slot, CHECK) == check;
            select_unpredictable(found, 0, u32::from(*table.history(slot, SLOT_ROOT)) + 1)
        };
        let (first_priority, second_priority) = (priority(self, first), priority(self, second));
        let slot = select_unpredictable(first_priority <= second_priority, first, second);
        let is_hit = first_priority.min(second_priority) == 0;
        let keep = select_unpredictable(is_hit, u64::MAX, 0);
        let words = self.bytes[slot.0..][..SLOT_SIZE].as_chunks_mut::<8>().0;
        words[0] = (u64::from_le_bytes(words[0]) & keep | u64::from(check)).to_le_bytes();
        words[1] = (u64::from_le_bytes(words[1]) & keep).to_le_bytes();
        slot
    }

    /// One history of a slot: node 1 is the tree's root, and node n has the children 2n and 2n + 1.
    ///
    /// With a bounds check here, decoding takes about 8% more instructions.
    #[inline(always)]
    pub fn history(&mut self, slot: Slot, node: usize) -> &mut u8 {
        // SAFETY: a `Slot` is the start of a whole slot of this table.
        unsafe { self.bytes.get_unchecked_mut(slot.0 + node % SLOT_SIZE) }
    }
}
