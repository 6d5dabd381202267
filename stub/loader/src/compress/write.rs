//! Writes the model and the pieces as `layout` describes them.

use alloc::vec::Vec;

use super::huffman::codes;
use super::model::{Model, Token, TokenKind};
use crate::layout::*;

struct Writer<'a> {
    model: &'a Model,
    /// The bits of each symbol, for each code.
    codewords: Vec<Vec<usize>>,
    bytes: Vec<u8>,
    length: usize,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model) -> Self {
        let codewords = model.codes.iter().map(|lengths| codes(lengths)).collect();
        Self { model, codewords, bytes: Vec::new(), length: 0 }
    }

    fn put_symbol(&mut self, code: usize, symbol: usize) {
        self.put(self.codewords[code][symbol], self.model.codes[code][symbol].into());
    }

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
    let mut writer = Writer::new(model);
    model.classes.iter().for_each(|class| writer.put(class.0.into(), Class::BITS));
    model.codes[LENGTH_CODE].iter().for_each(|&length| writer.put(length.into(), LENGTH_BITS));
    for &length in model.codes[FIRST_DISTANCE_CODE..].iter().flatten() {
        writer.put_symbol(LENGTH_CODE, length.into());
    }
    writer.bytes
}

pub fn piece(offset: usize, tokens: &[Token], model: &Model) -> Vec<u8> {
    let mut writer = Writer::new(model);
    writer.put(offset + 1, OFFSET_BITS);
    for &token in tokens {
        writer.put_symbol(model.code_of(token), token.symbol());
        if let TokenKind::Match { length, distance } = token.kind {
            writer.put(length - MIN_MATCH, slot_of(length - MIN_MATCH).1);
            let (slot, extra_bits) = slot_of(distance);
            writer.put_symbol(distance_code(length), slot);
            writer.put(distance, extra_bits);
        }
    }
    writer.bytes
}
