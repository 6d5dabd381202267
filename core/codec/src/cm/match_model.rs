//! The match model: finds where the latest bytes occurred before, and predicts what followed there.
//!
//! [`MatchModel`] makes the prediction. [`FastPath`] codes a byte from that prediction alone.

use super::arithmetic::Coder;
use super::probability::{COUNT_LIMIT, Counter, Lookups};
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::simd::prefetch;
use crate::zeroable::zeroable;

/// The largest number of positions in the hash table.
const MAX_POSITIONS: usize = 1 << 22;

/// A candidate match is verified backwards for at most this many bytes.
const MAX_VERIFIED: usize = 32;

/// A shorter match predicts no better than the hashed contexts do.
const MIN_LENGTH: usize = 4;

/// A match this long is kept without checking other candidates, which saves their cache misses.
const GOOD_LENGTH: usize = 16;

/// Eight misses in a row end a match. A match survives fewer misses, because the data after a small
/// edit usually matches again.
const EIGHT_MISSES: u32 = 0xff;

/// The confidence if there is no match, or once a bit of the byte has differed from the prediction.
pub const NO_MATCH: usize = 0;

/// The confidence once the byte is known not to be the predicted one.
pub const MISPREDICTED: usize = 1;

pub struct MatchModel {
    /// A hash table. For a short and for a long context, it holds the position after the context's
    /// latest occurrence.
    positions: Buffer<u32>,
    shift: u32,
    /// The table entries for the previous byte's contexts. They are read one byte late, which gives
    /// the prefetch time to finish.
    pending: [usize; 2],
    /// A rolling hash. Each byte shifts it by two bits, so it covers the last sixteen bytes.
    long_hash: u32,
    /// The position of the predicted byte; 0 without a match.
    pointer: usize,
    length: usize,
    /// The latest outcomes, a set bit for each miss.
    misses: u32,
}

/// What the match model says about the next byte.
#[derive(Clone, Copy)]
pub struct Match {
    pub byte: u8,
    /// Bytes matched since the last miss.
    pub length: usize,
    /// [`NO_MATCH`], or from 2 to 31: higher for a longer match.
    pub confidence: usize,
}

/// Quantises a length to 0..=14. Short lengths stay as they are. Longer lengths get two buckets for
/// each power of two.
#[inline(always)]
fn length_bucket(length: usize) -> usize {
    if length < 8 {
        return length;
    }
    let log = length.ilog2() as usize;
    let second_bit = length >> (log - 1) & 1;
    (2 * log + 2 + second_bit).min(14)
}

impl MatchModel {
    #[inline(never)]
    pub fn positions_for(length: usize) -> usize {
        (2 * length).clamp(256, MAX_POSITIONS).next_power_of_two()
    }

    pub fn new(block_length: usize) -> Result<Self, DecodeError> {
        let count = Self::positions_for(block_length);
        Ok(Self {
            positions: Buffer::zeroed(count)?,
            shift: 32 - count.trailing_zeros(),
            pending: [0; 2],
            long_hash: 0,
            pointer: 0,
            length: 0,
            misses: 0,
        })
    }

    /// Updates the model with the last byte of `past`, and predicts the next byte. `recent` holds
    /// the last four bytes of `past`.
    #[inline(always)]
    pub fn advance(&mut self, past: &[u8], recent: u32) -> Match {
        if let Some(&predicted) = past.get(self.pointer).filter(|_| self.pointer != 0) {
            let missed = predicted != recent as u8;
            self.misses = self.misses << 1 | u32::from(missed);
            self.length = if missed { 0 } else { self.length + 1 };
            self.pointer =
                if self.misses & EIGHT_MISSES == EIGHT_MISSES { 0 } else { self.pointer + 1 };
        }
        for entry in self.pending {
            let position = past.len().saturating_sub(1) as u32;
            let candidate = core::mem::replace(&mut self.positions[entry], position) as usize + 1;
            if self.length < GOOD_LENGTH && candidate > 1 && candidate != self.pointer {
                self.consider(past, candidate);
            }
        }
        self.long_hash =
            (self.long_hash << 2).wrapping_add(u32::from(recent as u8).wrapping_mul(0x2f0b_4c47));
        let short_hash = recent.wrapping_mul(0x2c9d_6f35);
        self.pending = [
            (self.long_hash.wrapping_mul(0x9e37_79b1) >> self.shift) as usize,
            (short_hash >> self.shift) as usize,
        ];
        prefetch(self.positions.as_ptr().wrapping_add(self.pending[0]));
        prefetch(self.positions.as_ptr().wrapping_add(self.pending[1]));

        let Some(&byte) = past.get(self.pointer).filter(|_| self.pointer != 0) else {
            return Match { byte: 0, length: 0, confidence: NO_MATCH };
        };
        // The eight outcomes before the latest miss, or before the last 17 if the match is longer.
        let earlier_misses = self.misses >> (self.length.min(16) + 1) & 0xff;
        let confidence = 2 + 2 * length_bucket(self.length) + usize::from(earlier_misses != 0);
        Match { byte, length: self.length, confidence }
    }

    /// Prefetches the bytes that the next `advance` will compare.
    #[inline(always)]
    pub fn prefetch_candidates(&self, past: &[u8]) {
        for entry in self.pending {
            prefetch(past.as_ptr().wrapping_add(self.positions[entry] as usize));
        }
    }

    /// Switches to `candidate` if it matches further back than the current pointer.
    #[inline(always)]
    fn consider(&mut self, past: &[u8], candidate: usize) {
        let Some(earlier) = past.get(..candidate).filter(|earlier| earlier.len() < past.len())
        else {
            return;
        };
        let pairs = earlier.iter().rev().zip(past.iter().rev());
        let length = pairs.take(MAX_VERIFIED).take_while(|(a, b)| a == b).count();
        if length > self.length && length >= MIN_LENGTH {
            (self.pointer, self.length, self.misses) = (candidate, length, 0);
        }
    }
}

/// The fast path needs a match of this length. Shorter matches are rarely certain enough.
pub const FAST_PATH_MIN_LENGTH: usize = 4;

/// The fast path is taken from these log-odds on: about 50 to 1.
const FAST_PATH_LOG_ODDS: i16 = 1000;

/// A hash of the match's length, the predicted byte and the last two bytes.
#[derive(Clone, Copy)]
pub struct FastPathContext(u16);

/// The fast path codes a byte as one bit, without contexts or mixer, if the match is almost certain
/// to continue. Its counters hold the probability of that.
///
/// Looking up the contexts is the largest cost of a byte. On source code the fast path saves about
/// a quarter of the total time, and costs under 1% in size.
pub struct FastPath([Counter; 1 << 16]);

zeroable!(FastPath { 0 });

impl FastPathContext {
    #[inline(always)]
    pub fn new(matched: Match, last_two: u16) -> Self {
        let bucket = u32::from(matched.length >= 8) + u32::from(matched.length >= 16);
        let key = bucket << 24 | u32::from(last_two) << 8 | u32::from(matched.byte);
        Self((key.wrapping_mul(0x9e37_79b1) >> 16) as u16)
    }
}

impl FastPath {
    /// Codes whether the match continues. Codes nothing and returns `None` if that is not likely
    /// enough.
    #[inline(always)]
    pub fn code(
        &self,
        context: FastPathContext,
        lookups: &Lookups,
        coder: &mut impl Coder,
        continues: bool,
    ) -> Option<bool> {
        let log_odds = self.0[usize::from(context.0)].inputs[0];
        (log_odds >= FAST_PATH_LOG_ODDS).then(|| {
            coder.bit(continues.into(), lookups.logistic.squash(log_odds.into()) as u32) != 0
        })
    }

    #[inline(always)]
    pub fn update(&mut self, context: FastPathContext, lookups: &Lookups, continued: bool) {
        self.0[usize::from(context.0)].update(
            continued.into(),
            &lookups.rates,
            &lookups.logistic,
            COUNT_LIMIT,
        );
    }
}
