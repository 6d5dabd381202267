//! Takes the longest match at each position, found through hash chains.

use alloc::vec;
use alloc::vec::Vec;

use super::decoder::SHORTEST;
use crate::codec::bits::BitWriter;

/// The search window: distances have at most 16 bits.
const WINDOW: usize = 1 << 16;

/// The look-ahead: the longest length whose gamma code has 15 zeros.
const LONGEST: usize = (1 << 16) + 1;

/// Places tried for each match. Four times as many gain 2% on text, in twice the time.
const CHAIN_DEPTH: usize = 24;

/// Chains go by four bytes: a match of three seldom beats its literals.
const KEY: usize = 4;
const HASH_BITS: u32 = 16;

/// For each hash the latest place, and for each place the one before; all plus one.
struct Chains {
    heads: Vec<u32>,
    earlier: Vec<u32>,
}

impl Chains {
    /// Adds the place `at`, and returns the start of its chain.
    fn insert(&mut self, data: &[u8], at: usize) -> usize {
        let Some(key) = data[at..].first_chunk::<KEY>() else { return 0 };
        let hash = u32::from_le_bytes(*key).wrapping_mul(0x9e37_79b1) >> (32 - HASH_BITS);
        self.earlier[at % WINDOW] =
            core::mem::replace(&mut self.heads[hash as usize], at as u32 + 1);
        self.earlier[at % WINDOW] as usize
    }

    /// Adds the place `at`, and returns the length and distance of the longest match found.
    fn longest(&mut self, data: &[u8], at: usize) -> (usize, usize) {
        let ahead = &data[at..data.len().min(at + LONGEST)];
        let mut next = self.insert(data, at);
        let mut best = (0, 0);
        for _ in 0..CHAIN_DEPTH {
            let Some(place) =
                next.checked_sub(1).filter(|place| at - place < WINDOW && best.0 < ahead.len())
            else {
                break;
            };
            if data[place + best.0] == ahead[best.0] {
                let length = ahead.iter().zip(&data[place..]).take_while(|(a, b)| a == b).count();
                if length > best.0 {
                    best = (length, at - place);
                }
            }
            next = self.earlier[place % WINDOW] as usize;
        }
        best
    }
}

pub fn encode(data: &[u8], coded: &mut Vec<u8>) {
    let mut chains = Chains { heads: vec![0; 1 << HASH_BITS], earlier: vec![0; WINDOW] };
    let mut writer = BitWriter::appending_to(core::mem::take(coded));
    let mut at = 0;
    while at < data.len() {
        let (length, distance) = chains.longest(data, at);
        if length < SHORTEST {
            writer.put(data[at].into(), 9);
            at += 1;
            continue;
        }
        let width = distance.ilog2();
        writer.put(16 | width, 5);
        writer.put(distance as u32 ^ 1 << width, width);
        let gamma = (length + 1 - SHORTEST) as u32;
        writer.put(gamma, 2 * gamma.ilog2() + 1);
        for within in at + 1..at + length {
            chains.insert(data, within);
        }
        at += length;
    }
    *coded = writer.finish();
}
