//! A sparse index of a whole release: which of its parts have which runs of bytes.
//!
//! A rolling hash picks *anchors*, at places that depend only on the bytes there. So the same bytes
//! have the same anchors, wherever they stand.

/// Anchors lie at least 2 to this power apart on average, and further to keep their number down.
const DENSEST: u32 = 7;
const MOST_ANCHORS: u64 = 8 << 20;

/// An anchor that more sources have says little of any.
const MOST_SHARERS: usize = 8;

pub struct Anchors {
    /// Each one's key above its source's number.
    all: Vec<u64>,
    /// They lie 2 to this power apart.
    rarity: u32,
}

impl Anchors {
    /// For sources that add up to `length`.
    pub fn for_length(length: u64) -> Self {
        let rarity = (length / MOST_ANCHORS).next_power_of_two().ilog2().max(DENSEST);
        Self { all: Vec::new(), rarity }
    }

    pub fn add(&mut self, source: u32, bytes: &[u8]) {
        let keys = self.keys_of(bytes).into_iter();
        self.all.extend(keys.map(|key| u64::from(key) << 32 | u64::from(source)));
    }

    /// Must come between the last addition and the first question.
    pub fn sort(&mut self) {
        self.all.sort_unstable();
    }

    pub fn sources_with(&self, key: u32) -> impl Iterator<Item = usize> {
        let key = u64::from(key);
        let first = self.all.partition_point(|anchor| anchor >> 32 < key);
        let same = self.all[first..].iter().take_while(move |&anchor| anchor >> 32 == key);
        same.take(MOST_SHARERS).map(|&anchor| anchor as u32 as usize)
    }

    /// How many there are in `length` bytes, on average.
    pub fn expected_in(&self, length: usize) -> usize {
        length >> self.rarity
    }

    /// The keys of the anchors in `bytes`, sorted and each once. One stands for the 32 bytes before it.
    pub fn keys_of(&self, bytes: &[u8]) -> Vec<u32> {
        const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
        let (mut keys, mut hash) = (Vec::new(), 0u64);
        for &byte in bytes {
            hash = (hash << 2).wrapping_add((u64::from(byte) + 1).wrapping_mul(SPREAD));
            let mixed = hash.wrapping_mul(SPREAD);
            if mixed.leading_zeros() >= self.rarity {
                keys.push((mixed << self.rarity >> 32) as u32);
            }
        }
        keys.sort_unstable();
        keys.dedup();
        keys
    }
}
