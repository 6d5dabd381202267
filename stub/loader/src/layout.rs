//! How the packed stub is laid out: the model, each piece, and a checksum of them all.
//!
//! The model is the [`Class`] of each byte value, and then the lengths of each code. The first code
//! is the one that the lengths of the others are in, and has its own as nibbles. A piece is its
//! offset in the image plus one, and its tokens. Bits go highest first, and the model and each piece
//! are padded to a whole byte. Zeros end a list of pieces. There are two lists: the second has the
//! pieces that a start may do without.

/// The decoder may write this many bytes past a piece.
pub const GAP: usize = 8;

/// The most pieces that an archive can have.
pub const MOST_PIECES: usize = 128;

pub const OFFSET_BITS: usize = 19;

/// The room for all pieces.
pub const IMAGE_SIZE: usize = 1 << OFFSET_BITS;

pub const LONGEST_CODE: usize = 10;
pub const LENGTH_BITS: usize = 4;

/// Tokens below this are literal bytes, and those above it the slots of match lengths.
pub const END: usize = 256;
pub const TOKENS: usize = END + 1 + 15;
pub const CONTEXTS: usize = 12;

pub const SHORTEST_MATCH: usize = 2;
pub const LONGEST_MATCH: usize = SHORTEST_MATCH + 191;

/// Stands for the distance of the match before.
pub const SAME_DISTANCE: usize = 0;
pub const DISTANCE_SLOTS: usize = 2 * OFFSET_BITS;
pub const DISTANCE_CODES: usize = 3;

/// The codes in their order: that of the lengths, those of distances, and one for each context.
pub const LENGTH_CODE: usize = 0;
pub const FIRST_DISTANCE_CODE: usize = 1;
pub const FIRST_TOKEN_CODE: usize = FIRST_DISTANCE_CODE + DISTANCE_CODES;
pub const CODES: usize = FIRST_TOKEN_CODE + CONTEXTS;

#[inline(always)]
pub fn symbols_of(code: usize) -> usize {
    if code < FIRST_TOKEN_CODE { DISTANCE_SLOTS } else { TOKENS }
}

/// What a byte value tells of the tokens behind it. It names two *contexts* for the next token, and
/// the *kind* of the byte before it picks one of them: an opcode, say, makes it an operand.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Class(pub u16);

impl Class {
    pub const BITS: usize = 1 + 2 * Self::CONTEXT_BITS;
    pub const CONTEXT_BITS: usize = 4;

    pub fn new(kind: usize, contexts: [usize; 2]) -> Self {
        Self(
            (kind << (2 * Self::CONTEXT_BITS) | contexts[1] << Self::CONTEXT_BITS | contexts[0])
                as u16,
        )
    }

    #[inline(always)]
    pub fn kind(self) -> usize {
        usize::from(self.0) >> (2 * Self::CONTEXT_BITS)
    }

    #[inline(always)]
    pub fn context(self, kind_before: usize) -> usize {
        (usize::from(self.0) >> (Self::CONTEXT_BITS * kind_before)) % (1 << Self::CONTEXT_BITS)
    }
}

/// Short matches pay only if they are near, so they have distance codes of their own.
#[inline(always)]
pub fn distance_code(length: usize) -> usize {
    FIRST_DISTANCE_CODE + (length - SHORTEST_MATCH).min(DISTANCE_CODES - 1)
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
