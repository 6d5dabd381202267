//! Finds the match that zlib would find, with less work.
//!
//! zlib walks the hash chain for a position's first three bytes, nearest first, up to some depth.
//! This file avoids most of those steps in two ways:
//!
//! - It also keeps chains that hash four bytes, which are far shorter.
//! - A match that beats the best so far is on two such chains: the chain of its first four bytes
//!   (the *head*), and the chain of the four bytes that end one past the best match (the *tail*).
//!   Both are walked together, so the search ends with the shorter chain.
//!
//! Each position also has a *rank*: its sequence number in zlib's own chain. The difference of two
//! ranks tells whether zlib would have searched deep enough to see the match.

use super::alphabet::{MAX_MATCH, MIN_MATCH, Token, WINDOW};
use super::parameters::Parameters;
use crate::bits::window;
use crate::zeroable::zeroable;

/// The size of the ring buffers. They hold the window, and the positions that are hashed ahead.
const RING: usize = 2 * WINDOW;

const WORD: usize = 4;
const WORD_HASH_BITS: u32 = 15;
const WORD_HASH_FACTOR: u32 = 0x9e37_79b1;

/// The latest position with one value of zlib's hash.
#[repr(C, packed(2))]
struct Latest {
    position: u32,
    rank: u16,
}

zeroable!(Latest { position, rank });

/// The hash chains. A link is the distance to the previous position in the same chain, or
/// [`WINDOW`] if there is none in reach.
pub struct Chains {
    latest: [Latest; 1 << 16],
    links: [u16; RING],
    ranks: [u16; RING],
    latest_words: [u32; 1 << WORD_HASH_BITS],
    word_links: [u16; RING],
    /// Positions in `latest` and `latest_words` have this offset added. Each text starts where the
    /// last text ended, so old entries point before the text and need no clearing.
    start: u32,
    end: u32,
}

zeroable!(Chains { latest, links, ranks, latest_words, word_links, start, end });

/// The limits of one search.
#[derive(Clone, Copy)]
pub struct SearchLimits {
    /// Every distance must be less than this.
    pub limit: usize,
    pub depth: usize,
    pub nice: usize,
}

/// The bytes at `position` that a match can cover.
#[inline(always)]
pub fn ahead_of(text: &[u8], position: usize) -> &[u8] {
    &text[position..text.len().min(position + MAX_MATCH)]
}

/// The length of the common prefix of `earlier` and `ahead`. `earlier` must not be shorter.
#[inline(always)]
pub fn common_length(earlier: &[u8], ahead: &[u8]) -> usize {
    let (earlier, mut length) = (&earlier[..ahead.len()], 0);
    while let (Some(left), Some(right)) =
        (earlier[length..].first_chunk(), ahead[length..].first_chunk())
    {
        let difference = u64::from_le_bytes(*left) ^ u64::from_le_bytes(*right);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    while length < ahead.len() && earlier[length] == ahead[length] {
        length += 1;
    }
    length
}

impl Chains {
    /// Starts a new text of `length` bytes, with empty chains.
    pub fn begin(&mut self, length: u32) {
        if self.end.checked_add(length).is_none() {
            self.latest.iter_mut().for_each(|latest| latest.position = 0);
            self.latest_words.fill(0);
            self.end = 0;
        }
        self.start = self.end;
        self.end += length;
    }

    /// Adds the positions from `from` up to `to` to the chains.
    #[inline(never)]
    pub fn insert(&mut self, text: &[u8], from: usize, to: usize, parameters: Parameters) {
        let (shift, mask) =
            (parameters.hash_bits.div_ceil(3), ((1u32 << parameters.hash_bits) - 1) as u16);
        let (mut position, to, start) = (from, to.min(text.len()), self.start);
        while position < to {
            // One load serves several positions.
            let mut bytes = u64::from_le_bytes(window(text, position));
            let mut hash = u32::from(bytes as u8) << shift ^ u32::from((bytes >> 8) as u8);
            let end = to.min(position + size_of::<u64>() + 1 - WORD);
            while position < end {
                let (count, slot) = (start + position as u32, position % RING);
                hash = hash << shift ^ u32::from((bytes >> 16) as u8);
                let latest = &mut self.latest[usize::from(hash as u16 & mask)];
                let (link, rank) = (count - latest.position, latest.rank.wrapping_add(1));
                *latest = Latest { position: count, rank };
                (self.links[slot], self.ranks[slot]) = (link.min(WINDOW as u32) as u16, rank);

                let word_hash =
                    (bytes as u32).wrapping_mul(WORD_HASH_FACTOR) >> (32 - WORD_HASH_BITS);
                let latest = core::mem::replace(&mut self.latest_words[word_hash as usize], count);
                self.word_links[slot] = (count - latest).min(WINDOW as u32) as u16;
                (position, bytes) = (position + 1, bytes >> 8);
            }
        }
    }

    /// The distance limit at `position`. In zlib, only the first entry of a chain may be exactly
    /// `farthest` away, and the text's first byte is on no chain.
    #[inline(always)]
    pub fn limit(&self, position: usize, farthest: usize) -> usize {
        (farthest + usize::from(usize::from(self.links[position % RING]) == farthest)).min(position)
    }

    /// Whether zlib's chain for `position` has an entry nearer than `limit`.
    #[inline(always)]
    pub fn has_any(&self, position: usize, limit: usize) -> bool {
        usize::from(self.links[position % RING]) < limit
    }

    /// Walks the three-byte chain just as zlib does. Returns the match at `position`, or a literal.
    #[inline(never)]
    pub fn walk(&self, text: &[u8], position: usize, limits: SearchLimits) -> Token {
        let (ahead, mut distance) = (ahead_of(text, position), 0);
        let (mut found, mut best) = (Token::LITERAL, MIN_MATCH - 1);
        for _ in 0..if best < ahead.len() { limits.depth } else { 0 } {
            distance += usize::from(self.links[(position - distance) % RING]);
            if distance >= limits.limit {
                break;
            }
            let length = common_length(&text[position - distance..], ahead);
            if length > best {
                (best, found) =
                    (length, Token { length: length as u16, distance: distance as u16 });
                if best >= limits.nice {
                    break;
                }
            }
        }
        found
    }

    /// Returns the match at `position` if it is longer than both `best` and three bytes, or else a
    /// literal. Every position up to the end of the longest match must already be on both kinds of
    /// chain.
    #[inline(always)]
    pub fn longer_match(
        &self,
        text: &[u8],
        position: usize,
        best: usize,
        limits: SearchLimits,
    ) -> Token {
        let (ahead, limit) = (ahead_of(text, position), limits.limit.min(position));
        let (mut found, mut best) = (Token::LITERAL, best.max(WORD - 1));
        let link = |position: usize| usize::from(self.word_links[position % RING]);
        let is_too_deep = |distance: usize| {
            let depth =
                self.ranks[position % RING].wrapping_sub(self.ranks[(position - distance) % RING]);
            usize::from(depth) > limits.depth
        };
        // The distance of the next entry on the head's chain.
        let (mut by_head, mut steps) = (link(position), 0);
        while best < ahead.len() && by_head < limit {
            let tail = position + best + 1 - WORD;
            #[allow(unsafe_code, reason = "bounds checks would double the loop's length")]
            // SAFETY: `at` is `position` or `tail`, whose four bytes lie in `ahead`, and each
            // distance is less than `limit`, which is at most `position`.
            let word = |at: usize, distance: usize| unsafe {
                text.as_ptr().add(at - distance).cast::<u32>().read_unaligned()
            };
            let (head_word, tail_word, mut by_tail) =
                (word(position, 0), word(tail, 0), link(tail));
            let (distance, length) = loop {
                if by_head >= limit || by_tail >= limit {
                    return found;
                }
                if word(tail, by_head) == tail_word
                    && let length = common_length(&text[position - by_head..], ahead)
                    && length > best
                {
                    break (by_head, length);
                }
                if word(position, by_tail) == head_word
                    && let length = common_length(&text[position - by_tail..], ahead)
                    && length > best
                {
                    break (by_tail, length);
                }
                // Ranks can be compared only for a position that is on zlib's chain too.
                if steps >= limits.depth
                    && word(position, by_head) == head_word
                    && is_too_deep(by_head)
                {
                    return found;
                }
                by_head += link(position - by_head);
                by_tail += link(tail - by_tail);
                steps += 1;
            };
            if is_too_deep(distance) {
                break;
            }
            (best, found) = (length, Token { length: length as u16, distance: distance as u16 });
            if best >= limits.nice {
                break;
            }
            by_head = distance + link(position - distance);
        }
        found
    }
}
