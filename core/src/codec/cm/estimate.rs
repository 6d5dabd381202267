//! Adaptive probabilities, kept ready as mixer inputs.

use crate::codec::zeroable::zeroable;

use super::logistic::Logistic;

/// The most updates that an estimate counts.
pub const COUNT_LIMIT: usize = 1023;

/// The chance of a 1 in some situation. All zeros means even odds and no experience.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Estimate {
    /// Its log-odds, and its distance from even. Stored, to keep a lookup off the critical path.
    pub inputs: [i16; 2],
    /// The distance from even, out of 2^22, above ten bits that count updates.
    packed: i32,
}

zeroable!(Estimate { inputs, packed });

/// How far an estimate moves after so many updates, out of 65536: about as an average would.
pub struct Rates([u16; COUNT_LIMIT + 1]);

zeroable!(Rates { 0 });

impl Rates {
    pub fn fill(&mut self) {
        for (count, rate) in self.0.iter_mut().enumerate() {
            *rate = (65536 / (count as u32 + 2)) as u16;
        }
    }
}

impl Estimate {
    /// Starts from a chance out of 256.
    #[inline(always)]
    pub fn start(&mut self, chance: u8, logistic: &Logistic) {
        self.set((i32::from(chance) - 128) << 24, logistic);
    }

    #[inline(always)]
    fn set(&mut self, packed: i32, logistic: &Logistic) {
        *self = Self { inputs: [logistic.stretch(packed >> 20), (packed >> 22) as i16], packed };
    }

    /// After `limit` updates the estimate adapts no slower.
    #[inline(always)]
    pub fn learn(&mut self, bit: u32, rates: &Rates, logistic: &Logistic, limit: usize) {
        let count = self.packed as usize & COUNT_LIMIT;
        let goal = ((bit as i32) << 22) - (1 << 21) - bit as i32;
        let change = (i64::from(goal - (self.packed >> 10)) * i64::from(rates.0[count])) >> 16;
        self.set(
            self.packed.wrapping_add((change as i32) << 10) + i32::from(count < limit),
            logistic,
        );
    }
}
