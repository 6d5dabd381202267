//! The layout of the compressed stub: the model, the pieces, and a checksum of them all.
//!
//! The model holds the [`Class`] of each byte value, and then the code lengths of each Huffman
//! code. The first code is the code-length code: its own lengths take four bits each, and the
//! lengths of the other codes are written in it.
//!
//! A piece holds its offset in the image plus one, and then its tokens. Bits are packed most
//! significant first, and the model and each piece are padded to a whole byte. Zeros end a list of
//! pieces. There are two lists. The second holds the *deferred* pieces, which not every start
//! needs.

/// The decoder may write this many bytes past a piece.
pub const GAP: usize = 8;

/// The most pieces that an archive can have.
pub const MAX_PIECES: usize = 128;

pub const OFFSET_BITS: usize = 19;

/// The room for all pieces.
pub const IMAGE_SIZE: usize = 1 << OFFSET_BITS;

pub const MAX_CODE_LENGTH: usize = 10;
pub const LENGTH_BITS: usize = 4;

/// The symbol that ends a piece. Lower symbols are literal bytes, and higher symbols are the slots
/// of match lengths.
pub const END: usize = 256;
pub const TOKENS: usize = END + 1 + 15;
pub const CONTEXTS: usize = 10;

pub const MIN_MATCH: usize = 2;
pub const MAX_MATCH: usize = MIN_MATCH + 191;

/// This distance stands for the distance of the previous match (a rep match).
pub const SAME_DISTANCE: usize = 0;
pub const DISTANCE_SLOTS: usize = 2 * OFFSET_BITS;
pub const DISTANCE_CODES: usize = 3;

/// The order of the codes: the code-length code, the distance codes, and a token code for each
/// context.
pub const LENGTH_CODE: usize = 0;
pub const FIRST_DISTANCE_CODE: usize = 1;
pub const FIRST_TOKEN_CODE: usize = FIRST_DISTANCE_CODE + DISTANCE_CODES;
pub const CODES: usize = FIRST_TOKEN_CODE + CONTEXTS;

#[inline(always)]
pub fn symbols_of(code: usize) -> usize {
    if code < FIRST_TOKEN_CODE { DISTANCE_SLOTS } else { TOKENS }
}

/// What a byte value says about the token after it. A class names two *contexts* for that token. It
/// also has a *kind*, 0 or 1, and the kind of the previous byte picks one of the two contexts. For
/// example, a byte after an opcode is treated as an operand.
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
    FIRST_DISTANCE_CODE + (length - MIN_MATCH).min(DISTANCE_CODES - 1)
}

/// A number is coded as a *slot*, which gives its two highest bits, and then its other bits as
/// extra bits. Returns the slot and the number of extra bits.
pub fn slot_of(number: usize) -> (usize, usize) {
    let extra_bits = number.max(2).ilog2() as usize - 1;
    (2 * extra_bits + (number >> extra_bits), extra_bits)
}

/// The smallest number in a slot, and the slot's number of extra bits.
#[inline(always)]
pub fn start_of(slot: usize) -> (usize, usize) {
    let extra_bits = (slot / 2).saturating_sub(1);
    ((slot - 2 * extra_bits) << extra_bits, extra_bits)
}
