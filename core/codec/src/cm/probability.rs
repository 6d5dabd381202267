//! Probabilities: how they are learnt, and how they are converted for the mixer.
//!
//! A [`Counter`] is an adaptive probability, which moves towards each bit that it sees. It adapts
//! fast at first and more slowly as its count grows, like a running mean.
//!
//! [`Logistic`] has PAQ's *stretch* and *squash*: from a probability to its log-odds,
//! ln(p / (1 - p)), and back. Predictions are mixed as log-odds, where confident ones weigh more.

use crate::zeroable::zeroable;

/// The lookup tables that all counters share. They are computed at the start of each block.
pub struct Lookups {
    pub logistic: Logistic,
    pub rates: Rates,
}

zeroable!(Lookups { logistic, rates });

impl Lookups {
    pub fn fill(&mut self) {
        self.logistic.fill();
        self.rates.fill();
    }
}

/// Log-odds are scaled by 256 and kept within this bound, about one in 3,000.
pub const LIMIT: i32 = 2047;

/// e to the power -1/256, scaled by 2^32.
const DECAY: u64 = 4_278_222_805;

pub struct Logistic {
    squashed: [u16; 4096],
    stretched: [i16; 4096],
}

zeroable!(Logistic { squashed, stretched });

impl Logistic {
    /// Computes the tables at run time. Stored as constants, they would take up half of the stub.
    pub fn fill(&mut self) {
        let mut odds_against: u64 = 1 << 32;
        let mut next = 2048;
        for log_odds in 0..2048 {
            let probability = ((1 << 48) / ((1 << 32) + odds_against)) as usize;
            self.squashed[2048 + log_odds] = probability as u16;
            self.squashed[2048 - log_odds] = (65536 - probability) as u16;
            while next < 4096 && (next * 16 + 8 <= probability || log_odds == 2047) {
                self.stretched[next] = log_odds as i16;
                self.stretched[4095 - next] = -(log_odds as i16);
                next += 1;
            }
            odds_against = (odds_against * DECAY) >> 32;
        }
    }

    /// The probability, out of 65536, for log-odds within [`LIMIT`].
    #[inline(always)]
    pub fn squash(&self, log_odds: i32) -> i32 {
        self.squashed[(log_odds + 2048) as usize % 4096].into()
    }

    /// The log-odds for a probability that lies `offset` / 4096 above one half.
    #[inline(always)]
    pub fn stretch(&self, offset: i32) -> i16 {
        self.stretched[(offset + 2048) as usize % 4096]
    }
}

const COUNT_BITS: u32 = 10;
const PROBABILITY_BITS: u32 = 22;

/// A counter's count stops at this value.
pub const COUNT_LIMIT: usize = (1 << COUNT_BITS) - 1;

/// The probability of a 1 in some context. All zeros means one half, and no updates yet.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Counter {
    /// Two mixer inputs: the stretched probability, and the probability minus one half. They are
    /// stored to keep a table lookup off the critical path.
    pub inputs: [i16; 2],
    /// The probability minus one half in the top [`PROBABILITY_BITS`], and the count below it.
    packed: i32,
}

zeroable!(Counter { inputs, packed });

/// For each count, how far a counter moves in one update, out of 65536: 1 / (count + 2).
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
    /// Resets the counter to a probability out of 256.
    #[inline(always)]
    pub fn reset(&mut self, probability: u8, logistic: &Logistic) {
        self.set((i32::from(probability) - 128) << 24, logistic);
    }

    #[inline(always)]
    fn set(&mut self, packed: i32, logistic: &Logistic) {
        let top_bits = |count: u32| packed >> (32 - count);
        *self = Self { inputs: [logistic.stretch(top_bits(12)), top_bits(10) as i16], packed };
    }

    /// Moves the probability towards `bit`. After `limit` updates, the adaptation rate stays
    /// constant.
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
