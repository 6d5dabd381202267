//! Finds earlier places in a window that start with the same bytes as a given one.
//!
//! Two hash tables hold every few places. That of short keys finds any likeness, but remembers only
//! the latest places of a common key. That of long keys picks the right one among many.

use pack_core::codec::{Buffer, DecodeError};

/// A slot has a place in its low bits, and more of the key's hash above them.
const PLACE_BITS: u32 = 27;
const PLACE_MASK: u32 = (1 << PLACE_BITS) - 1;

/// Places with keys of `KEY` bytes, one for every `STRIDE` bytes, in buckets of `WAYS`.
struct Table<const KEY: usize, const STRIDE: usize, const WAYS: usize> {
    slots: Buffer<u32>,
    buckets: u64,
    /// The next place to add.
    next: usize,
}

impl<const KEY: usize, const STRIDE: usize, const WAYS: usize> Table<KEY, STRIDE, WAYS> {
    fn new(window_length: usize) -> Result<Self, DecodeError> {
        let buckets = window_length / STRIDE / WAYS + 16;
        // Place 0 stands for an empty slot.
        Ok(Self { slots: Buffer::zeroed(buckets * WAYS)?, buckets: buckets as u64, next: STRIDE })
    }

    /// The first slot of the key's bucket, and the bits that its slots have above the place.
    fn locate(&self, key: &[u8; KEY]) -> (usize, u32) {
        let hash = key.as_chunks().0.iter().fold(0u64, |hash, word| {
            (hash.rotate_left(29) ^ u64::from_le_bytes(*word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        ((((hash >> 32) * self.buckets) >> 32) as usize * WAYS, hash as u32 & !PLACE_MASK)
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
                .filter(|place| (1..=PLACE_MASK).contains(place))
                .map(|place| place as usize),
        );
    }
}

pub struct Seeds {
    short: Table<8, 3, 16>,
    long: Table<32, 5, 4>,
}

impl Seeds {
    pub fn new(window_length: usize) -> Result<Self, DecodeError> {
        assert!(window_length <= 1 << PLACE_BITS);
        Ok(Self { short: Table::new(window_length)?, long: Table::new(window_length)? })
    }

    /// Adds to `found` some places before `at` that are likely to start as it does. `at` must rise
    /// from call to call.
    pub fn find(&mut self, window: &[u8], at: usize, found: &mut Vec<usize>) {
        self.long.add_up_to(window, at);
        self.short.add_up_to(window, at);
        self.long.find(&window[at..], found);
        self.short.find(&window[at..], found);
    }
}
