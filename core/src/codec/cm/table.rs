//! The hash table of bit histories.
//!
//! A slot serves one context for four questions: a check byte, then the 15 histories of a
//! four-level binary tree. A context may use either slot of an aligned pair, so a lookup reads one
//! cache line.
#![allow(unsafe_code)]

use core::hint::select_unpredictable;

use crate::codec::buffer::Buffer;
use crate::codec::error::DecodeError;
use crate::codec::lanes::prefetch;

const SLOT: usize = 16;

/// Table bytes for each byte of a block. An eighth of this costs short blocks 1% in size.
const BYTES_PER_BYTE: usize = 96;

/// The most that fits the decoder's memory bound beside the largest block.
const MAX_SIZE: usize = 128 << 20;

/// A history's place. Only the table makes one, and only within its own length.
#[derive(Clone, Copy)]
pub struct Place(usize);

pub struct Table {
    bytes: Buffer<u8>,
    mask: usize,
}

impl Place {
    pub const FIRST: Self = Self(0);
}

impl Table {
    /// Room for most of the contexts that a block of `length` bytes brings.
    pub fn size_for(length: usize) -> usize {
        (length * BYTES_PER_BYTE).clamp(1 << 14, MAX_SIZE).next_power_of_two()
    }

    pub fn new(size: usize) -> Result<Self, DecodeError> {
        Ok(Self { bytes: Buffer::zeroed(size)?, mask: size - SLOT })
    }

    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        (hash >> 4) as usize & self.mask
    }

    /// The hash of a context, with a `salt` that says whose it is and for which questions.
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
    pub fn slot(&mut self, hash: u32) -> Place {
        let check = hash as u8;
        let first = Place(self.home(hash));
        let second = Place(first.0 ^ SLOT);
        let key = |table: &mut Self, place| {
            let found = *table.history(place, 0) == check;
            select_unpredictable(found, 0, u32::from(*table.history(place, 1)) + 1)
        };
        let (first_key, second_key) = (key(self, first), key(self, second));
        let place = select_unpredictable(first_key <= second_key, first, second);
        let keep = u64::from(first_key.min(second_key) == 0).wrapping_neg();
        // SAFETY: a place is the start of a whole, aligned slot of this table.
        let words = unsafe { &mut *self.bytes.as_mut_ptr().add(place.0).cast::<[u64; 2]>() };
        *words = [words[0] & keep | u64::from(check).to_le(), words[1] & keep];
        place
    }

    /// One history of a slot: node 1 is the tree's root, and node n has the children 2n and 2n + 1.
    #[inline(always)]
    pub fn history(&mut self, slot: Place, node: usize) -> &mut u8 {
        // SAFETY: a place is the start of a whole slot of this table.
        unsafe { self.bytes.get_unchecked_mut(slot.0 + node % SLOT) }
    }
}
