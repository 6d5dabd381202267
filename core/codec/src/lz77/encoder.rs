//! Takes the longest match at each position, found through hash chains.

use alloc::vec;
use alloc::vec::Vec;

use super::decoder::MIN_LENGTH;
use crate::bits::BitWriter;

/// The search window: distances have at most 16 bits.
const WINDOW: usize = 1 << 16;

/// The look-ahead: the longest length whose gamma code has 15 zeros.
const MAX_LENGTH: usize = (1 << 16) + 1;

/// Positions tried for each match. Four times as many gain 2% on text, and take twice the time.
const CHAIN_DEPTH: usize = 24;

/// The chains hash four bytes, because a match of three bytes is seldom cheaper than its literals.
const KEY: usize = 4;
const HASH_BITS: u32 = 16;

/// The first bit of a match. The first bit of a literal is 0.
const MATCH_FLAG: u32 = 1;

/// For each hash, the latest position. For each position, the previous position with the same hash.
/// Positions are stored plus one, so that 0 means none.
struct Chains {
    heads: Vec<u32>,
    earlier: Vec<u32>,
}

impl Chains {
    /// Adds the position `at`, and returns the start of its chain.
    fn insert(&mut self, data: &[u8], at: usize) -> usize {
        let Some(key) = data[at..].first_chunk::<KEY>() else { return 0 };
        let hash = u32::from_le_bytes(*key).wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS);
        self.earlier[at % WINDOW] =
            core::mem::replace(&mut self.heads[hash as usize], at as u32 + 1);
        self.earlier[at % WINDOW] as usize
    }

    /// Adds the position `at`, and returns the length and distance of the longest match found.
    fn longest(&mut self, data: &[u8], at: usize) -> (usize, usize) {
        let ahead = &data[at..data.len().min(at + MAX_LENGTH)];
        let mut next = self.insert(data, at);
        let mut best = (0, 0);
        for _ in 0..CHAIN_DEPTH {
            let Some(position) = next
                .checked_sub(1)
                .filter(|position| at - position < WINDOW && best.0 < ahead.len())
            else {
                break;
            };
            if data[position + best.0] == ahead[best.0] {
                let length =
                    ahead.iter().zip(&data[position..]).take_while(|(a, b)| a == b).count();
                if length > best.0 {
                    best = (length, at - position);
                }
            }
            next = self.earlier[position % WINDOW] as usize;
        }
        best
    }
}

/// Appends the coded form of `data` to `coded`.
pub fn encode(data: &[u8], coded: &mut Vec<u8>) {
    let mut chains = Chains { heads: vec![0; 1 << HASH_BITS], earlier: vec![0; WINDOW] };
    let mut writer = BitWriter::appending_to(core::mem::take(coded));
    let mut at = 0;
    while at < data.len() {
        let (length, distance) = chains.longest(data, at);
        if length < MIN_LENGTH {
            writer.put(data[at].into(), 9);
            at += 1;
            continue;
        }
        let width = distance.ilog2();
        writer.put(MATCH_FLAG << 4 | width, 5);
        writer.put(distance as u32 ^ 1 << width, width);
        let gamma = (length + 1 - MIN_LENGTH) as u32;
        writer.put(gamma, 2 * gamma.ilog2() + 1);
        for within in at + 1..at + length {
            chains.insert(data, within);
        }
        at += length;
    }
    *coded = writer.finish();
}
