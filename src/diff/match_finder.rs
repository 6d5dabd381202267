//! Finds earlier positions in a window that start with the same bytes as a given position.
//!
//! Two hash tables each index every few positions. The table with short keys finds even short
//! matches, but remembers only the latest positions of a common key. The table with long keys finds
//! the right position among many similar ones.

use pack_core::codec::{Buffer, DecodeError};

/// A slot has a position in its low bits, and more of the key's hash above them as a check.
const POSITION_BITS: u32 = 27;
const POSITION_MASK: u32 = (1 << POSITION_BITS) - 1;

/// A hash table with keys of `KEY` bytes. It holds every `STRIDE`th position, in buckets of `WAYS`
/// slots.
struct Table<const KEY: usize, const STRIDE: usize, const WAYS: usize> {
    slots: Buffer<u32>,
    buckets: u64,
    /// The next position to add.
    next: usize,
}

impl<const KEY: usize, const STRIDE: usize, const WAYS: usize> Table<KEY, STRIDE, WAYS> {
    fn new(window_length: usize) -> Result<Self, DecodeError> {
        let buckets = window_length / STRIDE / WAYS + 16;
        // Position 0 stands for an empty slot.
        Ok(Self { slots: Buffer::zeroed(buckets * WAYS)?, buckets: buckets as u64, next: STRIDE })
    }

    /// Returns the first slot of the key's bucket, and the key's check bits.
    fn locate(&self, key: &[u8; KEY]) -> (usize, u32) {
        let hash = key.as_chunks().0.iter().fold(0u64, |hash, word| {
            (hash.rotate_left(29) ^ u64::from_le_bytes(*word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        ((((hash >> 32) * self.buckets) >> 32) as usize * WAYS, hash as u32 & !POSITION_MASK)
    }

    fn add_up_to(&mut self, window: &[u8], end: usize) {
        while self.next < end
            && let Some(key) = window[self.next..].first_chunk()
        {
            let (first, check) = self.locate(key);
            let bucket = &mut self.slots[first..first + WAYS];
            bucket.copy_within(..WAYS - 1, 1);
            bucket[0] = check | self.next as u32;
            self.next += STRIDE;
        }
    }

    fn find(&self, bytes: &[u8], found: &mut Vec<usize>) {
        let Some(key) = bytes.first_chunk() else { return };
        let (first, check) = self.locate(key);
        let slots = self.slots[first..first + WAYS].iter();
        found.extend(
            slots
                .map(|slot| slot ^ check)
                .filter(|position| (1..=POSITION_MASK).contains(position))
                .map(|position| position as usize),
        );
    }
}

pub struct MatchFinder {
    short: Table<8, 3, 16>,
    long: Table<32, 5, 4>,
}

impl MatchFinder {
    pub fn new(window_length: usize) -> Result<Self, DecodeError> {
        assert!(window_length <= 1 << POSITION_BITS);
        Ok(Self { short: Table::new(window_length)?, long: Table::new(window_length)? })
    }

    /// Adds to `found` some earlier positions that probably match the bytes at `at`. `at` must rise
    /// from call to call.
    pub fn find(&mut self, window: &[u8], at: usize, found: &mut Vec<usize>) {
        self.long.add_up_to(window, at);
        self.short.add_up_to(window, at);
        self.long.find(&window[at..], found);
        self.short.find(&window[at..], found);
    }
}
