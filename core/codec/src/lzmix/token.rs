//! The kinds of token, and how their numbers are cut into symbols.
//!
//! A rank or a distance is coded as a *slot* and then extra bits, like a distance in LZMA. There
//! are four slots for each power of two. Each kind of match covers 16 slots.

/// The first symbol of a token is its kind. The kinds form four groups, which start at these
/// values.
pub const LITERAL: usize = 0;
pub const REP_MATCH: usize = 1;
pub const ROLZ_MATCH: usize = REP_MATCH + REP_DISTANCES;
pub const NEW_MATCH: usize = 9;

pub const REP_DISTANCES: usize = 4;

/// The last distance slot is not a match. It announces bytes that are stored uncoded.
pub const STORED_SLOT: usize = 111;

/// This many of a distance's lowest bits are modelled as a symbol, because distances in tables are
/// multiples of the record length.
pub const LOW_BITS: u32 = 3;

pub const MIN_MATCH: usize = 2;
pub const MAX_MATCH: usize = 1 << 19;

/// A first length symbol below `DIRECT_LENGTHS` is a length by itself. The next two symbols stand
/// for 16 lengths each, and `LONG_LENGTHS` stands for all longer lengths.
pub const DIRECT_LENGTHS: usize = 13;
pub const LONG_LENGTHS: usize = 15;

/// The shortest length that `LONG_LENGTHS` stands for.
pub const FIRST_LONG: usize = MIN_MATCH + DIRECT_LENGTHS + 32;

#[inline(always)]
pub fn slot_of(number: usize) -> usize {
    let extra_bits = (number | 4).ilog2() as usize - 2;
    4 * extra_bits + (number >> extra_bits)
}

#[inline(always)]
pub fn extra_bits(slot: usize) -> u32 {
    (slot as u32 / 4).saturating_sub(1)
}

/// The least number in `slot`.
#[inline(always)]
pub fn slot_start(slot: usize) -> usize {
    (slot - 4 * extra_bits(slot) as usize) << extra_bits(slot)
}

/// A length's two symbols. The second is coded only if the first is at least [`DIRECT_LENGTHS`].
#[inline(always)]
pub fn length_symbols(length: usize) -> (usize, usize) {
    match (length - MIN_MATCH).checked_sub(DIRECT_LENGTHS) {
        None => (length - MIN_MATCH, 0),
        Some(rest @ ..32) => (DIRECT_LENGTHS + rest / 16, rest % 16),
        Some(_) => (LONG_LENGTHS, (length - FIRST_LONG + 16).ilog2() as usize - 4),
    }
}
