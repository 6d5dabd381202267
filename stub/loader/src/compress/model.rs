//! Tokens, and the codes that they are written in.

use alloc::vec;
use alloc::vec::Vec;
use core::cmp::min_by_key;

use super::huffman::code_lengths;
use crate::layout::*;

/// Every archive has the base, so its tokens count for more than those of a part.
const WEIGHT_OF_BASE: u64 = 3;

/// The price of a symbol that has no code yet, in bits.
const UNSEEN: u8 = LONGEST_CODE as u8 + 1;

const CLUSTERING_ROUNDS: usize = 4;

/// With fewer tokens, other clusters would save next to nothing.
const TOKENS_WORTH_A_SEARCH: usize = 10_000;

#[derive(Clone, Copy)]
pub struct Token {
    /// The byte before it.
    pub previous: u8,
    pub kind: TokenKind,
}

#[derive(Clone, Copy)]
pub enum TokenKind {
    Literal(u8),
    Match { length: usize, distance: usize },
    End,
}

impl Token {
    /// Its symbol in the token code.
    pub fn symbol(self) -> usize {
        match self.kind {
            TokenKind::Literal(byte) => byte.into(),
            TokenKind::End => END,
            TokenKind::Match { length, .. } => END + 1 + slot_of(length - SHORTEST_MATCH).0,
        }
    }
}

/// Code lengths.
#[derive(Clone)]
pub struct Model {
    pub context_after: [u8; 256],
    pub tokens: Vec<Vec<u8>>,
    pub distances: Vec<Vec<u8>>,
}

impl Model {
    pub fn first_guess() -> Self {
        Self {
            context_after: core::array::from_fn(|byte| (byte % CONTEXTS) as u8),
            tokens: vec![vec![7; TOKENS]; CONTEXTS],
            distances: vec![vec![4; DISTANCE_SLOTS]; DISTANCE_CODES],
        }
    }

    pub fn context_of(&self, token: Token) -> usize {
        self.context_after[usize::from(token.previous)].into()
    }

    /// In bits.
    pub fn price(&self, token: Token) -> usize {
        let mut price = price_of(self.tokens[self.context_of(token)][token.symbol()]);
        if let TokenKind::Match { length, distance } = token.kind {
            let (slot, extra_bits) = slot_of(distance - 1);
            price += price_of(self.distances[distance_code(length)][slot]) + extra_bits;
            price += slot_of(length - SHORTEST_MATCH).1;
        }
        price
    }

    /// A better model for these pieces' tokens, with a code for each of them.
    pub fn fitted_to(mut self, pieces: &[Vec<Token>]) -> Self {
        let mut after_byte = vec![vec![0; TOKENS]; 256];
        let mut distances = vec![vec![0; DISTANCE_SLOTS]; DISTANCE_CODES];
        for (number, tokens) in pieces.iter().enumerate() {
            let weight = if number == 0 { WEIGHT_OF_BASE } else { 1 };
            for token in tokens {
                after_byte[usize::from(token.previous)][token.symbol()] += weight;
                if let TokenKind::Match { length, distance } = token.kind {
                    distances[distance_code(length)][slot_of(distance - 1).0] += weight;
                }
            }
        }
        self.distances = distances.iter().map(|counts| code_lengths(counts)).collect();
        // Clustering ends at the nearest optimum, so it is also tried with each context dissolved.
        let mut best = self.clustered(&after_byte);
        if pieces.iter().map(Vec::len).sum::<usize>() < TOKENS_WORTH_A_SEARCH {
            return best;
        }
        for dissolved in 0..CONTEXTS {
            best = min_by_key(best.reseeded(dissolved, &after_byte), best, |model| {
                model.prices(&after_byte).sum::<u64>()
            });
        }
        best
    }

    /// For each byte, the bits of all tokens that follow it.
    fn prices(&self, after_byte: &[Vec<u64>]) -> impl Iterator<Item = u64> {
        let pairs = self.context_after.iter().zip(after_byte);
        pairs.map(|(&context, counts)| total_price(counts, &self.tokens[usize::from(context)]))
    }

    /// A model in which `context` starts afresh, from the byte that gains most by a code of its own.
    fn reseeded(&self, context: usize, after_byte: &[Vec<u64>]) -> Self {
        let gains = self.prices(after_byte).zip(after_byte).map(|(price, counts)| {
            (price.saturating_sub(total_price(counts, &code_lengths(counts))), counts)
        });
        let mut model = self.clone();
        model.tokens[context] = gains.max().map_or(vec![], |(_, counts)| code_lengths(counts));
        model.assign_contexts(after_byte);
        model.clustered(after_byte)
    }

    /// As in k-means: codes are fitted to the contexts and contexts to the codes, in turn.
    fn clustered(mut self, after_byte: &[Vec<u64>]) -> Self {
        self.fit_codes(after_byte);
        for _ in 0..CLUSTERING_ROUNDS {
            self.assign_contexts(after_byte);
            self.fit_codes(after_byte);
        }
        self
    }

    /// Each byte moves to the context whose code suits it best.
    fn assign_contexts(&mut self, after_byte: &[Vec<u64>]) {
        for (context, counts) in self.context_after.iter_mut().zip(after_byte) {
            let best = (0..CONTEXTS).min_by_key(|&other| total_price(counts, &self.tokens[other]));
            *context = best.unwrap_or_default() as u8;
        }
    }

    fn fit_codes(&mut self, after_byte: &[Vec<u64>]) {
        let mut sums = vec![vec![0; TOKENS]; CONTEXTS];
        for (&context, counts) in self.context_after.iter().zip(after_byte) {
            sums[usize::from(context)]
                .iter_mut()
                .zip(counts)
                .for_each(|(sum, count)| *sum += count);
        }
        self.tokens = sums.iter().map(|counts| code_lengths(counts)).collect();
    }
}

fn price_of(code_length: u8) -> usize {
    usize::from(if code_length == 0 { UNSEEN } else { code_length })
}

fn total_price(counts: &[u64], lengths: &[u8]) -> u64 {
    counts.iter().zip(lengths).map(|(count, &length)| count * price_of(length) as u64).sum()
}
