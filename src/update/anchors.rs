//! A sparse index of a whole release: which of its parts have which runs of bytes.
//!
//! A rolling hash picks *anchors*, at places that depend only on the bytes there. So the same bytes
//! have the same anchors, wherever they stand.

/// On average, anchors are at least 2 to this power bytes apart. In a large release they are
/// further apart, to limit their number.
const MIN_SPACING_BITS: u32 = 7;
const MAX_ANCHORS: u64 = 8 << 20;

/// An anchor that is in more sources than this says little about any of them.
const MAX_SOURCES: usize = 8;

pub struct Anchors {
    /// Each anchor has its key in the high 32 bits, and its source's number in the low 32 bits.
    all: Vec<u64>,
    /// On average, anchors are 2 to this power bytes apart.
    spacing_bits: u32,
}

impl Anchors {
    /// For sources that add up to `length`.
    pub fn for_length(length: u64) -> Self {
        let spacing_bits = (length / MAX_ANCHORS).next_power_of_two().ilog2().max(MIN_SPACING_BITS);
        Self { all: Vec::new(), spacing_bits }
    }

    pub fn add(&mut self, source: u32, bytes: &[u8]) {
        let keys = self.keys_of(bytes).into_iter();
        self.all.extend(keys.map(|key| u64::from(key) << 32 | u64::from(source)));
    }

    /// Call this after the last `add`, and before the first lookup.
    pub fn sort(&mut self) {
        self.all.sort_unstable();
    }

    pub fn sources_with(&self, key: u32) -> impl Iterator<Item = usize> {
        let key = u64::from(key);
        let first = self.all.partition_point(|anchor| anchor >> 32 < key);
        let same = self.all[first..].iter().take_while(move |&anchor| anchor >> 32 == key);
        same.take(MAX_SOURCES).map(|&anchor| anchor as u32 as usize)
    }

    /// How many anchors there are in `length` bytes, on average.
    pub fn expected_in(&self, length: usize) -> usize {
        length >> self.spacing_bits
    }

    /// The keys of the anchors in `bytes`, sorted and without repeats. A key is a hash of the 32
    /// bytes before its anchor.
    pub fn keys_of(&self, bytes: &[u8]) -> Vec<u32> {
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
        let (mut keys, mut hash) = (Vec::new(), 0u64);
        for &byte in bytes {
            hash = (hash << 2).wrapping_add((u64::from(byte) + 1).wrapping_mul(SPREAD));
            let mixed = hash.wrapping_mul(SPREAD);
            if mixed.leading_zeros() >= self.spacing_bits {
                keys.push((mixed << self.spacing_bits >> 32) as u32);
            }
        }
        keys.sort_unstable();
        keys.dedup();
        keys
    }
}
