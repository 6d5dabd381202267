//! The symbols and limits of deflate, as RFC 1951 defines them.

pub const MIN_MATCH: usize = 3;
pub const MAX_MATCH: usize = 258;
pub const WINDOW: usize = 32 << 10;
pub const MAX_CODE_LENGTH: usize = 15;

/// The block types (BTYPE), which are the upper two of a block's three header bits.
pub const STORED: usize = 0;
pub const FIXED: usize = 1;
pub const DYNAMIC: usize = 2;

/// One alphabet holds the literals, then the end-of-block symbol, and then the match lengths.
pub const END_OF_BLOCK: usize = 256;
pub const FIRST_LENGTH: usize = 257;
pub const MAX_MATCH_SYMBOL: usize = 285;
pub const LITERAL_SYMBOLS: usize = 288;
pub const DISTANCE_SYMBOLS: usize = 30;

/// The run-length symbols in the code-length alphabet.
pub const REPEAT: usize = 16;
pub const FEW_ZEROS: usize = 17;
pub const MANY_ZEROS: usize = 18;

/// The order in which a block header lists the lengths of the code-length code.
pub const LENGTH_ORDER: [u8; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

pub const FIXED_DISTANCE_LENGTH: u8 = 5;

/// A literal, or a match.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Token {
    pub length: u16,
    pub distance: u16,
}

impl Token {
    pub const LITERAL: Self = Self { length: 1, distance: 0 };
}

/// The length of a literal's or length's fixed code.
pub fn fixed_length(symbol: usize) -> u8 {
    match symbol {
        144..256 => 9,
        256..280 => 7,
        _ => 8,
    }
}

/// How many extra bits follow a symbol of the literal/length alphabet.
#[inline(always)]
pub fn extra_length_bits(symbol: usize) -> usize {
    if symbol < MAX_MATCH_SYMBOL { symbol.saturating_sub(FIRST_LENGTH + 4) / 4 } else { 0 }
}

#[inline(always)]
pub fn extra_distance_bits(symbol: usize) -> usize {
    (symbol / 2).saturating_sub(1)
}
