//! Predicts a symbol from several contexts at once, by multinomial logistic regression.
//!
//! Each context selects a *row*, which has a score (a logit) for each of the symbol's 16 values.
//! The rows are added, and the softmax of the sum is the distribution. Then each row takes a
//! gradient step. A row that has never been used is all zeros and changes nothing, so rare contexts
//! need no escape symbol.

use super::softmax::{probabilities, running_sums};
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::range::Coder;
use crate::simd::I16x16;
use crate::zeroable::zeroable;

pub const ROWS: usize = 1 << 15;

/// The learning rate of a well-trained row, out of 65,536.
const SETTLED_RATE: i16 = 512;

/// Runs `$body` for each row. It is unrolled by hand, because a build for size does not unroll
/// loops.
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
    rows: [I16x16; ROWS],
    /// How often each row has been trained, up to 255.
    counts: [u8; ROWS],
    /// The learning rate for each count. New rows learn faster.
    rates: [[i16; 8]; 256],
    /// Cycles through all 256 values. It is added to the error, so that rounding is unbiased on
    /// average.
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
    pub fn predict<const N: usize>(&self, rows: [usize; N]) -> I16x16 {
        let mut scores = I16x16::splat(0);
        each!(row in rows: scores = scores.plus(self.rows[row % ROWS]));
        probabilities(scores)
    }

    /// Codes `symbol`, and learns from it.
    #[inline(always)]
    pub fn code<const N: usize>(
        &mut self,
        coder: &mut impl Coder,
        rows: [usize; N],
        symbol: usize,
    ) -> usize {
        const ONE_EACH: I16x16 = I16x16([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
        const INDICES: I16x16 = I16x16([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
        let predicted = self.predict(rows);
        let sums = running_sums(predicted);
        let symbol = coder.token(symbol, &sums.plus(ONE_EACH));
        let coded = I16x16::splat(symbol as i16);
        let is_coded = ONE_EACH.greater(coded).minus(INDICES.greater(coded));
        // The errors add up to zero, or else all scores would drift until they saturate.
        let error = is_coded.and(I16x16::splat(sums.0[15])).minus(predicted);
        self.dither = self.dither.wrapping_add(157);
        let error = error.plus(I16x16::splat((self.dither / 2).into()));
        each!(row in rows: self.train(row % ROWS, error));
        symbol
    }

    #[inline(always)]
    fn train(&mut self, row: usize, error: I16x16) {
        let count = self.counts[row];
        self.counts[row] = count.saturating_add(1);
        let rate = self.rates[usize::from(count)];
        self.rows[row] = self.rows[row].plus(error.mul_high(I16x16::join(rate, rate)));
    }
}
