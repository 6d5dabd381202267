//! Cuts a text into the literals and matches that zlib would choose.
//!
//! The caller asks what zlib would do next, and then says what was really done. So the packer can
//! note where a stream differs, and the rebuilder can go on from there in the same state.

use super::alphabet::{LONGEST_MATCH, SHORTEST_MATCH, Token};
use super::chains::{Bounds, Chains, ahead_of, common_length};
use super::search::{Effort, Search, Strategy};

/// The lazy levels hash every place, and so can do it for this many in one go.
const BATCH: usize = 2048;

/// From farther away, the lazy levels do not take a match of three bytes.
const FARTHEST_SHORT_MATCH: usize = 4096;

const SHORTEST_FILTERED: u16 = 6;

pub struct Parser<'a> {
    chains: &'a mut Chains,
    text: &'a [u8],
    search: Search,
    effort: Effort,
    farthest: usize,
    /// Where the next token starts.
    place: usize,
    /// The places before this one are hashed, or passed over.
    hashed: usize,
    /// A match that a look ahead has found, and its place.
    ahead: (Token, usize),
}

impl<'a> Parser<'a> {
    /// Starts after the first `history` bytes of `text`, which is shorter than 4 GiB.
    pub(super) fn new(
        chains: &'a mut Chains,
        search: Search,
        text: &'a [u8],
        history: usize,
    ) -> Self {
        chains.begin(text.len() as u32);
        let (effort, ahead) = (search.effort(), (Token::LITERAL, usize::MAX));
        Self {
            chains,
            text,
            search,
            effort,
            farthest: search.farthest(),
            place: history,
            hashed: 0,
            ahead,
        }
    }

    #[inline(always)]
    pub fn place(&self) -> usize {
        self.place
    }

    /// zlib's next token, cut short at `end`. Each must be followed by [`Self::advance`].
    #[inline(always)]
    pub fn predict(&mut self, end: usize) -> Token {
        let mut token = match self.search.strategy {
            Strategy::Runs => self.run(),
            Strategy::Literals => Token::LITERAL,
            _ if self.search.is_greedy() => self.choose_greedily(),
            _ => self.choose_lazily(),
        };
        token.length = usize::from(token.length).min(end - self.place) as u16;
        if usize::from(token.length) < SHORTEST_MATCH { Token::LITERAL } else { token }
    }

    /// Moves past the token that the stream really has.
    #[inline(always)]
    pub fn advance(&mut self, token: Token) {
        self.place += usize::from(token.length);
        if self.search.is_greedy() && token.length > self.effort.lazy {
            self.hashed = self.place;
        }
    }

    /// Moves past a stored block, which ends at `end`.
    #[inline(never)]
    pub fn skip(&mut self, end: usize) {
        // What the greedy levels hash depends on the tokens, even if those were not written.
        while self.search.is_greedy() && self.place < end {
            let token = self.predict(end);
            self.advance(token);
        }
        self.place = end;
    }

    fn run(&self) -> Token {
        let ahead = ahead_of(self.text, self.place);
        let earlier = self.place.checked_sub(1).map(|before| &self.text[before..]);
        let length = earlier.map_or(0, |earlier| common_length(earlier, ahead));
        Token { length: length as u16, distance: 1 }
    }

    #[inline(never)]
    fn choose_greedily(&mut self) -> Token {
        self.chains.insert(self.text, self.hashed, self.place + 1, self.search);
        self.hashed = self.place + 1;
        self.chains.walk(self.text, self.place, self.bounds(self.place, 0))
    }

    #[inline(never)]
    fn choose_lazily(&mut self) -> Token {
        let place = self.place;
        if self.hashed <= place + LONGEST_MATCH {
            self.chains.insert(self.text, self.hashed, place + BATCH, self.search);
            self.hashed = place + BATCH;
        }
        let (mut token, at) = self.ahead;
        if at != place {
            let bounds = self.bounds(place, 0);
            token = self.chains.beat(self.text, place, 0, bounds);
            if self.search.strategy == Strategy::Filtered {
                if token.length < SHORTEST_FILTERED {
                    return Token::LITERAL;
                }
            } else if token == Token::LITERAL {
                let limit = bounds.limit.min(FARTHEST_SHORT_MATCH + 1);
                if !self.chains.has_any(place, limit) {
                    return token;
                }
                let bounds = Bounds { limit, nice: SHORTEST_MATCH, ..bounds };
                token = self.chains.walk(self.text, place, bounds);
                if token == Token::LITERAL {
                    return token;
                }
            }
        }
        if token.length < self.effort.lazy {
            let bounds = self.bounds(place + 1, token.length);
            let later = self.chains.beat(self.text, place + 1, token.length.into(), bounds);
            if later != Token::LITERAL {
                self.ahead = (later, place + 1);
                return Token::LITERAL;
            }
        }
        token
    }

    #[inline(always)]
    fn bounds(&self, place: usize, to_beat: u16) -> Bounds {
        let Effort { good, nice, depth, .. } = self.effort;
        Bounds {
            limit: self.chains.limit(place, self.farthest),
            depth: if to_beat >= good { depth / 4 } else { depth }.into(),
            nice: nice.into(),
        }
    }
}
