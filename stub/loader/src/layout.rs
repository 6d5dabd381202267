//! How the packed stub is laid out: the model, each piece, and a checksum of them all.
//!
//! The model is a list of nibbles: the *context* that follows each byte value, and then the code
//! lengths of each context's token code and of each distance code. A piece is its offset in the
//! image plus one, and its tokens, highest bit first, padded to a whole byte. Zeros end a list of
//! pieces. There are two lists: the second has the pieces that a start may do without.

/// The decoder may write this many bytes past a piece.
pub const GAP: usize = 8;

/// The most pieces that an archive can have.
pub const MOST_PIECES: usize = 128;

pub const OFFSET_BITS: usize = 19;
pub const LONGEST_CODE: usize = 11;

/// Tokens below this are literal bytes, and those above it the slots of match lengths.
pub const END: usize = 256;
pub const TOKENS: usize = END + 1 + 15;
pub const CONTEXTS: usize = 6;

pub const SHORTEST_MATCH: usize = 2;
pub const LONGEST_MATCH: usize = SHORTEST_MATCH + 191;

pub const DISTANCE_SLOTS: usize = 2 * OFFSET_BITS;
pub const DISTANCE_CODES: usize = 3;

pub const MODEL_LENGTH: usize = (256 + CONTEXTS * TOKENS + DISTANCE_CODES * DISTANCE_SLOTS) / 2;

/// Short matches pay only if they are near, so they have distance codes of their own.
#[inline(always)]
pub fn distance_code(length: usize) -> usize {
    (length - SHORTEST_MATCH).min(DISTANCE_CODES - 1)
}

/// A number is coded as its *slot*, which gives its two highest bits, and then its other bits.
/// Returns the slot and the count of those.
pub fn slot_of(number: usize) -> (usize, usize) {
    let extra_bits = number.max(2).ilog2() as usize - 1;
    (2 * extra_bits + (number >> extra_bits), extra_bits)
}

/// The least number of a slot, and its count of other bits.
#[inline(always)]
pub fn start_of(slot: usize) -> (usize, usize) {
    let extra_bits = (slot / 2).saturating_sub(1);
    ((slot - 2 * extra_bits) << extra_bits, extra_bits)
}
