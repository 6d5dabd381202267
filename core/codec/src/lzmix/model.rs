//! Which contexts predict which symbol. Each has a table of the mixer's rows.
//!
//! The encoder and the decoder share these functions: each takes the value to write, which the
//! decoder does not know, and returns the value that was coded.

use super::history::Context;
use super::mixer::{Mixer, ROWS};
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

// The first two have a row for the kind and one for the high half of a literal in each cache line.
tables! { 0;
    BY_TWO_BYTES: 2 << 15,
    BY_EXPECTED: 2 << 12,
    KIND_BY_KINDS: 1 << 8,
    KIND_BY_BYTE: 1 << 10,
    HIGH_BY_BYTE: 1 << 8,
    HIGH_BY_SECOND: 1 << 8,
    HIGH_BY_FOURTH: 1 << 10,
    LOW_BY_BYTE: 1 << 12,
    LOW_BY_SECOND: 1 << 12,
    LOW_BY_EXPECTED: 1 << 14,
    LOW_BY_TWO_BYTES: (1 << 16) + 16,
    LOW_BY_WORD: (1 << 16) + 16,
    SLOT_BY_KIND: 1 << 4,
    SLOT_BY_BYTE: 1 << 12,
    LOW_BITS_BY_KIND: 1 << 4,
    LENGTH_BY_KIND: 1 << 4,
    LENGTH_BY_SOURCE: 1 << 10,
    LENGTH_BY_HINT: 1 << 12,
    LONGER_BY_KIND: 1 << 6,
}

/// Two contexts for a match's length, beside its kind.
#[derive(Clone, Copy)]
pub struct LengthContext {
    /// Under 64: the slot within the kind, or for a recent distance the last three kinds.
    pub source: usize,
    /// Under 256: the length of a token that may be like this one, or else the last byte.
    pub hint: usize,
}

#[inline(always)]
fn hash(value: u64, bits: u32) -> usize {
    (value.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) as usize
}

impl Context {
    #[inline(always)]
    fn two_bytes(&self, bits: u32) -> usize {
        hash(self.bytes & 0xffff, bits)
    }

    /// A hash of the letters since the last other byte. A letter is any byte with bit 6.
    #[inline(always)]
    fn word(&self) -> usize {
        let others = (!self.bytes & 0x4040_4040_4040_4040) >> 6;
        hash(self.bytes & !others & others.wrapping_sub(1), 16)
    }

    #[inline(always)]
    pub fn kind_rows(&self) -> [usize; 4] {
        [
            KIND_BY_KINDS + self.kinds,
            KIND_BY_BYTE + 4 * self.back(1) + self.kinds % 4,
            BY_TWO_BYTES + 2 * self.two_bytes(15),
            BY_EXPECTED + 2 * (16 * self.expected + self.trust),
        ]
    }

    #[inline(always)]
    pub fn high_rows(&self) -> [usize; 5] {
        let [_, _, by_two_bytes, by_expected] = self.kind_rows();
        [
            HIGH_BY_BYTE + self.back(1),
            HIGH_BY_SECOND + self.back(2),
            HIGH_BY_FOURTH + 4 * self.back(4) + self.position % 4,
            by_two_bytes + 1,
            by_expected + 1,
        ]
    }

    #[inline(always)]
    pub fn low_rows(&self, high: usize) -> [usize; 5] {
        [
            LOW_BY_BYTE + 16 * self.back(1) + high,
            LOW_BY_SECOND + 16 * self.back(2) + high,
            LOW_BY_EXPECTED + 16 * (4 * self.expected + self.trust / 4) + high,
            LOW_BY_TWO_BYTES + self.two_bytes(16) + high,
            LOW_BY_WORD + self.word() + high,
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

    /// The slot of a rank or a distance, of which `kind` has told all but the lowest four bits.
    #[inline(always)]
    pub fn slot(&mut self, coder: &mut impl Coder, context: &Context, kind: usize, slot: usize) -> usize {
        let rows = [SLOT_BY_KIND + kind, SLOT_BY_BYTE + 256 * kind + context.back(1)];
        16 * (kind - if kind < DISTANT { RANKED } else { DISTANT }) + self.code(coder, rows, slot % 16)
    }

    /// A rank, or a distance less one, that lies in `slot`.
    #[inline(always)]
    pub fn number(&mut self, coder: &mut impl Coder, kind: usize, slot: usize, number: usize) -> usize {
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
            LENGTH_BY_KIND + kind,
            LENGTH_BY_SOURCE + 64 * kind + source,
            LENGTH_BY_HINT + 256 * kind + hint,
        ];
        let first = self.code(coder, rows, first);
        let Some(group) = first.checked_sub(DIRECT_LENGTHS) else {
            return SHORTEST_MATCH + first;
        };
        let second = self.code(coder, [LONGER_BY_KIND + 4 * kind + group], second);
        if first < LONG_LENGTHS {
            return SHORTEST_MATCH + DIRECT_LENGTHS + 16 * group + second;
        }
        let start = FIRST_LONG - 16 + (16 << second);
        start + coder.raw(length.wrapping_sub(start) as u32, second as u32 + 4) as usize
    }
}

/// How many of a slot's extra bits are a symbol.
#[inline(always)]
pub fn modelled_bits(kind: usize, slot: usize) -> u32 {
    if kind >= DISTANT && extra_bits(slot) >= LOW_BITS { LOW_BITS } else { 0 }
}
