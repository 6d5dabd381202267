//! Predicts each run's length and rank.
//!
//! Both are coded as one of 16 tokens, large values with raw bits after it. A token's distribution
//! is the mean of two: the symbol's own, and one shared by symbols that have lately behaved alike.
//! One token is a few vector operations, where a binary coder would take several dependent steps.

use crate::lanes::Lanes;
use crate::range::Coder;
use crate::zeroable::zeroable;

/// Longer runs are cut; the parts but the last have rank 0.
pub const MAX_RUN: usize = 1 << 20;

/// Values below this are tokens of their own.
const DIRECT: u32 = 10;

/// The last token leads to a second one, which picks among the largest buckets.
const ESCAPE: u32 = 15;

/// The top of an adaptive distribution. The rest is one count for each token, so none is
/// impossible.
const TOP: i16 = i16::MAX - 16;

/// How far, out of 65536, a distribution moves with each token. A symbol's own must follow the
/// sorted block from one context to the next; the shared ones average over all of it.
const OWN_RATE: i16 = 2600;
const SHARED_RATE: i16 = 800;

/// Every distribution starts out favouring small values.
const START: Lanes = Lanes([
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
    distributions: [Lanes; AFTER_ESCAPE + 1],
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

/// Two bits for a token: 0, 1, 2 to 4, more.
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

/// The least value of a bucket. Each has twice the span of the one before.
#[inline(always)]
fn bucket_start(bucket: u32) -> u32 {
    DIRECT - 4 + (4 << bucket)
}

impl Model {
    pub fn reset(&mut self) {
        self.distributions.fill(START);
    }

    /// Ranks and lengths have a coder each. The next symbol depends on the rank alone, so the CPU
    /// goes on to the next run while it still works on this one's length.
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
        const ONE_EACH: Lanes = Lanes([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
        let (first, second) = (self.distributions[own], self.distributions[shared]);
        let token = coder.token(token as usize, &first.mean(second).plus(ONE_EACH));
        let goal = ONE_EACH.greater(Lanes::splat(token as i16)).and(Lanes::splat(TOP));
        // Subtracting rounds upwards, so the rounding error goes to token 0, the likeliest.
        self.distributions[own] =
            first.minus(first.minus(goal).high_product(Lanes::splat(OWN_RATE)));
        self.distributions[shared] =
            second.minus(second.minus(goal).high_product(Lanes::splat(SHARED_RATE)));
        token as u32
    }
}
