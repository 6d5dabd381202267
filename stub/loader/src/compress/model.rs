//! Tokens, and the codes that they are written in.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use super::cluster::{self, Occurrence};
use super::huffman::code_lengths;
use crate::layout::*;

/// The price of a symbol that has no code yet, in bits.
const UNSEEN: u8 = MAX_CODE_LENGTH as u8 + 1;

#[derive(Clone, Copy)]
pub struct Token {
    /// The two bytes before the token, the earlier byte first.
    pub history: [u8; 2],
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
            TokenKind::Match { length, .. } => END + 1 + slot_of(length - MIN_MATCH).0,
        }
    }
}

/// A token, and how much its bits count.
pub type Sample = (Token, u64);

pub struct Model {
    pub classes: [Class; 256],
    /// The lengths of each code.
    pub codes: Vec<Vec<u8>>,
}

impl Model {
    /// The initial model. Of those that were tried, giving the commonest x86 opcodes their own kind
    /// leads to the smallest result.
    pub fn first_guess() -> Self {
        let guess = |code| vec![if code < FIRST_TOKEN_CODE { 4 } else { 7 }; symbols_of(code)];
        Self {
            classes: core::array::from_fn(|byte| {
                Class::new(usize::from(matches!(byte, 0x80..=0x8f | 0xe8)), [byte % CONTEXTS; 2])
            }),
            codes: (0..CODES).map(guess).collect(),
        }
    }

    pub fn code_of(&self, token: Token) -> usize {
        let [earlier, last] = token.history.map(|byte| self.classes[usize::from(byte)]);
        FIRST_TOKEN_CODE + last.context(earlier.kind())
    }

    /// The size of `token`, in bits.
    pub fn price(&self, token: Token) -> usize {
        let mut price = self.price_in(self.code_of(token), token.symbol());
        if let TokenKind::Match { length, distance } = token.kind {
            let (slot, extra_bits) = slot_of(distance);
            price += self.price_in(distance_code(length), slot) + extra_bits;
            price += slot_of(length - MIN_MATCH).1;
        }
        price
    }

    fn price_in(&self, code: usize, symbol: usize) -> usize {
        let length = self.codes[code][symbol];
        usize::from(if length == 0 { UNSEEN } else { length })
    }

    /// Improves the model for these tokens, and gives it a code for each of them.
    pub fn fit(&mut self, samples: &[Sample]) {
        let mut weights = BTreeMap::new();
        for (token, weight) in samples {
            *weights.entry((token.history, token.symbol())).or_default() += weight;
        }
        let occurrences = weights.into_iter().map(|((history, symbol), weight)| Occurrence {
            history,
            symbol,
            weight,
        });
        // Every archive includes the model, so the model's size gets the highest weight.
        let heaviest = samples.iter().map(|&(_, weight)| weight).max().unwrap_or(0);
        cluster::improve(&mut self.classes, &occurrences.collect::<Vec<_>>(), heaviest);
        self.fit_codes(samples);
    }

    fn fit_codes(&mut self, samples: &[Sample]) {
        let mut counts: Vec<_> = (0..CODES).map(|code| vec![0; symbols_of(code)]).collect();
        for &(token, weight) in samples {
            counts[self.code_of(token)][token.symbol()] += weight;
            if let TokenKind::Match { length, distance } = token.kind {
                counts[distance_code(length)][slot_of(distance).0] += weight;
            }
        }
        for code in FIRST_DISTANCE_CODE..CODES {
            self.codes[code] = code_lengths(&counts[code]);
            self.codes[code]
                .iter()
                .for_each(|&length| counts[LENGTH_CODE][usize::from(length)] += 1);
        }
        self.codes[LENGTH_CODE] = code_lengths(&counts[LENGTH_CODE]);
    }
}
