//! Codes tokens, and keeps the same state that the decoder will have after reading them.

use alloc::vec::Vec;

use super::super::mixer::Mixer;
use super::super::model::LengthContext;
use super::super::state::{Context, State, last_bytes};
use super::super::token::*;
use super::chains::Chains;
use super::prices::Prices;
use crate::buffer::Buffer;
use crate::error::DecodeError;
use crate::range::Encoder;

/// A literal or a match, as the parser picks it.
#[derive(Clone, Copy, Default)]
pub struct Token {
    pub kind: u8,
    pub length: u32,
    /// For a literal, this is the distance of the latest match.
    pub distance: u32,
    /// For a ROLZ match, the serial number of its entry. The rank cannot be stored here, because it
    /// grows until the match is written.
    pub serial: u32,
}

pub struct Writer<'a> {
    pub data: &'a [u8],
    /// How many bytes of `data` are coded.
    pub position: usize,
    pub state: State,
    pub mixer: Buffer<Mixer>,
    pub chains: Chains,
    pub prices: Prices,
    coder: Encoder<'a>,
}

impl<'a> Writer<'a> {
    pub fn new(data: &'a [u8], coded: &'a mut Vec<u8>) -> Result<Self, DecodeError> {
        Ok(Self {
            data,
            position: 0,
            state: State::START,
            mixer: Mixer::new()?,
            chains: Chains::new(data.len())?,
            prices: Prices::new(),
            coder: Encoder::new(coded),
        })
    }

    #[inline(always)]
    pub fn context(&self, state: &State, position: usize) -> Context {
        let before = &self.data[..position];
        state.context(before, last_bytes(before))
    }

    pub fn write(&mut self, token: Token) {
        let context = self.context(&self.state, self.position);
        if usize::from(token.kind) == LITERAL {
            self.mixer[0].kind(&mut self.coder, &context, LITERAL);
            self.mixer[0].literal(&mut self.coder, &context, self.data[self.position]);
            self.state.add_literal();
        } else {
            let length = token.length as usize;
            let (kind, length_context) = self.write_source(&context, token);
            self.mixer[0].length(&mut self.coder, kind, length_context, length);
            self.prices.count_length(kind, length);
            self.state.add_match(kind, token.distance, length);
        }
        self.advance(&context, token.length as usize);
    }

    /// Writes a match except for its length. Returns its kind, and the context for the length.
    fn write_source(&mut self, context: &Context, token: Token) -> (usize, LengthContext) {
        let (mixer, coder, rolz) = (&mut self.mixer[0], &mut self.coder, &self.chains.rolz);
        let (kind, last) = (usize::from(token.kind), context.back(1) as u8);
        if kind < ROLZ_MATCH {
            mixer.kind(coder, context, kind);
            let hint = self.state.length.into();
            return (kind, LengthContext { source: context.kinds % 64, hint });
        }
        let (first_kind, number, hint) = match rolz.rank(last, token.serial) {
            Some(rank) if kind < NEW_MATCH => {
                (ROLZ_MATCH, rank, rolz.get(last, token.serial).length())
            }
            _ => (NEW_MATCH, token.distance as usize - 1, last.into()),
        };
        let slot = slot_of(number);
        let kind = mixer.kind(coder, context, first_kind + slot / 16);
        mixer.slot(coder, kind, slot);
        mixer.number(coder, kind, slot, number);
        self.prices.count_number(kind, number);
        (kind, LengthContext { source: slot % 16, hint })
    }

    /// Writes the next `length` bytes as they are.
    pub fn store(&mut self, length: usize) {
        let context = self.context(&self.state, self.position);
        let (mixer, coder) = (&mut self.mixer[0], &mut self.coder);
        let kind = mixer.kind(coder, &context, NEW_MATCH + STORED_SLOT / 16);
        let source = mixer.slot(coder, kind, STORED_SLOT) % 16;
        mixer.length(coder, kind, LengthContext { source, hint: context.back(1) }, length);
        for &byte in &self.data[self.position..][..length] {
            coder.bits(byte.into(), 8);
        }
        self.state.add_literal();
        self.advance(&context, length);
    }

    fn advance(&mut self, context: &Context, length: usize) {
        self.chains.add(self.data, context.back(1) as u8, self.position, length);
        self.position += length;
    }

    pub fn finish(self) {
        self.coder.finish();
    }
}
