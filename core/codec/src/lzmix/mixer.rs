//! Predicts a symbol from several contexts at once, by multinomial logistic regression.
//!
//! Each context selects a *row*, with a score for each of the symbol's 16 values. The rows are
//! added, and the softmax of the sum is the distribution. Then each row moves by the error. A row
//! that has never been used is all zeros and changes nothing, so rare contexts need no escape.

use super::softmax::{running_sums, shares};
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::lanes::Lanes;
use crate::range::Coder;
use crate::zeroable::zeroable;

pub const ROWS: usize = 1 << 15;

/// The share of the error, out of 65,536, by which a row moves once it is well trained.
const SETTLED_RATE: i16 = 512;

/// Runs `$body` for each row, unrolled even where the compiler saves space.
macro_rules! each {
    ($row:ident in $rows:ident: $body:expr) => {
        each!($row, $rows, $body, 0 1 2)
    };
    ($row:ident, $rows:ident, $body:expr, $($at:literal)*) => {$(
        if let Some(&$row) = $rows.get($at) {
            $body;
        }
    )*};
}

pub struct Mixer {
    rows: [Lanes; ROWS],
    /// How often each row has been trained, up to 255.
    counts: [u8; ROWS],
    /// The rate for each count. Young rows learn faster.
    rates: [[i16; 8]; 256],
    /// Goes through all values. Added to the error, it makes rounding right on average.
    dither: u8,
}

zeroable!(Mixer { rows, counts, rates, dither });

impl Mixer {
    #[inline(always)]
    pub fn new() -> Result<Buffer<Self>, DecodeError> {
        let mut mixer: Buffer<Self> = Buffer::zeroed(1)?;
        for (count, rate) in mixer[0].rates.iter_mut().enumerate() {
            let boost = if count == 255 { 0 } else { 24000 / (count as i16 + 8) };
            *rate = [SETTLED_RATE + boost; 8];
        }
        Ok(mixer)
    }

    /// Each value's probability, out of 32,768.
    #[inline(always)]
    pub fn predict<const N: usize>(&self, rows: [usize; N]) -> Lanes {
        let mut scores = Lanes::splat(0);
        each!(row in rows: scores = scores.plus(self.rows[row % ROWS]));
        shares(scores)
    }

    /// Codes `symbol`, and learns from it.
    #[inline(always)]
    pub fn code<const N: usize>(
        &mut self,
        coder: &mut impl Coder,
        rows: [usize; N],
        symbol: usize,
    ) -> usize {
        const ONE_EACH: Lanes = Lanes([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
        const ZERO_ON: Lanes = Lanes([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
        let predicted = self.predict(rows);
        let sums = running_sums(predicted);
        let symbol = coder.token(symbol, &sums.plus(ONE_EACH));
        let coded = Lanes::splat(symbol as i16);
        let is_coded = ONE_EACH.greater(coded).minus(ZERO_ON.greater(coded));
        // The errors add up to zero, or else all scores would drift until they saturate.
        let error = is_coded.and(Lanes::splat(sums.0[15])).minus(predicted);
        self.dither = self.dither.wrapping_add(157);
        let error = error.plus(Lanes::splat((self.dither / 2).into()));
        each!(row in rows: self.train(row % ROWS, error));
        symbol
    }

    #[inline(always)]
    fn train(&mut self, row: usize, error: Lanes) {
        let count = self.counts[row];
        self.counts[row] = count.saturating_add(1);
        let rate = self.rates[usize::from(count)];
        self.rows[row] = self.rows[row].plus(error.high_product(Lanes::join(rate, rate)));
    }
}
