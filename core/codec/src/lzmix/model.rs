//! Which contexts predict which symbol. Each context has its own table within the mixer's rows.
//!
//! The encoder and the decoder share these functions. Each takes the value to write, which the
//! decoder ignores, and returns the value that was coded.

use super::mixer::{Mixer, ROWS};
use super::state::Context;
use super::token::*;
use crate::range::Coder;

/// Defines where each table starts, from the number of its rows.
macro_rules! tables {
    ($start:expr;) => { const _: () = assert!($start <= ROWS); };
    ($start:expr; $name:ident: $rows:expr, $($rest:tt)*) => {
        const $name: usize = $start;
        tables!($name + $rows; $($rest)*);
    };
}

// Together the tables fit a processor's L2 cache. Larger tables save 1%, and take twice the time.
tables! { 0;
    KIND_BY_KINDS: 1 << 8,
    KIND_BY_BYTE: 1 << 10,
    KIND_BY_EXPECTED: 1 << 11,
    HIGH_BY_BYTE: 1 << 8,
    HIGH_BY_SECOND: 1 << 10,
    HIGH_BY_EXPECTED: 1 << 10,
    LOW_BY_BYTE: 1 << 12,
    LOW_BY_SECOND: 1 << 12,
    LOW_BY_EXPECTED: 1 << 11,
    SLOT_BY_KIND: 1 << 4,
    LOW_BITS_BY_KIND: 1 << 4,
    LENGTH_BY_SOURCE: 1 << 10,
    LENGTH_BY_HINT: 3 << 8,
    LONGER_BY_KIND: 1 << 6,
}

/// Two contexts for a match's length, beside its kind.
#[derive(Clone, Copy)]
pub struct LengthContext {
    /// Under 64. For a rep match, the last three kinds. For other matches, the slot within the
    /// kind.
    pub source: usize,
    /// Under 256. The previous length for a rep match, the entry's length for a ROLZ match, and the
    /// last byte for a new match.
    pub hint: usize,
}

impl Context {
    #[inline(always)]
    pub fn kind_rows(&self) -> [usize; 3] {
        [
            KIND_BY_KINDS + self.kinds,
            KIND_BY_BYTE + 256 * (self.kinds % 4) + self.back(1),
            KIND_BY_EXPECTED + 256 * (2 * self.literals + usize::from(self.agrees)) + self.expected,
        ]
    }

    #[inline(always)]
    pub fn high_rows(&self) -> [usize; 3] {
        [
            HIGH_BY_BYTE + self.back(1),
            HIGH_BY_SECOND + 256 * (self.position % 4) + self.back(2),
            HIGH_BY_EXPECTED + 256 * self.literals + self.expected,
        ]
    }

    #[inline(always)]
    pub fn low_rows(&self, high: usize) -> [usize; 3] {
        let is_expected = usize::from(high == self.expected / 16);
        [
            LOW_BY_BYTE + 16 * self.back(1) + high,
            LOW_BY_SECOND + 16 * self.back(2) + high,
            LOW_BY_EXPECTED
                + 256 * (2 * self.literals + is_expected)
                + 16 * (self.expected % 16)
                + high,
        ]
    }
}

impl Mixer {
    #[inline(always)]
    pub fn kind(&mut self, coder: &mut impl Coder, context: &Context, kind: usize) -> usize {
        self.code(coder, context.kind_rows(), kind)
    }

    #[inline(always)]
    pub fn literal(&mut self, coder: &mut impl Coder, context: &Context, byte: u8) -> u8 {
        let high = self.code(coder, context.high_rows(), usize::from(byte / 16));
        (16 * high + self.code(coder, context.low_rows(high), usize::from(byte % 16))) as u8
    }

    /// Codes the lowest four bits of the slot of a rank or a distance. `kind` gives the higher
    /// bits.
    #[inline(always)]
    pub fn slot(&mut self, coder: &mut impl Coder, kind: usize, slot: usize) -> usize {
        let rows = [SLOT_BY_KIND + kind];
        16 * (kind - if kind < NEW_MATCH { ROLZ_MATCH } else { NEW_MATCH })
            + self.code(coder, rows, slot % 16)
    }

    /// Codes the extra bits of a rank, or of a distance minus one, that lies in `slot`.
    #[inline(always)]
    pub fn number(
        &mut self,
        coder: &mut impl Coder,
        kind: usize,
        slot: usize,
        number: usize,
    ) -> usize {
        let low_bits = modelled_bits(kind, slot);
        let extra = number.wrapping_sub(slot_start(slot)) as u32;
        let high = coder.raw(extra >> low_bits, extra_bits(slot) - low_bits) << low_bits;
        let mut low = 0;
        if low_bits > 0 {
            low = self.code(coder, [LOW_BITS_BY_KIND + kind], number % (1 << LOW_BITS));
        }
        slot_start(slot) + high as usize + low
    }

    #[inline(always)]
    pub fn length(
        &mut self,
        coder: &mut impl Coder,
        kind: usize,
        LengthContext { source, hint }: LengthContext,
        length: usize,
    ) -> usize {
        let (first, second) = length_symbols(length);
        let rows = [
            LENGTH_BY_SOURCE + 64 * kind + source,
            LENGTH_BY_HINT
                + 256 * (usize::from(kind >= ROLZ_MATCH) + usize::from(kind >= NEW_MATCH))
                + hint,
        ];
        let first = self.code(coder, rows, first);
        let Some(group) = first.checked_sub(DIRECT_LENGTHS) else {
            return MIN_MATCH + first;
        };
        let second = self.code(coder, [LONGER_BY_KIND + 4 * kind + group], second);
        if first < LONG_LENGTHS {
            return MIN_MATCH + DIRECT_LENGTHS + 16 * group + second;
        }
        let start = FIRST_LONG - 16 + (16 << second);
        start + coder.raw(length.wrapping_sub(start) as u32, second as u32 + 4) as usize
    }
}

/// How many of a slot's extra bits are coded as a symbol instead of as raw bits.
#[inline(always)]
pub fn modelled_bits(kind: usize, slot: usize) -> u32 {
    if kind >= NEW_MATCH && extra_bits(slot) >= LOW_BITS { LOW_BITS } else { 0 }
}
