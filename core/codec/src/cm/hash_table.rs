//! The hash table of bit histories.
//!
//! A slot serves one context for four bits: it holds a check byte, then the 15 histories of a
//! four-level binary tree. A context may use either slot of an aligned pair, so a lookup reads one
//! cache line.
#![allow(unsafe_code)]

use core::hint::select_unpredictable;

use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::lanes::prefetch;

const SLOT_SIZE: usize = 16;

/// Where a slot has its check byte, and the history of its first bit.
const CHECK: usize = 0;
pub const SLOT_ROOT: usize = 1;

/// Table bytes for each byte of a block. An eighth of this costs short blocks 1% in size.
const BYTES_PER_BYTE: usize = 96;

/// The most that fits the decoder's memory bound beside the largest block.
const MAX_SIZE: usize = 128 << 20;

/// A slot's offset. Only the table makes one, and only within its own length.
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
    /// Room for most of the contexts that a block of `length` bytes brings.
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

    /// The hash of a context, with a `salt` that says whose it is and for which bits.
    #[inline(always)]
    pub fn hash(context: u32, salt: usize) -> u32 {
        let product =
            (u64::from(context) | (salt as u64) << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (product >> 32 ^ product) as u32
    }

    /// `hash` with its choice between the two pairs of a cache line flipped by `bit`. Contexts
    /// that differ in one last bit so share a line, which can be fetched before that bit is known.
    #[inline(always)]
    pub fn fork(hash: u32, bit: u32) -> u32 {
        hash ^ bit << 9
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u32) {
        prefetch(self.bytes.as_ptr().wrapping_add(self.home(hash)));
    }

    /// Finds the slot of `hash`, or clears the less used of its pair for it.
    #[inline(always)]
    pub fn find(&mut self, hash: u32) -> Slot {
        let check = hash as u8;
        let first = Slot(self.home(hash));
        let second = Slot(first.0 ^ SLOT_SIZE);
        // The lower priority is taken: 0 for a hit, else higher the more the slot has been used.
        // Nothing here branches, since hits and misses cannot be predicted.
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
