//! The optimal parse: finds the cheapest tokens for a piece, as a shortest path through its bytes.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::model::{Model, Token, TokenKind};
use crate::layout::{MAX_MATCH, MIN_MATCH, SAME_DISTANCE};

/// How many earlier positions with the same two bytes are tried.
const SEARCH_DEPTH: usize = 4096;

/// Parses one piece of the image.
pub struct Parser<'a> {
    image: &'a [u8],
    /// The ranges that the piece may copy from, in ascending order. The last is the piece itself.
    sources: Vec<Range<usize>>,
    own: Range<usize>,
    /// For each byte of the piece, its matches by rising length. Each is a length and the smallest
    /// distance for that length.
    matches: Vec<Vec<(usize, usize)>>,
}

/// The cheapest known way to reach a position.
#[derive(Clone, Copy)]
struct Arrival {
    price: usize,
    from: usize,
    by: TokenKind,
    latest_distance: usize,
}

impl<'a> Parser<'a> {
    pub fn new(image: &'a [u8], mut sources: Vec<Range<usize>>, own: Range<usize>) -> Self {
        sources.push(own.clone());
        let mut parser = Self { image, sources: sources.clone(), own, matches: Vec::new() };
        let mut positions = vec![Vec::new(); 1 << 16];
        for at in sources.into_iter().flatten() {
            let pair = image[at..].first_chunk().copied().map_or(0, u16::from_le_bytes);
            let earlier = &mut positions[usize::from(pair)];
            if at >= parser.own.start {
                parser.matches.push(parser.matches_at(at, earlier));
            }
            earlier.push(at);
        }
        parser
    }

    fn matches_at(&self, at: usize, earlier: &[usize]) -> Vec<(usize, usize)> {
        let (mut matches, mut longest) = (Vec::new(), MIN_MATCH - 1);
        for &from in earlier.iter().rev().take(SEARCH_DEPTH) {
            if self.image.get(from + longest) == self.image.get(at + longest) {
                let length = self.match_length(from, at);
                if length > longest {
                    matches.push((length, at - from));
                    longest = length;
                }
            }
        }
        matches
    }

    fn match_length(&self, from: usize, at: usize) -> usize {
        let Some(source) = self.sources.iter().find(|source| source.contains(&from)) else {
            return 0;
        };
        let pairs = self.image[from..source.end].iter().zip(&self.image[at..self.own.end]);
        pairs.take(MAX_MATCH).take_while(|(a, b)| a == b).count()
    }

    fn token(&self, at: usize, kind: TokenKind) -> Token {
        let before = |back| at.checked_sub(back).map_or(0, |at| self.image[self.own.start + at]);
        Token { history: [before(2), before(1)], kind }
    }

    pub fn parse(&self, model: &Model) -> Vec<Token> {
        let unreached =
            Arrival { price: usize::MAX, from: 0, by: TokenKind::End, latest_distance: 0 };
        let mut best = vec![unreached; self.own.len() + 1];
        best[0].price = 0;
        for (from, position) in self.own.clone().enumerate() {
            let Arrival { price, latest_distance, .. } = best[from];
            let mut offer = |by, length: usize, latest_distance| {
                let price = price + model.price(self.token(from, by));
                if price < best[from + length].price {
                    best[from + length] = Arrival { price, from, by, latest_distance };
                }
            };
            offer(TokenKind::Literal(self.image[position]), 1, latest_distance);
            if latest_distance > 0 {
                for length in MIN_MATCH..=self.match_length(position - latest_distance, position) {
                    let by = TokenKind::Match { length, distance: SAME_DISTANCE };
                    offer(by, length, latest_distance);
                }
            }
            let mut shortest = MIN_MATCH;
            for &(longest, distance) in &self.matches[from] {
                for length in shortest..=longest {
                    offer(TokenKind::Match { length, distance }, length, distance);
                }
                shortest = longest + 1;
            }
        }
        let mut at = self.own.len();
        let mut tokens = vec![self.token(at, TokenKind::End)];
        while at > 0 {
            tokens.push(self.token(best[at].from, best[at].by));
            at = best[at].from;
        }
        tokens.reverse();
        tokens
    }
}
