//! Finds the match that zlib would find, with less work.
//!
//! zlib walks the hash chain of a place's first three bytes, nearest first, up to some depth. Two
//! things spare most of those steps. Chains of four bytes are far shorter. And a match that beats the
//! best so far is on two of them: that of its *head*, and that of the *tail* which ends just past the
//! best. Both are walked in step, so the shorter one decides. A place's *rank* in zlib's own chain
//! then tells whether zlib would have gone deep enough to see the match.

use super::alphabet::{LONGEST_MATCH, SHORTEST_MATCH, Token, WINDOW};
use super::search::Search;
use crate::bits::window;
use crate::zeroable::zeroable;

/// Holds the window, and the places that are hashed ahead.
const RING: usize = 2 * WINDOW;

const WORD: usize = 4;
const WORD_HASH_BITS: u32 = 15;
const WORD_HASH_FACTOR: u32 = 0x9e37_79b1;

/// The latest place with one of zlib's hashes.
#[repr(C, packed(2))]
struct Latest {
    place: u32,
    rank: u16,
}

zeroable!(Latest { place, rank });

/// A link is the distance to the place before in the same chain, or the window's length.
pub struct Chains {
    latest: [Latest; 1 << 16],
    links: [u16; RING],
    ranks: [u16; RING],
    latest_words: [u32; 1 << WORD_HASH_BITS],
    word_links: [u16; RING],
    /// The latest places are counted from this. Each text goes on where the last one ended, so old
    /// places lie before it, and need no clearing.
    start: u32,
    end: u32,
}

zeroable!(Chains { latest, links, ranks, latest_words, word_links, start, end });

/// What one search may take.
#[derive(Clone, Copy)]
pub struct Bounds {
    /// All distances are less.
    pub limit: usize,
    pub depth: usize,
    pub nice: usize,
}

/// The bytes at `place` that a match can cover.
#[inline(always)]
pub fn ahead_of(text: &[u8], place: usize) -> &[u8] {
    &text[place..text.len().min(place + LONGEST_MATCH)]
}

/// How many of `ahead`'s bytes `earlier`, which is longer, starts with too.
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
    /// Forgets all, for a text of `length` bytes.
    pub fn begin(&mut self, length: u32) {
        if self.end.checked_add(length).is_none() {
            self.latest.iter_mut().for_each(|latest| latest.place = 0);
            self.latest_words.fill(0);
            self.end = 0;
        }
        self.start = self.end;
        self.end += length;
    }

    /// Hashes the places from `from` up to `to`.
    #[inline(never)]
    pub fn insert(&mut self, text: &[u8], from: usize, to: usize, search: Search) {
        let (shift, mask) = (search.hash_bits.div_ceil(3), ((1u32 << search.hash_bits) - 1) as u16);
        let (mut place, to, start) = (from, to.min(text.len()), self.start);
        while place < to {
            // One load serves several places.
            let mut bytes = u64::from_le_bytes(window(text, place));
            let mut hash = u32::from(bytes as u8) << shift ^ u32::from((bytes >> 8) as u8);
            let end = to.min(place + size_of::<u64>() + 1 - WORD);
            while place < end {
                let (count, slot) = (start + place as u32, place % RING);
                hash = hash << shift ^ u32::from((bytes >> 16) as u8);
                let latest = &mut self.latest[usize::from(hash as u16 & mask)];
                let (link, rank) = (count - latest.place, latest.rank.wrapping_add(1));
                *latest = Latest { place: count, rank };
                (self.links[slot], self.ranks[slot]) = (link.min(WINDOW as u32) as u16, rank);

                let word_hash =
                    (bytes as u32).wrapping_mul(WORD_HASH_FACTOR) >> (32 - WORD_HASH_BITS);
                let latest = core::mem::replace(&mut self.latest_words[word_hash as usize], count);
                self.word_links[slot] = (count - latest).min(WINDOW as u32) as u16;
                (place, bytes) = (place + 1, bytes >> 8);
            }
        }
    }

    /// The limit for distances at `place`. Only the first place of zlib's chain may be `farthest`
    /// away, and the text's first byte is on no chain.
    #[inline(always)]
    pub fn limit(&self, place: usize, farthest: usize) -> usize {
        (farthest + usize::from(usize::from(self.links[place % RING]) == farthest)).min(place)
    }

    /// Whether zlib's chain for `place` has a place nearer than `limit`.
    #[inline(always)]
    pub fn has_any(&self, place: usize, limit: usize) -> bool {
        usize::from(self.links[place % RING]) < limit
    }

    /// The match at `place` or else a literal, found zlib's own way.
    #[inline(never)]
    pub fn walk(&self, text: &[u8], place: usize, bounds: Bounds) -> Token {
        let (ahead, mut distance) = (ahead_of(text, place), 0);
        let (mut found, mut best) = (Token::LITERAL, SHORTEST_MATCH - 1);
        for _ in 0..if best < ahead.len() { bounds.depth } else { 0 } {
            distance += usize::from(self.links[(place - distance) % RING]);
            if distance >= bounds.limit {
                break;
            }
            let length = common_length(&text[place - distance..], ahead);
            if length > best {
                (best, found) =
                    (length, Token { length: length as u16, distance: distance as u16 });
                if best >= bounds.nice {
                    break;
                }
            }
        }
        found
    }

    /// The match at `place` if it is longer than `best` and than three bytes; else a literal. Every
    /// place up to the end of the longest match must be on both kinds of chain.
    #[inline(always)]
    pub fn beat(&self, text: &[u8], place: usize, best: usize, bounds: Bounds) -> Token {
        let (ahead, limit) = (ahead_of(text, place), bounds.limit.min(place));
        let (mut found, mut best) = (Token::LITERAL, best.max(WORD - 1));
        let link = |place: usize| usize::from(self.word_links[place % RING]);
        let is_too_deep = |distance: usize| {
            let depth =
                self.ranks[place % RING].wrapping_sub(self.ranks[(place - distance) % RING]);
            usize::from(depth) > bounds.depth
        };
        // The distance of the next place on the head's chain.
        let (mut by_head, mut steps) = (link(place), 0);
        while best < ahead.len() && by_head < limit {
            let tail = place + best + 1 - WORD;
            #[allow(unsafe_code, reason = "bounds checks would double the loop's length")]
            // SAFETY: `at` is `place` or `tail`, whose four bytes lie in `ahead`, and each distance
            // is less than `limit`, which is at most `place`.
            let word = |at: usize, distance: usize| unsafe {
                text.as_ptr().add(at - distance).cast::<u32>().read_unaligned()
            };
            let (head_word, tail_word, mut by_tail) = (word(place, 0), word(tail, 0), link(tail));
            let (distance, length) = loop {
                if by_head >= limit || by_tail >= limit {
                    return found;
                }
                if word(tail, by_head) == tail_word
                    && let length = common_length(&text[place - by_head..], ahead)
                    && length > best
                {
                    break (by_head, length);
                }
                if word(place, by_tail) == head_word
                    && let length = common_length(&text[place - by_tail..], ahead)
                    && length > best
                {
                    break (by_tail, length);
                }
                // A rank counts only for a place that is on zlib's chain too.
                if steps >= bounds.depth
                    && word(place, by_head) == head_word
                    && is_too_deep(by_head)
                {
                    return found;
                }
                by_head += link(place - by_head);
                by_tail += link(tail - by_tail);
                steps += 1;
            };
            if is_too_deep(distance) {
                break;
            }
            (best, found) = (length, Token { length: length as u16, distance: distance as u16 });
            if best >= bounds.nice {
                break;
            }
            by_head = distance + link(place - distance);
        }
        found
    }
}
