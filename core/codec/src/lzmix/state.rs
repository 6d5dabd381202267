//! The coder's state after each token, and the contexts that it gives for the next token.

use super::token::{NEW_MATCH, REP_DISTANCES, REP_MATCH, ROLZ_MATCH};

#[derive(Clone, Copy)]
pub struct State {
    /// The distances of the latest matches, latest first. A rep match reuses one of them.
    pub distances: [u32; REP_DISTANCES],
    /// Two bits for each of the last four tokens, the latest lowest: 0 for a literal, and 1 to 3
    /// for the groups of matches.
    pub kinds: u8,
    /// The length of the latest match, capped at 32.
    pub length: u8,
}

/// What is known at the start of a token.
#[derive(Clone, Copy)]
pub struct Context {
    /// The last two bytes, the latest lowest.
    pub bytes: u16,
    pub position: usize,
    pub kinds: usize,
    /// The next byte at the distance of the latest match (LZMA's match byte).
    pub expected: usize,
    /// Whether the byte before `expected` equals the last byte.
    pub agrees: bool,
    /// The number of literals since the latest match, at most 3.
    pub literals: usize,
}

impl State {
    pub const START: Self = Self { distances: [1, 2, 3, 4], kinds: 0, length: 0 };

    #[inline(always)]
    pub fn add_literal(&mut self) {
        self.kinds <<= 2;
    }

    #[inline(always)]
    pub fn add_match(&mut self, kind: usize, distance: u32, length: usize) {
        let [first, second, third, fourth] = self.distances;
        let moves_down =
            |place: usize, newer, own| if kind > REP_MATCH + place { newer } else { own };
        self.distances = [
            distance,
            moves_down(0, first, second),
            moves_down(1, second, third),
            moves_down(2, third, fourth),
        ];
        self.kinds =
            self.kinds << 2 | (1 + u8::from(kind >= ROLZ_MATCH) + u8::from(kind >= NEW_MATCH));
        self.length = length.min(32) as u8;
    }

    /// The context after `before`, which holds all of the block so far.
    #[inline(always)]
    pub fn context(&self, before: &[u8], bytes: u16) -> Context {
        let source = before.len().wrapping_sub(self.distances[0] as usize);
        let back = |count| before.get(source.wrapping_sub(count)).copied().unwrap_or(0);
        let literals = (self.kinds | 1 << 6).trailing_zeros() as usize / 2;
        Context {
            bytes,
            position: before.len(),
            kinds: self.kinds.into(),
            expected: back(0).into(),
            agrees: back(1) == bytes as u8,
            literals,
        }
    }
}

/// The value for [`Context::bytes`].
#[inline(always)]
pub fn last_bytes(before: &[u8]) -> u16 {
    match before.last_chunk() {
        Some(bytes) => u16::from_be_bytes(*bytes),
        None => before.last().map_or(0, |&byte| byte.into()),
    }
}

impl Context {
    /// The byte `count` positions back. `count` is 1 or 2.
    #[inline(always)]
    pub fn back(&self, count: u32) -> usize {
        usize::from((self.bytes >> (8 * (count - 1))) as u8)
    }
}
