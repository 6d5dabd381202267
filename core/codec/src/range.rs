//! A range coder with 64 bits of state that moves 32 bits at a time.

use alloc::vec::Vec;

use core::hint::select_unpredictable;

use crate::simd::I16x16;

/// Distributions sum to just under 2 to this power.
const SCALE: u32 = 15;

/// The encoder or the decoder, so that the same model code serves both. The encoder writes the
/// given value and returns it. The decoder ignores the given value and returns what it reads.
pub trait Coder {
    /// Codes one of 16 tokens. `bounds` holds the cumulative frequencies, which must rise strictly.
    fn token(&mut self, token: usize, bounds: &I16x16) -> usize;
    /// Codes up to 31 bits that are all equally likely.
    fn raw(&mut self, value: u32, count: u32) -> u32;
}

/// The start and the width of a token's interval.
#[inline(always)]
fn interval(token: usize, bounds: &I16x16) -> (u64, u64) {
    // Token 0 comes about every other time, which no branch predictor can follow.
    let below = select_unpredictable(token == 0, 0, bounds.0[token.wrapping_sub(1) & 15]);
    (below as u64, (bounds.0[token & 15] - below) as u64)
}

#[derive(Clone)]
pub struct Decoder<'a> {
    input: &'a [u8],
    /// The coded value minus the low end of the range.
    offset: u64,
    range: u64,
}

impl<'a> Decoder<'a> {
    #[inline(always)]
    pub fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self { input, offset: 0, range: u64::MAX };
        decoder.shift_in();
        decoder.shift_in();
        decoder
    }

    /// Past its end the input reads as zeros.
    #[inline(always)]
    fn shift_in(&mut self) {
        self.offset <<= 32;
        if let Some((word, rest)) = self.input.split_first_chunk() {
            self.offset |= u64::from(u32::from_be_bytes(*word));
            self.input = rest;
        }
    }

    #[inline(always)]
    fn narrow(&mut self, unit: u64, (start, width): (u64, u64)) {
        self.offset -= unit * start;
        self.range = unit * width;
        if self.range >> 32 == 0 {
            self.range <<= 32;
            self.shift_in();
        }
    }

    #[inline(never)]
    pub fn bits(&mut self, count: u32) -> u32 {
        self.raw(0, count)
    }

    /// Reads a number, which is stored plus one: five bits say how many bits follow its leading 1,
    /// and then come those bits.
    #[inline(never)]
    pub fn number(&mut self) -> usize {
        let width = self.bits(5);
        (1 << width | self.bits(width)) as usize - 1
    }
}

impl Coder for Decoder<'_> {
    #[inline(always)]
    fn token(&mut self, _: usize, bounds: &I16x16) -> usize {
        let unit = (self.range >> SCALE).max(1);
        let token = bounds.first_above((self.offset / unit).min(i16::MAX as u64) as i16).min(15);
        self.narrow(unit, interval(token, bounds));
        token
    }

    #[inline(always)]
    fn raw(&mut self, _: u32, count: u32) -> u32 {
        let unit = (self.range >> count).max(1);
        let value = (self.offset / unit).min((1 << count) - 1);
        self.narrow(unit, (value, 1));
        value as u32
    }
}

pub struct Encoder<'a> {
    output: &'a mut Vec<u8>,
    low: u64,
    range: u64,
}

impl<'a> Encoder<'a> {
    pub fn new(output: &'a mut Vec<u8>) -> Self {
        Self { output, low: 0, range: u64::MAX }
    }

    #[inline(always)]
    fn narrow(&mut self, unit: u64, (start, width): (u64, u64)) {
        self.raise(unit * start);
        self.range = unit * width;
        if self.range >> 32 == 0 {
            self.range <<= 32;
            self.shift_out();
        }
    }

    /// Adds to the low end, carrying into the bytes already written.
    #[inline(always)]
    fn raise(&mut self, amount: u64) {
        let carried;
        (self.low, carried) = self.low.overflowing_add(amount);
        if carried {
            for byte in self.output.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
    }

    fn shift_out(&mut self) {
        self.output.extend_from_slice(&self.low.to_be_bytes()[..4]);
        self.low <<= 32;
    }

    pub fn bits(&mut self, value: u32, count: u32) {
        self.raw(value, count);
    }

    pub fn number(&mut self, number: usize) {
        let width = (number + 1).ilog2();
        self.raw(width, 5);
        self.raw((number as u32 + 1) ^ 1 << width, width);
    }

    /// Flushes the coder with one 32-bit word. The range is wide enough to hold a value whose low
    /// word is zero.
    pub fn finish(mut self) {
        self.raise(u32::MAX.into());
        self.shift_out();
    }
}

impl Coder for Encoder<'_> {
    #[inline(always)]
    fn token(&mut self, token: usize, bounds: &I16x16) -> usize {
        self.narrow(self.range >> SCALE, interval(token, bounds));
        token
    }

    #[inline(always)]
    fn raw(&mut self, value: u32, count: u32) -> u32 {
        self.narrow(self.range >> count, (value.into(), 1));
        value
    }
}
