//! Counters: adaptive probabilities, which move towards each bit that they see.
//!
//! A counter moves fast at first and slower as its count grows, like a mean of its bits.

use crate::zeroable::zeroable;

use super::logistic::Logistic;

const COUNT_BITS: u32 = 10;
const PROBABILITY_BITS: u32 = 22;

/// The most updates that a counter counts.
pub const COUNT_LIMIT: usize = (1 << COUNT_BITS) - 1;

/// The probability of a 1 in some context. All zeros means one half, and no updates yet.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Counter {
    /// Two mixer inputs: the stretched probability, and the probability less one half. They are
    /// stored to keep a table lookup off the critical path.
    pub inputs: [i16; 2],
    /// The probability less one half in the top [`PROBABILITY_BITS`], and the count below it.
    packed: i32,
}

zeroable!(Counter { inputs, packed });

/// How far a counter moves after so many updates, out of 65536: about as an average would.
pub struct Rates([u16; COUNT_LIMIT + 1]);

zeroable!(Rates { 0 });

impl Rates {
    pub fn fill(&mut self) {
        for (count, rate) in self.0.iter_mut().enumerate() {
            *rate = (65536 / (count as u32 + 2)) as u16;
        }
    }
}

impl Counter {
    /// Starts again from a probability out of 256.
    #[inline(always)]
    pub fn reset(&mut self, probability: u8, logistic: &Logistic) {
        self.set((i32::from(probability) - 128) << 24, logistic);
    }

    #[inline(always)]
    fn set(&mut self, packed: i32, logistic: &Logistic) {
        let top_bits = |count: u32| packed >> (32 - count);
        *self = Self { inputs: [logistic.stretch(top_bits(12)), top_bits(10) as i16], packed };
    }

    /// Moves towards `bit`. After `limit` updates the counter adapts no slower.
    #[inline(always)]
    pub fn update(&mut self, bit: u32, rates: &Rates, logistic: &Logistic, limit: usize) {
        let count = self.packed as usize & COUNT_LIMIT;
        // The highest probability for a 1 and the lowest for a 0, without a branch.
        let goal = ((bit as i32) << PROBABILITY_BITS) - bit as i32 - (1 << (PROBABILITY_BITS - 1));
        let error = goal - (self.packed >> COUNT_BITS);
        let change = ((i64::from(error) * i64::from(rates.0[count])) >> 16) as i32;
        let moved = self.packed.wrapping_add(change << COUNT_BITS);
        self.set(moved + i32::from(count < limit), logistic);
    }
}
