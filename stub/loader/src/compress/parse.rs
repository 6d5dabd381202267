//! Finds the cheapest tokens for a piece, as a shortest path through its bytes.

use alloc::vec;
use alloc::vec::Vec;

use super::model::{Model, Token, TokenKind};
use crate::layout::{LONGEST_MATCH, SHORTEST_MATCH};

/// How many earlier places with the same two bytes are tried.
const SEARCH_DEPTH: usize = 4096;

/// A piece behind the base that it may copy from.
pub struct Text {
    bytes: Vec<u8>,
    start: usize,
    /// For each of its own bytes, ever longer matches: their lengths and least distances.
    matches: Vec<Vec<(usize, usize)>>,
}

impl Text {
    pub fn new(base: &[u8], own: &[u8]) -> Self {
        let mut text = Self { bytes: [base, own].concat(), start: base.len(), matches: Vec::new() };
        let mut places = vec![Vec::new(); 1 << 16];
        for at in 0..text.bytes.len() {
            let pair = text.bytes[at..].first_chunk().copied().map_or(0, u16::from_le_bytes);
            let earlier = &mut places[usize::from(pair)];
            if at >= text.start {
                text.matches.push(text.matches_at(at, earlier));
            }
            earlier.push(at);
        }
        text
    }

    pub fn own_bytes(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    fn matches_at(&self, at: usize, earlier: &[usize]) -> Vec<(usize, usize)> {
        let (mut matches, mut longest) = (Vec::new(), SHORTEST_MATCH - 1);
        for &from in earlier.iter().rev().take(SEARCH_DEPTH) {
            // In the image, the piece does not follow the base.
            let source =
                &self.bytes[from..if from < self.start { self.start } else { self.bytes.len() }];
            let pairs = source.iter().zip(&self.bytes[at..]).take(LONGEST_MATCH);
            let length = pairs.take_while(|(a, b)| a == b).count();
            if length > longest {
                matches.push((length, at - from));
                longest = length;
            }
        }
        matches
    }

    pub fn parse(&self, model: &Model) -> Vec<Token> {
        let own = self.own_bytes();
        let token =
            |at: usize, kind| Token { previous: at.checked_sub(1).map_or(0, |at| own[at]), kind };
        // For each place: the price of all from there on, the first token, and the place after that.
        let mut best = vec![(0, token(own.len(), TokenKind::End), 0); own.len() + 1];
        for at in (0..own.len()).rev() {
            let step = |kind, length: usize| {
                let token = token(at, kind);
                (model.price(token) + best[at + length].0, token, at + length)
            };
            let (mut cheapest, mut shortest) =
                (step(TokenKind::Literal(own[at]), 1), SHORTEST_MATCH);
            for &(longest, distance) in &self.matches[at] {
                for length in shortest..=longest {
                    let other = step(TokenKind::Match { length, distance }, length);
                    cheapest = core::cmp::min_by_key(cheapest, other, |step| step.0);
                }
                shortest = longest + 1;
            }
            best[at] = cheapest;
        }
        let places = core::iter::successors(Some(0), |&at| (at < own.len()).then(|| best[at].2));
        places.map(|at| best[at].1).collect()
    }
}
