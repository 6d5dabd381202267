//! Writes the model and the pieces as `layout` describes them.

use alloc::vec::Vec;

use super::huffman::codes;
use super::model::{Model, Token, TokenKind};
use crate::layout::*;

#[derive(Default)]
struct BitWriter {
    bytes: Vec<u8>,
    length: usize,
}

impl BitWriter {
    /// Appends the lowest `count` bits of `value`.
    fn put(&mut self, value: usize, count: usize) {
        for bit in (0..count).rev() {
            self.bytes.resize(self.length / 8 + 1, 0);
            self.bytes[self.length / 8] |= (value >> bit & 1) as u8 * (0x80 >> (self.length % 8));
            self.length += 1;
        }
    }
}

pub fn model(model: &Model) -> Vec<u8> {
    let mut writer = BitWriter::default();
    let lengths = model.tokens.iter().chain(&model.distances).flatten();
    model.context_after.iter().chain(lengths).for_each(|&nibble| writer.put(nibble.into(), 4));
    assert_eq!(writer.bytes.len(), MODEL_LENGTH);
    writer.bytes
}

pub fn piece(offset: usize, tokens: &[Token], model: &Model) -> Vec<u8> {
    let codes_of = |all: &[Vec<u8>]| all.iter().map(|lengths| codes(lengths)).collect::<Vec<_>>();
    let (token_codes, distance_codes) = (codes_of(&model.tokens), codes_of(&model.distances));
    let mut writer = BitWriter::default();
    writer.put(offset + 1, OFFSET_BITS);
    for &token in tokens {
        let (context, symbol) = (model.context_of(token), token.symbol());
        writer.put(token_codes[context][symbol], model.tokens[context][symbol].into());
        if let TokenKind::Match { length, distance } = token.kind {
            writer.put(length - SHORTEST_MATCH, slot_of(length - SHORTEST_MATCH).1);
            let (code, (slot, extra_bits)) = (distance_code(length), slot_of(distance - 1));
            writer.put(distance_codes[code][slot], model.distances[code][slot].into());
            writer.put(distance - 1, extra_bits);
        }
    }
    writer.bytes
}
