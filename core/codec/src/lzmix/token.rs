//! The kinds of token, and how their numbers are cut into symbols.
//!
//! A rank or a distance is a *slot*, of which there are four for each power of two, and then extra
//! bits. Each kind of match covers 16 slots.

/// The first symbol of a token is its kind. Each of these is the first of its group.
pub const LITERAL: usize = 0;
pub const RECENT: usize = 1;
pub const RANKED: usize = RECENT + RECENT_DISTANCES;
pub const DISTANT: usize = 9;

pub const RECENT_DISTANCES: usize = 4;

/// The last slot of distances stands for no match, but for bytes that are stored as they are.
pub const STORED_SLOT: usize = 111;

/// So many of a distance's lowest bits are a symbol: in tables, distances are multiples.
pub const LOW_BITS: u32 = 3;

pub const SHORTEST_MATCH: usize = 2;
pub const LONGEST_MATCH: usize = 1 << 19;

/// Symbols below this are lengths. Two more stand for 16 lengths each, and the last for the rest.
pub const DIRECT_LENGTHS: usize = 13;
pub const LONG_LENGTHS: usize = 15;

/// The first length of that rest.
pub const FIRST_LONG: usize = SHORTEST_MATCH + DIRECT_LENGTHS + 32;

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

/// A length's first symbol, and the second, which counts only if the first is no length itself.
#[inline(always)]
pub fn length_symbols(length: usize) -> (usize, usize) {
    match (length - SHORTEST_MATCH).checked_sub(DIRECT_LENGTHS) {
        None => (length - SHORTEST_MATCH, 0),
        Some(rest @ ..32) => (DIRECT_LENGTHS + rest / 16, rest % 16),
        Some(_) => (LONG_LENGTHS, (length - FIRST_LONG + 16).ilog2() as usize - 4),
    }
}
