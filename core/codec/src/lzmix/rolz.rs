//! The ROLZ (reduced-offset LZ) table. For each byte value, it has a ring buffer with the positions
//! of the latest tokens that followed that byte.
//!
//! Most matches start where an earlier token started, and after the same byte. A rank within one
//! ring buffer takes a few bits less than a distance.

use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::simd::prefetch;

/// An entry has a position in these bits, and its token's length above them.
const POSITION_BITS: u32 = 26;
const MAX_ENTRY_LENGTH: usize = 63;

pub struct RolzTable {
    entries: Buffer<u32>,
    /// How many entries have been added to each ring buffer.
    counts: [u32; 256],
    bits: u32,
}

#[derive(Clone, Copy)]
pub struct Entry(u32);

impl Entry {
    #[inline(always)]
    pub fn distance_from(self, position: usize) -> usize {
        position.wrapping_sub(self.0 as usize) % (1 << POSITION_BITS)
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        (self.0 >> POSITION_BITS) as usize
    }
}

impl RolzTable {
    /// Each ring buffer has 2 to this power entries.
    #[inline(always)]
    fn bits_for(block_length: usize) -> u32 {
        (block_length >> 9).clamp(1 << 8, 1 << 15).ilog2()
    }

    /// The number of entries in all ring buffers.
    pub fn capacity_for(block_length: usize) -> usize {
        256 << Self::bits_for(block_length)
    }

    #[inline(always)]
    pub fn new(block_length: usize) -> Result<Self, DecodeError> {
        let bits = Self::bits_for(block_length);
        Ok(Self { entries: Buffer::zeroed(256 << bits)?, counts: [0; 256], bits })
    }

    /// The serial number of the latest entry after `byte`. Serial numbers start at 1.
    #[inline(always)]
    pub fn latest(&self, byte: u8) -> u32 {
        self.counts[usize::from(byte)]
    }

    /// How many entries are newer than `serial`. `None` if that entry has been overwritten.
    #[inline(always)]
    pub fn rank(&self, byte: u8, serial: u32) -> Option<usize> {
        let rank = self.latest(byte).wrapping_sub(serial);
        (rank >> self.bits == 0).then_some(rank as usize)
    }

    /// The index of an entry in the whole table.
    #[inline(always)]
    pub fn index(&self, byte: u8, serial: u32) -> usize {
        usize::from(byte) << self.bits | (serial & ((1 << self.bits) - 1)) as usize
    }

    #[inline(always)]
    pub fn get(&self, byte: u8, serial: u32) -> Entry {
        Entry(self.entries[self.index(byte, serial)])
    }

    #[inline(always)]
    pub fn prefetch(&self, byte: u8, serial: u32) {
        prefetch(&self.entries[self.index(byte, serial)]);
    }

    #[inline(always)]
    pub fn add(&mut self, byte: u8, position: usize, length: usize) {
        self.counts[usize::from(byte)] += 1;
        let index = self.index(byte, self.latest(byte));
        self.entries[index] = ((length.min(MAX_ENTRY_LENGTH) << POSITION_BITS)
            | (position % (1 << POSITION_BITS))) as u32;
    }
}
