//! Stretch and squash: from a probability to its log-odds, ln(p / (1 - p)), and back.
//!
//! Predictions are mixed as log-odds, where confident ones weigh more.

use crate::zeroable::zeroable;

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
    /// Computes the tables: stored, they would be half the stub.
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
