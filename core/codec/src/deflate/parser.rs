//! Cuts a text into the literals and matches that zlib would choose.
//!
//! The caller asks for the token that zlib would choose next, and then passes in the token that the
//! stream really has. So the packer can record where a stream differs from the prediction, and the
//! rebuilder can continue from there in the same state.

use super::alphabet::{MAX_MATCH, MIN_MATCH, Token};
use super::chains::{Chains, SearchLimits, ahead_of, common_length};
use super::parameters::{LevelConfig, Parameters, Strategy};

/// The lazy levels hash every position, so they can hash this many in one batch.
const BATCH: usize = 2048;

/// The lazy levels drop a match of three bytes from farther away than this (zlib's `TOO_FAR`).
const TOO_FAR: usize = 4096;

const MIN_FILTERED_MATCH: u16 = 6;

pub struct Parser<'a> {
    chains: &'a mut Chains,
    text: &'a [u8],
    parameters: Parameters,
    config: LevelConfig,
    farthest: usize,
    /// Where the next token starts.
    position: usize,
    /// The positions before this one are hashed or skipped.
    hashed: usize,
    /// The match that the lazy look-ahead has found, and its position.
    ahead: (Token, usize),
}

impl<'a> Parser<'a> {
    /// Starts after the first `history` bytes of `text`, which is shorter than 4 GiB.
    pub(super) fn new(
        chains: &'a mut Chains,
        parameters: Parameters,
        text: &'a [u8],
        history: usize,
    ) -> Self {
        chains.begin(text.len() as u32);
        let (config, ahead) = (parameters.config(), (Token::LITERAL, usize::MAX));
        Self {
            chains,
            text,
            parameters,
            config,
            farthest: parameters.farthest(),
            position: history,
            hashed: 0,
            ahead,
        }
    }

    #[inline(always)]
    pub fn position(&self) -> usize {
        self.position
    }

    /// Predicts zlib's next token, cut short at `end`. Call [`Self::advance`] after each
    /// prediction.
    #[inline(always)]
    pub fn predict(&mut self, end: usize) -> Token {
        let mut token = match self.parameters.strategy {
            Strategy::Runs => self.run(),
            Strategy::Literals => Token::LITERAL,
            _ if self.parameters.is_greedy() => self.choose_greedily(),
            _ => self.choose_lazily(),
        };
        token.length = usize::from(token.length).min(end - self.position) as u16;
        if usize::from(token.length) < MIN_MATCH { Token::LITERAL } else { token }
    }

    /// Moves past the token that the stream really has.
    #[inline(always)]
    pub fn advance(&mut self, token: Token) {
        self.position += usize::from(token.length);
        if self.parameters.is_greedy() && token.length > self.config.lazy {
            self.hashed = self.position;
        }
    }

    /// Moves past a stored block, which ends at `end`.
    #[inline(never)]
    pub fn skip(&mut self, end: usize) {
        // What the greedy levels hash depends on the tokens, even if those were not written.
        while self.parameters.is_greedy() && self.position < end {
            let token = self.predict(end);
            self.advance(token);
        }
        self.position = end;
    }

    fn run(&self) -> Token {
        let ahead = ahead_of(self.text, self.position);
        let earlier = self.position.checked_sub(1).map(|before| &self.text[before..]);
        let length = earlier.map_or(0, |earlier| common_length(earlier, ahead));
        Token { length: length as u16, distance: 1 }
    }

    #[inline(never)]
    fn choose_greedily(&mut self) -> Token {
        self.chains.insert(self.text, self.hashed, self.position + 1, self.parameters);
        self.hashed = self.position + 1;
        self.chains.walk(self.text, self.position, self.limits(self.position, 0))
    }

    #[inline(never)]
    fn choose_lazily(&mut self) -> Token {
        let position = self.position;
        if self.hashed <= position + MAX_MATCH {
            self.chains.insert(self.text, self.hashed, position + BATCH, self.parameters);
            self.hashed = position + BATCH;
        }
        let (mut token, at) = self.ahead;
        if at != position {
            let limits = self.limits(position, 0);
            token = self.chains.longer_match(self.text, position, 0, limits);
            if self.parameters.strategy == Strategy::Filtered {
                if token.length < MIN_FILTERED_MATCH {
                    return Token::LITERAL;
                }
            } else if token == Token::LITERAL {
                let limit = limits.limit.min(TOO_FAR + 1);
                if !self.chains.has_any(position, limit) {
                    return token;
                }
                let limits = SearchLimits { limit, nice: MIN_MATCH, ..limits };
                token = self.chains.walk(self.text, position, limits);
                if token == Token::LITERAL {
                    return token;
                }
            }
        }
        if token.length < self.config.lazy {
            let limits = self.limits(position + 1, token.length);
            let later =
                self.chains.longer_match(self.text, position + 1, token.length.into(), limits);
            if later != Token::LITERAL {
                self.ahead = (later, position + 1);
                return Token::LITERAL;
            }
        }
        token
    }

    #[inline(always)]
    fn limits(&self, position: usize, to_beat: u16) -> SearchLimits {
        let LevelConfig { good, nice, depth, .. } = self.config;
        SearchLimits {
            limit: self.chains.limit(position, self.farthest),
            depth: if to_beat >= good { depth / 4 } else { depth }.into(),
            nice: nice.into(),
        }
    }
}
