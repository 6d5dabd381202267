//! Predicts each run's length and rank.
//!
//! A length or a rank is coded as one of 16 tokens. For a large value, the token names a bucket and
//! raw bits follow. A token's distribution is the mean of two distributions: one belongs to the
//! run's symbol, and one is shared by symbols with similar recent tokens. Coding a token takes a
//! few vector operations, where a binary coder would take several dependent steps.

use crate::range::Coder;
use crate::simd::I16x16;
use crate::zeroable::zeroable;

/// A longer run is split. Each part except the last has rank 0.
pub const MAX_RUN: usize = 1 << 20;

/// Values below this are tokens of their own.
const DIRECT: u32 = 10;

/// The last token leads to a second one, which picks among the largest buckets.
const ESCAPE: u32 = 15;

/// The highest cumulative frequency in an adaptive distribution. It leaves room to add one count
/// for each token, so that no token has probability 0.
const TOP: i16 = i16::MAX - 16;

/// How far, out of 65536, a distribution moves with each token. A symbol's own distribution must
/// adapt fast, as the sorted block goes from one context to the next. The shared distributions
/// average over the whole block.
const OWN_RATE: i16 = 2600;
const SHARED_RATE: i16 = 800;

/// Every distribution starts out favouring small values.
const START: I16x16 = I16x16([
    13000, 19000, 22500, 24800, 26400, 27600, 28500, 29200, 29700, 30100, 31000, 31700, 32200,
    32500, 32700, TOP,
]);

pub struct Run {
    pub length: usize,
    pub rank: u8,
}

/// Where each group of distributions starts in [`Model`].
const OWN_LENGTH: usize = 0;
const OWN_RANK: usize = 256;
const SHARED_LENGTH: usize = 512;
const SHARED_RANK: usize = SHARED_LENGTH + 2048;
const AFTER_ESCAPE: usize = SHARED_RANK + 2048;

pub struct Model {
    /// Cumulative token frequencies.
    distributions: [I16x16; AFTER_ESCAPE + 1],
    symbols: [History; 256],
    /// A running mean of all rank tokens, scaled by 16.
    rank_mean: u8,
}

zeroable!(Model { distributions, symbols, rank_mean });

/// A symbol's latest tokens, and their running means scaled by 16.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct History {
    rank: u8,
    length: u8,
    rank_mean: u8,
    length_mean: u8,
}

zeroable!(History { rank, length, rank_mean, length_mean });

/// Quantises a token to two bits. The classes are 0, 1, 2 to 4, and 5 or more.
#[inline(always)]
fn quantise(token: u8) -> usize {
    const BUCKETS: [u8; 16] = [0, 1, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3];
    BUCKETS[usize::from(token % 16)].into()
}

/// A running mean, scaled by 16, moved a quarter of the way to `token`.
#[inline(always)]
fn updated_mean(mean: u8, token: u8) -> u8 {
    ((3 * u32::from(mean) + 16 * u32::from(token)) / 4) as u8
}

/// The smallest value in a bucket. Each bucket is twice as wide as the one before.
#[inline(always)]
fn bucket_start(bucket: u32) -> u32 {
    DIRECT - 4 + (4 << bucket)
}

impl Model {
    pub fn reset(&mut self) {
        self.distributions.fill(START);
    }

    /// Codes one run. Ranks and lengths have separate coders. The next symbol depends only on the
    /// rank, so the CPU can start on the next run while it still decodes the length of this run.
    #[inline(always)]
    pub fn code<C: Coder>(&mut self, [ranks, lengths]: &mut [C; 2], symbol: u8, run: Run) -> Run {
        let symbol = usize::from(symbol);
        let own = self.symbols[symbol];
        let context = usize::from(own.rank_mean >> 4) << 7
            | usize::from(own.rank & 15) << 3
            | usize::from(self.rank_mean >> 4).min(7);
        let (rank, rank_token) = self.number(
            ranks,
            run.rank.wrapping_sub(1).into(),
            OWN_RANK + symbol,
            SHARED_RANK + context,
        );
        let context = usize::from(own.length_mean >> 3) << 6
            | quantise(own.length) << 4
            | quantise(own.rank) << 2
            | quantise(rank_token);
        let (length, length_token) = self.number(
            lengths,
            run.length as u32 - 1,
            OWN_LENGTH + symbol,
            SHARED_LENGTH + context,
        );
        self.rank_mean = updated_mean(self.rank_mean, rank_token);
        self.symbols[symbol] = History {
            rank: rank_token,
            length: length_token,
            rank_mean: updated_mean(own.rank_mean, rank_token),
            length_mean: updated_mean(own.length_mean, length_token),
        };
        Run { length: length as usize + 1, rank: (rank as u8).wrapping_add(1) }
    }

    /// Codes `value` and returns it with its token.
    #[inline(always)]
    fn number(
        &mut self,
        coder: &mut impl Coder,
        value: u32,
        own: usize,
        shared: usize,
    ) -> (u32, u8) {
        let bucket = (value.max(DIRECT) + 4 - DIRECT).ilog2() - 2;
        let token = (value.min(DIRECT) + bucket).min(ESCAPE);
        let token = self.token(coder, token, own, shared);
        let Some(mut coded_bucket) = token.checked_sub(DIRECT) else {
            return (token, token as u8);
        };
        if token == ESCAPE {
            coded_bucket +=
                self.token(coder, bucket.wrapping_sub(coded_bucket), AFTER_ESCAPE, AFTER_ESCAPE);
        }
        let start = bucket_start(coded_bucket);
        (start + coder.raw(value.wrapping_sub(start), coded_bucket + 2), token as u8)
    }

    #[inline(always)]
    fn token(&mut self, coder: &mut impl Coder, token: u32, own: usize, shared: usize) -> u32 {
        const ONE_EACH: I16x16 = I16x16([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
        let (first, second) = (self.distributions[own], self.distributions[shared]);
        let token = coder.token(token as usize, &first.mean(second).plus(ONE_EACH));
        let goal = ONE_EACH.greater(I16x16::splat(token as i16)).and(I16x16::splat(TOP));
        // Subtracting rounds upwards, so the rounding error favours token 0, the most likely token.
        self.distributions[own] = first.minus(first.minus(goal).mul_high(I16x16::splat(OWN_RATE)));
        self.distributions[shared] =
            second.minus(second.minus(goal).mul_high(I16x16::splat(SHARED_RATE)));
        token as u32
    }
}
